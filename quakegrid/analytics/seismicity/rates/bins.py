"""Equal bins of time, and windows of them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from quakegrid.errors import InputError
from quakegrid.model.conventions import (
    DAY,
    DAYS_PER_YEAR,
    Flags,
    Instant,
    Integers,
    Times,
    as_instant,
)

_MOST_BINS = 200_000
_MOST_MISSING = 0.1


class Window(NamedTuple):
    """The bins from `first` up to `stop`."""

    first: int
    stop: int


class TimeBins(NamedTuple):
    """The whole bins from `start`. One that loses over a tenth of itself to gaps is not `recorded`."""

    start: np.datetime64
    width: np.timedelta64
    recorded: Flags

    @classmethod
    def of(
        cls,
        start: Instant,
        end: Instant,
        bin_days: float,
        gaps: Iterable[tuple[Instant, Instant]] = (),
    ) -> "TimeBins":
        origin = as_instant(start)
        if not (bin_days > 0 and (as_instant(end) - origin) / DAY / bin_days <= _MOST_BINS):
            raise InputError(
                f"bin_days is {bin_days}. It must be positive, and give at most {_MOST_BINS:,} bins."
            )
        width = bin_days * DAY
        number = np.arange(max(int((as_instant(end) - origin) // width), 0))
        missing = np.zeros(len(number))
        for gap in gaps:
            first, last = ((as_instant(each) - origin) / width for each in gap)
            missing += np.maximum(np.minimum(last, number + 1) - np.maximum(first, number), 0)
        return cls(origin, width, missing <= _MOST_MISSING)

    @property
    def total(self) -> int:
        return len(self.recorded)

    @property
    def per_year(self) -> float:
        return float(DAYS_PER_YEAR * DAY / self.width)

    def length(self, years: float) -> int:
        return math.floor(round(years * self.per_year, 6))

    def window(self, start: Instant, years: float) -> Window:
        """From the bin that holds `start`."""
        first, length = int((as_instant(start) - self.start) // self.width), self.length(years)
        if length < 2 or self.total - length < 2:
            raise InputError(
                f"The period has {self.total} whole bins of {self.width / DAY:g} days, and the window "
                f"takes {length}. Z needs at least two bins inside the window and two outside it: "
                "change window_years or bin_days."
            )
        if first < 0 or first + length > self.total:
            raise InputError(
                f"The window from {self.day(first)} to {self.day(first + length)} is not within the "
                f"period's whole bins, {self.day(0)} to {self.day(self.total)}. Move window_start to "
                f"{self.day(self.total - length if first >= 0 else 0)}, or shorten window_years."
            )
        return Window(first, first + length)

    def of_events(self, time: Times) -> Integers:
        """Each event's bin, or -1 if that is outside the period or was not recorded."""
        number = ((time - self.start) // self.width).astype(np.int64).clip(-1, self.total)
        return np.where(np.append(self.recorded, False)[number], number, -1)

    def day(self, edge: int) -> str:
        """The date on which a bin begins."""
        return str((self.start + edge * self.width).astype("datetime64[D]"))
