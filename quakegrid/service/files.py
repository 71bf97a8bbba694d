"""Raster tiles, and files to download."""

import tempfile
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Response
from fastapi import Path as InPath
from matplotlib import colormaps
from matplotlib.colors import LogNorm, Normalize
from rasterio.io import MemoryFile
from rio_tiler.errors import TileOutsideBounds
from rio_tiler.io import Reader
from rio_tiler.utils import render

from quakegrid.db import connection
from quakegrid.db.event_layer import read_study_events
from quakegrid.exports.csv import table_csv
from quakegrid.exports.geopackage import write_geopackage
from quakegrid.exports.geotiff import geotiff
from quakegrid.model import Table
from quakegrid.model.symbology import OPACITY
from quakegrid.service.guard import NotFoundError
from quakegrid.service.store import Store

_TYPES = {
    "tif": "image/tiff; application=geotiff",
    "csv": "text/csv; charset=utf-8",
    "gpkg": "application/geopackage+sqlite3",
}


def file_routes(store: Store) -> APIRouter:
    router = APIRouter()

    @lru_cache(32)
    def tiff(run_id: int, name: str) -> bytes:
        return geotiff(store.raster(run_id, name), store.run(run_id))

    @lru_cache(2000)
    def png(run_id: int, name: str, z: int, x: int, y: int) -> bytes:
        scale = store.raster(run_id, name).scale
        try:
            with MemoryFile(tiff(run_id, name)) as file, file.open() as dataset:
                values = Reader(None, dataset=dataset).tile(x, y, z, indexes=1).array[0]
        except TileOutsideBounds:
            values = np.full((1, 1), np.nan)
        share = (LogNorm if scale.logarithmic else Normalize)(scale.low, scale.high)(
            np.ma.masked_invalid(values).clip(scale.low, scale.high)
        )
        colours = colormaps[scale.colormap](share, alpha=OPACITY, bytes=True).transpose(2, 0, 1)
        return bytes(render(colours[:3], colours[3]))

    @router.get("/tiles/{raster}/{z}/{x}/{y}.png", response_class=Response)
    def raster_tile(
        raster: str, z: Annotated[int, InPath(ge=0, le=22)], x: int, y: int, study: str
    ) -> Response:
        """A raster in its own colours, as a Web Mercator tile."""
        if not (0 <= x < 2**z and 0 <= y < 2**z):
            raise NotFoundError(f"At zoom {z}, x and y are from 0 to {2**z - 1}.")
        return Response(png(store.run_id(study), raster, z, x, y), media_type="image/png")

    @router.get("/files/{name}.{kind}", response_class=Response)
    def download(name: str, kind: Literal["tif", "csv", "gpkg"], study: str) -> Response:
        """A raster as a GeoTIFF, or a table, a layer or the study's events as CSV or GeoPackage."""
        run_id = store.run_id(study)
        content = tiff(run_id, name) if kind == "tif" else _table_file(store, run_id, name, kind)
        return Response(
            content, media_type=_TYPES[kind], headers={"Content-Disposition": "attachment"}
        )

    return router


def _table_file(store: Store, run_id: int, name: str, kind: str) -> bytes:
    run = store.run(run_id)
    if name == "events":
        with connection.reading(store.engine) as transaction:
            table: Table = read_study_events(transaction, run.study)
    elif isinstance(found := store.result(run_id, name), Table):
        table = found
    else:
        raise NotFoundError(f'"{name}" is a raster. Ask for {name}.tif.')
    if kind == "csv":
        return table_csv(table, run).encode()
    with tempfile.TemporaryDirectory() as folder:
        write_geopackage(path := Path(folder, "layer.gpkg"), [table], run)
        return path.read_bytes()
