"""Declustering by a space-time ETAS model, fitted by expectation and maximisation.

Pairs of events are sorted once into fine bins of delay, distance and the earlier one's magnitude.
Each round then only looks up tables, and refits the model to histograms.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, optimize, special

from quakegrid.analytics import arrays
from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.sampling import EpicentreIndex, Sampling
from quakegrid.analytics.seismicity.aftershocks import omori_integral
from quakegrid.analytics.seismicity.declustering.clusters import Clusters, Sequence
from quakegrid.analytics.sphere import LocalPlane, arc_km
from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats, Integers, magnitude_bins

_DAYS = np.append(0, np.geomspace(1e-4, 1826, 110))
_KM = np.append(0, np.geomspace(0.3, 400, 63))
_BACKGROUND_KM = (8, 30)
FEWEST_EVENTS = 100
_MOST_PAIRS, _ROUNDS = 100_000_000, 200


@dataclass(frozen=True, eq=False)
class Etas:
    """A fitted model, and the clusters that it implies.

    An event of magnitude M has k·10^(alpha·(M − m0)) direct aftershocks in five years. Their rate
    falls as (t + c)^−p, and their density as (r² + D²)^−q, where D = d·10^(gamma·(M − m0)).
    """

    clusters: Clusters
    m0: float
    k: float
    alpha: float
    c_days: float
    p: float
    d_km: float
    gamma: float
    q: float
    converged: bool


class _Pairs(NamedTuple):
    parent: NDArray[np.int32]
    child: NDArray[np.int32]
    delay: NDArray[np.uint8]
    ring: NDArray[np.uint8]


def etas(time: ArrayLike, lon: ArrayLike, lat: ArrayLike, magnitude: ArrayLike) -> Etas:
    """Fit the model (Ogata 1998; Veen and Schoenberg 2008) to a catalog that is complete.

    An event that is more likely triggered than not joins the cluster of its likeliest parent.
    `clusters.background_probability` is the chance that it was not triggered.
    """
    events = Sequence.of(time, lon, lat, None, magnitude)
    if len(events.days) < FEWEST_EVENTS or events.days[-1] <= 0:
        raise InputError(
            f"ETAS needs at least {FEWEST_EVENTS} events, and has {len(events.days)}. Use another method."
        )
    lon, lat = (each[events.order] for each in arrays.epicentres(lon, lat))
    bins = magnitude_bins(events.magnitude)
    size = bins - bins.min()
    model = _Model(
        np.arange(size.max() + 1) / 10, bins.min() / 10, size, events.days[-1] - events.days
    )
    pairs, background = (
        _pairs(events, lon, lat, size, model.rings),
        _Background(lon, lat, events.days[-1]),
    )

    probability, converged = np.full(len(size), 0.5), False
    for _ in range(_ROUNDS):
        before = probability
        probability, parent, delays, distances = _expect(
            pairs, size, *model.tables(), background.rate(before)
        )
        if converged := bool(np.abs(probability - before).mean() < 2e-5):
            break
        model.refit(delays, distances)
    clusters = events.families(np.where(probability < 0.5, parent, -1))
    clusters = replace(clusters, background_probability=probability[np.argsort(events.order)])
    (log_k, alpha, log_c, p), (log_d, gamma, q) = model.in_time.tolist(), model.in_space.tolist()
    return Etas(
        clusters,
        float(bins.min() / 10),
        math.exp(log_k),
        alpha,
        math.exp(log_c),
        p,
        math.exp(log_d),
        gamma,
        q,
        converged,
    )


class _Model:
    def __init__(self, excess: Floats, m0: float, size: Integers, days_left: Floats) -> None:
        self.excess = excess[:, None]
        # Aftershocks are sought within 20 km, or about two rupture lengths.
        self.rings = np.minimum(
            np.searchsorted(_KM, np.maximum(10 ** (0.5 * (m0 + excess) - 1.4), 20)), len(_KM) - 1
        )
        # How many events of each size have each delay still within the catalog.
        self.exposed = np.zeros((len(excess), len(_DAYS) - 1))
        for k in range(len(_DAYS) - 1):
            share = np.clip((days_left - _DAYS[k]) / (_DAYS[k + 1] - _DAYS[k]), 0, 1)
            self.exposed[:, k] = np.bincount(size, share, len(excess))
        self.in_time, self.in_space = (
            np.array([math.log(0.2), 0.7, math.log(0.01), 1.1]),
            np.array([0.5, 0.3, 1.7]),
        )

    def _by_delay(self, theta: Floats) -> Floats:
        shares = omori_integral(_DAYS[:-1], _DAYS[1:], math.exp(theta[2]), theta[3])
        return np.asarray(
            math.exp(theta[0]) * 10 ** (theta[1] * self.excess) * shares / shares.sum()
        )

    def _by_ring(self, theta: Floats) -> Floats:
        beyond = (1 + (_KM / (math.exp(theta[0]) * 10 ** (theta[1] * self.excess))) ** 2) ** (
            1 - theta[2]
        )
        shares = -np.diff(beyond) * (np.arange(len(_KM) - 1) < self.rings[:, None])
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))

    def tables(self) -> tuple[Floats, Floats]:
        """By size: aftershocks a day at each delay, and their share per km² in each ring."""
        return self._by_delay(self.in_time) / np.diff(_DAYS), self._by_ring(
            self.in_space
        ) / np.diff(np.pi * _KM**2)

    def refit(self, delays: Floats, distances: Floats) -> None:
        def in_time(theta: Floats) -> float:
            expected = self._by_delay(theta)
            return float((self.exposed * expected - special.xlogy(delays, expected)).sum())

        def in_space(theta: Floats) -> float:
            return float(-special.xlogy(distances, self._by_ring(theta) + 1e-300).sum())

        self.in_time = optimize.minimize(
            in_time, self.in_time, bounds=[(-12, 2), (0, 2), (-9, 1), (0.9, 2.5)]
        ).x
        self.in_space = optimize.minimize(
            in_space, self.in_space, bounds=[(-2, 3), (0, 0.8), (1.1, 4)]
        ).x


class _Background:
    """The steady rate at each event, smoothed from the other events by their chance of being background."""

    def __init__(self, lon: Floats, lat: Floats, days: float) -> None:
        points = np.array(LocalPlane.around(lon, lat).to_km(lon, lat))
        self.cell_km = max(float(np.ptp(points, axis=1).max()) / 400, 3)
        self.cell = ((points - points.min(axis=1, keepdims=True)) / self.cell_km).astype(np.int64)
        self.shape, self.days = tuple(self.cell.max(axis=1) + 1), days

    def rate(self, weight: Floats) -> Floats:
        counts = np.zeros(self.shape)
        np.add.at(counts, tuple(self.cell), weight)
        density = np.full(len(weight), 0.02 * counts.mean())
        for km in _BACKGROUND_KM:
            cells = max(km / self.cell_km, 0.8)
            others = ndimage.gaussian_filter(counts, cells)[tuple(self.cell)] - weight / (
                2 * np.pi * cells**2
            )
            density += 0.98 * np.maximum(others, 0) / len(_BACKGROUND_KM)
        return np.asarray(density / (self.cell_km**2 * self.days))


def _pairs(events: Sequence, lon: Floats, lat: Floats, size: Integers, rings: Integers) -> _Pairs:
    index, parts, total = EpicentreIndex.of(lon, lat), [], 0
    for ring in np.unique(rings[size]):
        parents = np.flatnonzero(rings[size] == ring)
        for some in np.array_split(parents, len(parents) // 200 + 1):
            near = index.around(lon[some], lat[some], Sampling(radius_km=_KM[ring] - 1e-5)).samples
            parent = some[near.owner]
            delay = events.days[near.events] - events.days[parent]
            later = (delay > 0) & (delay < _DAYS[-1])
            parent, child = parent[later].astype(np.int32), near.events[later].astype(np.int32)
            km = _distances_km(events.vectors, parent, child)
            bins = (
                np.searchsorted(edges, each, side="right") - 1
                for edges, each in ((_DAYS, delay[later]), (_KM, km))
            )
            parts.append((parent, child, *(each.astype(np.uint8) for each in bins)))
            if (total := total + len(parent)) > _MOST_PAIRS:
                raise InputError(
                    f"ETAS would weigh over {_MOST_PAIRS:,} pairs of events. Raise min_magnitude."
                )
    return _Pairs(*map(np.concatenate, zip(*parts, strict=True)))


@kernel
def _distances_km(vectors: Floats, first: NDArray[np.int32], second: NDArray[np.int32]) -> Floats:
    return np.array([arc_km(vectors, first[k], vectors, second[k]) for k in range(len(first))])


@kernel
def _expect(
    pairs: _Pairs, size: Integers, by_delay: Floats, by_ring: Floats, background: Floats
) -> tuple[Floats, Integers, Floats, Floats]:
    """Each event's chance of being background and its likeliest parent; the aftershocks in each bin."""
    total, strongest, parent = background.copy(), np.zeros(len(size)), np.full(len(size), -1)
    for k in range(len(pairs.child)):
        m, child = size[pairs.parent[k]], pairs.child[k]
        rate = by_delay[m, pairs.delay[k]] * by_ring[m, pairs.ring[k]]
        total[child] += rate
        if rate > strongest[child]:
            strongest[child], parent[child] = rate, pairs.parent[k]
    delays, distances = np.zeros_like(by_delay), np.zeros_like(by_ring)
    for k in range(len(pairs.child)):
        m = size[pairs.parent[k]]
        chance = by_delay[m, pairs.delay[k]] * by_ring[m, pairs.ring[k]] / total[pairs.child[k]]
        delays[m, pairs.delay[k]] += chance
        distances[m, pairs.ring[k]] += chance
    return background / total, parent, delays, distances
