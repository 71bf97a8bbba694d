"""Zaliapin's declustering, by each event's nearest earlier neighbour in time, space and size."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.parallel import Executor, Task
from quakegrid.analytics.seismicity.boxes import boxes_of
from quakegrid.analytics.seismicity.declustering.clusters import Clusters, Sequence
from quakegrid.errors import InputError
from quakegrid.model.conventions import DAYS_PER_YEAR, EARTH_RADIUS_KM, Floats, Integers

# Rounded coordinates put many events on one spot, and η must not be zero for them all.
_NEAREST_KM = 0.1
_LEAF_EVENTS, _SIZE_CLASSES = 32, 4
_FEWEST_IN_TASK, _MOST_TASKS = 20_000, 8


class _Tree(NamedTuple):
    """Boxes in a binary heap. `events` are listed leaf by leaf, and in time order within each."""

    low: Floats
    high: Floats
    events: Integers
    leaf_of: Integers


class _Search(NamedTuple):
    tree: _Tree
    points: Floats
    years: Floats
    weight: Floats
    size_class: Integers
    power: float


def nearest_neighbour(
    time: ArrayLike,
    lon: ArrayLike,
    lat: ArrayLike,
    magnitude: ArrayLike,
    *,
    b: float = 1.0,
    dc: float = 1.6,
    log_threshold: float | None = None,
    executor: Executor | None = None,
) -> Clusters:
    """Link each event to the earlier one with the least η = t·r^dc·10^(−bM), if η is under a threshold.

    t is in years and r in km. By default the threshold lies between the two modes of log10 η.

    >>> time = ["1999-08-17", "1999-08-19", "2005-10-17"]
    >>> lon, lat = [30, 30.1, 26.6], [40.7, 40.7, 38.2]
    >>> nearest_neighbour(time, lon, lat, [7.4, 5, 5.7], log_threshold=-5).cluster_id.tolist()
    [1, 1, 2]
    """
    events = Sequence.of(time, lon, lat, None, magnitude)
    parent, log_eta = proximities(events, b=b, dc=dc, executor=executor)
    threshold = (
        _between_modes(log_eta[np.isfinite(log_eta)]) if log_threshold is None else log_threshold
    )
    return events.families(np.where(log_eta < threshold, parent, -1))


def proximities(
    events: Sequence, *, b: float, dc: float, executor: Executor | None = None
) -> tuple[Integers, Floats]:
    """Each event's nearest earlier neighbour, or -1, and log10 η. The search is exact."""
    if not (b >= 0 and dc > 0):
        raise InputError("The nearest neighbour method needs b ≥ 0 and dc > 0.")
    if not len(events.days):
        return np.empty(0, np.int64), np.empty(0)
    points = EARTH_RADIUS_KM * events.vectors
    size_class = np.minimum((events.magnitude - events.magnitude.min()) / 0.7, _SIZE_CLASSES - 1)
    years, weight = events.days / DAYS_PER_YEAR, 10 ** (-b * events.magnitude)
    search = _Search(_tree(points), points, years, weight, size_class.astype(np.int64), dc / 2)
    edges = np.linspace(
        0, len(points), min(len(points) // _FEWEST_IN_TASK + 1, _MOST_TASKS) + 1
    ).astype(int)
    tasks = [Task(_parents, search, span) for span in pairwise(edges)]
    found = (executor or Executor()).run("Nearest neighbours", tasks)
    parent, eta = map(np.concatenate, zip(*found, strict=True))
    return parent, np.log10(eta)


def _tree(points: Floats) -> _Tree:
    boxes = boxes_of(points, _LEAF_EVENTS)
    leaf_of = np.argsort(boxes.order) // _LEAF_EVENTS
    return _Tree(boxes.low, boxes.high, np.argsort(leaf_of, kind="stable"), leaf_of)


def _parents(search: _Search, first: int, stop: int) -> tuple[Integers, Floats]:
    parent, eta = _search(*search, first, stop)
    return parent[first:].copy(), eta[first:].copy()


@kernel
def _search(
    tree: _Tree,
    points: Floats,
    years: Floats,
    weight: Floats,
    size_class: Integers,
    power: float,
    first: int,
    stop: int,
) -> tuple[Integers, Floats]:
    """Events enter the tree in time order. A box is skipped if nothing in it can beat the best so far."""
    leaves = len(tree.low) // 2
    parent, eta = np.full(stop, -1), np.full(stop, np.inf)
    # For each box and class of size: the time of its latest event, and its least weight.
    latest, lightest = (
        np.full((2 * leaves, _SIZE_CLASSES), -np.inf),
        np.full((2 * leaves, _SIZE_CLASSES), np.inf),
    )
    filled, stack = np.arange(leaves) * _LEAF_EVENTS, np.empty(128, np.int64)
    entered = 0
    for j in range(first, stop):
        while years[entered] < years[j]:
            node, kind = leaves + tree.leaf_of[entered], size_class[entered]
            filled[node - leaves] += 1
            while node:
                latest[node, kind], lightest[node, kind] = (
                    years[entered],
                    min(lightest[node, kind], weight[entered]),
                )
                node //= 2
            entered += 1
        # The event's own leaf comes off the stack first, then ever larger boxes beside it.
        own, depth = leaves + tree.leaf_of[j], int(math.log2(leaves) + 0.5)
        for level in range(depth):
            stack[level] = (own >> (depth - 1 - level)) ^ 1
        stack[depth], top = own, depth + 1
        while top:
            top -= 1
            node, least, squared = stack[top], np.inf, 0.0
            for kind in range(_SIZE_CLASSES):
                least = min(least, (years[j] - latest[node, kind]) * lightest[node, kind])
            if least == np.inf:
                continue
            for axis in range(3):
                squared += (
                    max(
                        tree.low[node, axis] - points[j, axis],
                        points[j, axis] - tree.high[node, axis],
                        0,
                    )
                    ** 2
                )
            reach = max(squared, _NEAREST_KM**2) ** power
            if least * reach >= eta[j]:
                continue
            if node < leaves:
                stack[top], stack[top + 1], top = 2 * node, 2 * node + 1, top + 2
                continue
            for i in tree.events[(node - leaves) * _LEAF_EVENTS : filled[node - leaves]][::-1]:
                in_time = (years[j] - years[i]) * weight[i]
                if in_time * reach < eta[j]:
                    x, y, z = (
                        points[i, 0] - points[j, 0],
                        points[i, 1] - points[j, 1],
                        points[i, 2] - points[j, 2],
                    )
                    candidate = in_time * max(x * x + y * y + z * z, _NEAREST_KM**2) ** power
                    if candidate < eta[j]:
                        parent[j], eta[j] = i, candidate
    return parent, eta


def _between_modes(log_eta: Floats) -> float:
    """Where two fitted normal distributions cross. With one mode only, far out in its lower tail."""
    if len(log_eta) < 50:
        return -5.0
    counts, edges = np.histogram(log_eta, 400)
    x = (edges[1:] + edges[:-1]) / 2
    mean, spread, share = (
        np.quantile(log_eta, [[0.05], [0.8]]),
        np.full((2, 1), 0.7),
        np.full((2, 1), 0.5),
    )
    for _ in range(300):
        density = share / spread * np.exp(-(((x - mean) / spread) ** 2) / 2) + 1e-300
        mass = counts * density / density.sum(axis=0)
        share = mass.sum(axis=1, keepdims=True) + 1e-9
        mean = (mass * x).sum(axis=1, keepdims=True) / share
        spread = np.maximum(
            np.sqrt((mass * (x - mean) ** 2).sum(axis=1, keepdims=True) / share), 0.1
        )
    crossed = x[(x > mean[0]) & (x < mean[1]) & (density[1] > density[0])]
    if mean[1, 0] - mean[0, 0] < 1.5 or not len(crossed):
        return float(np.median(log_eta) - 2.5)
    return float(crossed[0])
