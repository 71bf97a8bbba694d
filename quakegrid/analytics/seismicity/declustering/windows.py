"""Declustering by windows in distance and time that grow with magnitude."""

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.seismicity.declustering.clusters import Clusters, Sequence
from quakegrid.analytics.sphere import arc_km
from quakegrid.model.conventions import Floats, Integers


def gardner_knopoff(
    time: ArrayLike, lon: ArrayLike, lat: ArrayLike, magnitude: ArrayLike
) -> Clusters:
    """Gardner and Knopoff's (1974) windows, largest event first, looking both ways in time.

    >>> time = ["1999-08-17", "1999-09-13", "2005-10-17"]
    >>> gardner_knopoff(time, [30.0, 30.1, 30.1], [40.7] * 3, [7.4, 5.8, 4]).cluster_id.tolist()
    [1, 1, 2]
    """
    events = Sequence.of(time, lon, lat, None, magnitude)
    m = events.magnitude
    window_km = 10 ** (0.1238 * m + 0.983)
    window_days = 10 ** np.where(m < 6.5, 0.5409 * m - 0.547, 0.032 * m + 2.7389)
    return events.clusters(_claim(events, np.argsort(-m, kind="stable"), window_km, window_days))


@kernel
def _claim(events: Sequence, turns: Integers, window_km: Floats, window_days: Floats) -> Integers:
    owner = np.full(len(turns), -1)
    for i in turns:
        if owner[i] >= 0:
            continue
        first = np.searchsorted(events.days, events.days[i] - window_days[i])
        stop = np.searchsorted(events.days, events.days[i] + window_days[i], side="right")
        for j in range(first, stop):
            if owner[j] < 0 and arc_km(events.vectors, i, events.vectors, j) <= window_km[i]:
                owner[j] = i
    return owner
