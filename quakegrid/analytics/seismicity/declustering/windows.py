"""Declustering by windows in distance and time that grow with magnitude."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.seismicity.declustering.clusters import Clusters, Sequence
from quakegrid.analytics.sphere import arc_km
from quakegrid.errors import InputError
from quakegrid.model.conventions import EARTH_RADIUS_KM, Floats, Integers

WindowName = Literal["gardner-knopoff", "uhrhammer", "gruenthal"]


def window_sizes(
    magnitude: ArrayLike, windows: WindowName | ArrayLike = "gardner-knopoff"
) -> tuple[Floats, Floats]:
    """The reach in km and in days. A table has rows of magnitude, km and days, and is interpolated.

    >>> [round(float(each)) for each in window_sizes(6.0)]
    [53, 499]
    """
    m = np.asarray(magnitude, dtype=np.float64)
    if not isinstance(windows, str):
        table = np.asarray(windows, dtype=np.float64)
        if (
            table.ndim != 2
            or table.shape[1] != 3
            or (np.diff(table[:, 0]) <= 0).any()
            or not (table[:, 1:] >= 0).all()
        ):
            raise InputError(
                "A table of windows has rows of magnitude, km and days, in order of magnitude."
            )
        return np.interp(m, table[:, 0], table[:, 1]), np.interp(m, table[:, 0], table[:, 2])
    if windows == "gardner-knopoff":
        return 10 ** (0.1238 * m + 0.983), 10 ** np.where(
            m < 6.5, 0.5409 * m - 0.547, 0.032 * m + 2.7389
        )
    if windows == "uhrhammer":
        return np.exp(-1.024 + 0.804 * m), np.exp(-2.87 + 1.235 * m)
    if windows == "gruenthal":
        m = np.maximum(m, 0)
        days = np.where(m < 6.5, np.exp(-3.95 + np.sqrt(0.62 + 17.32 * m)), 10 ** (2.8 + 0.024 * m))
        return np.exp(1.77 + np.sqrt(0.037 + 1.02 * m)), days
    raise InputError(
        f'windows is "{windows}". Use gardner-knopoff, uhrhammer, gruenthal or a table.'
    )


def window_clusters(
    time: ArrayLike,
    lon: ArrayLike,
    lat: ArrayLike,
    magnitude: ArrayLike,
    *,
    windows: WindowName | ArrayLike,
) -> Clusters:
    """Largest event first, each claims those in its windows, before and after it.

    >>> time, table = ["1999-08-17", "1999-09-13"], [(4, 10, 5), (8, 100, 20)]
    >>> window_clusters(time, [30.0, 30.1], [40.7] * 2, [7.4, 5.8], windows=table).cluster_id.tolist()
    [1, 2]
    """
    events = Sequence.of(time, lon, lat, None, magnitude)
    turns = np.argsort(-events.magnitude, kind="stable")
    return events.clusters(_claim(events, turns, *window_sizes(events.magnitude, windows)))


def gardner_knopoff(
    time: ArrayLike, lon: ArrayLike, lat: ArrayLike, magnitude: ArrayLike
) -> Clusters:
    """`window_clusters` with the windows of Gardner and Knopoff (1974).

    >>> time = ["1999-08-17", "1999-09-13", "2005-10-17"]
    >>> gardner_knopoff(time, [30.0, 30.1, 30.1], [40.7] * 3, [7.4, 5.8, 4]).cluster_id.tolist()
    [1, 1, 2]
    """
    return window_clusters(time, lon, lat, magnitude, windows="gardner-knopoff")


def linking(
    time: ArrayLike,
    lon: ArrayLike,
    lat: ArrayLike,
    magnitude: ArrayLike,
    *,
    link_km: float = 5,
    link_days: float = 3,
    link_magnitude: float = 4,
) -> Clusters:
    """Wu and Chen's (2007) chains: from a shock of `link_magnitude` or more, each member links the next.

    >>> time = ["2005-10-17", "2005-10-19", "2005-10-21", "2005-10-30"]
    >>> linking(time, [26.6] * 4, [38.2] * 4, [5.7, 3, 3, 3]).cluster_id.tolist()
    [1, 1, 1, 2]
    """
    events = Sequence.of(time, lon, lat, None, magnitude)
    return events.clusters(_chain(events, float(link_km), float(link_days), link_magnitude - 1e-9))


@kernel
def _claim(events: Sequence, turns: Integers, window_km: Floats, window_days: Floats) -> Integers:
    owner = np.full(len(turns), -1)
    for i in turns:
        if owner[i] >= 0:
            continue
        first = np.searchsorted(events.days, events.days[i] - window_days[i])
        stop = np.searchsorted(events.days, events.days[i] + window_days[i], side="right")
        for j in range(first, stop):
            if owner[j] < 0 and _within(events.vectors, i, j, window_km[i]):
                owner[j] = i
    return owner


@kernel
def _chain(events: Sequence, link_km: float, link_days: float, smallest: float) -> Integers:
    label = np.arange(len(events.days))
    in_chain = events.magnitude >= smallest
    for i in range(len(label)):
        j = i + 1
        while in_chain[i] and j < len(label) and events.days[j] - events.days[i] <= link_days:
            # An event that two chains reach stays with the first.
            if label[j] == j and _within(events.vectors, i, j, link_km):
                label[j], in_chain[j] = label[i], True
            j += 1
    return label


@kernel
def _within(vectors: Floats, i: int, j: int, km: float) -> bool:
    # No arc is shorter than one side of its chord, which dismisses most pairs cheaply.
    return (
        abs(vectors[i, 2] - vectors[j, 2]) * EARTH_RADIUS_KM <= km
        and arc_km(vectors, i, vectors, j) <= km
    )
