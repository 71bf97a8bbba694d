"""Where a project's layers read their data: the output folder, or PostGIS."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from quakegrid.model import Raster, Result, Symbol, VectorLayer
from quakegrid.model.conventions import SERVICE_NAME
from quakegrid.model.symbology import OPACITY, SizeClass

_CLASSES = 12
_VIEWS = {"events": "study_events", "faults": "study_faults"}


@dataclass(frozen=True)
class Files:
    raster_paths: Mapping[Raster, str]
    geopackage: str

    def drawn(self, result: Result) -> Result:
        """What the result is to QGIS."""
        return result

    def of(self, result: Result) -> tuple[str, str]:
        """QGIS's provider, and its source."""
        if isinstance(result, Raster):
            return "gdal", f"./{self.raster_paths[result]}"
        return "ogr", f"./{self.geopackage}|layername={result.name}"


@dataclass(frozen=True)
class Live(Files):
    """The background maps, and the rasters of single zones, stay in their files."""

    study: str

    def drawn(self, result: Result) -> Result:
        """QGIS cannot read a raster from a view, so the cells come as polygons."""
        if not isinstance(result, Raster) or result.zone:
            return result
        about = {
            name: getattr(result, name)
            for name in ("name", "title", "description", "group", "cautions")
        }
        return VectorLayer.of_rows(
            (),
            (),
            geometry=np.empty(0, np.object_),
            geometry_type="MultiPolygon",
            symbol=_classes(result),
            **about,
        )

    def of(self, result: Result) -> tuple[str, str]:
        if result.name.startswith("map_") or getattr(result, "zone", None):
            return super().of(result)
        view, where = _VIEWS.get(result.name, result.name), f"study = {_literal(self.study)}"
        kind: str | None = result.geometry_type if isinstance(result, VectorLayer) else None
        if isinstance(result, Raster):
            view, kind = "grid_cells", "Polygon"
            where += f" AND raster = {_literal(result.name)}"
        elif view == "study_faults":
            where += " AND is_in_region"
        table = f'table="quakegrid"."{view}"'
        table = f"srid=4326 type={kind} {table} (geom)" if kind else table
        return (
            "postgres",
            f"service='{SERVICE_NAME}' key='fid' checkPrimaryKeyUnicity='0' {table} sql={where}",
        )


def _classes(raster: Raster) -> Symbol:
    scale, unit = raster.scale, raster.bands[0].field.unit
    edges = (np.geomspace if scale.logarithmic else np.linspace)(
        scale.low, scale.high, _CLASSES + 1
    ).tolist()
    colours = colormaps[scale.colormap]((np.arange(_CLASSES) + 0.5) / _CLASSES, alpha=OPACITY)
    classes = (
        SizeClass(
            low if k else -1e30,
            high if k < _CLASSES - 1 else 1e30,
            f"{low:.3g} to {high:.3g} {unit}",
            0,
            to_hex(colours[k], keep_alpha=True),
        )
        for k, (low, high) in enumerate(pairwise(edges))
    )
    return Symbol(stroke=None, size_field="value", sizes=tuple(classes))


def _literal(text: str) -> str:
    """As Unicode escapes wherever a letter could mean something to QGIS or to PostgreSQL."""
    plain = "".join(
        each if each.isalnum() or each in " _-." else f"\\+{ord(each):06X}" for each in text
    )
    return f"'{text}'" if plain == text else f"U&'{plain}'"
