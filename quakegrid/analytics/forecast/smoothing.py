"""Smoothed seismicity: past epicentres, each spread over the cells around it."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from quakegrid.analytics import arrays
from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.sphere import unit_vectors
from quakegrid.errors import InputError
from quakegrid.model import Grid
from quakegrid.model.conventions import EARTH_RADIUS_KM, KM_PER_DEGREE, Floats


def smoothed_seismicity(
    lon: ArrayLike,
    lat: ArrayLike,
    grid: Grid,
    *,
    neighbour: int | None = 2,
    bandwidth_km: float = 2,
    weight: ArrayLike = 1,
) -> Floats:
    """The number of events in each cell, each event spread as d/(r² + d²)^1.5 (Helmstetter et al. 2007).

    d is the distance to the event's `neighbour`-th nearest, and at least `bandwidth_km`. With no
    `neighbour` it is fixed. It is never under half a cell, which would fall between the nodes.

    >>> counts = smoothed_seismicity([28.0], [39.0], Grid.covering((18, 31, 38, 47), 0.05), bandwidth_km=10)
    >>> round(float(counts.sum()), 2)
    0.99
    """
    lon, lat = arrays.epicentres(lon, lat)
    if not bandwidth_km > 0 or (neighbour is not None and neighbour < 1):
        raise InputError("bandwidth_km must be positive, and neighbour 1 or more.")
    points = EARTH_RADIUS_KM * unit_vectors(lon, lat)
    reach_km = np.full(len(lon), max(bandwidth_km, 0.45 * grid.cell_degrees * KM_PER_DEGREE))
    if neighbour and len(lon) > 1:
        reach_km = np.maximum(
            reach_km, KDTree(points).query(points, [min(neighbour + 1, len(lon))])[0][:, 0]
        )
    nodes = EARTH_RADIUS_KM * unit_vectors(*(each.ravel() for each in grid.nodes()))
    centre = nodes.mean(axis=0)
    strength = (
        np.broadcast_to(np.asarray(weight, dtype=np.float64), len(lon)) * reach_km / (2 * math.pi)
    )
    given = (np.ascontiguousarray((nodes - centre).T), points - centre, reach_km**2, strength)
    density = _spread(*(each.astype(np.float32) for each in given))
    return density.reshape(grid.shape) * cell_areas_km2(grid)


def cell_areas_km2(grid: Grid) -> Floats:
    return (grid.cell_degrees * KM_PER_DEGREE) ** 2 * np.cos(np.radians(grid.nodes()[1]))


def sum_within(values: Floats, grid: Grid, radius_km: float) -> Floats:
    """For each node, the sum of the values within the distance. Cells on the circle count in part."""
    lat, step = np.radians(grid.nodes()[1][:, 0]), math.radians(grid.cell_degrees)
    radius, columns = radius_km / EARTH_RADIUS_KM, np.arange(grid.columns + 1)
    running = np.pad(np.cumsum(values, axis=1), ((0, 0), (1, 0)))
    # The circle is cut into slices along the parallels, several to a row of cells.
    slices = max(20, math.ceil(6 * radius / step))
    total = np.zeros(grid.shape)
    for offset in radius * ((np.arange(slices) + 0.5) * 2 / slices - 1):
        cosine = (math.cos(radius) - np.sin(lat) * np.sin(lat + offset)) / (
            np.cos(lat) * np.cos(lat + offset)
        )
        reach, rows_up = np.arccos(np.clip(cosine, -1, 1)) / step, round(offset / step)
        for row in range(max(rows_up, 0), grid.rows + min(rows_up, 0)):
            west, east = (
                np.interp(columns[1:] - 0.5 + side * reach[row], columns, running[row - rows_up])
                for side in (-1, 1)
            )
            total[row] += east - west
    return total * 2 * radius / slices / step


@kernel
def _spread(
    nodes: NDArray[np.float32],
    points: NDArray[np.float32],
    squared: NDArray[np.float32],
    strength: NDArray[np.float32],
) -> Floats:
    """Single precision doubles the speed, and places a point within metres."""
    x, y, z = nodes[0], nodes[1], nodes[2]
    density = np.zeros(len(x))
    for i in range(len(points)):
        px, py, pz, d2, share = points[i, 0], points[i, 1], points[i, 2], squared[i], strength[i]
        for k in range(len(x)):
            s = (
                (x[k] - px) * (x[k] - px)
                + (y[k] - py) * (y[k] - py)
                + (z[k] - pz) * (z[k] - pz)
                + d2
            )
            density[k] += share / (s * np.sqrt(s))
    return density
