"""Tests of fit, and of the Poisson assumption."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from quakegrid.analytics import arrays
from quakegrid.analytics.recurrence.chains import transitions
from quakegrid.analytics.recurrence.estimates import FitError, require
from quakegrid.analytics.recurrence.exponential import poisson_probability


class ChiSquare(NamedTuple):
    statistic: float
    degrees_of_freedom: int
    p_value: float


def _chi_square(statistic: float, degrees: int) -> ChiSquare:
    if degrees < 1:
        raise FitError("Too few classes are left to test, once the small ones are pooled")
    return ChiSquare(float(statistic), degrees, float(special.chdtrc(degrees, statistic)))


def chi_square(
    observed: ArrayLike, expected: ArrayLike, *, fitted: int, pool_below: float = 5
) -> ChiSquare:
    """Pearson's test on counts. `fitted` is the number of parameters, the total among them.

    From the last class down, classes are pooled until each expects at least `pool_below`.

    >>> chi_square([30, 12, 3, 1, 2], [30, 10, 4, 3, 1], fitted=1)[:2]
    (0.9, 2)
    """
    observed, expected = arrays.finite("observed", observed), arrays.finite("expected", expected)
    arrays.same_length(observed=observed, expected=expected)
    pools: list[np.ndarray] = []
    pending = np.zeros(2)
    for pair in np.column_stack([observed, expected])[::-1]:
        pending = pending + pair
        if pending[1] >= max(pool_below, 1e-300):
            pools.append(pending)
            pending = np.zeros(2)
    seen, due = np.array([*pools[:-1], sum(pools[-1:], pending)]).T
    return _chi_square(((seen - due) ** 2 / np.maximum(due, 1e-300)).sum(), len(seen) - fitted)


def poisson_counts_test(yearly_counts: ArrayLike) -> ChiSquare:
    """Whether years with 0, 1, 2 and more events are as common as Poisson says. NaN is an unrecorded year."""
    counts = _recorded(yearly_counts)
    years = np.bincount(counts.astype(np.int64))
    shares = np.array([poisson_probability(counts.mean(), events=k) for k in range(len(years))])
    shares[-1] += 1 - shares.sum()
    return chi_square(years, len(counts) * shares, fitted=2)


def dispersion_test(yearly_counts: ArrayLike) -> ChiSquare:
    """Whether the yearly counts vary more than Poisson's do, as they will if events cluster."""
    counts = _recorded(yearly_counts)
    return _chi_square(len(counts) * counts.var() / counts.mean(), len(counts) - 1)


def independence_test(yearly_counts: ArrayLike) -> ChiSquare:
    """Whether a year's having an event depends on the year before, by the likelihood ratio.

    The statistic less 2 is by how much the Markov chain's AIC beats that of independent years.
    """
    counts = transitions(yearly_counts)
    require(counts.sum(), "complete years")
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    if expected.min() < 2:
        raise FitError("Too few years are with, or without, an event")
    return _chi_square(2 * special.xlogy(counts, counts / expected).sum(), 1)


def aic_of_counts(observed: ArrayLike, expected: ArrayLike, *, fitted: int) -> float:
    """Akaike's criterion, with each count Poisson."""
    terms = (
        special.xlogy(observed, expected)
        - np.asarray(expected)
        - special.gammaln(np.add(observed, 1))
    )
    return 2 * (fitted - math.fsum(terms))


def _recorded(yearly_counts: ArrayLike) -> np.ndarray:
    counts = np.asarray(yearly_counts, dtype=np.float64)
    counts = counts[np.isfinite(counts)]
    require(len(counts), "complete years")
    require(counts.sum(), "events")
    return counts
