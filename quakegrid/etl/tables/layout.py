"""Which column of a table is which."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

import polars as pl

from quakegrid.etl.format import SCALE, Format
from quakegrid.model.text import distinct, fold

CORE = ("time", "date", "clock", "year", "month", "day", "hour", "minute", "second", "lon", "lat")
"""The roles that place an event."""

IGNORED = "ignored"


@dataclass(frozen=True, kw_only=True)
class Layout:
    """A format that is a table.

    `roles` gives each role's possible headings, folded and divided by spaces, best first; `*`
    stands for any letters. A header is of this layout if it has a column for each role in
    `signature`. `finish` makes any last change to the columns.
    """

    format: Format
    roles: Mapping[str, str]
    signature: tuple[str, ...]
    finish: Callable[[pl.DataFrame], pl.DataFrame] = field(default=lambda rows: rows)

    def match(self, header: Sequence[str]) -> "Columns | None":
        keys = [fold(cell) for cell in header]
        positions: dict[str, int] = {}
        for role, headings in self.roles.items():
            fitting = (
                i
                for each in headings.split()
                for i, key in enumerate(keys)
                if fnmatchcase(key, each)
            )
            if free := [i for i in fitting if i not in positions.values()]:
                positions[role] = free[0]
        dated = {"time", "date"} & positions.keys() or {"year", "month", "day"} <= positions.keys()
        if dated and {"lon", "lat", *self.signature} <= positions.keys():
            return Columns(self, tuple(header), positions)
        return None


@dataclass(frozen=True)
class Columns:
    """A layout fitted to one header."""

    layout: Layout
    header: tuple[str, ...]
    positions: Mapping[str, int]

    @property
    def needed(self) -> int:
        """How many cells a row must have. Only free text may be missing from its end."""
        return 1 + max(i for role, i in self.positions.items() if role not in ("place", IGNORED))

    def rows(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Name the columns `0`, `1`, ... by their roles, and gather the others as `extra`."""

        def cell(position: int) -> pl.Expr:
            text = pl.col(str(position)).str.strip_chars()
            return pl.when(text != "").then(text)

        others = [i for i in range(len(self.header)) if i not in self.positions.values()]
        names = distinct(self.header[i].strip() or f"column {i + 1}" for i in others)
        roles = {role: cell(i) for role, i in self.positions.items() if role != IGNORED}
        if others:
            fields = [cell(i).alias(name) for i, name in zip(others, names, strict=True)]
            roles["extra"] = pl.struct(fields).struct.json_encode()
        rows = cells.select("line", "text", "problem", **roles)
        return self.layout.finish(rows.with_columns(time=_time(rows.columns)))


def _time(roles: Sequence[str]) -> pl.Expr:
    """The date and time as one text, however many columns they came in."""
    if "date" in roles or "time" in roles:
        date = pl.col("date" if "date" in roles else "time")
    else:
        date = pl.concat_str(
            _whole("year").str.zfill(4), _whole("month"), _whole("day"), separator="-"
        )
    if "clock" in roles or {"date", "time"} <= set(roles):
        clock = pl.col("clock" if "clock" in roles else "time")
    elif "hour" in roles:
        rest = [_whole("minute") if "minute" in roles else pl.lit("0")]
        rest += [pl.col("second")] if "second" in roles else []
        clock = pl.concat_str(
            _whole("hour"), *(part.fill_null("0") for part in rest), separator=":"
        )
    else:
        return date
    # A spreadsheet gives a date a midnight, and a clock a day of its own.
    day = date.str.replace(r"[T ]00:00(:00)?$", "")
    return (
        pl.when(clock.is_null())
        .then(date)
        .otherwise(day + " " + clock.str.replace(r"^\S{10}[T ]", ""))
    )


def _whole(role: str) -> pl.Expr:
    return pl.col(role).str.replace(r"[.,]0*$", "")


def scales(*names: str) -> dict[str, str]:
    """The roles of columns that are headed by a magnitude scale."""
    return {SCALE + name: fold(name) for name in names}
