"""A QGIS project that opens on the first map, with every other result a click away."""

import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from xml.etree.ElementTree import Element

import pyproj

from quakegrid.exports import basemap, wording
from quakegrid.exports.basemap import Basemap
from quakegrid.exports.qgis.layout import print_layout
from quakegrid.exports.qgis.markup import QGIS_VERSION, document, node
from quakegrid.exports.qgis.sources import Files
from quakegrid.exports.qgis.styles import labelled, style
from quakegrid.model import Raster, Result, Table, VectorLayer
from quakegrid.model.run import Run

# Mercator keeps shapes, and cells stay upright rectangles in it.
_MERCATOR, _DEGREES = 3857, 4326
_GEOMETRIES = {"Point": "Point", "MultiLineString": "Line", "MultiPolygon": "Polygon"}


@dataclass
class _Layers:
    """Makes the entries of the layer tree, and gathers the layers that they refer to."""

    run: Run
    sources: Files
    made: list[Element] = field(default_factory=list)
    explained: dict[Result, Element] = field(default_factory=dict)

    def entry(
        self, result: Result, *, visible: bool, expanded: bool = False, name: str = ""
    ) -> Element:
        key, name = (
            f"quakegrid_{len(self.made)}_{result.name}",
            name or wording.title(result, self.run),
        )
        (provider, source), given, result = (
            self.sources.of(result),
            result,
            self.sources.drawn(result),
        )
        shape = (
            _GEOMETRIES[result.geometry_type] if isinstance(result, VectorLayer) else "No geometry"
        )
        kind = (
            {"type": "raster"}
            if isinstance(result, Raster)
            else {"type": "vector", "geometry": shape}
        )
        self.made.append(
            node(
                "maplayer",
                node("id", key),
                node("datasource", source),
                node("layername", name),
                node(
                    "srs", *([_crs(_DEGREES)] if isinstance(result, Raster | VectorLayer) else [])
                ),
                node("provider", provider, encoding="UTF-8"),
                *style(result, self.run),
                *_in_time(result),
                **kind,
                labelsEnabled=labelled(result),
            )
        )
        state = {"checked": _checked(visible), "expanded": int(expanded)}
        entry = node(
            "layer-tree-layer", id=key, name=name, source=source, providerKey=provider, **state
        )
        if visible and expanded:
            self.explained[given] = entry
        return entry


def _in_time(result: Result) -> list[Element]:
    """Points that have a time follow the time controller."""
    if not (
        isinstance(result, VectorLayer)
        and result.geometry_type == "Point"
        and "time" in result.data.columns
    ):
        return []
    return [
        node(
            "temporal",
            enabled=1,
            mode=1,
            startField="time",
            fixedDuration=1,
            durationUnit="s",
            accumulate=0,
        )
    ]


def write_project(
    path: Path,
    run: Run,
    results: Sequence[Result],
    base: Basemap,
    sources: Files,
) -> None:
    layers = _Layers(run, sources)
    tree = node("layer-tree-group", *_tree(layers, results, base))
    name = run.study + (" (simulated)" if run.simulated else "")
    project = node(
        "qgis",
        node("title", name),
        node("projectCrs", _crs(_MERCATOR)),
        tree,
        _canvas(run),
        node("projectlayers", *layers.made),
        _layout(name, layers),
        node(
            "ProjectTimeSettings",
            node(
                "TemporalRange",
                *(node(end, f"{run.settings['selection'][end]}Z") for end in ("start", "end")),
            ),
            timeStep=1,
            timeStepUnit="y",
            frameRate=2,
        ),
        node(
            "properties",
            node("SpatialRefSys", node("ProjectionsEnabled", "1", type="int")),
            node("Paths", node("Absolute", "false", type="bool")),
            node("Measure", node("Ellipsoid", "EPSG:7030", type="QString")),
            node("Measurement", node("DistanceUnits", "km", type="QString")),
        ),
        node(
            "projectMetadata",
            node("title", name),
            node("abstract", " ".join([run.summary, *run.credits])),
        ),
        projectname=name,
        version=QGIS_VERSION,
    )
    with zipfile.ZipFile(path, "w") as archive:
        member = zipfile.ZipInfo("project.qgs", run.finished.timetuple()[:6])
        member.external_attr = 0o644 << 16
        archive.writestr(member, document(project), zipfile.ZIP_DEFLATED)


def _tree(layers: _Layers, results: Sequence[Result], base: Basemap) -> Iterator[Element]:
    """From the top of the map down: vectors, coasts, rasters, land."""
    vectors = [each for each in results if isinstance(each, VectorLayer)]
    rasters = [each for each in results if isinstance(each, Raster) and each.zone is None]
    candidates = [*(each for each in reversed(rasters) if each.visible), *rasters]
    first = next((each for each in candidates if each.has_values), None)
    with_rasters = dict.fromkeys(each.group for each in rasters)

    def entries(group: str) -> Iterator[Element]:
        for layer in vectors:
            if layer.group == group:
                yield layers.entry(layer, visible=layer.visible, expanded=layer.visible)
        for raster in rasters:
            if raster.group == group:
                yield layers.entry(raster, visible=raster is first, expanded=raster is first)

    def background(some: Iterable[VectorLayer]) -> Iterator[Element]:
        return (layers.entry(each, visible=True, name=each.title) for each in some)

    for group in dict.fromkeys(each.group for each in vectors if each.group not in with_rasters):
        yield _group(group, entries(group), expanded=True)
    yield _group("Coasts and graticule", background([*base.graticule, *base.above]))
    for group in with_rasters:
        yield _group(group, entries(group), expanded=True)
    zones: dict[str, list[Element]] = {}
    for each in results:
        if isinstance(each, Raster) and each.zone and each.has_values:
            zones.setdefault(each.zone, []).append(layers.entry(each, visible=False))
    if zones:
        yield _group("Each zone on its own", (_group(zone, own) for zone, own in zones.items()))
    yield _group("Land and sea", background(base.beneath))
    yield _group(
        "Tables", (layers.entry(each, visible=False) for each in results if type(each) is Table)
    )


def _group(name: str, entries: Iterable[Element], *, expanded: bool = False) -> Element:
    return node(
        "layer-tree-group", *entries, name=name, checked=_checked(True), expanded=int(expanded)
    )


def _checked(visible: bool) -> str:
    return "Qt::Checked" if visible else "Qt::Unchecked"


def _layout(name: str, layers: _Layers) -> Element:
    shown = next((each for each in layers.explained if isinstance(each, Raster)), None)
    about = wording.abstract(shown, layers.run) if shown else layers.run.summary
    small_print = " ".join([about, *layers.run.credits, basemap.CREDIT])
    return print_layout(
        f"{name}: {shown.title}" if shown else name,
        small_print,
        _extent(layers.run),
        list(layers.explained.values()),
    )


def _extent(run: Run) -> dict[str, float]:
    west, south, east, north = run.bounds
    to_mercator = pyproj.Transformer.from_crs(_DEGREES, _MERCATOR, always_xy=True)
    x, y = to_mercator.transform([west, east], [max(south, -85), min(north, 85)])
    margin = 0.05 * max(x[1] - x[0], y[1] - y[0])
    return {
        "xmin": x[0] - margin,
        "ymin": y[0] - margin,
        "xmax": x[1] + margin,
        "ymax": y[1] + margin,
    }


def _canvas(run: Run) -> Element:
    return node(
        "mapcanvas",
        node("units", "meters"),
        node("extent", *(node(edge, str(value)) for edge, value in _extent(run).items())),
        node("destinationsrs", _crs(_MERCATOR)),
        name="theMapCanvas",
    )


@cache
def _crs(epsg: int) -> Element:
    crs = pyproj.CRS.from_epsg(epsg)
    return node(
        "spatialrefsys",
        node("wkt", crs.to_wkt("WKT1_GDAL")),
        node("srid", str(epsg)),
        node("authid", f"EPSG:{epsg}"),
        node("description", crs.name),
        node("geographicflag", str(crs.is_geographic).lower()),
    )
