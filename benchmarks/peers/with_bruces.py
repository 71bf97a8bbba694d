"""Declustering by bruces. Compiling and building its catalog are not timed."""

from typing import Any

import bruces
import numpy as np
from exchange import answer, timed


def _catalog(time: Any, lon: Any, lat: Any, depth_km: Any, magnitude: Any) -> bruces.Catalog:
    times = time.astype("datetime64[us]").astype("datetime64[ms]").tolist()
    return bruces.Catalog(times, lat, lon, depths=depth_km, magnitudes=magnitude)


def decluster(method: str, runs: int, **events: Any) -> dict[str, Any]:
    catalog = _catalog(**events)
    catalog[np.arange(500)].decluster(method, return_indices=True)
    trials = [timed(lambda: catalog.decluster(method, return_indices=True)) for _ in range(runs)]
    return min(trials, key=lambda each: each["seconds"])


def proximities(**events: Any) -> dict[str, Any]:
    times, distances = _catalog(**events).time_space_distances(
        d=1.6, w=1.0, return_logs=True, prune_nans=False
    )
    return {"found": times + distances}


answer(decluster, proximities)
