"""Forecasts in CSEP's gridded text format."""

from pathlib import Path

import numpy as np
import polars as pl

from quakegrid.model import Raster

_ANY_DEPTH_KM = 1000.0


def write_csep(path: Path, raster: Raster) -> None:
    """A line for each cell and magnitude bin. The format has no header, and latitude runs fastest."""
    assert raster.split
    split, half = raster.split, raster.grid.cell_degrees / 2
    lon, lat, rate = (
        each[::-1].T.ravel().astype(np.float64).repeat(len(split.shares))
        for each in (*raster.grid.nodes(), raster.bands[0].values)
    )
    low, share = (np.tile(each, raster.grid.size) for each in (split.lower_edges, split.shares))
    depths = np.full((len(rate), 2), (0, split.max_depth_km or _ANY_DEPTH_KM), np.float64).T
    limits = np.round(
        [lon - half, lon + half, lat - half, lat + half, *depths, low, low + split.step], 8
    )
    lines = pl.DataFrame(limits.T).with_columns(rate=(rate * share).astype(np.float32), in_use=1)
    lines.write_csv(path, include_header=False, separator="\t")
