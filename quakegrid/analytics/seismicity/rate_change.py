"""A change in the rate of earthquakes: the statistics Z and β."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.analytics.blank import Blank
from quakegrid.analytics.gridding import Statistic, Values, of_all
from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.sampling import Samples
from quakegrid.errors import InputError
from quakegrid.model.conventions import (
    DAY,
    DAYS_PER_YEAR,
    Floats,
    Instant,
    Integers,
    Times,
    as_instant,
)

Background = Literal["rest", "all", "before"]

_NAMES = ("z", "beta", "rate_change", "rate_change_error", "n_events", "blank_reason")


@dataclass(frozen=True)
class RateChange:
    """Z and β, or NaNs and the `blank_reason`. Quiescence is a positive Z and a negative β.

    `rate_change` is the window's rate less the background's, in events a year.
    """

    z: float
    beta: float
    rate_change: float
    rate_change_error: float
    n_events: int
    blank_reason: Blank


class TimeBins(NamedTuple):
    """`total` whole bins from `start`, of which `first` up to `stop` are the window."""

    start: np.datetime64
    width: np.timedelta64
    total: int
    first: int
    stop: int

    @classmethod
    def of(
        cls,
        start: Instant,
        end: Instant,
        window_start: Instant,
        window_years: float,
        bin_days: float,
    ) -> "TimeBins":
        if not bin_days > 0:
            raise InputError(f"bin_days is {bin_days}. It must be positive.")
        origin, width = as_instant(start), bin_days * DAY
        total = int((as_instant(end) - origin) // width)
        first = int((as_instant(window_start) - origin) // width)
        length = math.floor(round(window_years * DAYS_PER_YEAR / bin_days, 9))
        bins = cls(origin, width, total, first, first + length)
        if length < 2 or total - length < 2:
            raise InputError(
                f"The period has {max(total, 0)} whole bins of {bin_days:g} days, and the window "
                f"takes {length}. Z needs at least two bins inside the window and two outside it: "
                "change window_years or bin_days."
            )
        if first < 0 or bins.stop > total:
            raise InputError(
                f"The window from {bins.day(first)} to {bins.day(bins.stop)} is not within the "
                f"period's whole bins, {bins.day(0)} to {bins.day(total)}. Move window_start to "
                f"{bins.day(total - length) if first >= 0 else bins.day(0)}, or shorten window_years."
            )
        return bins

    def day(self, edge: int) -> str:
        """The date on which a bin begins."""
        return str((self.start + edge * self.width).astype("datetime64[D]"))


def rate_change(
    time: ArrayLike,
    *,
    start: Instant,
    end: Instant,
    window_start: Instant,
    window_years: float,
    bin_days: float = 28,
    background: Background = "rest",
    min_events: int = 25,
) -> RateChange:
    """Compare the rate in a window with the background's. Pass main shocks only.

    The background is the `rest` of the period (ZMAP's LTA), `all` of it, or the part `before`.

    >>> time = np.arange("1990", "2008", 100, dtype="datetime64[D]")
    >>> quiet = rate_change(time, start="1990", end="2013", window_start="2008", window_years=4.5)
    >>> round(quiet.z, 1)
    9.5
    """
    time = arrays.known_times(time)
    bins = TimeBins.of(start, end, window_start, window_years, bin_days)
    values = of_all(
        z_statistic(time, bins, background=background, min_events=min_events), len(time)
    )
    count, blank = int(values.pop("n_events")), Blank(int(values.pop("blank_reason")))
    return RateChange(**values, n_events=count, blank_reason=blank)


def z_statistic(
    time: Times, bins: TimeBins, *, background: Background, min_events: int
) -> Statistic:
    """`rate_change` for many samples of these events."""
    if background not in get_args(Background):
        raise InputError(f'background is "{background}". Use {", ".join(get_args(Background))}.')
    if background == "before" and bins.first < 2:
        raise InputError('background = "before" needs two bins before it. Move window_start later.')
    number = np.arange(bins.total)
    window = (number >= bins.first) & (number < bins.stop)
    compared = {"rest": ~window, "all": number >= 0, "before": number < bins.first}[background]
    event_bin = ((time - bins.start) // bins.width).astype(np.int64)
    bins_per_year = float(DAYS_PER_YEAR * DAY / bins.width)
    periods = np.stack([compared, window]).astype(np.int64)
    return partial(_rate_changes, event_bin, periods, bins_per_year, max(min_events, 1))


def _rate_changes(
    event_bin: Integers, periods: Integers, bins_per_year: float, min_events: int, samples: Samples
) -> Values:
    values = _compare_samples(event_bin, periods, bins_per_year, min_events, samples)
    return dict(zip(_NAMES, values, strict=True))


@kernel
def _compare_samples(
    event_bin: Integers, periods: Integers, bins_per_year: float, min_events: int, samples: Samples
) -> Floats:
    """`periods` marks the background's bins in its first row, and the window's in its second."""
    values = np.full((len(_NAMES), len(samples.start) - 1), np.nan)
    z, beta, change, change_error, n_events, blank = (
        values[0], values[1], values[2], values[3], values[4], values[5],
    )  # fmt: skip
    length = periods.sum(axis=1)
    counts = np.zeros(periods.shape[1], dtype=np.int64)
    for k in range(len(z)):
        bins = event_bin[samples.events[samples.start[k] : samples.start[k + 1]]]
        bins = bins[(bins >= 0) & (bins < len(counts))]
        total, squares = np.zeros(2), np.zeros(2)
        n_events[k] = 0
        for each in bins:
            n_events[k] += periods[0, each] | periods[1, each]
            for period in range(2):
                total[period] += periods[period, each]
                squares[period] += periods[period, each] * (2 * counts[each] + 1)
            counts[each] += 1
        counts[bins] = 0
        rate = total / length
        variance = (squares - total * rate) / (length - 1)
        error = math.sqrt((variance / length).sum())
        if n_events[k] < min_events:
            blank[k] = Blank.TOO_FEW.value
        elif error == 0:
            blank[k] = Blank.NO_VARIANCE.value
        else:
            blank[k] = Blank.NONE.value
            z[k] = (rate[0] - rate[1]) / error
            change[k], change_error[k] = (rate[1] - rate[0]) * bins_per_year, error * bins_per_year
            if total[0] > 0:
                spread = math.sqrt(total[0] * length[1] / length.sum())
                beta[k] = (total[1] - rate[0] * length[1]) / spread
    return values
