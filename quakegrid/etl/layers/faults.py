"""Fault traces, with their names and slip rates."""

from pathlib import Path
from typing import Any

import shapely

from quakegrid.etl.layers.vector import Vector, label, read_vector
from quakegrid.model import Fault
from quakegrid.model.layers import LayerFile

_NAME_FIELDS = "name faultname fzname fsname ad adi fayadi catalogid idfs id"
_SLIP_FIELDS = "slipratemmperyear netsliprate sliprate sramean kaymahizi"


def read_faults(
    path: Path,
    *,
    name: str | None = None,
    slip_rate: str | None = None,
    layer: str | None = None,
    crs: str | None = None,
    credit: str = "",
) -> LayerFile[Fault]:
    """`name` and `slip_rate` (mm a year) are fields. By default the usual ones are used."""
    vector = read_vector(path, layer=layer, crs=crs)
    names = [vector.field(name, usual) for usual in _NAME_FIELDS.split()]
    slip_field = vector.field(slip_rate, _SLIP_FIELDS)
    faults = []
    for i, (geometry, attributes) in enumerate(
        zip(vector.geometry, vector.attributes, strict=True)
    ):
        labels = (label(attributes[field]) for field in names if field)
        faults.append(
            Fault(
                name=next(filter(None, labels), None),
                geometry=_trace(vector, i, geometry),
                slip_rate_mm_per_year=_preferred(vector, i, attributes, slip_field),
                attributes=attributes,
            )
        )
    return LayerFile(vector.source(credit, []), tuple(faults))


def _trace(
    vector: Vector, feature: int, geometry: shapely.Geometry | None
) -> shapely.MultiLineString:
    if geometry is None or geometry.is_empty:
        raise vector.error("the fault has no geometry. Draw it or delete it.", feature)
    parts = shapely.get_parts(shapely.get_parts(geometry))
    if any(part.geom_type != "LineString" for part in parts):
        raise vector.error(
            f"the fault is a {geometry.geom_type}. Give its trace as a line.", feature
        )
    return shapely.MultiLineString(list(parts))


def _preferred(
    vector: Vector, feature: int, attributes: dict[str, Any], field: str | None
) -> float | None:
    """A number, or the first of GEM's `(preferred, min, max)`."""
    text = label(attributes[field]) if field else None
    first = (text or "").strip("()").split(",")[0]
    if first in ("", "None"):
        return None
    try:
        return float(first)
    except ValueError:
        raise vector.error(
            f'"{field}" is "{text}", which is not a number. Correct it.', feature
        ) from None
