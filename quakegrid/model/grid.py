"""A region and the lattice of cells over it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats, Integers


class Bounds(NamedTuple):
    """A box in degrees. It owns its west and south edges."""

    west: float
    south: float
    east: float
    north: float


def _in_cells(degrees: ArrayLike, cell_degrees: float) -> Floats:
    # Catalogs print coordinates as short decimals, so many lie exactly on a cell edge. Rounding
    # removes the binary error that would otherwise drop them into the cell before.
    return np.round(np.asarray(degrees, dtype=np.float64) / cell_degrees, 8)


@dataclass(frozen=True)
class Grid:
    """Square cells in degrees. Arrays on a grid are north up: row 0 is the northernmost.

    A cell owns its west and south edges, and its node is its centre.

    >>> grid = Grid.covering((26, 35, 31, 41), 0.04)
    >>> grid.shape
    (150, 125)
    >>> int(grid.cell_of(26.12, 40.96))
    3
    """

    west: float
    south: float
    cell_degrees: float
    columns: int
    rows: int

    @classmethod
    def covering(cls, bounds: tuple[float, float, float, float], cell_degrees: float) -> "Grid":
        """The grid from the south-west corner, with as many whole cells as cover the bounds."""
        west, south, east, north = bounds
        if not (west < east and south < north and cell_degrees > 0):
            raise InputError(
                f"No grid has bounds {tuple(bounds)} and cells of {cell_degrees}°. "
                "Give west, south, east, north, and a positive cell size."
            )
        columns, rows = np.ceil(_in_cells([east - west, north - south], cell_degrees))
        return cls(float(west), float(south), cell_degrees, int(columns), int(rows))

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def bounds(self) -> Bounds:
        east = self._edge(self.west, self.columns)
        return Bounds(self.west, self.south, east, self._edge(self.south, self.rows))

    def nodes(self) -> tuple[Floats, Floats]:
        """The longitude and latitude of every cell's centre, each of the grid's shape."""
        lon = self.west + (np.arange(self.columns) + 0.5) * self.cell_degrees
        lat = self.south + (np.arange(self.rows)[::-1] + 0.5) * self.cell_degrees
        node_lon, node_lat = np.meshgrid(lon.round(10), lat.round(10))
        return node_lon, node_lat

    def cell_of(self, lon: ArrayLike, lat: ArrayLike) -> Integers:
        """Each point's index in the flattened grid, or -1 outside it."""
        column = np.floor(_in_cells(np.subtract(lon, self.west), self.cell_degrees))
        up = np.floor(_in_cells(np.subtract(lat, self.south), self.cell_degrees))
        inside = (column >= 0) & (column < self.columns) & (up >= 0) & (up < self.rows)
        return np.where(inside, (self.rows - 1 - up) * self.columns + column, -1).astype(np.int64)

    def window(self, bounds: tuple[float, float, float, float]) -> "Grid":
        """The part of this lattice that covers bounds which overlap it."""
        corner = (self.west, self.south) * 2
        west, south, east, north = _in_cells(np.subtract(bounds, corner), self.cell_degrees)
        left, bottom = max(math.floor(west), 0), max(math.floor(south), 0)
        return Grid(
            self._edge(self.west, left),
            self._edge(self.south, bottom),
            self.cell_degrees,
            max(min(math.ceil(east), self.columns) - left, 1),
            max(min(math.ceil(north), self.rows) - bottom, 1),
        )

    def _edge(self, origin: float, cells: int) -> float:
        return round(origin + cells * self.cell_degrees, 12)
