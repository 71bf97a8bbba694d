"""What a step is given, and what it gives back."""

import re
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self, TypeVar

from quakegrid.analytics import Clusters, Completeness
from quakegrid.analytics.parallel import Executor
from quakegrid.analytics.recurrence.record import Record
from quakegrid.model import Field, Raster, Result
from quakegrid.pipeline.areas import Area
from quakegrid.pipeline.diagnosis import Diagnosis
from quakegrid.pipeline.scope import Scope
from quakegrid.pipeline.section import Section
from quakegrid.pipeline.shelf import Shelf

T = TypeVar("T")
Wanted = str | type | re.Pattern[str]
"""A step by its key, those with a type of offer, or those with rasters of certain names."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Output:
    """A step's results, and what it adds to the zone table and to the summary.

    `rows` holds the values of `columns` for each of the context's areas, and under `blank_reason`
    the `Blank` code of any that are missing. `printed` names the columns that the report shows.
    `offers` are for later steps, which find them by their type. They are plain data.
    """

    results: Sequence[Result] = ()
    columns: Sequence[Field] = ()
    rows: Sequence[Mapping[str, Any]] = ()
    printed: Sequence[str] = ()
    findings: Sequence[str] = ()
    offers: Sequence[object] = ()

    def adding(self, *results: Result | None) -> "Output":
        return replace(self, results=[*self.results, *filter(None, results)])


@dataclass(frozen=True, eq=False)
class Earlier:
    """The outputs of the steps so far, by their sections' names, and what has been asked of them."""

    outputs: dict[str, Output] = field(default_factory=dict)
    asked: set[Wanted] = field(default_factory=set)

    def rows(self, key: str) -> Sequence[Mapping[str, Any]]:
        """What a step added to the zone table."""
        return [row for output in self.having(key).values() for row in output.rows]

    def offered(self, kind: type[T]) -> list[T]:
        return [
            each for o in self.having(kind).values() for each in o.offers if isinstance(each, kind)
        ]

    def rasters(self, names: re.Pattern[str]) -> list[Raster]:
        """Of the whole region."""
        return [each for output in self.having(names).values() for each in _rasters(output, names)]

    def having(self, wanted: Wanted) -> dict[str, Output]:
        def has(key: str, output: Output) -> bool:
            if isinstance(wanted, type):
                return any(isinstance(each, wanted) for each in output.offers)
            return key == wanted if isinstance(wanted, str) else bool(_rasters(output, wanted))

        self.asked.add(wanted)
        return {key: output for key, output in self.outputs.items() if has(key, output)}


def _rasters(output: Output, names: re.Pattern[str]) -> list[Raster]:
    return [
        r
        for r in output.results
        if isinstance(r, Raster) and not r.zone and names.fullmatch(r.name)
    ]


@dataclass(frozen=True, kw_only=True, eq=False)
class Context(Scope):
    """All that a step may read. Anything else that it read would go unseen by a rerun."""

    clusters: Clusters
    diagnosis: Diagnosis
    executor: Executor
    shelf: Shelf
    earlier: Earlier = field(default_factory=Earlier)

    @classmethod
    def of(cls, scope: Scope, **more: Any) -> Self:
        return cls(**{each.name: getattr(scope, each.name) for each in fields(Scope)}, **more)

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
