"""The maps that the ensemble mixes, each made from the events before one moment."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import shapely

from quakegrid.analytics.forecast.ripi import ripi
from quakegrid.analytics.forecast.smoothing import cell_areas_km2, smoothed_seismicity
from quakegrid.analytics.seismicity.aftershocks import omori_integral
from quakegrid.analytics.seismicity.declustering.etas import FEWEST_EVENTS, etas
from quakegrid.analytics.seismicity.declustering.windows import gardner_knopoff
from quakegrid.model import Catalog, Fault, Grid
from quakegrid.model.conventions import DAY, Floats

_MOST_EVENTS = 20_000
_FAULT_BANDWIDTH_KM = 8


class Ingredient(NamedTuple):
    """`family` is the model, and `setting` tells its variants apart."""

    family: str
    setting: str = ""


BASELINE = Ingredient("adaptive", "neighbour 2")
PRIOR = {
    Ingredient("adaptive", "neighbour 1"): 3.0,
    BASELINE: 2.0,
    Ingredient("adaptive", "neighbour 5"): 1.0,
    Ingredient("adaptive", "by size"): 2.0,
    Ingredient("adaptive", "whole clusters"): 5.0,
    Ingredient("adaptive", "recent main shocks"): 8.0,
    Ingredient("adaptive", "recent events"): 4.0,
    Ingredient("fixed", "5 km"): 1.0,
    Ingredient("fixed", "15 km"): 0.5,
    Ingredient("fixed", "40 km"): 0.5,
    Ingredient("etas"): 10.0,
    Ingredient("faults"): 3.0,
    Ingredient("ripi"): 0.3,
    Ingredient("uniform"): 0.3,
}
"""The weights before any hindcast, counted in targets. With few real targets they change little."""


def ingredients(
    past: Catalog, grid: Grid, since: datetime, until: datetime, start: datetime, end: datetime
) -> dict[Ingredient, Floats]:
    """Maps for [start, end) that each sum to 1, from the events `past` of [since, until)."""
    t1 = until - min(end - start, (until - since) / 2)
    composite = ripi(
        past.time, past.lon, past.lat, grid, t0=since, t1=t1, t2=until, bootstrap=0, min_events=1
    )
    past = _largest(past)
    clusters = gardner_knopoff(past.time, past.lon, past.lat, past.magnitude)
    main, cluster_size = (
        clusters.is_mainshock,
        np.bincount(clusters.cluster_id)[clusters.cluster_id],
    )
    recency = np.exp(-((past.time[-1] - past.time) / DAY) / max((end - start).days, 365))
    # Larger events are complete everywhere, and show where b is low.
    size = 10 ** (0.5 * np.minimum(past.magnitude, np.quantile(past.magnitude[main], 0.99)))

    def of_mainshocks(**how: Any) -> Floats:
        return smoothed_seismicity(past.lon[main], past.lat[main], grid, **how)

    def of_all(weight: Floats) -> Floats:
        return smoothed_seismicity(past.lon, past.lat, grid, weight=weight)

    adaptive = {f"neighbour {k}": of_mainshocks(neighbour=k) for k in (1, 2, 5)} | {
        "by size": of_mainshocks(weight=size[main]),
        "whole clusters": of_all(1 / cluster_size),
        "recent main shocks": of_mainshocks(weight=recency[main]),
        "recent events": of_all(recency / np.sqrt(cluster_size)),
    }
    maps = {Ingredient("adaptive", setting): values for setting, values in adaptive.items()}
    maps |= {
        Ingredient("fixed", f"{km} km"): of_mainshocks(neighbour=None, bandwidth_km=km)
        for km in (5, 15, 40)
    }
    maps |= {
        Ingredient("etas"): _etas_rate(past, grid, start, end)
        if len(past) >= FEWEST_EVENTS
        else maps[BASELINE],
        Ingredient("ripi"): composite.ripi,
        Ingredient("uniform"): cell_areas_km2(grid),
    }
    return {name: values / values.sum() for name, values in maps.items()}


def baseline(past: Catalog, grid: Grid) -> Floats:
    """Plain smoothing, with nothing fitted: the map that every other has to beat."""
    past = _largest(past)
    main = past[gardner_knopoff(past.time, past.lon, past.lat, past.magnitude).is_mainshock]
    counts = smoothed_seismicity(main.lon, main.lat, grid)
    return np.asarray(counts / counts.sum())


def _largest(events: Catalog) -> Catalog:
    """Every event is spread over every cell, so their number is limited."""
    return events[np.sort(np.argsort(events.magnitude, kind="stable")[-_MOST_EVENTS:])]


def _etas_rate(past: Catalog, grid: Grid, start: datetime, end: datetime) -> Floats:
    """The background, and the aftershocks that past events still have to give, at their own places."""
    model = etas(past.time, past.lon, past.lat, past.magnitude)
    assert model.clusters.background_probability is not None
    age, length = (
        (np.datetime64(start, "us") - past.time) / DAY,
        (end - start).total_seconds() / 86_400,
    )
    to_come = omori_integral(age, age + length, model.c_days, model.p) / omori_integral(
        0, 1826, model.c_days, model.p
    )
    triggered = model.k * 10 ** (model.alpha * (past.magnitude - model.m0)) * to_come
    background = model.clusters.background_probability * length / max(np.ptp(age), 1)
    return smoothed_seismicity(
        past.lon, past.lat, grid, neighbour=5, bandwidth_km=3, weight=background + triggered
    )


def fault_rate(faults: Sequence[Fault], grid: Grid) -> Floats | None:
    """In proportion to length times slip rate, summing to 1. None if no fault in the grid has a rate."""
    frame = shapely.box(*grid.bounds)
    slipping = [
        each for each in faults if each.slip_rate_mm_per_year and each.geometry.intersects(frame)
    ]
    if not slipping:
        return None
    lines, owner = shapely.get_parts([each.geometry for each in slipping], return_index=True)
    points, line = shapely.get_coordinates(shapely.segmentize(lines, 0.03), return_index=True)
    joined = line[1:] == line[:-1]
    (lon, lat), (east, north) = (
        (points[1:] + points[:-1])[joined].T / 2,
        np.diff(points, axis=0)[joined].T,
    )
    slip = np.array([each.slip_rate_mm_per_year for each in slipping])[owner[line[1:][joined]]]
    weight = slip * np.hypot(east * np.cos(np.radians(lat)), north)
    rate = smoothed_seismicity(
        lon, lat, grid, neighbour=None, bandwidth_km=_FAULT_BANDWIDTH_KM, weight=weight
    )
    return np.asarray(rate / rate.sum())
