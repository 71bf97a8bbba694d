"""How the magnitude of completeness changed through time."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from quakegrid.analytics import arrays
from quakegrid.analytics.segmentation import block_of, calendar_blocks, stretches
from quakegrid.errors import InputError
from quakegrid.model.conventions import (
    BINS_PER_MAGNITUDE,
    DAY,
    DAYS_PER_YEAR,
    Flags,
    Floats,
    Instant,
    Integers,
    Times,
    as_instant,
    magnitude_bins,
)

# In bins. Detection rises over this width, and is 95% at Mc.
_WIDTHS, _TO_95_PERCENT = (0.1, 1.0, 2.0, 3.0), 1.645
# A flatter distribution than this is far more often a network's than the Earth's.
_SLOPES = np.arange(0.8, 2.05, 0.1)
_USUAL_B, _USUAL_B_SPREAD = 1.05, 0.25
_CHANGE_PENALTY = 12.0


@dataclass(frozen=True, eq=False)
class Completeness:
    """Mc by period: period k runs from `edges[k]` up to `edges[k + 1]`. NaN means no recording.

    >>> history = Completeness.of({"1900": 6.0, "1964": 4.5}, end="2020")
    >>> history.years_recording([4.0, 5.0, 6.0]).round().tolist()
    [0.0, 56.0, 120.0]
    """

    edges: Times
    mc: Floats

    @classmethod
    def of(cls, mc_from: Mapping[Any, float], *, end: Instant) -> "Completeness":
        """From the time at which each Mc began to hold."""
        periods = sorted((as_instant(start), mc) for start, mc in mc_from.items())
        if not periods or periods[-1][0] >= as_instant(end):
            raise InputError(
                "Give at least one period of completeness, and start each before the end."
            )
        starts, mc = zip(*periods, strict=True)
        return cls(np.array([*starts, as_instant(end)]), np.array(mc, dtype=np.float64))

    @property
    def years(self) -> Floats:
        return np.diff(self.edges) / DAY / DAYS_PER_YEAR

    @property
    def lowest(self) -> float:
        return float(np.nanmin(self.mc))

    @property
    def varies(self) -> bool:
        return bool(np.nanmax(self.mc) > self.lowest)

    def mc_at(self, time: ArrayLike) -> Floats:
        return np.append(self.mc, np.nan)[block_of(arrays.known_times(time), self.edges)]

    def holds(self, time: ArrayLike, magnitude: ArrayLike) -> Flags:
        """Which events are at or above the Mc of their time."""
        return magnitude_bins(magnitude) / BINS_PER_MAGNITUDE >= self.mc_at(time) - 1e-9

    def years_recording(self, magnitude: ArrayLike) -> Floats:
        """For how long events of each magnitude were all recorded."""
        recorded = np.asarray(magnitude, dtype=np.float64)[..., None] >= self.mc - 1e-9
        return np.asarray(recorded @ self.years)

    def share_seen(self, b: Floats, magnitude: Floats) -> Floats:
        """The share of all the events from `magnitude` up that were complete in their time."""
        known = np.isfinite(self.mc)
        above = np.maximum(self.mc[known] - magnitude[..., None], 0)
        return np.asarray(
            (10 ** (-b[..., None] * above) * self.years[known]).sum(axis=-1) / self.years.sum()
        )

    def at_least(self, magnitude: float) -> "Completeness":
        return _joined(self.edges, np.maximum(self.mc, magnitude))

    def between(self, start: Instant, end: Instant) -> "Completeness":
        edges = np.unique(
            np.clip(
                [*self.edges, as_instant(start), as_instant(end)],
                as_instant(start),
                as_instant(end),
            )
        )
        return Completeness(edges, self.mc_at(edges[:-1]))

    def without(self, gaps: Iterable[tuple[Instant, Instant]]) -> "Completeness":
        limits = np.clip(
            np.array(list(gaps), dtype="datetime64[us]").ravel(), self.edges[0], self.edges[-1]
        )
        edges = np.union1d(self.edges, limits)
        in_gap = np.searchsorted(limits, edges[:-1], side="right") % 2 == 1
        return _joined(edges, np.where(in_gap, np.nan, self.mc_at(edges[:-1])))

    def no_lower_than(self, other: "Completeness") -> "Completeness":
        edges = np.union1d(self.edges, other.edges)
        return _joined(edges, np.maximum(self.mc_at(edges[:-1]), other.mc_at(edges[:-1])))


def _joined(edges: Times, mc: Floats) -> Completeness:
    same = (mc[1:] == mc[:-1]) | (np.isnan(mc[1:]) & np.isnan(mc[:-1]))
    kept = np.append(True, ~same)
    return Completeness(edges[np.append(kept, True)], mc[kept])


def completeness_history(
    time: ArrayLike, magnitude: ArrayLike, *, start: Instant, end: Instant
) -> Completeness:
    """Divide the period where the magnitudes' distribution changes, and find each part's Mc.

    Within a part, the Gutenberg-Richter law is seen through a detection rate that rises as a
    normal distribution function (Ogata and Katsura 1993). Mc is where it reaches 95%.

    >>> random = np.random.default_rng(0)
    >>> time = np.datetime64("1980-01-01") + random.integers(14_610, size=20_000)
    >>> magnitude = (2.95 + random.exponential(0.43, 20_000)).round(1)
    >>> heard = (time >= np.datetime64("2000")) | (magnitude >= 4)
    >>> history = completeness_history(time[heard], magnitude[heard], start="1980", end="2020")
    >>> history.edges.astype("datetime64[Y]").astype(str).tolist(), history.mc.tolist()
    (['1980', '2000', '2020'], [4.0, 3.0])
    """
    time, magnitude = arrays.known_times(time), arrays.finite("magnitude", magnitude)
    arrays.same_length(time=time, magnitude=magnitude)
    edges = calendar_blocks(start, end)
    block = block_of(time, edges)
    bins = magnitude_bins(magnitude)[block >= 0]
    if not len(bins):
        raise InputError("No event lies in the period, so its completeness cannot be found.")
    counts = np.zeros((len(edges) - 1, np.ptp(bins) + 1))
    np.add.at(counts, (block[block >= 0], bins - bins.min()), 1)
    log_share, log_prior, mc_bin = _detection_models(counts.shape[1])
    fit = counts @ log_share.T

    # The model is never exact, and in a large catalog its small misfits would look like changes.
    parts = stretches(fit / np.maximum(counts.sum(axis=1, keepdims=True) / 300, 1), _CHANGE_PENALTY)
    mc = []
    for part in parts:
        weight = np.bincount(mc_bin, special.softmax(fit[part].sum(axis=0) + log_prior))
        mc.append(np.searchsorted(np.cumsum(weight), 0.5) + bins.min())
    return _joined(edges[[*(part.start for part in parts), -1]], np.array(mc) / BINS_PER_MAGNITUDE)


def _detection_models(bins: int) -> tuple[Floats, Floats, Integers]:
    """For each model: the log share of events in each bin, its log prior, and the bin of its Mc."""
    mc, width, b = np.array(list(product(range(bins), _WIDTHS, _SLOPES))).T
    k = np.arange(bins + 40)
    detected = special.ndtr((k - mc[:, None]) / width[:, None] + _TO_95_PERCENT)
    share = detected * 10 ** (-b[:, None] * (k - mc[:, None]) / BINS_PER_MAGNITUDE)
    share /= share.sum(axis=1, keepdims=True)
    # One event in a thousand may be anything: a placeholder, or a slip of the pen.
    log_share = np.log(0.999 * share[:, :bins] + 0.001 / bins)
    # A catalog that was cut at a magnitude is often complete from there.
    log_prior = np.log(np.where(mc == 0, 5, 1)) - ((b - _USUAL_B) / _USUAL_B_SPREAD) ** 2 / 2
    return log_share, log_prior, mc.astype(np.int64)
