"""What a catalog format is, and what its reader hands on."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal

import polars as pl

from quakegrid.etl.document import Document

DateOrder = Literal["day-first", "month-first"]
Record = dict[str, Any]

BATCH_ROWS = 50_000
SCALE = "scale:"
"""Starts the name of a column that holds the magnitudes of one scale, as in `scale:ML`."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What you say of a file that it cannot say itself, by the keys of a study's `files`."""

    time_zone: str | None = None
    date_order: DateOrder | None = None
    magnitude_type: str | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Format:
    """What holds for every file of a format.

    A `time_zone` of None cannot be told from the file. A format that `lists_revisions` gives an
    earthquake a new row each time that it is located again.
    """

    title: str
    agency: str | None = None
    credit: str = ""
    time_zone: str | None = "UTC"
    date_order: DateOrder | None = None
    zero_is_no_magnitude: bool = False
    lists_revisions: bool = False


@dataclass(frozen=True)
class Rows:
    """A file's rows as text, in batches, for `solutions.py` to check and convert.

    A batch has `line`, the row's own `text`, and `time`, `lon` and `lat`. It may have a `problem`
    that the reader found, the other columns of `SOLUTION_SCHEMA`, and a column for each scale.
    Rows that share a `group` are solutions of one event, the preferred one first. `titles` are the
    lines above the data, and `notes` say how the file was understood.
    """

    format: Format
    batches: Iterable[pl.DataFrame]
    titles: Sequence[str] = ()
    notes: Sequence[str] = ()


Reader = Callable[[Document], Rows | None]
"""Gives None for a file of another format."""


def in_batches(events: Iterable[Sequence[Record]]) -> Iterator[pl.DataFrame]:
    """For readers that go event by event. Each event is its solutions, the preferred one first."""
    numbered = enumerate(events)
    while some := list(islice(numbered, BATCH_ROWS // 10)):
        records = [solution | {"group": number} for number, event in some for solution in event]
        keys = dict.fromkeys(key for record in records for key in record)
        columns = {key: [_as_text(record.get(key)) for record in records] for key in keys}
        yield pl.DataFrame(columns, schema=dict.fromkeys(keys, pl.String)).cast({"line": pl.Int64})


def _as_text(value: Any) -> str | None:
    if isinstance(value, list | dict | bool):
        return json.dumps(value, ensure_ascii=False)
    return None if value is None else str(value).strip() or None
