"""Hazard curves of 11,730 ruptures at 2,500 sites, beside OpenQuake's hazardlib, on one thread each."""

import resource

import numpy as np
import peer
import shapely

from quakegrid import analytics
from quakegrid.analytics.parallel import Executor

lon, lat = np.reshape(np.meshgrid(np.linspace(25, 31, 50), np.linspace(35, 41, 50)), (2, -1))
levels = np.geomspace(0.005, 2, 20)
theirs = peer.ask(
    "openquake_hazard",
    {"sites": np.c_[lon, lat].tolist(), "levels": levels.tolist(), "spacing_km": 10},
)


def ours() -> analytics.HazardCurves:
    source = analytics.AreaSource(
        outline=shapely.box(27, 37, 29, 39),
        lon=np.array(theirs["lon"]),
        lat=np.array(theirs["lat"]),
        share=np.full(len(theirs["lon"]), 1 / len(theirs["lon"])),
        magnitudes=analytics.MagnitudeRates.gutenberg_richter(4.5, 1, 4.5, 7.5),
        planes=[analytics.NodalPlane(90, 60, -90)],
    )
    shaking = analytics.Shaking(ground_motion={"akkar2014": 1}, levels=levels.tolist())
    return analytics.hazard_curves(
        [([source], 1)], shaking, lon, lat, executor=Executor(workers=1)
    )["PGA"]


curves, seconds = peer.timed(ours)
rates = -np.log1p(-np.clip([theirs["chances"]], 0, 0.99999)) / 50
expected = analytics.HazardCurves(levels, rates, np.ones(1)).motion(475)
worst = np.abs(curves.motion(475)[expected > 0.02] / expected[expected > 0.02] - 1).max()
print(f"OpenQuake {theirs['seconds']:.1f} s and {theirs['gb']:.2f} GB")
print(
    f"quakegrid {seconds:.2f} s and {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB"
)
print(
    f"{theirs['seconds'] / seconds:.0f} times as fast. 475-year PGA over 0.02 g differs by at "
    f"most {worst:.1%}."
)
