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
    ring = shapely.get_coordinates(shapely.orient_polygons(plane, exterior_cw=True).exterior)[:-1]
    points, along, down_dip = _flat(ring), _heading(strike), _heading(strike + 90)
    across = down_dip * shapely.Polygon(points).area / np.ptp(points @ along)
    # Going clockwise, the outline steps up the dip at one end, follows the top, and steps down.
    steps = np.roll(points, -1, axis=0) - points
    reach = (points + steps / 2) @ along
    reach = (reach - reach.min()) / np.ptp(reach)
    up = np.argmin(np.hypot(*(steps + across).T) / np.hypot(*across) + 2 * reach)
    down = np.argmin(np.hypot(*(steps - across).T) / np.hypot(*across) + 2 * (1 - reach))
    return shapely.LineString(np.roll(ring, -up - 1, axis=0)[: max((down - up) % len(ring), 2)])
