"""How a result is drawn, in terms that QGIS and the report's figures can both follow."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

OPACITY = 0.85
"""Of every raster, so that coasts and faults show on its darkest colours."""


@dataclass(frozen=True)
class ColourScale:
    """A Matplotlib colour map stretched from `low` to `high`. Values beyond take the end colour."""

    colormap: str
    low: float
    high: float
    logarithmic: bool = False

    @classmethod
    def spanning(cls, colormap: str, values: ArrayLike, *, step: float) -> "ColourScale":
        """A scale over the middle 96% of the values, widened to multiples of `step`."""
        low, high = _middle(values)
        first, last = np.floor(round(low / step, 4)), np.ceil(round(high / step, 4))
        if first == last:
            first, last = first - 1, last + 1
        return cls(colormap, round(float(first * step), 6), round(float(last * step), 6))

    @classmethod
    def about_zero(cls, colormap: str, values: ArrayLike, *, at_least: float) -> "ColourScale":
        """A diverging scale with whole-numbered ends, neutral at zero."""
        reach = float(np.ceil(max(*np.abs(_middle(values)), at_least)))
        return cls(colormap, -reach, reach)

    @classmethod
    def over_decades(cls, colormap: str, values: ArrayLike) -> "ColourScale":
        """A logarithmic scale over the middle 96% of the positive values."""
        known = np.asarray(values, dtype=np.float64)
        logs = cls.spanning(colormap, np.log10(known[known > 0]), step=1)
        return cls(colormap, 10**logs.low, 10**logs.high, logarithmic=True)


def _middle(values: ArrayLike) -> tuple[float, float]:
    known = np.asarray(values, dtype=np.float64)
    known = known[np.isfinite(known)]
    low, high = np.percentile(known, [2, 98]) if known.size else (0, 1)
    return float(low), float(high)


@dataclass(frozen=True)
class SizeClass:
    """The marker for values from `low` up to, but not including, `high`."""

    low: float
    high: float
    label: str
    size_mm: float
    fill: str
    visible: bool = True


@dataclass(frozen=True)
class Symbol:
    """The look of a vector layer. Colours are `#rrggbb` or `#rrggbbaa`; None draws nothing."""

    stroke: str | None = "#000000"
    fill: str | None = None
    width_mm: float = 0.2
    dashed: bool = False
    size_field: str | None = None
    sizes: tuple[SizeClass, ...] = ()
    label_field: str | None = None
