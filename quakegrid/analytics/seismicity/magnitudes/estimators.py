"""b and its standard error, from a histogram of binned magnitudes."""

import math

import numpy as np

from quakegrid.analytics.kernel import kernel
from quakegrid.model.conventions import MAGNITUDE_STEP, Floats, Integers


@kernel
def moments(counts: Integers, cut: int) -> tuple[int, float, float]:
    """The number of events from bin `cut` up, and the mean and variance of their bins above it.

    The mean is NaN if they all lie in one bin.
    """
    n, total, squares, filled = 0, 0, 0, 0
    for k in range(max(cut, 0), len(counts)):
        n += counts[k]
        total += counts[k] * (k - cut)
        squares += counts[k] * (k - cut) ** 2
        filled += counts[k] > 0
    if filled < 2:
        return n, np.nan, np.nan
    return n, total / n, (squares - total * (total / n)) / (n - 1)


@kernel
def maximum_likelihood(counts: Integers, cut: int, utsu: bool) -> tuple[float, float]:
    """b, exactly for binned magnitudes or by Utsu's half-bin shift, and Shi and Bolt's (1982) error."""
    n, mean, variance = moments(counts, cut)
    if math.isnan(mean):
        return np.nan, np.nan
    b = (math.log10(math.e) / (mean + 0.5) if utsu else math.log10(1 + 1 / mean)) / MAGNITUDE_STEP
    return b, 2.30 * b**2 * MAGNITUDE_STEP * math.sqrt(variance / n)


@kernel
def unequal_periods(counts: Integers, cut: int, years: Floats) -> tuple[float, float]:
    """Weichert's (1980) b, where each bin was complete for its own number of `years`.

    The bins beyond the last have its years, and go on without limit.
    """
    n, mean, _ = moments(counts, cut)
    if math.isnan(mean):
        return np.nan, np.nan
    low, high, variance = 1e-3, 3.0, 1.0
    for _ in range(45):
        decay = (low + high) / 2
        expected, variance = _exposed_moments(decay, years[max(cut, 0) :], max(-cut, 0))
        low, high = (decay, high) if expected > mean else (low, decay)
    to_b = math.log10(math.e) / MAGNITUDE_STEP
    return to_b * low, to_b / math.sqrt(n * variance)


@kernel
def _exposed_moments(decay: float, years: Floats, first: int) -> tuple[float, float]:
    """The mean and variance of the bin, if bin k is seen in proportion to years[k] · e^(−decay k)."""
    ratio, weight = math.exp(-decay), 1.0
    total = first_moment = second_moment = 0.0
    for k in range(len(years)):
        total += years[k] * weight
        first_moment += years[k] * weight * k
        second_moment += years[k] * weight * k * k
        weight *= ratio
    tail, tail_mean = years[-1] * weight / (1 - ratio), len(years) + ratio / (1 - ratio)
    total += tail
    mean = (first_moment + tail * tail_mean) / total
    second_moment += tail * (tail_mean**2 + ratio / (1 - ratio) ** 2)
    return first + mean, second_moment / total - mean**2


@kernel
def rises(sample: Integers, cut: int) -> Integers:
    """The positive differences between successive magnitudes from `cut` up (van der Elst 2021)."""
    complete = sample[sample >= cut]
    steps = complete[1:] - complete[:-1]
    return steps[steps > 0]
