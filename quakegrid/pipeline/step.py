"""What a step is given, and what it gives back."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self, TypeVar

from quakegrid.analytics import Clusters, Completeness
from quakegrid.analytics.parallel import Executor
from quakegrid.analytics.recurrence.record import Record
from quakegrid.model import Field, Result
from quakegrid.pipeline.areas import Area
from quakegrid.pipeline.diagnosis import Diagnosis
from quakegrid.pipeline.scope import Scope
from quakegrid.pipeline.section import Section
from quakegrid.pipeline.shelf import Shelf

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True, eq=False)
class Output:
    """A step's results, and what it adds to the zone table and to the summary.

    `rows` holds the values of `columns` for each of the context's areas, and under `blank_reason`
    the `Blank` code of any that are missing. `printed` names the columns that the report shows.
    `offers` are for later steps, which find them by their type.
    """

    results: Sequence[Result] = ()
    columns: Sequence[Field] = ()
    rows: Sequence[Mapping[str, Any]] = ()
    printed: Sequence[str] = ()
    findings: Sequence[str] = ()
    offers: Sequence[object] = ()

    def adding(self, *results: Result | None) -> "Output":
        return replace(self, results=[*self.results, *filter(None, results)])


@dataclass(frozen=True, kw_only=True, eq=False)
class Context(Scope):
    """`earlier` holds the outputs of the steps so far, by their sections' names."""

    clusters: Clusters
    diagnosis: Diagnosis
    executor: Executor
    shelf: Shelf
    earlier: dict[str, Output] = field(default_factory=dict)

    @classmethod
    def of(cls, scope: Scope, **more: Any) -> Self:
        return cls(**{each.name: getattr(scope, each.name) for each in fields(Scope)}, **more)

    def offered(self, kind: type[T]) -> list[T]:
        return [
            each
            for output in self.earlier.values()
            for each in output.offers
            if isinstance(each, kind)
        ]

    def completeness(self, area: Area) -> Completeness:
        """Of the selected events."""
        histories = self.diagnosis.completeness
        return histories.get(area.name, histories[self.region.name]).at_least(self.min_magnitude)

    def complete_mainshocks(self, area: Area) -> Record:
        main = area.members[self.clusters.is_mainshock[area.members]]
        return Record.of(self.events[main], self.completeness(area))


class Step(Section):
    """A product's section of the study."""

    enabled: bool = True

    def resolve(self, scope: Scope) -> Self:
        """Fill in the defaults that depend on the data, and refuse settings that cannot work."""
        return self

    @abstractmethod
    def compute(self, context: Context) -> Output: ...
