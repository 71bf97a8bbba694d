"""The rate of earthquakes that a site is exposed to, by kind and by distance.

A kind is a magnitude with a mechanism. The ground motion depends on nothing else, so it is computed
once for each kind and distance, and not for each rupture and site.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakegrid.analytics.hazard.ruptures import Ruptures, squared_distances
from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.sphere import unit_vectors
from quakegrid.model.conventions import EARTH_RADIUS_KM, Floats, Integers

Singles = NDArray[np.float32]


class Packed(NamedTuple):
    """Sources for the kernel. Source k owns the origins, ruptures and packed rectangles from `starts[k]` on.

    `axes` are each origin's unit vectors east, north and up. `reach_km` is how far a source's ruptures
    extend from their origin.
    """

    starts: Integers
    reach_km: Floats
    axes: Floats
    share: Floats
    kind: Integers
    rate: Floats
    last: Integers
    rectangles: Floats


def kinds_of(sources: Sequence[Ruptures]) -> Floats:
    """Each distinct magnitude and rake, as two rows."""
    kinds = np.unique(np.hstack([np.empty(0, complex), *map(_kinds, sources)]))
    return np.array([kinds.real, kinds.imag])


def _kinds(ruptures: Ruptures) -> NDArray[np.complex128]:
    # The models tell rakes apart at 30° and 45° from the horizontal, and nowhere else.
    sine = np.sin(np.radians(ruptures.rake))
    rake = np.sign(sine) * np.select(
        [np.abs(sine) > 0.707106782, np.abs(sine) > 0.500000001], [90, 40], 0
    )
    return np.asarray(ruptures.magnitude.round(3) + 1j * rake)


def pack(sources: Sequence[Ruptures], kinds: Floats) -> Packed:
    def joined(parts: Sequence[NDArray[np.generic]]) -> Floats:
        return np.hstack([[], *parts])

    lon, lat = joined([each.lon for each in sources]), joined([each.lat for each in sources])
    up, east = unit_vectors(lon, lat), unit_vectors(lon + 90, np.zeros(len(lon)))
    sizes = [(len(each.lon), len(each.rate), 9 * each.first[-1]) for each in sources]
    return Packed(
        starts=np.cumsum([(0, 0, 0), *sizes], axis=0),
        reach_km=np.array(
            [
                (np.hypot(*each.rectangles[:2]) + np.hypot(*each.rectangles[-2:])).max()
                for each in sources
            ]
        ),
        axes=np.hstack([east, np.cross(up, east), up]),
        share=joined([each.share for each in sources]),
        kind=joined(
            [np.searchsorted(kinds[0] + 1j * kinds[1], _kinds(each)) for each in sources]
        ).astype(np.int64),
        rate=joined([each.rate for each in sources]),
        last=joined([each.first[1:] for each in sources]).astype(np.int64),
        rectangles=joined([each.rectangles.packed().ravel() for each in sources]),
    )


def distance_nodes(farthest_km: float, count: int) -> Floats:
    """They are even in the square root of distance, and so closest where the motion changes fastest."""
    return farthest_km * np.linspace(0, 1, count) ** 2


@kernel
def add_exposure(
    site: Floats, sources: Packed, in_depth: bool, farthest_km: float, out: Floats
) -> None:
    """Share each rupture's rate between the two distance nodes around it. `out` is by kind and node."""
    scale, axes = (out.shape[1] - 1.000001) / math.sqrt(farthest_km), sources.axes
    for k in range(len(sources.reach_km)):
        start, end = sources.starts[k], sources.starts[k + 1]
        kind, rate, last = (
            sources.kind[start[1] : end[1]],
            sources.rate[start[1] : end[1]],
            sources.last[start[1] : end[1]],
        )
        rectangles = sources.rectangles[start[2] : end[2]].reshape(9, -1)
        squared = np.empty(rectangles.shape[1])
        horizon = math.cos(min((farthest_km + sources.reach_km[k]) / EARTH_RADIUS_KM, 3.0))
        for i in range(start[0], end[0]):
            up = axes[i, 6] * site[0] + axes[i, 7] * site[1] + axes[i, 8] * site[2]
            if up < horizon:
                continue
            east = axes[i, 0] * site[0] + axes[i, 1] * site[1]
            north = axes[i, 3] * site[0] + axes[i, 4] * site[1] + axes[i, 5] * site[2]
            sine = max(math.sqrt(east * east + north * north), 1e-12)
            stretch = EARTH_RADIUS_KM * math.atan2(sine, up) / sine
            squared_distances(east * stretch, north * stretch, rectangles, in_depth, squared)
            if len(squared) > len(rate):
                _keep_nearest(squared, last)
            _scatter(squared[: len(rate)], kind, rate, sources.share[i], scale, out)


@kernel
def _keep_nearest(squared: Floats, last: Integers) -> None:
    first = 0
    for rupture in range(len(last)):
        nearest = squared[first]
        for k in range(first + 1, last[rupture]):
            nearest = min(nearest, squared[k])
        squared[rupture], first = nearest, last[rupture]


@kernel
def _scatter(
    squared: Floats, kind: Integers, rate: Floats, share: float, scale: float, out: Floats
) -> None:
    for k in range(len(rate)):
        squared[k] = math.sqrt(math.sqrt(np.float32(squared[k]))) * scale
    for k in range(len(rate)):
        if squared[k] < out.shape[1] - 1:
            node, row, whole = np.uint64(squared[k]), np.uint64(kind[k]), rate[k] * share
            further = whole * (squared[k] - node)
            out[row, node] += whole - further
            out[row, node + np.uint64(1)] += further


@kernel
def exceedance_rates(
    sites: Floats, sources: Packed, in_depth: bool, farthest_km: float, chances: Singles
) -> Floats:
    """`chances` is by kind, node and level. The result is by site and level."""
    kinds, nodes, levels = chances.shape
    rates, exposure, part = (
        np.zeros((len(sites), levels)),
        np.empty((kinds, nodes)),
        np.empty(levels, np.float32),
    )
    for i in range(len(sites)):
        exposure[:] = 0
        add_exposure(sites[i], sources, in_depth, farthest_km, exposure)
        for kind in range(kinds):
            part[:] = 0
            for node in range(nodes):
                rate = np.float32(exposure[kind, node])
                if rate > 0:
                    row = chances[kind, node]
                    for level in range(levels):
                        part[level] += rate * row[level]
            for level in range(levels):
                rates[i, level] += part[level]
    return rates
