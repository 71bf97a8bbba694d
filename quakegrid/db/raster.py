"""Rasters as PostGIS tiles. They travel as well-known binary, so the server needs no GDAL driver."""

import struct
from itertools import product

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from quakegrid.db import tables
from quakegrid.db.copy import driver
from quakegrid.model import Raster

# The SQL function value_at finds a cell's tile by this number.
_TILE_CELLS = 64
# Byte order, version, bands, cell size in x and y, upper left corner, skew, SRID, width, height.
_HEADER = "BHHddddddiHH"
_FLOAT32_WITH_NODATA = struct.pack("<Bf", 0x40 | 10, np.nan)


def store_tiles(connection: sa.Connection, result_id: int, raster: Raster) -> None:
    grid, cell = raster.grid, raster.grid.cell_degrees
    bands = np.stack([band.values for band in raster.bands]).astype("<f4")
    tiles = []
    for row, column in product(*(range(0, cells, _TILE_CELLS) for cells in grid.shape)):
        tile = bands[:, row : row + _TILE_CELLS, column : column + _TILE_CELLS]
        corner = round(grid.west + column * cell, 12), round(grid.bounds.north - row * cell, 12)
        count, height, width = tile.shape
        header = struct.pack(
            f"<{_HEADER}", 1, 0, count, cell, -cell, *corner, 0, 0, 4326, width, height
        )
        wkb = header + b"".join(_FLOAT32_WITH_NODATA + band.tobytes() for band in tile)
        tiles.append((result_id, row, column, wkb))
    with driver(connection).cursor() as cursor:
        cursor.executemany(
            f"INSERT INTO {tables.result_tile} VALUES (%s, %s, %s, ST_RastFromWKB(%b))", tiles
        )


def read_tiles(
    connection: sa.Connection, result_id: int, shape: tuple[int, ...]
) -> NDArray[np.float32]:
    """The raster whole, by band, row and column."""
    bands = np.full(shape, np.nan, dtype=np.float32)
    query = """
        SELECT first_row, first_column, ST_AsBinary(rast) FROM quakegrid.raster_tiles
        WHERE result_id = %s"""
    for row, column, wkb in driver(connection).execute(query, [result_id], binary=True):
        order = "<" if wkb[0] else ">"
        *_, width, height = struct.unpack_from(order + _HEADER, wkb)
        band = [
            ("prefix", f"V{len(_FLOAT32_WITH_NODATA)}"),
            ("cells", f"{order}f4", (height, width)),
        ]
        tile = np.frombuffer(wkb, np.dtype(band), offset=struct.calcsize(order + _HEADER))
        bands[:, row : row + height, column : column + width] = tile["cells"]
    return bands
