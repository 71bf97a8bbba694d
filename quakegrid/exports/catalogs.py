"""A catalog in the formats of other tools: CSV, QuakeML, ZMAP and hmtk.

Each writer takes events with the columns of the `events` layer.
"""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Literal
from xml.sax.saxutils import escape

import polars as pl

from quakegrid.errors import QuakegridError
from quakegrid.exports.csv import ISO_8601, as_csv
from quakegrid.model.run import SIMULATED

CatalogFormat = Literal["csv", "quakeml", "zmap", "hmtk"]

_TIME = pl.col("time").dt
_SECOND = _TIME.second() + _TIME.microsecond() / 1e6
_PARTS = {
    "year": _TIME.year(),
    "month": _TIME.month(),
    "day": _TIME.day(),
    "hour": _TIME.hour(),
    "minute": _TIME.minute(),
}
_QUAKEML_TYPES = (
    *("earthquake", "induced or triggered event", "not existing", "rock burst", "collapse"),
    *("explosion", "quarry blast", "nuclear explosion", "chemical explosion", "mining explosion"),
    *("landslide", "sonic boom", "ice quake", "volcanic eruption"),
)


def write_catalog(
    path: Path, events: pl.DataFrame, form: CatalogFormat, *, simulated: bool
) -> None:
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("w", encoding="utf-8", newline="") as file:
            file.writelines(_WRITERS[form](events, simulated))
        partial.replace(path)
    except OSError as error:
        raise QuakegridError(f"{path} cannot be written: {error.strerror}.") from error
    finally:
        if partial.exists():
            partial.unlink()


def _csv(events: pl.DataFrame, simulated: bool) -> Iterator[str]:
    yield as_csv(events.with_columns(simulated=True) if simulated else events)


def _zmap(events: pl.DataFrame, simulated: bool) -> Iterator[str]:
    first, following = (pl.datetime(_TIME.year() + later, 1, 1) for later in (0, 1))
    share = (pl.col("time") - first).dt.total_microseconds() / (
        following - first
    ).dt.total_microseconds()
    _, month, day, hour, minute = (part.alias(name) for name, part in _PARTS.items())
    year = (_TIME.year() + (share * 1e10).floor() / 1e10).round(10).alias("year")
    columns = (
        "lon",
        "lat",
        year,
        month,
        day,
        "magnitude",
        "depth_km",
        hour,
        minute,
        _SECOND.round(6).alias("second"),
    )
    if simulated:
        yield f"% {SIMULATED}\n"
    yield events.select(columns).write_csv(
        include_header=False, separator="\t", null_value="NaN", float_scientific=False
    )


def _hmtk(events: pl.DataFrame, simulated: bool) -> Iterator[str]:
    table = events.select(
        eventID="event_id",
        Agency="agency",
        **_PARTS,
        second=_SECOND.round(6),
        longitude="lon",
        latitude="lat",
        depth="depth_km",
        magnitude="magnitude",
        sigmaMagnitude="magnitude_error",
        magnitudeType="magnitude_type",
        comment=pl.lit(SIMULATED) if simulated else "source_id",
    )
    yield as_csv(table)


def _quakeml(events: pl.DataFrame, simulated: bool) -> Iterator[str]:
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" '
        'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">\n<eventParameters publicID="smi:local/quakegrid">\n'
    )
    yield _tag("description", SIMULATED if simulated else None)
    yield from map(
        _event, events.with_columns(pl.col("time").dt.to_string(ISO_8601)).iter_rows(named=True)
    )
    yield "</eventParameters>\n</q:quakeml>\n"


def _event(event: dict[str, Any]) -> str:
    own, origin, size = (
        f"smi:local/{part}/{event['event_id']}" for part in ("event", "origin", "magnitude")
    )
    depth_m = None if event["depth_km"] is None else round(event["depth_km"] * 1000, 3)
    place = {
        "time": event["time"],
        "longitude": event["lon"],
        "latitude": event["lat"],
        "depth": depth_m,
    }
    kind = event["event_type"]
    parts = [
        f'<event publicID="{own}">',
        _tag("preferredOriginID", origin),
        _tag("type", kind if kind is None or kind in _QUAKEML_TYPES else "other event"),
        _tag("description/text", event["place"]),
        _tag("comment/text", event["source_id"] and f"Source id: {event['source_id']}"),
        f'<origin publicID="{origin}">',
        *(_tag(f"{name}/value", value) for name, value in place.items()),
        _tag("creationInfo/agencyID", event["agency"] and event["agency"][:64]),
        "</origin>",
    ]
    if event["magnitude"] is not None:
        parts += [
            _tag("preferredMagnitudeID", size),
            f'<magnitude publicID="{size}"><mag>',
            _tag("value", event["magnitude"]),
            _tag("uncertainty", event["magnitude_error"]),
            "</mag>",
            _tag("type", event["magnitude_type"] and event["magnitude_type"][:32]),
            _tag("originID", origin),
            _tag("comment/text", event["magnitude_method"]),
            "</magnitude>",
        ]
    return "".join([*parts, "</event>\n"])


def _tag(path: str, value: object) -> str:
    if value is None:
        return ""
    text = escape(re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", str(value)))
    for name in reversed(path.split("/")):
        text = f"<{name}>{text}</{name}>"
    return text


_WRITERS: dict[CatalogFormat, Callable[[pl.DataFrame, bool], Iterator[str]]] = {
    "csv": _csv,
    "quakeml": _quakeml,
    "zmap": _zmap,
    "hmtk": _hmtk,
}
