"""Input files once read, and the catalog that is merged from them."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

SOLUTION_SCHEMA = pl.Schema(
    {
        "line": pl.Int64(),
        "time": pl.Datetime("us"),
        "lon": pl.Float64(),
        "lat": pl.Float64(),
        "depth_km": pl.Float64(),
        "magnitude": pl.Float64(),
        "magnitude_type": pl.String(),
        "magnitude_error": pl.Float64(),
        "event_type": pl.String(),
        "source_id": pl.String(),
        "place": pl.String(),
        "agency": pl.String(),
        "is_preliminary": pl.Boolean(),
        "updated": pl.Datetime("us"),
        "is_prime": pl.Boolean(),
        "magnitudes": pl.String(),
        "extra": pl.String(),
    }
)
"""One agency's time, place and size for an event.

A bulletin that gives several solutions for an event has the prime one first and the others
straight after it. `magnitudes` is a JSON list of every reported type, value and agency, and
`extra` a JSON object of the file's other columns.
"""

REJECTED_SCHEMA = pl.Schema({"line": pl.Int64(), "text": pl.String(), "reason": pl.String()})


@dataclass(frozen=True, kw_only=True)
class Source:
    """What is recorded of every input file. `notes` say what was assumed or mended in reading it."""

    name: str
    sha256: str
    format: str
    credit: str = ""
    simulated: bool = False
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class CatalogFile:
    """The solutions in one file, and the rows that could not be used."""

    source: Source
    solutions: pl.DataFrame
    rejected: pl.DataFrame

    @property
    def events(self) -> int:
        return int(self.solutions["is_prime"].sum())

    @property
    def rows(self) -> int:
        return self.events + self.rejected.height


@dataclass(frozen=True, kw_only=True, eq=False)
class MergedCatalog:
    """One event for each earthquake in the files.

    Solutions are numbered from 0 through the files in turn. `events` is in time order and gives
    each event's preferred `solution`, with `magnitude`, `magnitude_type`, `magnitude_error` and
    `magnitude_method`. `others` links every other `solution` to its `event`, a row of `events`.
    """

    files: tuple[CatalogFile, ...]
    events: pl.DataFrame
    others: pl.DataFrame
    notes: tuple[str, ...] = ()

    @cached_property
    def preferred(self) -> pl.DataFrame:
        """Each event's time, place, type and magnitude."""
        kept = ("time", "lon", "lat", "depth_km", "event_type")
        solutions = pl.concat(file.solutions.select(kept) for file in self.files)
        return solutions[self.events["solution"]].with_columns(self.events["magnitude"])
