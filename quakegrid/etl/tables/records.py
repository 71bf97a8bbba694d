"""Catalogs that are lists of records: JSON, JSON lines and GeoJSON."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import polars as pl

from quakegrid.etl import limits
from quakegrid.etl.document import Document
from quakegrid.etl.format import BATCH_ROWS, Rows
from quakegrid.etl.tables.layout import Columns, Matcher
from quakegrid.model.attributes import as_text

# JSON can hold half a surrogate pair, and UTF-8 cannot. The group matches what stays.
_ESCAPES = re.compile(r"(?i)(\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w)|\\ud[89a-f]\w\w")


def read_json(document: Document, match: Matcher) -> Rows | None:
    if not re.match(r'\s*(\[\s*[{\]]|\{\s*")', document.opening):
        return None
    values = list(_values(document))
    records = [record for value in values for record in _records(value)]
    rows = rows_of([_flat(each) for each in records], match)
    return rows and replace(
        rows, titles=[str(v.get("notice", "")) for v in values if isinstance(v, dict)]
    )


def rows_of(records: Sequence[Mapping[str, Any]], match: Matcher) -> Rows | None:
    """A record's number stands for its line."""
    header = list(dict.fromkeys(key for record in records for key in record))
    if not header or (columns := match(header)) is None:
        return None
    return Rows(columns.layout.format, _batches(records, columns), notes=columns.notes)


def _batches(records: Sequence[Mapping[str, Any]], columns: Columns) -> Iterator[pl.DataFrame]:
    for first in range(0, len(records), BATCH_ROWS):
        some = records[first : first + BATCH_ROWS]
        texts, absent = as_text(some), pl.Series([None] * len(some), dtype=pl.String)
        cells = pl.DataFrame(
            {str(i): texts.get(key, absent) for i, key in enumerate(columns.header)}
        )
        whole = pl.concat_str(pl.all().fill_null(""), separator="\t")
        numbered = cells.with_columns(text=whole, problem=absent).with_row_index("line", first + 1)
        yield columns.rows(numbered.cast({"line": pl.Int64}))


def _values(document: Document) -> Iterator[Any]:
    """One value, or several that follow one another."""
    text, decoder, position = document.text(), json.JSONDecoder(strict=False), 0
    if sum(map(text.count, ",[{")) > limits.VALUES:
        raise document.error(f"it has more than {limits.VALUES:,} values. Split it by date.")
    text = _ESCAPES.sub(lambda found: found[1] or "\ufffd", text)
    while start := re.compile(r"[^\s,]").search(text, position):
        try:
            value, position = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            message = f"the JSON is damaged or cut short ({error.msg}). Get the file again."
            raise document.error(message, error.lineno) from None
        except (RecursionError, ValueError):
            raise document.error("the JSON is nested too deep, or has too long a number.") from None
        yield value


def _records(value: Any) -> list[Any]:
    """The list itself, the longest list of records that an object wraps, or the object as one."""
    if isinstance(value, list):
        return value
    wrapped = (
        [_records(each) for each in value.values() if isinstance(each, dict)]
        if isinstance(value, dict)
        else []
    )
    lists = [
        each
        for each in (value.values() if isinstance(value, dict) else ())
        if isinstance(each, list)
    ]
    lists = [each for each in lists if each and isinstance(each[0], dict)] + [
        w for w in wrapped if len(w) > 1
    ]
    return max(lists, key=len, default=[value])


def _flat(record: Any) -> dict[str, Any]:
    if not isinstance(record, dict):
        return {"value": record}
    if not isinstance(record.get("properties"), dict):
        return record
    flat = (
        {"id": record["id"], **record["properties"]}
        if "id" in record
        else dict(record["properties"])
    )
    geometry = record.get("geometry")
    if (
        isinstance(geometry, dict)
        and geometry.get("type") == "Point"
        and isinstance(geometry.get("coordinates"), list)
    ):
        point = dict(zip(("longitude", "latitude", "depth"), geometry["coordinates"], strict=False))
        # Only the USGS is known to give depth, and not height, as the third coordinate.
        flat |= {key: value for key, value in point.items() if key != "depth" or "magType" in flat}
    for key in ("time", "updated"):
        if "magType" in flat and type(flat.get(key)) is int and abs(flat[key]) < 5e13:
            flat[key] = (
                f"{datetime(1970, 1, 1) + timedelta(milliseconds=flat[key]):%Y-%m-%dT%H:%M:%S.%fZ}"
            )
    return flat
