"""Source zones and faults, in longitude and latitude on WGS 84."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from shapely import MultiLineString, MultiPolygon

from quakegrid.model.sources import Source


@dataclass(frozen=True)
class Zone:
    """A named area. `attributes` holds the columns of the layer that it came from."""

    name: str
    geometry: MultiPolygon
    attributes: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Fault:
    """A fault's top edge. The plane dips to its right. Angles are in degrees, and None is unknown.

    A fault that `is_duplicate` repeats another in its file, and so has no slip rate of its own.
    `attributes` holds the columns of the layer that it came from.
    """

    name: str | None
    geometry: MultiLineString
    slip_rate_mm_per_year: float | None = None
    dip: float | None = None
    rake: float | None = None
    top_km: float | None = None
    bottom_km: float | None = None
    is_duplicate: bool = False
    attributes: dict[str, Any] = field(default_factory=dict)


Feature = TypeVar("Feature", Zone, Fault)


@dataclass(frozen=True)
class LayerFile(Generic[Feature]):
    """The zones or the faults in one file."""

    source: Source
    features: tuple[Feature, ...]
