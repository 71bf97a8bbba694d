"""Fault traces that run so that the plane dips to their right (Aki and Richards)."""

import math

import numpy as np
import shapely

from quakegrid.model.conventions import Floats


def _flat(points: Floats) -> Floats:
    """East and north, in degrees of latitude."""
    return np.asarray(points * (math.cos(math.radians(points[:, 1].mean())), 1))


def _heading(azimuth: float) -> Floats:
    return np.array([math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))])


def dipping_right(trace: shapely.LineString, dip_azimuth: float) -> shapely.LineString:
    first, last = _flat(shapely.get_coordinates(trace))[[0, -1]]
    return trace if (last - first) @ _heading(dip_azimuth - 90) >= 0 else trace.reverse()


def top_edge(plane: shapely.Polygon, strike: float) -> shapely.LineString:
    """The upper edge of a plane seen from above: its left side, looking along the strike."""
    outline = shapely.remove_repeated_points(
        shapely.orient_polygons(plane, exterior_cw=True).exterior
    )
    ring = shapely.get_coordinates(outline)[:-1]
    steps = np.roll(_flat(ring), -1, axis=0) - _flat(ring)
    azimuth = np.arctan2(*steps.T)
    turn = np.minimum((azimuth - np.roll(azimuth, 1) + np.pi) % (2 * np.pi) - np.pi, np.pi / 2)
    # Clockwise, the outline steps up the dip at one end, follows the top, and steps down at the
    # other. Each of those steps lies between two right angles, however the fault curves.
    cornered, down_dip = turn + np.roll(turn, -1), np.cos(azimuth - math.radians(strike + 90))
    up, down = np.argmax(cornered - down_dip), np.argmax(cornered + down_dip)
    return shapely.LineString(np.roll(ring, -up - 1, axis=0)[: max((down - up) % len(ring), 2)])
