"""A run's faults as a vector layer. Like events, they are stored as inputs and not as a result."""

import shapely
import sqlalchemy as sa

from quakegrid.db import tables
from quakegrid.model import Field, Symbol, VectorLayer
from quakegrid.model.attributes import as_text, with_source_columns
from quakegrid.model.results import frame_of

_FIELDS = (
    Field("name", "Name", "The fault's name or id in its file", "text"),
    Field(
        "slip_rate_mm_per_year", "Slip rate", "The preferred long-term slip rate", unit="mm/year"
    ),
    Field("dip", "Dip", "The plane's dip, to the right of the trace", unit="°", decimals=0),
    Field("rake", "Rake", "The direction of slip, from -180 to 180", unit="°", decimals=0),
    Field("top_km", "Top", "The depth of the top edge", unit="km", decimals=1),
    Field("bottom_km", "Bottom", "The depth of the bottom edge", unit="km", decimals=1),
)

_FAULTS = f"""
SELECT *, ST_AsBinary(ST_Multi(inside)) AS wkb
FROM (SELECT f.*, ST_CollectionExtract(ST_Intersection(f.geom, run.region), 2) AS inside
      FROM {tables.run} run JOIN {tables.fault} f ON f.file_id = run.faults_file_id
      WHERE run.id = :run AND f.geom && run.region AND NOT f.is_duplicate) cut
WHERE NOT ST_IsEmpty(inside) ORDER BY id
"""


def read_fault_layer(connection: sa.Connection, run_id: int) -> VectorLayer | None:
    rows = [dict(row) for row in connection.execute(sa.text(_FAULTS), {"run": run_id}).mappings()]
    if not rows:
        return None
    fields, data = with_source_columns(
        _FIELDS, frame_of(_FIELDS, rows), as_text([row["attributes"] for row in rows])
    )
    return VectorLayer(
        name="faults",
        title="Faults",
        description="Fault traces, cut at the edge of the region.",
        group="Catalog",
        fields=fields,
        data=data,
        geometry=shapely.from_wkb([row["wkb"] for row in rows]),
        geometry_type="MultiLineString",
        symbol=Symbol(stroke="#b2182b", width_mm=0.25),
        overlay=True,
    )
