"""Slip that earthquakes released, against the slip that builds up."""

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.analytics.faults.scaling import SHEAR_MODULUS_PA, seismic_moment
from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats


def slip_per_event_m(magnitude: ArrayLike, area_km2: float) -> Floats:
    return seismic_moment(magnitude) / (SHEAR_MODULUS_PA * area_km2 * 1e6)


def recurrence_years(magnitude: float, area_km2: float, slip_rate_mm_per_year: float) -> float:
    """The mean time between such earthquakes, if they release all the slip.

    >>> round(recurrence_years(7.2, area_km2=70 * 15, slip_rate_mm_per_year=20))
    112
    """
    return float(1000 * slip_per_event_m(magnitude, area_km2) / slip_rate_mm_per_year)


def seismic_slip_rate(
    magnitude: ArrayLike, years: float, area_km2: float, *, magnitude_error: float = 0.2
) -> tuple[float, float]:
    """In mm a year, as if all the earthquakes were on one fault of this area; and its standard error.

    The error is that of the magnitudes, and of the chance that put these few large events in the period.
    """
    if not (years > 0 and area_km2 > 0):
        raise InputError("The years and the area must be positive.")
    rates = 1000 * slip_per_event_m(arrays.finite("magnitude", magnitude), area_km2) / years
    return float(rates.sum()), float(
        np.sqrt((rates**2).sum() * (1 + (1.5 * np.log(10) * magnitude_error) ** 2))
    )
