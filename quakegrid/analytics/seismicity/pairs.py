"""Counting the pairs of events within each of several distances."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quakegrid.analytics import arrays
from quakegrid.analytics.kernel import inlined, kernel
from quakegrid.analytics.seismicity.boxes import Boxes, boxes_of
from quakegrid.analytics.sphere import unit_vectors
from quakegrid.errors import InputError
from quakegrid.model.conventions import EARTH_RADIUS_KM, Floats

# Events fixed at depths of 5 and 10 km under one epicentre are exactly 5 km apart, which is not
# closer than 5 km. The margin keeps rounding error from saying otherwise.
_MARGIN_KM = 1e-7
_LEAF = 32


def squared_chords(radii_km: Floats, *, on_surface: bool) -> Floats:
    """The radii as straight lines, squared."""
    chords = 2 * EARTH_RADIUS_KM * np.sin(np.minimum(radii_km / EARTH_RADIUS_KM, np.pi) / 2)
    return ((chords if on_surface else radii_km) - _MARGIN_KM) ** 2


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
    within = neighbours_within(points, squared_chords(radii, on_surface=depth_km is None))
    return np.asarray(within.sum(axis=0, dtype=np.int64) / (len(points) * (len(points) - 1)))


@kernel
def neighbours_within(points: Floats, limits: Floats) -> NDArray[np.int32]:
    """For each point, in no set order, how many others are within each squared distance.

    Two boxes that no limit cuts through count each other whole, as in Gray and Moore (2001).
    """
    boxes = boxes_of(points, _LEAF)
    leaves = len(boxes.size) // 2
    # NaN fills the last leaf, and is within no limit.
    xyz = np.full((leaves, 3, _LEAF), np.nan)
    for place, i in enumerate(boxes.order):
        for axis in range(3):
            xyz[place // _LEAF, axis, place % _LEAF] = points[i, axis]
    # `whole` counts for every point of a box, from one limit on. `single` is for one point and limit.
    whole = np.zeros((2 * leaves, len(limits) + 1), np.int32)
    single = np.zeros((leaves, len(limits), _LEAF), np.int32)
    squared = np.empty(_LEAF)
    stack = [(1, 1, 0, len(limits))]
    while stack:
        a, b, first, stop = stack.pop()
        if not (boxes.size[a] and boxes.size[b]):
            continue
        least, most = _squared_range(boxes, a, b)
        while first < stop and limits[first] <= least:
            first += 1
        while first < stop and limits[stop - 1] > most:
            stop -= 1
        if first < stop and a < leaves:
            for child_a, child_b in ((0, 0), (0, 1), (1, 0), (1, 1)):
                if a != b or child_a <= child_b:
                    stack.append((2 * a + child_a, 2 * b + child_b, first, stop))
            continue
        whole[a, stop] += boxes.size[b]
        whole[b, stop] += boxes.size[a] * (a != b)
        if first < stop:
            _between_leaves(xyz, a - leaves, b - leaves, limits, first, stop, squared, single)
    return _totals(whole, single, len(points))


@inlined
def _squared_range(boxes: Boxes, a: int, b: int) -> tuple[float, float]:
    least = most = 0.0
    for axis in range(3):
        one, other = (
            boxes.low[a, axis] - boxes.high[b, axis],
            boxes.low[b, axis] - boxes.high[a, axis],
        )
        least += max(one, other, 0.0) ** 2
        most += min(one, other) ** 2
    return least, most


@inlined
def _between_leaves(
    xyz: Floats,
    a: int,
    b: int,
    limits: Floats,
    first: int,
    stop: int,
    squared: Floats,
    single: NDArray[np.int32],
) -> None:
    """The loops have no branches, so that the compiler turns them into vector code."""
    # Given the constant, it would unroll them instead, which is half as fast.
    size = len(squared)
    for i in range(size):
        x, y, z = xyz[a, 0, i], xyz[a, 1, i], xyz[a, 2, i]
        for j in range(size):
            squared[j] = (xyz[b, 0, j] - x) ** 2 + (xyz[b, 1, j] - y) ** 2 + (xyz[b, 2, j] - z) ** 2
        for k in range(stop - 1, first - 1, -1):
            near, limit = 0, limits[k]
            for j in range(size):
                is_near = squared[j] < limit
                near += is_near
                single[b, k, j] += is_near
            if not near:
                break
            single[a, k, i] += near * (a != b)


@kernel
def _totals(whole: NDArray[np.int32], single: NDArray[np.int32], count: int) -> NDArray[np.int32]:
    leaves, limits = single.shape[:2]
    for box in range(2, 2 * leaves):
        for k in range(limits):
            whole[box, k] += whole[box // 2, k]
    within = np.empty((count, limits), np.int32)
    for place in range(count):
        # Each point has counted itself.
        leaf, so_far = place // _LEAF, -1
        for k in range(limits):
            so_far += whole[leaves + leaf, k]
            within[place, k] = so_far + single[leaf, k, place % _LEAF]
    return within
