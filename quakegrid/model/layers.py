"""Source zones and faults, in longitude and latitude on WGS 84."""

from dataclasses import dataclass, field
from typing import Any

from shapely import MultiLineString, MultiPolygon


@dataclass(frozen=True)
class Zone:
    """A named area. `attributes` holds the columns of the layer that it came from."""

    name: str
    geometry: MultiPolygon
    attributes: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Fault:
    """A fault's trace. `attributes` holds the columns of the layer that it came from."""

    name: str | None
    geometry: MultiLineString
    slip_rate_mm_per_year: float | None = None
    dip: float | None = None
    rake: float | None = None
    attributes: dict[str, Any] = field(default_factory=dict)
