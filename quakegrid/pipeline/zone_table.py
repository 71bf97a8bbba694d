"""The statistics of each zone and of the region, gathered from every step."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from quakegrid.analytics import Blank
from quakegrid.model import Field, Result, Symbol, Table, VectorLayer
from quakegrid.model.attributes import as_text, with_source_columns
from quakegrid.model.results import frame_of
from quakegrid.model.text import short_labels
from quakegrid.pipeline.areas import Area
from quakegrid.pipeline.mapping import ZONE
from quakegrid.pipeline.step import Context, Output

_GROUP = "Zones"
_FIRST = (
    ZONE,
    Field("area_km2", "Area", "The zone's area within the region", unit="km²", decimals=0),
    Field(
        "share_in_region", "Share in region", "The share of the zone that lies within the region"
    ),
    Field("n_events", "Events", "The number of selected events", "integer"),
    Field("n_mainshocks", "Main shocks", "The number of main shocks", "integer"),
    Field("largest_magnitude", "Largest", "The largest selected magnitude", decimals=1),
)
# These are always there, blank when their step is off, so that scripts can count on them.
_PROMISED = tuple(
    Field(name, name, "Not computed in this study")
    for name in ("mc", "b", "b_error", "a", "dc", "dc_error")
)
_LABEL = Field("label", "Label", "The zone's name as the maps show it", "text")
_WHY = Field("blank_reason", "Why blank", "Why values are missing from this row", "text")


def zone_results(context: Context, outputs: Sequence[Output]) -> list[Result]:
    columns = {field.name: field for output in outputs for field in output.columns}
    fields = (*_FIRST, *columns.values(), *(f for f in _PROMISED if f.name not in columns), _WHY)
    rows = [_row(context, area, i, outputs) for i, area in enumerate(context.areas)]
    own = [name for output in outputs for name in output.printed]
    printed = ("zone", "n_events", "n_mainshocks", "largest_magnitude", *own, "blank_reason")
    region = Table(
        name="region_statistics",
        title="The region as a whole",
        description="Each statistic from all the selected events together.",
        group=_GROUP,
        fields=fields,
        data=frame_of(fields, rows[:1]),
        printed=printed if context.zones else (),
    )
    zones = Table(
        name="zone_statistics",
        title="Zone statistics",
        description="Each statistic from all the selected events in a zone. A zone that crosses the "
        "edge of the region has only the events within it.",
        group=_GROUP,
        fields=fields,
        data=frame_of(fields, rows[1:] or rows),
        printed=printed,
    )
    areas = context.zones or [context.region]
    labelled = zones.data.with_columns(label=pl.Series(short_labels([area.name for area in areas])))
    attributes = as_text([area.attributes for area in areas])
    layer_fields, data = with_source_columns((*fields, _LABEL), labelled, attributes)
    layer = VectorLayer(
        name="zones",
        title="Zones",
        description="The zones, cut at the edge of the region, with their statistics.",
        group=_GROUP,
        fields=layer_fields,
        data=data,
        geometry=np.array([area.geometry for area in areas]),
        geometry_type="MultiPolygon",
        symbol=Symbol(stroke="#3d3d3d99", width_mm=0.15, label_field="label"),
        visible=bool(context.zones),
    )
    return [zones, region, layer]


def _row(context: Context, area: Area, position: int, outputs: Sequence[Output]) -> dict[str, Any]:
    row: dict[str, Any] = {
        "zone": area.name,
        "area_km2": round(area.area_km2, 1),
        "share_in_region": round(area.share_in_region, 4),
        "n_events": len(area.members),
        "n_mainshocks": int(context.clusters.is_mainshock[area.members].sum()),
        "largest_magnitude": max(context.events.magnitude[area.members], default=None),
    }
    blanks: dict[str, list[str]] = {}
    for output in outputs:
        values = output.rows[position] if output.rows else {}
        row |= {field.name: values.get(field.name) for field in output.columns}
        if code := Blank(int(values.get("blank_reason", 0))):
            blanks.setdefault(code.reason, []).append(output.columns[0].label)
    why = "; ".join(f"{', '.join(labels)}: {reason}" for reason, labels in blanks.items())
    return row | {"blank_reason": (why or None) if len(area.members) else "no selected events"}
