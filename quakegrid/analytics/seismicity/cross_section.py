"""Where events lie on a vertical section along a line."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.analytics.sphere import LocalPlane
from quakegrid.errors import InputError
from quakegrid.model.conventions import Flags, Floats


@dataclass(frozen=True, eq=False)
class Section:
    """A line through points of longitude and latitude, to measure along."""

    plane: LocalPlane
    line: shapely.LineString

    @classmethod
    def along(cls, points: ArrayLike) -> "Section":
        lon, lat = arrays.epicentres(*np.asarray(points, dtype=np.float64).T)
        plane = LocalPlane.around(lon, lat)
        if (
            len(lon) < 2
            or (line := shapely.LineString(np.column_stack(plane.to_km(lon, lat)))).length == 0
        ):
            raise InputError("A section needs a line of at least two different points.")
        return cls(plane, line)

    @property
    def length_km(self) -> float:
        return float(self.line.length)

    def project(self, lon: Floats, lat: Floats, *, width_km: float) -> tuple[Floats, Flags]:
        """Each epicentre's distance along the line, and whether it is in a swath that wide.

        >>> section = Section.along([(28, 38), (28, 39)])
        >>> along_km, inside = section.project(np.array([28.05, 28.5]), np.array([38.5, 38.5]), width_km=20)
        >>> round(float(along_km[0])), inside.tolist()
        (56, [True, False])
        """
        points = shapely.points(*self.plane.to_km(lon, lat))
        along_km = shapely.line_locate_point(self.line, points)
        return along_km, shapely.dwithin(self.line, points, width_km / 2) & (along_km > 0) & (
            along_km < self.length_km
        )

    def position(self, along_km: Floats) -> tuple[Floats, Floats]:
        return self.plane.to_degrees(
            *shapely.get_coordinates(shapely.line_interpolate_point(self.line, along_km)).T
        )
