"""Distances on a sphere, by way of unit vectors."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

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


class LocalPlane(NamedTuple):
    """The azimuthal equidistant map about a point. `axes` are its unit vectors east, north and up."""

    axes: Floats

    @classmethod
    def around(cls, lon: ArrayLike, lat: ArrayLike) -> "LocalPlane":
        x, y, z = unit_vectors(np.ravel(lon), np.ravel(lat)).mean(axis=0)
        lam, phi = math.atan2(y, x), math.atan2(z, math.hypot(x, y))
        up = unit_vectors(np.degrees([lam]), np.degrees([phi]))[0]
        east = np.array([-math.sin(lam), math.cos(lam), 0])
        return cls(np.array([east, np.cross(up, east), up]))

    def to_km(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
        east, north, up = self.axes @ unit_vectors(np.ravel(lon), np.ravel(lat)).T
        stretch = EARTH_RADIUS_KM / np.sinc(np.arctan2(np.hypot(east, north), up) / np.pi)
        return (east * stretch).reshape(np.shape(lon)), (north * stretch).reshape(np.shape(lon))

    def north(self, lon: ArrayLike, lat: ArrayLike) -> Floats:
        """The direction of true north on the map, in degrees clockwise."""
        return np.asarray(
            np.degrees(
                np.arctan2(*np.subtract(self.to_km(lon, np.add(lat, 1e-4)), self.to_km(lon, lat)))
            )
        )

    def to_degrees(self, east_km: ArrayLike, north_km: ArrayLike) -> tuple[Floats, Floats]:
        east, north = np.divide(east_km, EARTH_RADIUS_KM), np.divide(north_km, EARTH_RADIUS_KM)
        angle = np.hypot(east, north)
        local = np.array(
            [east * np.sinc(angle / np.pi), north * np.sinc(angle / np.pi), np.cos(angle)]
        )
        x, y, z = np.tensordot(self.axes.T, local, 1)
        return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def distance_km(lon: Floats, lat: Floats, from_lon: float, from_lat: float) -> Floats:
    return np.asarray(np.hypot(*LocalPlane.around(from_lon, from_lat).to_km(lon, lat)))


def length_km(lines: shapely.Geometry) -> float:
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    chords = np.linalg.norm(np.diff(unit_vectors(*points.T), axis=0), axis=1)[line[1:] == line[:-1]]
    return float(2 * EARTH_RADIUS_KM * np.arcsin(chords / 2).sum())
