"""The largest magnitude that a zone can have, from its catalog."""

import math
from typing import NamedTuple

import numpy as np
from scipy import integrate, optimize

from quakegrid.analytics.recurrence.estimates import FitError, require

_FARTHEST = 1.5


class Mmax(NamedTuple):
    """`high` is the upper 95% limit, and is infinite if the catalog sets none."""

    value: float
    error: float
    high: float


def kijko_sellevoll(
    observed: float, events: float, b: float, lowest: float, *, magnitude_error: float = 0.2
) -> Mmax:
    """The Mmax at which the expected largest of so many `events` from `lowest` up is the `observed` one.

    >>> print(f"{kijko_sellevoll(7.0, 2000, b=1, lowest=4).value:.2f}")
    7.23
    """
    require(events, "events")
    beta = b * math.log(10)

    def chance_below(magnitude: np.ndarray | float, mmax: float) -> np.ndarray:
        return np.asarray(
            (np.expm1(-beta * (magnitude - lowest)) / np.expm1(-beta * (mmax - lowest))) ** events
        )

    def excess(mmax: float) -> float:
        magnitude = np.linspace(lowest, mmax, 4001)
        return float(
            mmax - integrate.simpson(chance_below(magnitude, mmax), x=magnitude) - observed
        )

    if observed <= lowest or excess(observed + _FARTHEST) < 0:
        raise FitError("It does not converge: the catalog is too short to show an upper bound")
    value = optimize.brentq(excess, observed, observed + _FARTHEST)
    beyond = 1 + math.expm1(-beta * (observed - lowest)) / 0.05 ** (1 / events)
    high = lowest - math.log(beyond) / beta if beyond > 0 else math.inf
    return Mmax(value, math.hypot(magnitude_error, value - observed), high)
