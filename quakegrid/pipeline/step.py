"""What a step is given, and what it gives back."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

from quakegrid.analytics import Clusters
from quakegrid.analytics.parallel import Executor
from quakegrid.model import Catalog, Fault, Field, Result
from quakegrid.model.conventions import years_between
from quakegrid.pipeline.areas import Area
from quakegrid.pipeline.section import Section


@dataclass(frozen=True, kw_only=True, eq=False)
class Scope:
    """The selected events, and the limits that they were selected by."""

    events: Catalog
    start: datetime
    end: datetime
    min_magnitude: float
    region: Area
    zones: Sequence[Area]
    faults: Sequence[Fault]
    seed: int

    @property
    def areas(self) -> list[Area]:
        """The region, then each zone."""
        return [self.region, *self.zones]

    @property
    def years(self) -> float:
        return years_between(self.start, self.end)


@dataclass(frozen=True, kw_only=True, eq=False)
class Context(Scope):
    clusters: Clusters
    executor: Executor


@dataclass(frozen=True, kw_only=True, eq=False)
class Output:
    """A step's results, and what it adds to the zone table and to the summary.

    `rows` holds the values of `columns` for each of the context's areas, and under `blank_reason`
    the `Blank` code of any that are missing. `printed` names the columns that the report shows.
    """

    results: Sequence[Result] = ()
    columns: Sequence[Field] = ()
    rows: Sequence[Mapping[str, Any]] = ()
    printed: Sequence[str] = ()
    findings: Sequence[str] = ()


class Step(Section):
    """A product's section of the study."""

    enabled: bool = True

    def resolve(self, scope: Scope) -> Self:
        """Fill in the defaults that depend on the data, and refuse settings that cannot work."""
        return self

    @abstractmethod
    def compute(self, context: Context) -> Output: ...
