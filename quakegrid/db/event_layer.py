"""A run's events as a vector layer. They are stored once, as events, and not again as a result."""

import polars as pl
import shapely
import sqlalchemy as sa

from quakegrid.db import tables
from quakegrid.db.copy import driver, read_frame
from quakegrid.model import Chart, Field, Mark, SizeClass, Symbol, VectorLayer
from quakegrid.model.attributes import with_source_columns
from quakegrid.model.results import schema_of

_FIELDS = (
    Field("event_id", "Event", "The event's key in the SQL views", "integer"),
    Field("time", "Time", "Origin time", "time", "UTC"),
    Field("lon", "Longitude", "Longitude of the epicentre", unit="°E", decimals=4),
    Field("lat", "Latitude", "Latitude of the epicentre", unit="°N", decimals=4),
    Field("depth_km", "Depth", "Depth of the hypocentre", unit="km", decimals=1),
    Field("magnitude", "Magnitude", "The magnitude that the study used", decimals=1),
    Field("magnitude_type", "Scale", "The scale of that magnitude", "text"),
    Field("magnitude_error", "Magnitude error", "Its standard deviation, where known"),
    Field("magnitude_method", "Magnitude method", "How it was obtained", "text"),
    Field("magnitudes", "Reported magnitudes", "Every magnitude of the preferred solution", "text"),
    Field("event_type", "Type", "Earthquake, quarry blast or other; blank if not given", "text"),
    Field("place", "Place", "The source's name for the place", "text"),
    Field(
        "cluster_id", "Cluster", "Shared by a main shock and its fore- and aftershocks", "integer"
    ),
    Field(
        "is_mainshock", "Main shock", "Whether it is the largest event of its cluster", "boolean"
    ),
    Field(
        "background_probability",
        "Background",
        "The chance that it was not triggered; from ETAS alone",
    ),
    Field(
        "is_probable_blast",
        "Probable blast",
        "Whether its neighbours' time of day marks it as one",
        "boolean",
    ),
    Field("agency", "Agency", "Who located it", "text"),
    Field("source_id", "Source id", "Its id in the file", "text"),
    Field("file", "File", "The file of the preferred solution", "text"),
    Field("line", "Line", "Its line or record in that file", "integer"),
)

_FROM = f"""
FROM {tables.run_event} r
JOIN {tables.event} e ON e.id = r.event_id
JOIN {tables.solution} s ON s.id = e.solution_id
JOIN {tables.file} f ON f.id = s.file_id
WHERE r.run_id = %(run)s
"""

_EVENTS = f"""
SELECT r.*, s.time, s.lon, s.lat, s.depth_km, e.magnitude, e.magnitude_type, e.magnitude_error,
    e.magnitude_method, s.event_type, s.place, s.agency, s.source_id, f.name AS file, s.line, s.extra,
    (SELECT string_agg(concat_ws(' ', m->>'type', m->>'value', m->>'agency'), '; ')
     FROM jsonb_array_elements(s.magnitudes::jsonb) m) AS magnitudes
{_FROM} ORDER BY r.event_id
"""

# More markers than this would hide the map under them, so smaller classes start switched off.
_MOST_MARKERS = 400
_CLASSES = (
    (7, 99, "M ≥ 7", 5.6, "#ffffffe6"),
    (6, 7, "M 6–6.9", 3.8, "#ffffffcc"),
    (5, 6, "M 5–5.9", 2.0, "#ffffff99"),
    (4, 5, "M 4–4.9", 1.1, "#ffffff66"),
    (3, 4, "M 3–3.9", 0.7, "#ffffff66"),
    (-9, 3, "M < 3", 0.4, "#ffffff66"),
)


def read_event_layer(connection: sa.Connection, run_id: int) -> VectorLayer:
    schema = schema_of(_FIELDS)
    schema["extra"] = pl.String()
    data = read_frame(connection, _EVENTS, {"run": run_id}, schema)
    keys = driver(connection).execute(
        f"SELECT DISTINCT jsonb_object_keys(s.extra) {_FROM} ORDER BY 1", {"run": run_id}
    )
    extra = {key: pl.String() for (key,) in keys}
    texts = (
        data["extra"].str.json_decode(pl.Struct(extra)).struct.unnest().to_dict() if extra else {}
    )
    return _layer(*with_source_columns(_FIELDS, data.drop("extra"), texts))


def read_study_events(connection: sa.Connection, study: str) -> VectorLayer:
    """With the fewer columns that a read-only role can see."""
    shown = (
        "event_id",
        "time",
        "lon",
        "lat",
        "depth_km",
        "magnitude",
        "cluster_id",
        "is_mainshock",
    )
    fields, query = (
        tuple(each for each in _FIELDS if each.name in shown),
        "SELECT * FROM quakegrid.study_events WHERE study = %(study)s ORDER BY event_id",
    )
    return _layer(fields, read_frame(connection, query, {"study": study}, schema_of(fields)))


def _layer(fields: tuple[Field, ...], data: pl.DataFrame) -> VectorLayer:
    return VectorLayer(
        name="events",
        title="Earthquakes",
        description="The events that the study selected.",
        group="Catalog",
        fields=fields,
        data=data,
        geometry=shapely.points(data["lon"].to_numpy(), data["lat"].to_numpy()),
        geometry_type="Point",
        symbol=Symbol(
            stroke="#1a1a1a", width_mm=0.18, size_field="magnitude", sizes=_sizes(data["magnitude"])
        ),
        overlay=True,
        charts=(
            Chart(title="Magnitude against time", x="time", marks=(Mark("points", "magnitude"),)),
        ),
    )


def _sizes(magnitude: pl.Series) -> tuple[SizeClass, ...]:
    sizes: list[SizeClass] = []
    for low, high, label, size_mm, fill in _CLASSES:
        # The edges are those of the bins, so that M 4.96 is drawn as the M 5.0 that it counts as.
        edges = low - 0.05, high - 0.05
        if magnitude.is_between(*edges, closed="left").any():
            visible = not sizes or (magnitude >= edges[0]).sum() <= _MOST_MARKERS
            sizes.append(SizeClass(*edges, label, size_mm, fill, visible))
    return tuple(reversed(sizes))
