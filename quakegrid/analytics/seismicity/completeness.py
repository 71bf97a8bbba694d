"""The magnitude of completeness, Mc, from a histogram of binned magnitudes."""

from typing import Literal, get_args

import numpy as np

from quakegrid.analytics.kernel import kernel
from quakegrid.model.conventions import Integers

McMethod = Literal["best", "maxc", "gft"]
MC_METHODS: tuple[McMethod, ...] = get_args(McMethod)
_MAXC, _GFT = MC_METHODS.index("maxc"), MC_METHODS.index("gft")

NOT_FOUND = -1000
# A handful of events fits any line, so cut-offs that leave fewer than this are not tried.
_FEWEST_TO_FIT = 25


@kernel
def completeness_bin(counts: Integers, method: int, correction_bins: int) -> int:
    """The bin of Mc by the method at that position of `MC_METHODS`, or `NOT_FOUND`."""
    if method != _MAXC:
        fit_90, fit_95 = _goodness_of_fit(counts)
        if fit_95 != NOT_FOUND:
            return fit_95
        if fit_90 != NOT_FOUND or method == _GFT:
            return fit_90
    return int(np.argmax(counts)) + correction_bins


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
