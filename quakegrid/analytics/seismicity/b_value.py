"""The Gutenberg-Richter law, log10 N(≥M) = a − bM, fitted by maximum likelihood."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.analytics.blank import Blank
from quakegrid.analytics.gridding import Statistic, Values, of_all
from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.sampling import Samples
from quakegrid.analytics.seismicity.completeness import (
    MC_METHODS,
    NOT_FOUND,
    McMethod,
    completeness_bin,
)
from quakegrid.errors import InputError
from quakegrid.model.conventions import (
    BINS_PER_MAGNITUDE,
    MAGNITUDE_STEP,
    Floats,
    Integers,
    magnitude_bins,
)

Estimator = Literal["binned", "utsu"]

_FIXED = -1
_NAMES = ("mc", "mc_error", "b", "b_error", "b_bootstrap_error", "a", "fullest_bin", "n_events")


@dataclass(frozen=True)
class BValue:
    """A fit, or NaNs and the `blank_reason`.

    `b_error` is Shi and Bolt's, which takes Mc as known. `mc_error` and `b_bootstrap_error` are
    standard deviations over resampled catalogs with Mc found anew in each; they are NaN when Mc
    is given. `a` is for the whole period, and `n_events` counts those at or above Mc.
    """

    mc: float
    mc_error: float
    b: float
    b_error: float
    b_bootstrap_error: float
    a: float
    fullest_bin: float
    n_events: int
    blank_reason: Blank


class _Settings(NamedTuple):
    method: int
    fixed_bin: int
    correction_bins: int
    utsu: bool
    min_events: int
    bootstrap: int
    seed: int
    lowest_bin: int
    bins: int


def b_value(
    magnitude: ArrayLike,
    *,
    mc: float | McMethod = "best",
    estimator: Estimator = "binned",
    min_events: int = 50,
    maxc_correction: float = 0.2,
    bootstrap: int = 100,
    seed: int = 0,
) -> BValue:
    """Fit b to the magnitudes at or above Mc, which is a number or the method that finds it.

    `binned` is exact for magnitudes in steps of 0.1. `utsu` is Aki's estimator with Utsu's
    half-bin shift, as in ZMAP.

    >>> magnitude = 2.95 + np.random.default_rng(1).exponential(1 / np.log(10), 20_000)
    >>> fit = b_value(magnitude, mc=3.0)
    >>> print(f"{fit.b:.1f} ± {fit.b_error:.3f}")
    1.0 ± 0.007
    """
    magnitude = arrays.finite("magnitude", magnitude)
    statistic = b_statistic(
        magnitude,
        mc=mc,
        estimator=estimator,
        min_events=min_events,
        maxc_correction=maxc_correction,
        bootstrap=bootstrap,
        seed=seed,
    )
    values = of_all(statistic, len(magnitude))
    count, blank = int(values.pop("n_events")), Blank(int(values.pop("blank_reason")))
    return BValue(**values, n_events=count, blank_reason=blank)


def b_statistic(
    magnitude: Floats,
    *,
    mc: float | McMethod,
    estimator: Estimator,
    min_events: int,
    maxc_correction: float,
    bootstrap: int,
    seed: int,
) -> Statistic:
    """`b_value` for many samples of these magnitudes."""
    if isinstance(mc, str) and mc not in MC_METHODS:
        raise InputError(f'mc is "{mc}". Give a magnitude or one of {", ".join(MC_METHODS)}.')
    if estimator not in get_args(Estimator):
        raise InputError(f'estimator is "{estimator}". Use {" or ".join(get_args(Estimator))}.')
    if (np.abs(magnitude) > 12).any():
        raise InputError("A magnitude lies beyond ±12. Leave out placeholders such as 99 or -999.")
    bins = magnitude_bins(magnitude)
    lowest, highest = (int(bins.min()), int(bins.max())) if len(bins) else (0, 0)
    settings = _Settings(
        method=MC_METHODS.index(mc) if isinstance(mc, str) else _FIXED,
        fixed_bin=0 if isinstance(mc, str) else int(magnitude_bins(mc)) - lowest,
        correction_bins=int(magnitude_bins(maxc_correction)),
        utsu=estimator == "utsu",
        min_events=max(min_events, 2),
        bootstrap=bootstrap,
        seed=seed,
        lowest_bin=lowest,
        bins=highest - lowest + 1,
    )
    return partial(_b_values, bins - lowest, settings)


def _b_values(bins: Integers, settings: _Settings, samples: Samples) -> Values:
    values = _fit_samples(bins, settings, samples)
    return dict(zip((*_NAMES, "blank_reason"), values, strict=True))


@kernel
def _fit_samples(bins: Integers, settings: _Settings, samples: Samples) -> Floats:
    values = np.full((len(_NAMES) + 1, len(samples.start) - 1), np.nan)
    mc, mc_error, b, b_error, b_bootstrap_error, a, fullest_bin, n_events, blank = (
        values[0], values[1], values[2], values[3], values[4], values[5], values[6], values[7],
        values[8],
    )  # fmt: skip
    for k in range(len(mc)):
        sample = bins[samples.events[samples.start[k] : samples.start[k + 1]]]
        counts = np.zeros(settings.bins, dtype=np.int64)
        for magnitude in sample:
            counts[magnitude] += 1
        cut = settings.fixed_bin
        if settings.method != _FIXED:
            enough = len(sample) >= settings.min_events
            cut = completeness_bin(counts, settings.method, settings.correction_bins)
            if not enough or cut == NOT_FOUND:
                n_events[k] = len(sample)
                blank[k] = Blank.NO_MC.value if enough else Blank.TOO_FEW.value
                continue
        n_events[k], slope, slope_error = _fit(counts, cut, settings.utsu)
        if len(sample) >= settings.min_events:
            mc[k] = (cut + settings.lowest_bin) / BINS_PER_MAGNITUDE
            fullest_bin[k] = (np.argmax(counts) + settings.lowest_bin) / BINS_PER_MAGNITUDE
        slope_spread = np.nan
        if settings.method != _FIXED:
            mc_error[k], slope_spread = _bootstrap(sample, settings)
        if n_events[k] < settings.min_events:
            blank[k] = Blank.TOO_FEW.value
        elif math.isnan(slope):
            blank[k] = Blank.EQUAL_MAGNITUDES.value
        else:
            blank[k] = Blank.NONE.value
            b[k], b_error[k], b_bootstrap_error[k] = slope, slope_error, slope_spread
            a[k] = math.log10(n_events[k]) + slope * mc[k]
    return values


@kernel
def _fit(counts: Integers, cut: int, utsu: bool) -> tuple[int, float, float]:
    """The number of events from bin `cut` up, their b, and its error (Shi and Bolt 1982)."""
    n, total, squares, filled = 0, 0, 0, 0
    for k in range(max(cut, 0), len(counts)):
        n += counts[k]
        total += counts[k] * (k - cut)
        squares += counts[k] * (k - cut) ** 2
        filled += counts[k] > 0
    if filled < 2:
        return n, np.nan, np.nan
    mean_above_mc = MAGNITUDE_STEP * total / n
    if utsu:
        b = math.log10(math.e) / (mean_above_mc + MAGNITUDE_STEP / 2)
    else:
        b = math.log10(1 + MAGNITUDE_STEP / mean_above_mc) / MAGNITUDE_STEP
    scatter = MAGNITUDE_STEP**2 * (squares - total * (total / n))
    return n, b, 2.30 * b**2 * math.sqrt(scatter / (n * (n - 1)))


@kernel
def _bootstrap(sample: Integers, settings: _Settings) -> tuple[float, float]:
    """The spread of Mc and of b over resampled magnitudes.

    Every sample starts from the same seed, so its answer does not depend on its tile.
    """
    mc = np.full(settings.bootstrap, np.nan)
    b = np.full(settings.bootstrap, np.nan)
    counts = np.empty(settings.bins, dtype=np.int64)
    state = np.uint64(settings.seed)
    for trial in range(settings.bootstrap):
        counts[:] = 0
        for _ in range(len(sample)):
            # Knuth's 64-bit congruential generator; its high half picks the event.
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            counts[
                sample[((state >> np.uint64(32)) * np.uint64(len(sample))) >> np.uint64(32)]
            ] += 1
        cut = completeness_bin(counts, settings.method, settings.correction_bins)
        if cut != NOT_FOUND:
            mc[trial] = cut
            b[trial] = _fit(counts, cut, settings.utsu)[1]
    return MAGNITUDE_STEP * _deviation(mc), _deviation(b)


@kernel
def _deviation(trials: Floats) -> float:
    known = trials[~np.isnan(trials)]
    if len(known) < 2:
        return np.nan
    return math.sqrt(known.var() * len(known) / (len(known) - 1))
