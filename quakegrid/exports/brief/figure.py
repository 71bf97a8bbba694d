"""The brief's map."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl
import shapely
from matplotlib.figure import Figure

from quakegrid.exports import basemap
from quakegrid.exports.report.maps import Atlas
from quakegrid.model import Bounds, Raster, Symbol, VectorLayer
from quakegrid.model.run import Run

_LEAST_HEIGHT_DEGREES, _SHAPE = 0.8, 0.5


def district_map(
    run: Run, district: VectorLayer, others: Sequence[VectorLayer], raster: Raster | None
) -> Figure:
    """`district` has the one row, and `others` are drawn under it."""
    west, south, east, north = district.geometry[0].bounds
    squeeze = max(math.cos(math.radians((south + north) / 2)), 0.1)
    up = (
        max(_LEAST_HEIGHT_DEGREES, 1.5 * (north - south), 1.3 * _SHAPE * squeeze * (east - west))
        / 2
    )
    x, y, across = (west + east) / 2, (south + north) / 2, up / _SHAPE / squeeze
    view = replace(run, bounds=Bounds(x - across, y - up, x + across, y + up))
    outline = replace(district, symbol=Symbol(stroke="#00264d", width_mm=0.7))
    layers = [outline, *(_within(each, view.bounds) for each in others)]
    return Atlas(view, basemap.around(view), layers).with_everything(raster)


def _within(layer: VectorLayer, bounds: Bounds) -> VectorLayer:
    inside = np.asarray(shapely.intersects(layer.geometry, shapely.box(*bounds)))
    return replace(
        layer,
        geometry=layer.geometry[inside],
        data=layer.data.filter(pl.Series(inside, dtype=pl.Boolean)),
    )
