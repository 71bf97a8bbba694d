"""Changes in a catalog's magnitude scale and in its rate of reporting, and its assigned depths."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.analytics.segmentation import block_of, calendar_blocks, stretches
from quakegrid.analytics.seismicity.magnitudes.history import Completeness
from quakegrid.model.conventions import DAY, DAYS_PER_YEAR, Floats, Instant, Times

_SMALLEST_STEP = 1.5


class ScaleChange(NamedTuple):
    """From `time`, the commonest scale is `after`. The shares are of their own periods."""

    time: np.datetime64
    before: str
    share_before: float
    after: str
    share_after: float


class RateStep(NamedTuple):
    """The usual number of events a year, on either side of `time`."""

    time: np.datetime64
    before: float
    after: float


def scale_changes(
    time: ArrayLike, scale: ArrayLike, *, start: Instant, end: Instant
) -> list[ScaleChange]:
    """The lasting changes in which scale is the commonest.

    >>> time = np.arange("1990", "2020", 10, dtype="datetime64[D]")
    >>> scale = np.where(time < np.datetime64("2008"), "MD", "ML")
    >>> (change,) = scale_changes(time, scale, start="1990", end="2020")
    >>> str(change.time)[:4], change.before, change.after
    ('2008', 'MD', 'ML')
    """
    edges = calendar_blocks(start, end)
    block = block_of(arrays.known_times(time), edges)
    names, which = np.unique(np.asarray(scale, dtype=np.str_)[block >= 0], return_inverse=True)
    if len(names) < 2:
        return []
    counts = np.zeros((len(edges) - 1, len(names)))
    np.add.at(counts, (block[block >= 0], which), 1)
    # Each block has one vote, or less if it has few events. A change must gain a clear one.
    parts = stretches(counts / np.maximum(counts.sum(axis=1, keepdims=True), 20), 0.9)
    shares = [counts[part].sum(axis=0) / max(counts[part].sum(), 1) for part in parts]
    return [
        ScaleChange(
            edges[part.start],
            str(names[old.argmax()]),
            float(old.max()),
            str(names[new.argmax()]),
            float(new.max()),
        )
        for part, (old, new) in zip(parts[1:], pairwise(shares), strict=True)
        if old.argmax() != new.argmax()
    ]


def yearly_rates(time: Times, recording: Completeness) -> tuple[Times, Floats, Floats]:
    """The edges of the period's calendar blocks, and each block's count and recorded years."""
    edges = calendar_blocks(recording.edges[0], recording.edges[-1])
    elapsed = np.append(0, np.cumsum(np.where(np.isnan(recording.mc), 0, recording.years)))
    years = np.diff(
        np.interp((edges - edges[0]) / DAY, (recording.edges - edges[0]) / DAY, elapsed)
    )
    counts = np.bincount(block_of(time, edges) + 1, minlength=len(edges))[1:]
    return (
        edges,
        counts.astype(np.float64),
        np.where(years > 0.25 * np.diff(edges) / DAY / DAYS_PER_YEAR, years, np.nan),
    )


def rate_steps(
    time: ArrayLike, *, start: Instant, end: Instant, gaps: ArrayLike = ()
) -> list[RateStep]:
    """The lasting steps, by half or more, in the rate of main shocks. One busy year is not a step.

    >>> days = np.r_[0:5479:9, 5479:10957:3]
    >>> (step,) = rate_steps(np.datetime64("1990-01-01") + days, start="1990", end="2020")
    >>> str(step.time)[:4], round(step.after / step.before)
    ('2005', 3)
    """
    recording = Completeness.of({start: 0}, end=end).without(
        np.asarray(gaps, dtype="datetime64[us]").reshape(-1, 2)
    )
    edges, counts, years = yearly_rates(arrays.known_times(time), recording)
    level = np.log((counts + 0.5) / years)
    known = level[np.isfinite(level)]
    if len(known) < 6:
        return []
    # A block's scatter is Poisson's, or what successive blocks show if that is more.
    scatter = np.maximum(1.05 * np.median(np.abs(np.diff(known))), 1 / np.sqrt(counts + 0.5))
    misfit = (level[:, None] - np.linspace(known.min(), known.max(), 80)) / np.maximum(
        scatter, 0.1
    )[:, None]
    parts = stretches(np.nan_to_num(-2.5 * np.log1p(misfit**2 / 4)), 8)
    rates = [float(np.nanmedian((counts / years)[part])) for part in parts]
    return [
        RateStep(edges[part.start], old, new)
        for part, (old, new) in zip(parts[1:], pairwise(rates), strict=True)
        if max(old, new) > _SMALLEST_STEP * min(old, new)
    ]


def fixed_depths(depth_km: ArrayLike) -> dict[float, float]:
    """The depths that were probably assigned and not measured, with the share of events at each.

    They are those of 3% of the events or more that are three times as common as any within 2 km.

    >>> fixed_depths([10.0] * 30 + list(np.arange(70) / 3.03))
    {10.0: 0.3}
    """
    depth = np.asarray(depth_km, dtype=np.float64)
    values, counts = np.unique(depth[np.isfinite(depth)], return_counts=True)
    found = {}
    for k in np.flatnonzero(counts >= max(0.03 * len(depth), 10)):
        near = np.sort(counts[(np.abs(values - values[k]) <= 2) & (values != values[k])])
        # The second commonest, since two assigned depths may be neighbours.
        if counts[k] >= 3 * (near[-2:].min() if len(near) else 0):
            found[float(values[k])] = float(counts[k] / len(depth))
    return found
