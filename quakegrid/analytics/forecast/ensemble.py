"""A forecast that mixes several maps, with weights fitted by hindcasts that all end before it starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.analytics.forecast.ingredients import (
    BASELINE,
    PRIOR,
    Ingredient,
    fault_rate,
    ingredients,
)
from quakegrid.analytics.forecast.totals import Total, expected_total
from quakegrid.analytics.parallel import Executor, Task
from quakegrid.analytics.seismicity.declustering.windows import gardner_knopoff
from quakegrid.errors import InputError
from quakegrid.model import Catalog, Fault, Grid
from quakegrid.model.conventions import (
    Floats,
    Instant,
    Integers,
    as_datetime,
    as_instant,
    magnitude_bins,
    years_between,
    years_on,
)

FEWEST_EVENTS = 30
_MOST_HINDCASTS = 6
# Hindcasts learn from smaller events too, since the targets alone are too few.
_LEARNING_BELOW_TARGET = 0.5


@dataclass(frozen=True, eq=False)
class Hindcast:
    """The maps of an earlier period, made and weighted from what was known at its start."""

    start: datetime
    end: datetime
    shares: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class Forecast:
    """`expected` is the number of target events in each cell, and `spread` the models' scatter about it.

    `shares` holds each model's own map, summing to 1. `smoothed` among them is a fixed baseline, with
    nothing fitted. `weights` are those of each model and setting in the mixture.
    """

    expected: Floats
    spread: Floats
    total: Total
    shares: Mapping[str, Floats]
    weights: Mapping[Ingredient, float]
    hindcasts: Sequence[Hindcast]


def forecast(
    time: ArrayLike,
    lon: ArrayLike,
    lat: ArrayLike,
    magnitude: ArrayLike,
    grid: Grid,
    *,
    since: Instant,
    start: Instant,
    end: Instant,
    until: Instant | None = None,
    target_magnitude: float = 5.0,
    faults: Sequence[Fault] = (),
    executor: Executor | None = None,
) -> Forecast:
    """Forecast [start, end) from the events of [since, until). Later ones are dropped before all else.

    `until` is by default the start, and cannot be later.

    >>> random = np.random.default_rng(0)
    >>> time = np.datetime64("1990-01-01") + random.integers(7305, size=1000)
    >>> lon, lat = random.normal((28, 39), 0.2, (1000, 2)).T
    >>> magnitude = (2.95 + random.exponential(0.434, 1000)).round(1)
    >>> grid, times = Grid.covering((27, 38, 29, 40), 0.1), {"since": "1990", "start": "2010", "end": "2020"}
    >>> made = forecast(time, lon, lat, magnitude, grid, **times, target_magnitude=4)
    >>> bool(40 < made.expected.sum() < 60), bool(made.expected[10, 10] > 20 * made.expected[0, 0])
    (True, True)
    """
    time, (lon, lat), magnitude = (
        arrays.known_times(time),
        arrays.epicentres(lon, lat),
        arrays.finite("magnitude", magnitude),
    )
    arrays.same_length(time=time, lon=lon, magnitude=magnitude)
    first, last, begins, ends = map(as_datetime, (since, until or start, start, end))
    if not first < last <= begins < ends:
        raise InputError(
            "A forecast's data must begin before its start, and its start come before its end."
        )
    events = Catalog(time, lon, lat, np.full(len(time), np.nan), magnitude)[
        np.argsort(time, kind="stable")
    ]
    events = between(events, first, last)
    events = events[grid.cell_of(events.lon, events.lat) >= 0]
    if len(events) < FEWEST_EVENTS:
        raise InputError(
            f"A forecast needs {FEWEST_EVENTS} events before its start, and there are {len(events)}."
        )

    periods = [*_hindcast_periods(events, first, last, ends - begins), (begins, ends)]
    tasks = [
        Task(_ingredients, (events, grid), (first, min(last, period[0]), *period))
        for period in periods
    ]
    made: list[dict[Ingredient, Floats]] = (executor or Executor()).run("Forecast", tasks)
    if (on_faults := fault_rate(faults, grid)) is not None:
        made = [maps | {Ingredient("faults"): on_faults} for maps in made]
    lessons = [
        _lesson(between(events, *period), grid, maps, target_magnitude)
        for period, maps in zip(periods, made, strict=True)
    ]
    weights = [
        _fitted(
            list(made[0]),
            [
                lesson
                for lesson, (_, over) in zip(lessons, periods, strict=True)
                if over <= period[0]
            ],
        )
        for period in periods
    ]
    *earlier, shares = (_models(maps, each) for maps, each in zip(made, weights, strict=True))
    total = expected_total(events, first, last, years_between(begins, ends), target_magnitude)
    scatter = sum(
        weight * (made[-1][name] - shares["forecast"]) ** 2 for name, weight in weights[-1].items()
    )
    return Forecast(
        expected=total.events * shares["forecast"],
        spread=np.sqrt(total.events**2 * scatter + (total.error * shares["forecast"]) ** 2),
        total=total,
        shares=shares,
        weights=weights[-1],
        hindcasts=[Hindcast(*period, maps) for period, maps in zip(periods, earlier, strict=False)],
    )


def between(events: Catalog, start: datetime, end: datetime) -> Catalog:
    return events[(events.time >= as_instant(start)) & (events.time < as_instant(end))]


def _ingredients(
    given: tuple[Catalog, Grid], since: datetime, until: datetime, start: datetime, end: datetime
) -> dict[Ingredient, Floats]:
    events, grid = given
    return ingredients(between(events, since, until), grid, since, until, start, end)


def _hindcast_periods(
    events: Catalog, since: datetime, start: datetime, wanted: timedelta
) -> list[tuple[datetime, datetime]]:
    """Periods that follow one another up to the start, each with a quarter of the data behind it.

    They are as long as the forecast, or shorter if three of those do not fit.
    """
    length = min(wanted, (start - since) / 4)
    years = round(length.days / 365.25)
    is_whole = (
        years and abs(length.days - 365.25 * years) < 2 and start.year > _MOST_HINDCASTS * years
    )
    edges = [
        years_on(start, -k * years) if is_whole else start - k * length
        for k in range(_MOST_HINDCASTS, -1, -1)
    ]
    return [
        (first, last)
        for first, last in pairwise(edges)
        if first - since >= 0.999 * (start - since) / 4
        and len(between(events, since, first)) >= FEWEST_EVENTS
    ]


def _lesson(
    events: Catalog, grid: Grid, maps: Mapping[Ingredient, Floats], target_magnitude: float
) -> tuple[Floats, Floats]:
    """Each map's value at a period's larger events, and how much each of those counts."""
    large = events[
        magnitude_bins(events.magnitude)
        >= magnitude_bins(target_magnitude - _LEARNING_BELOW_TARGET)
    ]
    cluster: Integers = gardner_knopoff(
        large.time, large.lon, large.lat, large.magnitude
    ).cluster_id
    cells = grid.cell_of(large.lon, large.lat)
    # One sequence is one lesson, however many aftershocks it has.
    return np.array([values.ravel()[cells] for values in maps.values()]), 1 / np.bincount(cluster)[
        cluster
    ]


def _fitted(
    names: Sequence[Ingredient], lessons: Sequence[tuple[Floats, Floats]]
) -> dict[Ingredient, float]:
    """The weights of greatest posterior probability, by expectation and maximisation."""
    prior = np.array([PRIOR[name] for name in names])
    values = np.hstack([np.empty((len(names), 0)), *(each for each, _ in lessons)])
    counts = np.hstack([[], *(each for _, each in lessons)])
    weight = prior / prior.sum()
    for _ in range(300):
        weight = (prior + weight * (values @ (counts / (weight @ values)))) / (
            prior.sum() + counts.sum()
        )
    return dict(zip(names, weight.tolist(), strict=True))


def _models(
    maps: Mapping[Ingredient, Floats], weights: Mapping[Ingredient, float]
) -> dict[str, Floats]:
    def mixed(names: Sequence[Ingredient]) -> Floats:
        return np.asarray(
            np.average(
                [maps[name] for name in names], axis=0, weights=[weights[name] for name in names]
            )
        )

    families = {
        family: [name for name in maps if name.family == family]
        for family, _ in maps
        if family != "uniform"
    }
    return {"forecast": mixed(list(maps)), "smoothed": maps[BASELINE]} | {
        family: mixed(names) for family, names in families.items()
    }
