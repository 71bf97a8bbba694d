"""Aftershock sequences: the Omori-Utsu law, and the chance of large aftershocks."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from quakegrid.analytics import arrays
from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats

_LOG_C, _P = (math.log(1e-5), math.log(10)), (0.2, 3.0)


@dataclass(frozen=True)
class Omori:
    """The rate k / (t + c)^p a day, with standard errors. c is known only to a factor, `c_factor`.

    A fit that is not `converged` ran into the limits of p or c, and its errors are NaN.
    """

    k: float
    c_days: float
    p: float
    k_error: float
    c_factor: float
    p_error: float
    n_events: int
    converged: bool

    def expected(self, start_days: ArrayLike, end_days: ArrayLike) -> Floats:
        """The number of aftershocks between two times after the main shock."""
        return self.k * omori_integral(start_days, end_days, self.c_days, self.p)


def omori_integral(start: ArrayLike, end: ArrayLike, c: float, p: float) -> Floats:
    """Of (t + c)^−p, in a form that is smooth through p = 1."""
    first, last = np.log(np.add(start, c)), np.log(np.add(end, c))
    return np.asarray(
        np.exp((1 - p) * first) * (last - first) * special.exprel((1 - p) * (last - first))
    )


def omori(
    days: ArrayLike, *, start_days: float = 0, end_days: float, background_per_day: float = 0
) -> Omori:
    """Fit the Omori-Utsu law by maximum likelihood (Ogata 1983) to times after a main shock.

    Only those from `start_days` to `end_days` are used, on top of a known steady background.

    >>> share = np.random.default_rng(0).random(3000)
    >>> days = (0.05**-0.2 - share * (0.05**-0.2 - 100.05**-0.2)) ** -5 - 0.05
    >>> fit = omori(days, end_days=100)
    >>> round(fit.p, 1), round(fit.p_error, 2)
    (1.2, 0.01)
    """
    days = arrays.finite("days", days)
    days = days[(days > start_days) & (days <= end_days)]
    if len(days) < 10 or start_days < 0:
        raise InputError(
            f"An Omori fit needs 10 aftershocks from day {start_days:g} to {end_days:g}, and has {len(days)}."
        )

    def rate(theta: Floats, t: Floats) -> Floats:
        return np.asarray(np.exp(theta[0] - theta[2] * np.log(t + np.exp(theta[1]))))

    def misfit(theta: Floats) -> float:
        expected = math.exp(theta[0]) * omori_integral(
            start_days, end_days, math.exp(theta[1]), theta[2]
        )
        return float(expected - np.log(rate(theta, days) + background_per_day).sum())

    guesses = (
        [math.log(len(days) / omori_integral(start_days, end_days, c, 1.1)), math.log(c), 1.1]
        for c in (0.003, 0.3)
    )
    fits = (
        optimize.minimize(misfit, guess, method="L-BFGS-B", bounds=[(-20, 30), _LOG_C, _P])
        for guess in guesses
    )
    theta = min(fits, key=lambda fit: fit.fun).x
    k, c, p = math.exp(theta[0]), math.exp(theta[1]), float(theta[2])

    # Fisher's information, integrated over log time.
    edges = np.geomspace(start_days + c, end_days + c, 400)
    t, widths = np.sqrt(edges[1:] * edges[:-1]) - c, np.diff(edges)
    slopes = rate(theta, t) * np.array([np.ones_like(t), -p * c / (t + c), -np.log(t + c)])
    information = (slopes * widths / (rate(theta, t) + background_per_day)) @ slopes.T
    # If the fit starts long after c, the data cannot tell c, and its own limits bound it.
    information[1, 1] += 12 / np.ptp(_LOG_C) ** 2
    converged = _P[0] + 1e-3 < p < _P[1] - 1e-3 and theta[1] < _LOG_C[1] - 1e-3
    errors = (
        np.sqrt(np.abs(np.diag(np.linalg.pinv(information)))) if converged else np.full(3, np.nan)
    )
    return Omori(
        k,
        c,
        p,
        k * float(errors[0]),
        math.exp(errors[1]),
        float(errors[2]),
        len(days),
        bool(converged),
    )


def larger_aftershocks(
    count: float, *, mc: float, b: float, magnitude: float
) -> tuple[float, float]:
    """The expected number from `magnitude` up among `count` from `mc` up, and the chance of any.

    >>> [round(each, 2) for each in larger_aftershocks(200, mc=3.0, b=1.0, magnitude=5.0)]
    [2.0, 0.86]
    """
    expected = count * 10 ** (-b * (magnitude - mc))
    return expected, -math.expm1(-expected)
