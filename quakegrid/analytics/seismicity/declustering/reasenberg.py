"""Reasenberg's (1985) declustering: chains of events that interact in space and time."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.seismicity.declustering.clusters import Clusters, Sequence
from quakegrid.analytics.sphere import arc_km
from quakegrid.errors import InputError
from quakegrid.model.conventions import EARTH_RADIUS_KM, Integers


class _Settings(NamedTuple):
    tau_min_days: float
    tau_max_days: float
    probability: float
    xk: float
    xmeff: float
    rfact: float
    horizontal_error_km: float
    depth_error_km: float


def reasenberg(
    time: ArrayLike,
    lon: ArrayLike,
    lat: ArrayLike,
    depth_km: ArrayLike | None,
    magnitude: ArrayLike,
    *,
    tau_min_days: float = 1,
    tau_max_days: float = 10,
    probability: float = 0.95,
    xk: float = 0.5,
    xmeff: float | None = None,
    rfact: float = 10,
    horizontal_error_km: float = 1.5,
    depth_error_km: float = 2,
) -> Clusters:
    """Link each event to the later ones within its look-ahead time and interaction distance.

    `xmeff` is the catalog's cut-off, by default its smallest magnitude. Where either depth is
    NaN, the distance is epicentral.

    >>> time = ["1999-08-17T00:01", "1999-08-17T03:14", "1999-11-12T16:57"]
    >>> found = reasenberg(time, [29.97, 30.6, 31.21], [40.76, 40.6, 40.74], None, [7.4, 5.5, 7.2])
    >>> found.cluster_id.tolist(), found.is_mainshock.tolist()
    ([1, 1, 2], [True, False, True])
    """
    if not (0 < tau_min_days <= tau_max_days and 0 < probability < 1):
        raise InputError(
            "Reasenberg needs 0 < tau_min_days ≤ tau_max_days and 0 < probability < 1."
        )
    events = Sequence.of(time, lon, lat, depth_km, magnitude)
    if xmeff is None:
        xmeff = events.magnitude.min(initial=np.inf)
    given = (tau_min_days, tau_max_days, probability, xk, xmeff, rfact)
    settings = _Settings(*map(float, (*given, horizontal_error_km, depth_error_km)))
    return events.clusters(_link(events, settings))


@kernel
def _link(events: Sequence, settings: _Settings) -> Integers:
    days, magnitude = events.days, events.magnitude
    crack_km = 0.011 * 10 ** (0.4 * magnitude)
    parent = np.arange(len(days))
    # By each cluster's root: its largest event among those that have had their turn, or -1.
    largest = np.full(len(days), -1)
    for i in range(len(days)):
        root = _root(parent, i)
        if largest[root] < 0 or magnitude[i] >= magnitude[largest[root]]:
            largest[root] = i
        main = largest[root]
        tau = _look_ahead_days(days[i] - days[main], magnitude[main], settings)
        for j in range(i + 1, len(days)):
            if days[j] - days[i] > tau:
                break
            if _near(events, i, j, settings.rfact * crack_km[i], settings) or (
                tau > settings.tau_min_days and _near(events, main, j, crack_km[main], settings)
            ):
                other = _root(parent, j)
                parent[other] = root
                ours, theirs = largest[root], largest[other]
                if theirs >= 0 and (magnitude[theirs], theirs) > (magnitude[ours], ours):
                    largest[root] = theirs
    for i in range(len(days)):
        parent[i] = _root(parent, i)
    return parent


@kernel
def _look_ahead_days(days_since_largest: float, largest: float, settings: _Settings) -> float:
    """How long to wait to see the next aftershock with the given probability, by Omori's law."""
    excess = max(0.0, (1 - settings.xk) * largest - settings.xmeff)
    tau: float = -math.log(1 - settings.probability) * days_since_largest
    tau /= 10 ** (2 * (excess - 1) / 3)
    return min(max(tau, settings.tau_min_days), settings.tau_max_days)


@kernel
def _near(events: Sequence, i: int, j: int, reach_km: float, settings: _Settings) -> bool:
    allowance_km = 1.5 * settings.horizontal_error_km
    # No arc is shorter than one side of its chord, which dismisses most pairs cheaply.
    if abs(events.vectors[i, 2] - events.vectors[j, 2]) * EARTH_RADIUS_KM > reach_km + allowance_km:
        return False
    horizontal = max(arc_km(events.vectors, i, events.vectors, j) - allowance_km, 0.0)
    vertical = abs(events.depth_km[i] - events.depth_km[j]) - settings.depth_error_km
    return math.hypot(horizontal, vertical if vertical > 0 else 0.0) <= reach_km


@kernel
def _root(parent: Integers, event: int) -> int:
    while parent[event] != event:
        parent[event] = parent[parent[event]]
        event = parent[event]
    return event
