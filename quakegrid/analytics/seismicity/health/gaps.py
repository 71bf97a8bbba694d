"""Stretches of time in which a network recorded nothing, though it surely would have."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.model.conventions import DAY, Instant, as_instant

_NEIGHBOURS = 200
# Earthquakes cluster, so a lull must be far longer than a Poisson process would need.
_FEWEST_EXPECTED = 20


class Gap(NamedTuple):
    """`expected` is the number of events that the time around it suggests for it."""

    start: np.datetime64
    end: np.datetime64
    expected: float


def recording_gaps(
    time: ArrayLike, *, start: Instant | None = None, end: Instant | None = None
) -> list[Gap]:
    """The waits between events, and from `start` and to `end`, that are too long to be chance.

    The rate is that of the quiet times among the 200 events on either side, whichever is lower,
    so that aftershocks do not make an ordinary lull look long.

    >>> days = np.arange("2001", "2004", dtype="datetime64[D]")
    >>> (gap,) = recording_gaps(np.delete(days, range(365, 465)))
    >>> str(gap.start)[:10], round(gap.expected)
    ('2001-12-31', 101)
    """
    time = np.sort(arrays.known_times(time))
    edges = np.concatenate(
        [[as_instant(start)] if start else time[:0], time, [as_instant(end)] if end else time[:0]]
    )
    waits = np.diff(edges) / DAY
    if len(waits) < 50:
        return []
    # A wait is a candidate if it dwarfs the median of its stretch of the catalog.
    stretches = np.array_split(waits, max(len(waits) // _NEIGHBOURS, 1))
    usual = np.concatenate([np.full(len(each), np.median(each)) for each in stretches])
    gaps = []
    for i in np.flatnonzero(waits > _FEWEST_EXPECTED * usual):
        sides = (waits[max(i - _NEIGHBOURS, 0) : i], waits[i + 1 : i + 1 + _NEIGHBOURS])
        mean_wait = max(
            _quiet_wait(side) for side in sides if len(side) >= min(20, len(waits) // 3)
        )
        if mean_wait > 0 and waits[i] / mean_wait >= _FEWEST_EXPECTED:
            gaps.append(Gap(edges[i], edges[i + 1], float(waits[i] / mean_wait)))
    return gaps


def _quiet_wait(waits: np.ndarray) -> float:
    """The mean wait between independent events, from the long waits, of which few are aftershocks'."""
    if np.ptp(waits) == 0:
        return float(waits[0])
    median, long = np.quantile(waits, [0.5, 0.95])
    return float(max((long - median) / math.log(10), median))
