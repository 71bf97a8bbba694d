"""Mc, b and windows by SeismoStats, and neighbours by SciPy."""

from typing import Any

import numpy as np
import pandas as pd
from exchange import answer, timed
from scipy.spatial import KDTree
from seismostats.analysis import estimate_b, estimate_mc_maxc
from seismostats.analysis.declustering import GardnerKnopoffType1, GardnerKnopoffWindow


def b_map(points: Any, nodes: Any, magnitude: Any) -> dict[str, Any]:
    def fit(sample: Any) -> tuple[float, float]:
        mc = estimate_mc_maxc(sample, 0.1)[0]
        return mc, estimate_b(sample[sample > mc - 0.05], mc, 0.1)

    return timed(
        lambda: np.array([fit(each) for each in magnitude[KDTree(points).query(nodes, 200)[1]]])
    )


def pairs(points: Any, radii: Any) -> dict[str, Any]:
    def count() -> Any:
        tree = KDTree(points)
        return tree.count_neighbors(tree, radii) - len(points)

    return timed(count)


def windows(time: Any, lon: Any, lat: Any, depth_km: Any, magnitude: Any) -> dict[str, Any]:
    columns = {
        "time": time.astype("datetime64[us]"),
        "longitude": lon,
        "latitude": lat,
        "magnitude": magnitude,
    }
    return {"found": GardnerKnopoffType1(GardnerKnopoffWindow())(pd.DataFrame(columns))}


answer(b_map, pairs, windows)
