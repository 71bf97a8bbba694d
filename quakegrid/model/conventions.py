"""Units, array types and the binning of magnitudes."""

import calendar
import math
from datetime import date, datetime
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Times = NDArray[np.datetime64]
Instant = date | np.datetime64 | str
Format = Literal["gpkg", "gdb", "shp", "geojson", "kml"]
Language = Literal["en", "tr"]

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180
DAYS_PER_YEAR = 365.25
DAY = np.timedelta64(86_400_000_000, "us")
MAGNITUDE_STEP = 0.1
BINS_PER_MAGNITUDE = 10
WHOLE_REGION = "all"
SERVICE_NAME = "quakegrid"
"""The entry in PostgreSQL's service file, through which the live QGIS project connects."""


def as_times(time: ArrayLike) -> Times:
    """Microsecond times, which unlike nanoseconds reach back before 1677."""
    return np.asarray(time, dtype="datetime64[us]")


def as_instant(time: Instant) -> np.datetime64:
    return cast(np.datetime64, np.datetime64(time).astype("datetime64[us]"))


def as_datetime(time: Instant) -> datetime:
    return cast(datetime, as_instant(time).item())


def magnitude_bins(magnitude: ArrayLike) -> Integers:
    """Magnitudes in tenths, with halves rounded up as the decimals that they were written as.

    >>> magnitude_bins([0.35, 4.449, -0.25]).tolist()
    [4, 44, -2]
    """
    tenths = np.round(np.asarray(magnitude, dtype=np.float64) * BINS_PER_MAGNITUDE, 4)
    return np.floor(tenths + 0.5).astype(np.int64)


def years_between(start: Instant, end: Instant) -> float:
    return float((as_instant(end) - as_instant(start)) / DAY / DAYS_PER_YEAR)


def decimal_year(time: datetime) -> float:
    return time.year + (time - datetime(time.year, 1, 1)).total_seconds() / 86_400 / (
        365 + calendar.isleap(time.year)
    )


def years_on(time: datetime, years: int) -> datetime:
    """The same date in another year, or the last of February."""
    last_day = calendar.monthrange(time.year + years, time.month)[1]
    return time.replace(year=time.year + years, day=min(time.day, last_day))


def round_number(value: float, *, up: bool = False) -> float:
    """The nearest of 1, 1.5, 2, 2.5, 3, 4, 5, 6 or 8 times a power of ten, or the next one up.

    >>> round_number(0.0437), round_number(43.7, up=True)
    (0.04, 50.0)
    """
    power = math.floor(math.log10(value))
    steps = [float(f"{step}e{power}") for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)]
    return min(
        (step for step in steps if step >= value or not up), key=lambda step: abs(step - value)
    )
