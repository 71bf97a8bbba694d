"""Exponentially distributed magnitudes at a Poisson rate: the law of Gutenberg and Richter."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from quakegrid.analytics import arrays
from quakegrid.analytics.recurrence.estimates import (
    DRAWS,
    Estimate,
    FitError,
    RateLaw,
    drawn,
    require,
)
from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats

_LN10 = math.log(10)
_SEARCHED_B, _PHYSICAL_B = (0.05, 4.0), (0.4, 2.0)


@dataclass(frozen=True, eq=False)
class Classes:
    """Counts of events in classes of magnitude, each over its own `years` of complete recording.

    `lower` holds the classes' lower edges, equally spaced. The classes above the last were empty.
    """

    lower: Floats
    counts: Floats
    years: Floats

    @classmethod
    def of(cls, lower: ArrayLike, counts: ArrayLike, years: ArrayLike) -> "Classes":
        lower, counts = arrays.finite("lower", lower), arrays.finite("counts", counts)
        years = arrays.finite("years", np.full(len(lower), years) if np.ndim(years) == 0 else years)
        arrays.same_length(lower=lower, counts=counts, years=years)
        steps = np.diff(lower)
        if not len(steps) or steps[0] <= 0 or not np.allclose(steps, steps[0]):
            raise InputError(
                "Give two classes or more, rising in equal steps. Empty ones count too."
            )
        if (counts < 0).any() or (years <= 0).any():
            raise InputError("Counts cannot be negative, and years must be positive.")
        return cls(lower, counts, years)

    @property
    def width(self) -> float:
        return float(self.lower[1] - self.lower[0])


@dataclass(frozen=True, eq=False)
class GutenbergRichter(RateLaw):
    """`rates` are of all events from `lowest` up, and `betas` are b ln 10."""

    lowest: float
    mmax: float
    rates: Floats
    betas: Floats
    expected: Floats
    warning: str = ""

    @property
    def b(self) -> Estimate:
        return Estimate.of(self.betas / _LN10)

    @property
    def decay(self) -> Estimate:
        """Kasap and Gürlen's λ."""
        return Estimate.of(self.betas)

    def _rate_above(self, magnitude: Floats) -> Floats:
        return self.rates * _share_above(
            magnitude - self.lowest, self.betas, self.mmax - self.lowest
        )

    def _mode(self, years: float) -> Floats:
        whole = self.rates / -np.expm1(-self.betas * (self.mmax - self.lowest))
        return np.asarray(np.minimum(self.lowest + np.log(whole * years) / self.betas, self.mmax))


def gutenberg_richter(
    lower: ArrayLike,
    counts: ArrayLike,
    years: ArrayLike,
    *,
    mmax: float = math.inf,
    b_prior: tuple[float, float] | None = None,
    seed: int = 0,
) -> GutenbergRichter:
    """Fit counts in classes by maximum likelihood (Weichert 1980), truncated at `mmax` if it is given.

    `lower` holds the classes' lower edges, and `years` is one time or one for each class. With
    `b_prior`, a mean and a standard deviation, any number of events will do. `expected` has the
    fitted counts, and last that of all larger events.

    >>> fit = gutenberg_richter([4, 4.5, 5, 5.5, 6, 6.5, 7], [214, 136, 60, 21, 8, 2, 6], years=101)
    >>> print(f"{fit.decay.value:.3f}, and {1 / fit.annual_rate(7.0).value:.1f} years")
    1.508, and 20.9 years
    """
    classes = Classes.of(lower, counts, years)
    total, used = classes.counts.sum(), np.append(classes.counts, 0) > 0
    if not b_prior:
        require(total, "events")
    if mmax <= classes.lower[classes.counts > 0].max(initial=classes.lower[0]):
        raise FitError(f"Mmax, {mmax:.2f}, is not above the largest event")
    edges = np.append(np.arange(len(used)) * classes.width, np.inf)

    def exposure(beta: ArrayLike) -> Floats:
        above = _share_above(edges, np.asarray(beta)[..., None], mmax - classes.lower[0])
        return np.asarray(-np.diff(above) * np.append(classes.years, classes.years[-1]))

    def log_density(beta: ArrayLike) -> Floats:
        seen = exposure(beta)
        fit = np.log(seen[..., used]) @ classes.counts[used[:-1]] - total * np.log(
            seen.sum(axis=-1)
        )
        return np.asarray(
            fit - (((np.divide(beta, _LN10) - b_prior[0]) / b_prior[1]) ** 2 / 2 if b_prior else 0)
        )

    limits = np.multiply(_SEARCHED_B, _LN10)
    beta = optimize.minimize_scalar(
        lambda each: -log_density(each), bounds=limits, options={"xatol": 1e-8}
    ).x
    if np.abs(beta - limits).min() < 1e-3:
        raise FitError("The fit does not converge: the counts do not fall steadily with magnitude")
    reach, random = 12 * beta / math.sqrt(total + 1), np.random.default_rng(seed)
    nearby = np.linspace(max(beta - reach, limits[0]), min(beta + reach, limits[1]), 400)
    betas = np.append(beta, drawn(nearby, log_density(nearby), random))
    # With no event at all, Jeffreys' half an event stands in.
    rates = np.append(total or 0.5, random.gamma(total + 0.5, size=DRAWS)) / exposure(betas).sum(
        axis=-1
    )
    is_physical = _PHYSICAL_B[0] <= beta / _LN10 <= _PHYSICAL_B[1]
    warning = (
        "" if is_physical else f"b = {beta / _LN10:.2f} is not physical. Check the completeness"
    )
    return GutenbergRichter(
        float(classes.lower[0]), mmax, rates, betas, rates[0] * exposure(beta), warning
    )


def _share_above(excess: Floats, beta: Floats, span: float) -> Floats:
    floor = np.exp(-beta * span)
    return np.asarray(np.maximum(np.exp(-beta * excess) - floor, 0) / (1 - floor))


@dataclass(frozen=True, eq=False)
class KasapGurlen:
    """For each class: the distribution function `cumulative`, the annual rate, and the `expected` count."""

    decay: float
    cumulative: Floats
    annual_rate: Estimate
    expected: Floats


def kasap_gurlen(
    lower: ArrayLike, counts: ArrayLike, years: ArrayLike, *, seed: int = 0
) -> KasapGurlen:
    """The exponential model by their recipe, for comparison alone. It understates large events.

    `lower` holds each class's smallest magnitude as printed: 4.0 for the class 4.0 to 4.4.

    >>> fit = kasap_gurlen([4, 4.5, 5, 5.5, 6, 6.5, 7], [214, 136, 60, 21, 8, 2, 6], years=100)
    >>> print(f"{fit.decay:.4f}, and {1 / fit.annual_rate.value[-1]:.0f} years")
    2.2519, and 145 years
    """
    classes = Classes.of(lower, counts, years)
    require(classes.counts.sum(), "events")
    if not classes.counts[1:].any():
        raise FitError("All the events are in the smallest class")
    resampled = np.random.default_rng(seed).poisson(classes.counts, (DRAWS, len(classes.counts)))
    rates = np.vstack([classes.counts, resampled]) / classes.years
    # θ is the first class's centre, and F is taken at each class's largest printed magnitude.
    above_theta, total = classes.lower - classes.lower[0], rates.sum(axis=1, keepdims=True)
    decay = total / np.maximum(rates @ above_theta, 1e-9)[:, None]
    cumulative = -np.expm1(-decay * (above_theta + (classes.width - 0.1) / 2))
    fitted = total * np.diff(cumulative, prepend=0)
    return KasapGurlen(
        float(decay[0, 0]), cumulative[0], Estimate.of(fitted.T), fitted[0] * classes.years
    )


def poisson_probability(
    annual_rate: ArrayLike, years: float = 1, *, events: int | None = None
) -> Floats:
    """The chance of at least one event in that time, or of exactly so many `events`.

    >>> poisson_probability([0.11, 0.30, 1.34, 1.61]).round(2).tolist()
    [0.1, 0.26, 0.74, 0.8]
    """
    mean = np.multiply(annual_rate, years)
    if events is None:
        return np.asarray(-np.expm1(-mean))
    return np.asarray(np.exp(special.xlogy(events, mean) - mean - special.gammaln(events + 1)))


def cumulative_a(a: float, b: float) -> float:
    """The a of counts from a magnitude up, from the a of counts per unit of magnitude."""
    return a - math.log10(b * _LN10)
