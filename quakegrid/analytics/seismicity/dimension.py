"""The correlation dimension Dc of Grassberger and Procaccia (1983)."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.analytics.blank import Blank
from quakegrid.analytics.gridding import Statistic, Values, of_all
from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.sampling import Samples
from quakegrid.analytics.sphere import unit_vectors
from quakegrid.errors import InputError
from quakegrid.model.conventions import EARTH_RADIUS_KM, Floats, Integers

_RADII = 20
# Events fixed at depths of 5 and 10 km under one epicentre are exactly 5 km apart, which is not
# closer than 5 km. The margin keeps rounding error from saying otherwise.
_MARGIN_KM = 1e-7
_LOOKUP_STEPS = 2048


@dataclass(frozen=True)
class CorrelationDimension:
    """Dc and its standard error, or NaNs and the `blank_reason`.

    `saturation` is the share of all pairs that lie within the largest radius. As it nears 1,
    C(r) flattens and Dc comes out too low.
    """

    dc: float
    dc_error: float
    saturation: float
    n_events: int
    blank_reason: Blank


def correlation_dimension(
    lon: ArrayLike,
    lat: ArrayLike,
    depth_km: ArrayLike | None = None,
    *,
    range_km: tuple[float, float],
    min_events: int = 50,
) -> CorrelationDimension:
    """The slope of log C(r) on log r, over 20 log-spaced radii that span `range_km`.

    With depths, distance is the straight line between hypocentres, and events whose depth is NaN
    are left out. Without them it is the great circle between epicentres.

    >>> lat = np.random.default_rng(1).uniform(35, 41, 2000)
    >>> round(correlation_dimension(np.full(2000, 29.0), lat, range_km=(2, 20)).dc, 1)
    1.0
    """
    lon, lat = arrays.epicentres(lon, lat)
    depth = None if depth_km is None else arrays.depths(depth_km, len(lon))
    statistic = dc_statistic(lon, lat, depth, range_km=range_km, min_events=min_events)
    values = of_all(statistic, len(lon))
    count, blank = int(values.pop("n_events")), Blank(int(values.pop("blank_reason")))
    return CorrelationDimension(**values, n_events=count, blank_reason=blank)


def dc_statistic(
    lon: Floats,
    lat: Floats,
    depth_km: Floats | None,
    *,
    range_km: tuple[float, float],
    min_events: int,
) -> Statistic:
    """`correlation_dimension` for many samples of these events."""
    if not 0 < range_km[0] < range_km[1] < math.inf:
        raise InputError(f"range_km is {range_km}. Give two positive radii, the smaller first.")
    radii = np.geomspace(*range_km, _RADII)
    centred = np.log(radii) - np.log(radii).mean()
    if depth_km is None:
        points = EARTH_RADIUS_KM * unit_vectors(lon, lat)
        chords = 2 * EARTH_RADIUS_KM * np.sin(np.minimum(radii / EARTH_RADIUS_KM, np.pi) / 2)
    else:
        arrays.same_length(lon=lon, depth_km=depth_km)
        points = (EARTH_RADIUS_KM - depth_km)[:, None] * unit_vectors(lon, lat)
        chords = radii
    limits = (chords - _MARGIN_KM) ** 2
    return partial(_dimensions, points, limits, centred / (centred**2).sum(), max(min_events, 3))


def _dimensions(
    points: Floats, limits: Floats, weights: Floats, min_events: int, samples: Samples
) -> Values:
    steps = np.arange(_LOOKUP_STEPS + 1) * limits[-1] / _LOOKUP_STEPS
    lookup = np.searchsorted(limits, steps * (1 - 1e-12))
    values = _fit_samples(points, limits, lookup, weights, min_events, samples)
    names = ("dc", "dc_error", "saturation", "n_events", "blank_reason")
    return dict(zip(names, values, strict=True))


@kernel
def _fit_samples(
    points: Floats,
    limits: Floats,
    lookup: Integers,
    weights: Floats,
    min_events: int,
    samples: Samples,
) -> Floats:
    values = np.full((5, len(samples.start) - 1), np.nan)
    dc, dc_error, saturation, n_events, blank = (
        values[0],
        values[1],
        values[2],
        values[3],
        values[4],
    )
    for k in range(len(dc)):
        events = samples.events[samples.start[k] : samples.start[k + 1]]
        events = events[np.isfinite(points[:, 0][events])]
        n_events[k] = n = len(events)
        if n < min_events:
            blank[k] = Blank.TOO_FEW.value
            continue
        neighbours = _neighbours_by_ring(points[events], limits, lookup)
        ring_pairs = neighbours.sum(axis=0) / 2
        if ring_pairs[0] == 0:
            blank[k] = Blank.NO_PAIR.value
            continue
        pairs = np.cumsum(ring_pairs)
        blank[k] = Blank.NONE.value
        dc[k] = (weights * np.log(pairs / pairs[0])).sum()
        dc_error[k] = _jackknife_error(neighbours, ring_pairs, weights / pairs)
        saturation[k] = pairs[-1] / (n * (n - 1) / 2)
    return values


@kernel
def _neighbours_by_ring(points: Floats, limits: Floats, lookup: Integers) -> Integers:
    """For each event, how many others lie between one radius and the next.

    `limits` are the squared radii. `lookup` gives the first ring worth trying for each of equal
    steps of squared distance.
    """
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


@kernel
def _jackknife_error(neighbours: Integers, ring_pairs: Floats, per_pair: Floats) -> float:
    """The standard error of the slope, from the first-order effect of deleting each event.

    A pair belongs to two events, so the jackknife counts the pairs' own scatter twice (Efron and
    Stein 1981). It is taken out once, and is also the least that the variance can be.
    """
    ring_effect = np.cumsum(per_pair[::-1])[::-1]
    of_events = 0.0
    for event in range(len(neighbours)):
        effect = 0.0
        for ring in range(len(ring_effect)):
            effect += neighbours[event, ring] * ring_effect[ring]
        of_events += effect**2
    of_pairs = (ring_pairs * ring_effect**2).sum()
    return math.sqrt(max(of_events - of_pairs, of_pairs))
