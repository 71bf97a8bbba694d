"""Counting the pairs of events within each of several distances."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.sphere import unit_vectors
from quakegrid.errors import InputError
from quakegrid.model.conventions import EARTH_RADIUS_KM, Floats, Integers

# Events fixed at depths of 5 and 10 km under one epicentre are exactly 5 km apart, which is not
# closer than 5 km. The margin keeps rounding error from saying otherwise.
_MARGIN_KM = 1e-7
_LOOKUP_STEPS = 2048


class Rings(NamedTuple):
    """The squared radii as straight lines, and the first ring worth trying for each step of those."""

    limits: Floats
    lookup: Integers

    @classmethod
    def of(cls, radii_km: Floats, *, on_surface: bool) -> "Rings":
        chords = 2 * EARTH_RADIUS_KM * np.sin(np.minimum(radii_km / EARTH_RADIUS_KM, np.pi) / 2)
        limits = ((chords if on_surface else radii_km) - _MARGIN_KM) ** 2
        steps = np.arange(_LOOKUP_STEPS + 1) * limits[-1] / _LOOKUP_STEPS
        return cls(limits, np.searchsorted(limits, steps * (1 - 1e-12)))


def positions_km(lon: Floats, lat: Floats, depth_km: Floats | None) -> Floats:
    """From the Earth's centre."""
    if depth_km is None:
        return EARTH_RADIUS_KM * unit_vectors(lon, lat)
    arrays.same_length(lon=lon, depth_km=depth_km)
    return (EARTH_RADIUS_KM - depth_km)[:, None] * unit_vectors(lon, lat)


def correlation_integral(
    lon: ArrayLike, lat: ArrayLike, depth_km: ArrayLike | None = None, *, radii_km: ArrayLike
) -> Floats:
    """C(r): the share of the pairs of events that are closer than each radius.

    >>> correlation_integral([29, 29, 29], [40, 40.1, 41], radii_km=[10, 20, 200]).round(2).tolist()
    [0.0, 0.33, 1.0]
    """
    (lon, lat), radii = arrays.epicentres(lon, lat), arrays.finite("radii_km", radii_km)
    points = positions_km(lon, lat, None if depth_km is None else arrays.depths(depth_km, len(lon)))
    points = points[np.isfinite(points[:, 0])]
    if len(points) < 2 or not len(radii) or (np.diff(radii, prepend=0) <= 0).any():
        raise InputError("C(r) needs two events or more, and positive radii in rising order.")
    neighbours = neighbours_by_ring(points, Rings.of(radii, on_surface=depth_km is None))
    return np.asarray(np.cumsum(neighbours.sum(axis=0)) / (len(points) * (len(points) - 1)))


@kernel
def neighbours_by_ring(points: Floats, rings: Rings) -> Integers:
    """For each event, in no set order, how many others lie between one radius and the next."""
    limits, lookup = rings
    extents = [points[:, axis].max() - points[:, axis].min() for axis in range(3)]
    axis = extents.index(max(extents))
    order = np.argsort(points[:, axis], kind="mergesort")
    x, y, z = points[:, axis][order], points[:, axis - 1][order], points[:, axis - 2][order]
    neighbours = np.zeros((len(x), len(limits)), dtype=np.int64)
    squared = np.empty(len(x))
    largest = limits[-1]
    to_step = _LOOKUP_STEPS / largest
    end = 0
    for i in range(len(x)):
        # Sorted along the longest axis, only the events up to `end` can be near enough.
        while end < len(x) and (x[end] - x[i]) ** 2 < largest:
            end += 1
        ahead_x, ahead_y, ahead_z = x[i + 1 : end], y[i + 1 : end], z[i + 1 : end]
        for j in range(len(ahead_x)):
            squared[j] = (
                (ahead_x[j] - x[i]) ** 2 + (ahead_y[j] - y[i]) ** 2 + (ahead_z[j] - z[i]) ** 2
            )
        for j in range(len(ahead_x)):
            if squared[j] < largest:
                ring = lookup[int(squared[j] * to_step)]
                while squared[j] >= limits[ring]:
                    ring += 1
                neighbours[i, ring] += 1
                neighbours[i + 1 + j, ring] += 1
    return neighbours
