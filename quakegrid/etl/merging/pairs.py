"""Pairs of reports that could be of one earthquake."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from quakegrid.errors import InputError
from quakegrid.etl import limits
from quakegrid.model.conventions import EARTH_RADIUS_KM
from quakegrid.model.sources import CatalogFile

_PAIRS_AT_ONCE = 300_000


@dataclass(frozen=True, kw_only=True)
class Windows:
    """How far apart two reports of one earthquake may be.

    A window of None grows with the magnitude, since large earthquakes are rarer and harder to
    place, and is wider before 1964. With `within_files`, a file's own rows are merged too.
    """

    seconds: float | None = None
    distance_km: float | None = None
    magnitude: float = 1.2
    within_files: bool = False

    @property
    def longest_seconds(self) -> float:
        return self.seconds or 16 * 4 * 4 + 60

    def misfit(self) -> pl.Expr:
        """How unlike a pair is, or null if it is outside the windows."""
        size = pl.min_horizontal("magnitude", "magnitude_2").fill_null(4.5)
        early = pl.col("time").dt.year() < 1964
        # Some catalogs give old or hurried solutions to the minute only.
        to_the_minute = pl.any_horizontal(
            pl.col("time", "time_2").dt.epoch("us") % 60_000_000 == 0
        ) & (size >= 4)
        seconds = (
            self.seconds
            or 16 * (1.5 ** (size - 4.5)).clip(0.4, 4) * (1 + 3 * early) + 60 * to_the_minute
        )
        km = self.distance_km or 100 * (1.3 ** (size - 4.5)).clip(0.5, 2) * (1 + early)
        apart = (pl.col("magnitude") - pl.col("magnitude_2")).abs().round(6).fill_null(0)
        inside = (pl.col("seconds") <= seconds) & (pl.col("km") <= km) & (apart <= self.magnitude)
        # Over the typical disagreement between agencies.
        return pl.when(inside).then(
            (pl.col("seconds") / 2.5) ** 2 + (pl.col("km") / 15) ** 2 + (apart / 0.3) ** 2
        )


def near_in_time(reports: pl.DataFrame, seconds: float, wanted: pl.Expr) -> pl.DataFrame:
    """The `wanted` pairs among reports that are in time order, the later one's columns ending in `_2`.

    `seconds` and `km` say how far apart they are.
    """
    later = _following(reports["time"], seconds)
    ends = np.searchsorted(np.cumsum(later), np.arange(_PAIRS_AT_ONCE, later.sum(), _PAIRS_AT_ONCE))
    found = []
    for some in np.split(np.arange(len(later)), ends):
        first = np.repeat(some, later[some])
        found.append(
            _paired(reports[first], reports[first + _counting(later[some])]).filter(wanted)
        )
    return pl.concat(found)


def check_not_crowded(file: CatalogFile) -> None:
    """Comparing rows takes time and memory that grow with the square of those at one moment."""
    rows = file.solutions.select("time", "line", "is_prime").filter("is_prime").sort("time", "line")
    later = _following(rows["time"], 20)
    if (most := int(later.max(initial=0)) + 1) > limits.ROWS_AT_ONE_TIME:
        time, line, _ = rows.row(int(later.argmax()))
        raise InputError(
            f"{file.source.name}, line {line}: {most:,} rows lie within 20 s of {time}, and the limit is "
            f"{limits.ROWS_AT_ONE_TIME:,}. Check that the time of day is in the file, and is being read."
        )


def _following(times: pl.Series, seconds: float) -> NDArray[Any]:
    """How many of the sorted times follow each one within `seconds`."""
    time = times.dt.epoch("us").to_numpy()
    after = np.searchsorted(time, time + round(seconds * 1e6), side="right")
    return np.asarray(after - np.arange(len(time)) - 1)


def _counting(lengths: NDArray[Any]) -> NDArray[Any]:
    """1, 2, ... up to each length in turn."""
    return np.asarray(
        np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths) + 1
    )


def _paired(first: pl.DataFrame, second: pl.DataFrame) -> pl.DataFrame:
    lon, lat, lon_2, lat_2 = (pl.col(name).radians() for name in ("lon", "lat", "lon_2", "lat_2"))
    haversine = ((lat_2 - lat) / 2).sin() ** 2 + lat.cos() * lat_2.cos() * (
        (lon_2 - lon) / 2
    ).sin() ** 2
    return first.hstack(second.rename(lambda name: f"{name}_2")).with_columns(
        seconds=(pl.col("time_2") - pl.col("time")).dt.total_microseconds() / 1e6,
        km=2 * EARTH_RADIUS_KM * haversine.sqrt().clip(0, 1).arcsin(),
    )


def same(column: str) -> pl.Expr:
    return (pl.col(column) == pl.col(f"{column}_2")).fill_null(False)
