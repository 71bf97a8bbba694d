"""Gumbel's first and third distributions of the largest magnitude in a year."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from quakegrid.analytics.recurrence.estimates import Estimate, FitError, RateLaw, require
from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats

Method = Literal["least-squares", "two-moments", "three-moments"]

_DRAWS = 400
_SHAPES = np.linspace(-0.6, 1.2, 37)
_FLATTEST, _LARGEST_PHYSICAL = 0.01, 10.0


@dataclass(frozen=True, eq=False)
class Gumbel(RateLaw):
    """Both types in one form: −ln Φ = (1 − shape·(M − mode)/scale)^(1/shape). Type I has shape 0.

    >>> law = Gumbel.first(alpha=1.23, eta=4.79)
    >>> print(f"{law.mean_largest(1).value:.2f}, {law.probability(6.5, years=1).value:.3f}")
    5.26, 0.115
    """

    etas: Floats
    scales: Floats
    shapes: Floats
    warning: str = ""

    @classmethod
    def first(cls, *, alpha: float, eta: float) -> "Gumbel":
        return cls(np.array([eta]), np.array([1 / alpha]), np.zeros(1))

    @classmethod
    def third(cls, *, w: float, eta: float, k: float) -> "Gumbel":
        return cls(np.array([eta]), np.array([(w - eta) / k]), np.array([1 / k]))

    @property
    def eta(self) -> Estimate:
        return Estimate.of(self.etas)

    @property
    def alpha(self) -> Estimate:
        return Estimate.of(1 / self.scales)

    @property
    def inverse_k(self) -> Estimate:
        return Estimate.of(self.shapes)

    @property
    def w(self) -> Estimate:
        """The upper bound, which may be infinite."""
        with np.errstate(divide="ignore"):
            return Estimate.of(self.etas + self.scales / np.maximum(self.shapes, 0))

    def quantile(self, probability: ArrayLike) -> Estimate:
        """The magnitude that a year's largest stays below with this probability."""
        return Estimate.of(
            self.etas + self.scales * _standard(-np.log(probability)[..., None], self.shapes)
        )

    def mean_largest(self, years: float) -> Estimate:
        shape = np.where(np.abs(self.shapes) < 1e-7, 1e-7, self.shapes)
        return Estimate.of(
            self.etas + self.scales * (1 - special.gamma(1 + shape) * years**-shape) / shape
        )

    def _rate_above(self, magnitude: Floats) -> Floats:
        reduced = (magnitude - self.etas) / self.scales
        rate = special.inv_boxcox(-reduced, self.shapes)
        return np.where(np.isnan(rate), np.where(reduced > 0, 0, np.inf), rate)

    def _mode(self, years: float) -> Floats:
        return self.etas + self.scales * _standard(
            np.maximum(1 - self.shapes, 0) / years, self.shapes
        )


def gumbel1(maxima: ArrayLike, *, seed: int = 0) -> Gumbel:
    """Gumbel's own fit, to each year's largest magnitude. NaN is a year with none; it ranks lowest."""
    observed, rates = _ranked(maxima, seed)
    return _fitted(observed, rates, np.zeros(len(rates)), least_squares=False)


def gumbel3(maxima: ArrayLike, method: Method = "least-squares", *, seed: int = 0) -> Gumbel:
    """The bounded distribution. "two-moments" matches the mean, the spread and the largest value.

    >>> truth = Gumbel.third(w=8, eta=5, k=4)
    >>> maxima = truth.quantile(np.arange(1, 101) / 101).value
    >>> maxima[:20] = np.nan
    >>> print(f"{gumbel3(maxima).w.value:.1f}")
    8.0
    """
    if method not in get_args(Method):
        raise InputError(f'method is "{method}". It must be one of: {", ".join(get_args(Method))}.')
    observed, rates = _ranked(maxima, seed)
    shapes = _best_shapes(_unit(observed), rates, method)
    if shapes[0] < _FLATTEST:
        raise FitError("The fit does not converge: the annual maxima show no upper bound")
    if shapes[0] > 1:
        raise FitError("The fit is not physical: the annual maxima pile up at its upper bound")
    law = _fitted(observed, rates, shapes, least_squares=method == "least-squares")
    if (w := law.w.value) < observed[-1]:
        warning = f"Its upper bound, {w:.2f}, is below the largest observed magnitude"
    else:
        warning = f"Its upper bound, {w:.1f}, is not physical" if w > _LARGEST_PHYSICAL else ""
    return Gumbel(law.etas, law.scales, law.shapes, warning)


def _ranked(maxima: ArrayLike, seed: int) -> tuple[Floats, Floats]:
    """The observed maxima in order, and −ln Φ at them: by i/(n + 1), then by random draws.

    Fitting against the places at which a sample could have fallen gives the fit's uncertainty.
    """
    every = np.asarray(maxima, dtype=np.float64)
    observed = np.sort(every[np.isfinite(every)])
    require(len(observed), "years with an event")
    if len(np.unique(observed)) < 4:
        raise FitError("The annual maxima hardly vary")
    possible = np.sort(np.random.default_rng(seed).random((_DRAWS, len(every))), axis=1)
    positions = np.vstack([np.arange(1, len(every) + 1) / (len(every) + 1), possible])
    return observed, -np.log(positions[:, -len(observed) :])


def _standard(rate: Floats, shape: ArrayLike) -> Floats:
    return np.asarray(-special.boxcox(rate, shape))


def _unit(values: Floats) -> Floats:
    centred = values - values.mean(axis=-1, keepdims=True)
    return np.asarray(centred / centred.std(axis=-1, keepdims=True))


def _best_shapes(observed: Floats, rates: Floats, method: Method) -> Floats:
    models = (_unit(_standard(rates, shape)) for shape in _SHAPES)
    if method == "least-squares":
        falling, at = (
            np.diff([each @ observed for each in models], axis=0),
            (_SHAPES[1:] + _SHAPES[:-1]) / 2,
        )
    elif method == "three-moments":
        falling, at = (
            np.array([(each * each * each - observed**3).mean(axis=-1) for each in models]),
            _SHAPES,
        )
    else:
        falling, at = np.array([each[:, -1] - observed[-1] for each in models]), _SHAPES
    return np.array([np.interp(0, np.maximum.accumulate(-each), at) for each in falling.T])


def _fitted(observed: Floats, rates: Floats, shapes: Floats, *, least_squares: bool) -> Gumbel:
    standard = _standard(rates, shapes[:, None])
    scales = observed.std() / standard.std(axis=1)
    if least_squares:
        scales *= _unit(standard) @ _unit(observed) / len(observed)
    return Gumbel(observed.mean() - scales * standard.mean(axis=1), scales, shapes)
