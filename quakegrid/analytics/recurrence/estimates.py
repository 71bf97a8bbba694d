"""What the recurrence models share.

Each holds its parameters as arrays: the estimate first, then draws from its uncertainty. Anything
computed from them therefore comes with its limits.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats

DRAWS = 1000
FEWEST = 10
"""Events, years or waits. No model is fitted to fewer."""


class FitError(InputError):
    """The data cannot give this model."""


class Estimate(NamedTuple):
    """A value and its 95% limits."""

    value: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, draws: Floats) -> "Estimate":
        """The last axis holds the estimate, then its draws."""
        value = draws[..., 0]
        low, high = np.quantile(draws, [0.025, 0.975], axis=-1, method="nearest")
        return cls(value[()], np.minimum(low, value), np.maximum(high, value))


class RateLaw(ABC):
    """A law of the annual rate of earthquakes against magnitude. `warning` says why to doubt it."""

    warning: str = ""

    @abstractmethod
    def _rate_above(self, magnitude: Floats) -> Floats:
        """The magnitudes have a last axis of length 1, along which the draws spread."""

    @abstractmethod
    def _mode(self, years: float) -> Floats: ...

    def annual_rate(self, magnitude: ArrayLike, below: ArrayLike = np.inf) -> Estimate:
        """From `magnitude` up to `below`. They are continuous here: the bin of 6.0 starts at 5.95."""
        with np.errstate(all="ignore"):
            low, high = (
                self._rate_above(np.asarray(each, np.float64)[..., None])
                for each in (magnitude, below)
            )
            return Estimate.of(np.where(np.isinf(low), np.inf, low - high))

    def probability(
        self, magnitude: ArrayLike, years: float, below: ArrayLike = np.inf
    ) -> Estimate:
        """Of at least one such event in that time."""
        return Estimate(*(-np.expm1(-years * each) for each in self.annual_rate(magnitude, below)))

    def likeliest_largest(self, years: float) -> Estimate:
        """The most probable largest magnitude in that time."""
        return Estimate.of(self._mode(years))


def drawn(values: Floats, log_density: Floats, random: np.random.Generator) -> Floats:
    """Draws from a density that is known on a fine grid."""
    weight = np.exp(log_density - log_density.max())
    cumulative = (np.cumsum(weight) - weight / 2) / weight.sum()
    return np.asarray(
        np.interp(random.permutation(np.arange(DRAWS) + 0.5) / DRAWS, cumulative, values)
    )


def require(count: float, what: str) -> None:
    if count < FEWEST:
        raise FitError(f"Too few {what}: {count:g}, where {FEWEST} are needed")
