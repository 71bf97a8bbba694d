"""Catalogs that are GIS point layers."""

import re

import shapely

from quakegrid.etl.document import Document
from quakegrid.etl.format import Rows
from quakegrid.etl.tables.layout import Matcher
from quakegrid.etl.tables.records import rows_of

# GeoPackage, a zipped Shapefile and FlatGeobuf.
_BINARY = (b"SQLite format 3", b"PK", b"fgb\x03")
_KML_OR_PROJECTED_GEOJSON = r'<kml\b|^\s*\{(?s:.{0,500})"crs"\s*:(?s:.{0,200})EPSG'


def read(document: Document, match: Matcher) -> Rows | None:
    if not (
        document.start.startswith(_BINARY)
        or re.search(_KML_OR_PROJECTED_GEOJSON, document.opening[:2000])
    ):
        return None
    # GDAL takes a while to load, and most catalogs do not need it.
    from quakegrid.etl.layers.vector import vector_in

    vector = vector_in(document.name, document.data(), usual_layer="events")
    records = []
    for geometry, attributes in zip(vector.geometry, vector.attributes, strict=True):
        points = shapely.get_coordinates(geometry).round(7).tolist()
        lon, lat = points[0] if len(points) == 1 else (None, None)
        records.append(
            {
                "longitude": lon,
                "latitude": lat,
                **{k: v for k, v in attributes.items() if k not in ("longitude", "latitude")},
            }
        )
    return rows_of(records, match)
