"""What a catalog format is, and what its reader hands on."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from quakegrid.etl.document import Document

DateOrder = Literal["day-first", "month-first"]

SCALE = "scale:"
"""Starts the name of a column that holds the magnitudes of one scale, as in `scale:ML`."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user says of a file that it cannot say itself."""

    time_zone: str | None = None
    date_order: DateOrder | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Format:
    """What holds for every file of a format. A `time_zone` of None means that it cannot be told."""

    title: str
    agency: str | None = None
    credit: str = ""
    time_zone: str | None = "UTC"
    date_order: DateOrder | None = None
    zero_is_no_magnitude: bool = False


@dataclass(frozen=True)
class Rows:
    """A file's rows as text, in batches, for `solutions.py` to check and convert.

    A batch has `line`, the row's own `text`, and `time`, `lon` and `lat`. It may have a `problem`
    that the reader found, the other columns of `SOLUTION_SCHEMA`, and a column for each scale.
    `titles` are the lines above the data.
    """

    format: Format
    batches: Iterable[pl.DataFrame]
    titles: tuple[str, ...] = ()


Reader = Callable[[Document, ReadOptions], Rows | None]
"""Gives None for a file of another format."""
