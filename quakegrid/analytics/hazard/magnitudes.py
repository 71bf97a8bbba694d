"""How a source's earthquakes divide among the magnitudes."""

import math
from dataclasses import dataclass

import numpy as np

from quakegrid.analytics.faults.scaling import seismic_moment
from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats


@dataclass(frozen=True, eq=False)
class MagnitudeRates:
    """The annual `rate` of each `magnitude`, which stands for its bin.

    >>> rates = MagnitudeRates.gutenberg_richter(a=4, b=1, lowest=5, mmax=7)
    >>> len(rates.magnitude), round(float(rates.rate.sum()), 3)
    (20, 0.099)
    """

    magnitude: Floats
    rate: Floats

    @classmethod
    def single(cls, magnitude: float, rate: float) -> "MagnitudeRates":
        return cls(np.array([magnitude]), np.array([rate]))

    @classmethod
    def gutenberg_richter(
        cls, a: float, b: float, lowest: float, mmax: float, step: float = 0.1
    ) -> "MagnitudeRates":
        """10^(a − bM) events a year from M up, less those above `mmax`."""
        centres, edges = _bins(lowest, mmax, step, b)
        return cls(centres, -np.diff(10 ** (a - b * edges)))

    @classmethod
    def characteristic(
        cls, a: float, b: float, lowest: float, mmax: float, step: float = 0.1
    ) -> "MagnitudeRates":
        """Youngs and Coppersmith's (1985): the top half unit is level, at the density one unit
        below its start.
        """
        centres, edges = _bins(lowest, mmax, step, b)
        knee = mmax - 0.5
        level = b * math.log(10) * 10 ** (a - b * (knee - 1))
        return cls(
            centres,
            -np.diff(10 ** (a - b * np.minimum(edges, knee)))
            + level * np.diff(np.maximum(edges, knee)),
        )

    @property
    def moment_rate(self) -> float:
        """In N m a year."""
        return float(self.rate @ seismic_moment(self.magnitude))

    def releasing(self, moment_rate: float) -> "MagnitudeRates":
        return MagnitudeRates(self.magnitude, self.rate * moment_rate / self.moment_rate)

    def between(self, lowest: float = -math.inf, below: float = math.inf) -> "MagnitudeRates":
        kept = (self.magnitude >= lowest) & (self.magnitude < below) & (self.rate > 0)
        return MagnitudeRates(self.magnitude[kept], self.rate[kept])


def _bins(lowest: float, mmax: float, step: float, b: float) -> tuple[Floats, Floats]:
    """The centres, and the edges. The last bin is cut off at `mmax`."""
    if not (lowest < mmax <= 10 and step > 0 and b > 0):
        raise InputError(
            f"Magnitudes from {lowest:g} to {mmax:g} with b = {b:g}: they must rise to at most "
            "10, and b be positive."
        )
    edges = lowest + step * np.arange(math.ceil(round((mmax - lowest) / step, 6)) + 1)
    return (edges[1:] - step / 2).round(6), np.minimum(edges, mmax)
