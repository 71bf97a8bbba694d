"""Distances on a sphere, by way of unit vectors."""

import math

import numpy as np

from quakegrid.analytics.kernel import kernel
from quakegrid.model.conventions import EARTH_RADIUS_KM, Floats

HALF_CIRCUMFERENCE_KM = math.pi * EARTH_RADIUS_KM


def unit_vectors(lon: Floats, lat: Floats) -> Floats:
    """One row of x, y, z for each point."""
    lam, phi = np.radians(lon), np.radians(lat)
    return np.column_stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])


@kernel
def arc_km(a: Floats, i: int, b: Floats, j: int) -> float:
    """The great-circle distance between the unit vectors `a[i]` and `b[j]`."""
    x, y, z = a[i, 0] - b[j, 0], a[i, 1] - b[j, 1], a[i, 2] - b[j, 2]
    return 2 * EARTH_RADIUS_KM * math.asin(min(math.sqrt(x * x + y * y + z * z) / 2, 1.0))
