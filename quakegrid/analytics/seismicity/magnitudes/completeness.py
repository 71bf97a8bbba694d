"""The magnitude of completeness, Mc, from a histogram of binned magnitudes."""

import math
from functools import cache
from typing import Literal, NamedTuple, get_args

import numpy as np

from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.seismicity.magnitudes.estimators import maximum_likelihood, moments
from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats, Integers, magnitude_bins

McMethod = Literal["best", "maxc", "gft", "stability", "ks"]
_METHODS: tuple[McMethod, ...] = get_args(McMethod)
FIXED = -1
_BEST, _MAXC, _GFT, _STABILITY, _KS = range(len(_METHODS))

NOT_FOUND = -1000
# A handful of events fits any line, so cut-offs that leave fewer than this are not tried.
_FEWEST_TO_FIT = 25
_KS_LEVEL = 0.1
_RATIOS = np.linspace(0.3, 0.95, 14)


class McRule(NamedTuple):
    """How to find Mc, for kernels. `bins` is the fixed Mc, or the correction of `maxc`."""

    method: int
    bins: int
    ks_limits: Floats

    @classmethod
    def of(cls, mc: float | McMethod, maxc_correction: float, lowest_bin: int) -> "McRule":
        if not isinstance(mc, str):
            return cls(FIXED, int(magnitude_bins(mc)) - lowest_bin, _RATIOS)
        if mc not in _METHODS:
            raise InputError(f'mc is "{mc}". Give a magnitude or one of {", ".join(_METHODS)}.')
        return cls(
            _METHODS.index(mc),
            int(magnitude_bins(maxc_correction)),
            _ks_limits() if mc == "ks" else _RATIOS,
        )


@kernel
def completeness_bin(counts: Integers, rule: McRule) -> int:
    """The bin of Mc, or `NOT_FOUND`."""
    if rule.method == FIXED:
        return rule.bins
    if rule.method in (_STABILITY, _KS):
        for cut in range(np.argmax(counts > 0), len(counts)):
            if counts[cut:].sum() < _FEWEST_TO_FIT:
                break
            if (
                _is_stable(counts, cut)
                if rule.method == _STABILITY
                else _passes_ks(counts, cut, rule.ks_limits)
            ):
                return cut
        return NOT_FOUND
    if rule.method != _MAXC:
        fit_90, fit_95 = _goodness_of_fit(counts)
        if fit_95 != NOT_FOUND:
            return fit_95
        if fit_90 != NOT_FOUND or rule.method == _GFT:
            return fit_90
    return int(np.argmax(counts)) + rule.bins


@kernel
def _is_stable(counts: Integers, cut: int) -> bool:
    """Whether b is within its error of its mean over five cut-offs (Woessner and Wiemer 2005)."""
    b, error = maximum_likelihood(counts, cut, False)
    total = b
    for higher in range(cut + 1, cut + 5):
        total += maximum_likelihood(counts, higher, False)[0]
    return abs(total / 5 - b) <= error


@kernel
def _passes_ks(counts: Integers, cut: int, limits: Floats) -> bool:
    n, mean, _ = moments(counts, cut)
    if math.isnan(mean):
        return False
    ratio = mean / (1 + mean)
    observed, fitted, distance = n, 1.0, 0.0
    for k in range(cut, len(counts)):
        observed -= counts[k]
        fitted *= ratio
        distance = max(distance, abs(observed / n - fitted))
    nearest = np.argmin(np.abs(_RATIOS - ratio))
    return bool(distance * math.sqrt(n) <= limits[nearest])


@cache
def _ks_limits() -> Floats:
    """The critical √n·D for each ratio of one bin to the one before.

    Binning lowers it from Kolmogorov's, since the Brownian bridge is then seen at a few points only.
    """
    steps = np.random.default_rng(0).standard_normal((20_000, 61))
    limits = []
    for ratio in _RATIOS:
        share = np.append(1 - ratio ** np.arange(1, 61), 1)
        walk = np.cumsum(steps * np.sqrt(np.diff(share, prepend=0)), axis=1)
        limits.append(np.quantile(np.abs(walk - share * walk[:, -1:]).max(axis=1), 1 - _KS_LEVEL))
    return np.array(limits)


@kernel
def _goodness_of_fit(counts: Integers) -> tuple[int, int]:
    """The lowest cut-offs above which Gutenberg-Richter explains 90% and 95% of the counts.

    Wiemer and Wyss (2000), on cumulative counts from the cut-off to the largest magnitude.
    """
    top = len(counts)
    while top > 0 and counts[top - 1] == 0:
        top -= 1
    total = above = counts.sum()
    excess = 0
    for k in range(top):
        excess += k * counts[k]
    fit_90 = NOT_FOUND
    for cut in range(top):
        if above < _FEWEST_TO_FIT or excess == 0:
            break
        if above < total or counts[cut] > 0:
            # The maximum-likelihood ratio of one bin's cumulative count to the one before.
            ratio = excess / (excess + above)
            observed, fitted, misfit, observed_sum = above, float(above), 0.0, 0
            for k in range(cut, top):
                misfit += abs(observed - fitted)
                observed_sum += observed
                observed -= counts[k]
                fitted *= ratio
            explained = 100 - 100 * misfit / observed_sum
            if explained >= 90 and fit_90 == NOT_FOUND:
                fit_90 = cut
            if explained >= 95:
                return fit_90, cut
        above -= counts[cut]
        excess -= above
    return fit_90, NOT_FOUND
