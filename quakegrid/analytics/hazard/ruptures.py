"""Ruptures as rectangles, and the distances to them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.sphere import LocalPlane
from quakegrid.model.conventions import Floats, Integers


class Rectangles(NamedTuple):
    """Each starts at its top corner, `east`, `north` and `top` km from an origin, and dips to the right.

    Angles are in degrees.
    """

    east: Floats
    north: Floats
    top: Floats
    strike: Floats
    dip: Floats
    length: Floats
    width: Floats

    @classmethod
    def of(cls, *columns: ArrayLike) -> "Rectangles":
        """From arrays that broadcast together."""
        return cls(*(each.ravel().astype(np.float64) for each in np.broadcast_arrays(*columns)))

    def at(self, along: Floats | float, down: Floats | float) -> tuple[Floats, Floats, Floats]:
        """East, north and depth of the point so many km along the strike and down the dip."""
        strike, dip = np.radians(self.strike), np.radians(self.dip)
        across = down * np.cos(dip)
        return (
            self.east + along * np.sin(strike) + across * np.cos(strike),
            self.north + along * np.cos(strike) - across * np.sin(strike),
            self.top + down * np.sin(dip),
        )

    def packed(self) -> Floats:
        """For `squared_distances`."""
        strike, dip = np.radians(self.strike), np.radians(self.dip)
        return np.array(
            [
                self.east,
                self.north,
                self.top,
                np.sin(strike),
                np.cos(strike),
                np.sin(dip),
                np.cos(dip),
                self.length,
                self.width,
            ]
        )


@dataclass(frozen=True, eq=False)
class Surface:
    """A fault or a rupture, as rectangles about the origin of a `plane`."""

    plane: LocalPlane
    rectangles: Rectangles

    @classmethod
    def below(cls, lines: list[Floats], dip: float, top_km: float, bottom_km: float) -> "Surface":
        """From the lines of the top edge, each an array of longitudes and latitudes."""
        plane = LocalPlane.around(*np.vstack(lines).T)
        points = [np.column_stack(plane.to_km(*line.T)) for line in lines]
        start, step = (
            np.vstack([each[:-1] for each in points]),
            np.vstack([np.diff(each, axis=0) for each in points]),
        )
        (east, north), (dx, dy) = start[step.any(axis=1)].T, step[step.any(axis=1)].T
        width = (bottom_km - top_km) / math.sin(math.radians(dip))
        return cls(
            plane,
            Rectangles.of(
                east, north, top_km, np.degrees(np.arctan2(dx, dy)), dip, np.hypot(dx, dy), width
            ),
        )

    @classmethod
    def of_quadrilaterals(cls, corners: Floats) -> "Surface":
        """Each has four corners of longitude, latitude and depth: two on top, then those below the
        second and first.
        """
        plane = LocalPlane.around(corners[..., 0], corners[..., 1])
        xy, depth = (
            np.stack(plane.to_km(corners[..., 0], corners[..., 1]), axis=-1),
            corners[..., 2],
        )
        along, down = xy[:, 1] - xy[:, 0], (xy[:, 2] + xy[:, 3] - xy[:, 0] - xy[:, 1]) / 2
        length, top = np.hypot(*along.T), depth[:, :2].mean(axis=1)
        right, fall = (
            (down[:, 0] * along[:, 1] - down[:, 1] * along[:, 0]) / length,
            depth[:, 2:].mean(axis=1) - top,
        )
        start, along = (
            np.where(right < 0, xy[:, 1].T, xy[:, 0].T),
            np.where(right < 0, -along.T, along.T),
        )
        strike, dip = np.degrees([np.arctan2(*along), np.arctan2(fall, np.abs(right))])
        return cls(plane, Rectangles.of(*start, top, strike, dip, length, np.hypot(fall, right)))

    @property
    def area_km2(self) -> float:
        return float(self.rectangles.length @ self.rectangles.width)

    def corners(self) -> Floats:
        """The longitude and latitude of each rectangle's four corners."""
        shape = self.rectangles
        points = (
            shape.at(along * shape.length, down * shape.width)[:2]
            for along, down in ((0, 0), (1, 0), (1, 1), (0, 1))
        )
        return np.array([self.plane.to_degrees(*each) for each in points]).transpose(2, 0, 1)

    def distances(self, lon: ArrayLike, lat: ArrayLike) -> dict[str, Floats]:
        """In km, to the surface projection (`rjb`) and to the surface itself (`rrup`)."""
        east, north = self.plane.to_km(lon, lat)
        return {
            name: _nearest(
                east.ravel(), north.ravel(), self.rectangles.packed(), name == "rrup"
            ).reshape(east.shape)
            for name in ("rjb", "rrup")
        }


@dataclass(frozen=True, eq=False)
class Ruptures:
    """A set of ruptures that recurs about each origin, at the origin's `share` of its annual `rate`.

    Rupture k is made of the rectangles from `first[k]` up to `first[k + 1]`.
    """

    lon: Floats
    lat: Floats
    share: Floats
    magnitude: Floats
    rake: Floats
    rate: Floats
    first: Integers
    rectangles: Rectangles

    @property
    def annual_rate(self) -> float:
        return float(self.rate.sum() * self.share.sum())


@kernel
def squared_distances(
    east: float, north: float, packed: Floats, in_depth: bool, out: Floats
) -> None:
    """From a point on the ground to each rectangle, or to its surface projection."""
    x, y, top, sin_strike, cos_strike = packed[0], packed[1], packed[2], packed[3], packed[4]
    sin_dip, cos_dip, length, width = packed[5], packed[6], packed[7], packed[8]
    for k in range(len(x)):
        along = (east - x[k]) * sin_strike[k] + (north - y[k]) * cos_strike[k]
        right = (east - x[k]) * cos_strike[k] - (north - y[k]) * sin_strike[k]
        past_end = max(-along, along - length[k], 0.0)
        if in_depth:
            down, off = (
                right * cos_dip[k] - top[k] * sin_dip[k],
                right * sin_dip[k] + top[k] * cos_dip[k],
            )
            past_edge = max(-down, down - width[k], 0.0)
        else:
            off, past_edge = 0.0, max(-right, right - width[k] * cos_dip[k], 0.0)
        out[k] = past_end * past_end + past_edge * past_edge + off * off


@kernel
def _nearest(east: Floats, north: Floats, packed: Floats, in_depth: bool) -> Floats:
    nearest, squared = np.empty(len(east)), np.empty(packed.shape[1])
    for i in range(len(east)):
        squared_distances(east[i], north[i], packed, in_depth, squared)
        nearest[i] = math.sqrt(squared.min())
    return nearest
