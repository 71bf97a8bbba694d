"""Maps of rasters and vector layers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from quakegrid.exports import basemap
from quakegrid.exports.basemap import Basemap
from quakegrid.exports.report.figure import POINTS_PER_MM, WIDTH_INCHES, new_figure
from quakegrid.model import Band, ColourScale, Raster, VectorLayer
from quakegrid.model.conventions import KM_PER_DEGREE, round_number
from quakegrid.model.run import Run
from quakegrid.model.symbology import OPACITY

# The margins around one map, in inches.
_LEFT, _RIGHT, _BOTTOM, _TOP = 0.55, 0.9, 0.45, 0.3
_TALLEST = 6.0
_HALO = [withStroke(linewidth=1.8, foreground="white", alpha=0.8)]


@dataclass(frozen=True)
class Atlas:
    """Draws maps of one run's region."""

    run: Run
    base: Basemap
    layers: Sequence[VectorLayer]

    def overview(self) -> Figure:
        figure, (axes,) = self._frames(1, right=1.5)
        shown = [each for each in self.layers if each.visible]
        keys = [
            list(_draw(axes, layer, 5 + len(shown) - i, in_full=True))
            for i, layer in enumerate(shown)
        ]
        axes.legend(
            handles=list(chain(*keys)), loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False
        )
        return figure

    def of_layer(self, layer: VectorLayer) -> Figure:
        figure, (axes,) = self._frames(1, right=1.5)
        keys = list(
            _draw(axes, layer, 2 if layer.geometry_type == "MultiPolygon" else 5, in_full=True)
        )
        axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
        return figure

    def with_everything(self, raster: Raster | None) -> Figure:
        """The raster's value under every layer."""
        figure, (axes,) = self._frames(1)
        if raster and raster.has_values:
            _colour_bar(
                figure,
                axes,
                _paint(axes, raster, raster.bands[0], raster.scale),
                raster.bands[0].values,
            )
            axes.images[0].set_interpolation("bilinear")
            axes.set_title(f"{raster.title} ({raster.bands[0].field.unit})", loc="left", y=1)
        keys = [
            key
            for k, layer in enumerate(self.layers)
            for key in _draw(axes, layer, 9 - k, in_full=True)
            if np.size(getattr(key, "get_xdata", list)()) or layer.geometry_type != "Point"
        ]
        axes.legend(handles=keys, loc="upper left", framealpha=0.9).set_zorder(30)
        return figure

    def of_raster(self, raster: Raster) -> Figure:
        """The value, and beside it the band that says how far to trust it."""
        bands = [
            raster.bands[0],
            *(band for band in raster.bands[1:2] if np.isfinite(band.values).any()),
        ]
        figure, frames = self._frames(len(bands))
        for axes, band in zip(frames, bands, strict=True):
            scale = raster.scale if band is bands[0] else _plain_scale(band)
            _colour_bar(figure, axes, _paint(axes, raster, band, scale), band.values)
            axes.set_title(band.field.heading, loc="left", y=1)
        keys: list[Artist] = []
        for layer in reversed(self.layers):
            usual = layer.overlay or layer.group == raster.group
            if usual if raster.overlays is None else layer.name in raster.overlays:
                keys += _draw(frames[0], layer, 5)
        if keys and raster.overlays:
            frames[0].legend(handles=keys, loc="lower left", fontsize=6, borderpad=0.3).set_zorder(
                30
            )
        return figure

    def of_series(self, raster: Raster) -> Figure:
        """Small maps of the bands that are alike, on one scale."""
        west, south, east, north = self.run.bounds
        bands, shape = raster.bands[: raster.series], self._shape()
        across = 5 if shape > 0.8 else 3
        width = min((WIDTH_INCHES - _RIGHT) / across - 0.08, 3 / shape)
        down, cell_x, cell_y = math.ceil(len(bands) / across), width + 0.08, width * shape + 0.25
        figure = new_figure(down * cell_y + 0.2, self.run)
        size_x, size_y = figure.get_size_inches()
        for i, band in enumerate(bands):
            x, y = i % across * cell_x + 0.05, (down - 1 - i // across) * cell_y + 0.2
            axes = figure.add_axes((x / size_x, y / size_y, width / size_x, width * shape / size_y))
            image = _paint(axes, raster, band, raster.scale)
            for layer in self.base.above:
                list(_draw(axes, replace(layer, symbol=replace(layer.symbol, width_mm=0.1)), 3))
            axes.set(xticks=[], yticks=[], xlim=(west, east), ylim=(south, north))
            axes.set_title(band.field.label, size=7, pad=2, y=1)
            if i == min(across, len(bands)) - 1:
                _colour_bar(figure, axes, image, np.array([each.values for each in bands]))
        return figure

    def _shape(self) -> float:
        """The region's height over its width."""
        west, south, east, north = self.run.bounds
        return (
            (north - south) / (east - west) / max(math.cos(math.radians((south + north) / 2)), 0.1)
        )

    def _frames(self, count: int, right: float = _RIGHT) -> tuple[Figure, list[Axes]]:
        """Side by side if the region is tall, and one above the other if it is wide."""
        shape = self._shape()
        columns, rows = (count, 1) if shape > 0.6 else (1, count)
        width = min(WIDTH_INCHES / columns - _LEFT - right, _TALLEST / shape)
        cell_x, cell_y = width + _LEFT + right, max(width * shape, 1) + _BOTTOM + _TOP
        figure = new_figure(rows * cell_y, self.run, max(columns * cell_x, 4))
        size_x, size_y = figure.get_size_inches()
        frames = []
        for i in range(count):
            x, y = (i % columns) * cell_x + _LEFT, (rows - 1 - i // columns) * cell_y + _BOTTOM
            axes = figure.add_axes((x / size_x, y / size_y, width / size_x, width * shape / size_y))
            self._background(
                axes, (self.run.bounds.north - self.run.bounds.south) / shape * KM_PER_DEGREE
            )
            frames.append(axes)
        return figure, frames

    def _background(self, axes: Axes, width_km: float) -> None:
        for order, layers in ((0, self.base.beneath), (3, self.base.above)):
            for layer in reversed(layers):
                list(_draw(axes, layer, order))
        bounds = self.run.bounds
        lons, lats = basemap.ticks(bounds)
        axes.set_xticks(lons, [basemap.degrees(lon, "EW") for lon in lons])
        axes.set_yticks(lats, [basemap.degrees(lat, "NS") for lat in lats])
        axes.set(
            xlim=(bounds.west, bounds.east), ylim=(bounds.south, bounds.north), autoscale_on=False
        )
        bar_km = round_number(width_km / 5)
        at: dict[str, Any] = {"transform": axes.transAxes, "zorder": 20, "path_effects": _HALO}
        left = 0.96 - bar_km / width_km
        axes.add_line(
            Line2D([left, 0.96], [0.03, 0.03], color="k", lw=1.5, solid_capstyle="butt", **at)
        )
        axes.text(
            (left + 0.96) / 2, 0.04, f"{bar_km:g} km", ha="center", va="bottom", size=7.5, **at
        )


def _plain_scale(band: Band) -> ColourScale:
    known = band.values[np.isfinite(band.values)]
    if band.field.name == "p_value":
        return ColourScale("BuPu_r", 0.001, 1, logarithmic=True)
    if known.min() < 0 < known.max():
        return ColourScale.about_zero("PuOr_r", known, at_least=1)
    spread = float(np.ptp(known) or np.abs(known).max() or 1)
    if (known == 0).mean() > 0.5:
        return ColourScale("BuPu", 0, round_number(spread, up=True))
    if known.min() > 0 and np.quantile(known, 0.98) > 30 * np.median(known):
        return ColourScale.over_decades("BuPu", known)
    spread = float(np.ptp(np.quantile(known, [0.02, 0.98]))) or spread
    return ColourScale.spanning("BuPu", known, step=10 ** math.floor(math.log10(spread / 4)))


def _paint(axes: Axes, raster: Raster, band: Band, scale: ColourScale) -> AxesImage:
    west, south, east, north = raster.grid.bounds
    return axes.imshow(
        np.clip(band.values, scale.low, scale.high),
        cmap=scale.colormap,
        norm=(LogNorm if scale.logarithmic else Normalize)(scale.low, scale.high),
        extent=(west, east, south, north),
        aspect="auto",
        interpolation="nearest",
        alpha=OPACITY,
        zorder=1,
    )


def _colour_bar(figure: Figure, axes: Axes, image: AxesImage, values: NDArray[Any]) -> None:
    low, high = image.get_clim()
    beyond = (np.nanmin(values) < low - 1e-6 * abs(low)) + 2 * (
        np.nanmax(values) > high + 1e-6 * abs(high)
    )
    box, inch = axes.get_position(), 1 / figure.get_figwidth()
    bar = figure.add_axes(
        (box.x1 + 0.1 * inch, box.y0 + 0.1 * box.height, 0.13 * inch, 0.8 * box.height)
    )
    figure.colorbar(image, bar, extend=("neither", "min", "max", "both")[beyond], format="{x:g}")
    bar.minorticks_off()


def _draw(
    axes: Axes, layer: VectorLayer, order: float, *, in_full: bool = False
) -> Iterator[Artist]:
    """Draw the layer, and yield its legend's entries. `in_full` adds labels and hidden classes."""
    symbol = layer.symbol
    if not len(layer.geometry):
        return
    if symbol.size_field and layer.geometry_type != "Point":
        value = layer.data[symbol.size_field].to_numpy()
        for each in symbol.sizes:
            chosen = (value >= each.low) & (value < each.high)
            part = replace(
                layer,
                title=each.label,
                geometry=layer.geometry[chosen],
                data=layer.data.filter(chosen),
                symbol=symbol.of_class(each, layer.geometry_type),
            )
            yield from _draw(axes, part, order, in_full=in_full)
        return
    pen: dict[str, Any] = {
        "linewidth": symbol.width_mm * POINTS_PER_MM,
        "linestyle": (0, (4, 2)) if symbol.dashed else "-",
    }
    if layer.geometry_type == "Point":
        yield from _markers(axes, layer, order, in_full)
    elif layer.geometry_type == "MultiLineString":
        lines = [shapely.get_coordinates(part) for part in shapely.get_parts(layer.geometry)]
        axes.add_collection(
            LineCollection(lines, color=symbol.stroke, zorder=order, **pen), autolim=False
        )
        yield Line2D([], [], color=symbol.stroke, label=layer.title, **pen)
    else:
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(layer.geometry)))
        outline = Path.make_compound_path(
            *(Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
        )
        look = {"facecolor": symbol.fill or "none", "edgecolor": symbol.stroke or "none", **pen}
        axes.add_artist(PathPatch(outline, zorder=order, **look))
        yield Patch(label=layer.title, **look)
    if in_full and symbol.label_field:
        room = shapely.area(layer.geometry) > 0.004 * math.prod(
            np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)
        )
        texts = layer.data[symbol.label_field].filter(room)
        for text, spot in zip(texts, shapely.point_on_surface(layer.geometry[room]), strict=True):
            axes.text(
                spot.x,
                spot.y,
                text,
                size=6.5,
                ha="center",
                va="center",
                zorder=15,
                path_effects=_HALO,
            )


def _markers(axes: Axes, layer: VectorLayer, order: float, in_full: bool) -> Iterator[Artist]:
    symbol, points = layer.symbol, shapely.get_coordinates(layer.geometry)
    classes = [(np.ones(len(points), np.bool_), layer.title, 2.0, symbol.fill, True)]
    if symbol.size_field:
        value = layer.data[symbol.size_field].to_numpy()
        classes = [
            ((value >= c.low) & (value < c.high), c.label, c.size_mm, c.fill, c.visible)
            for c in symbol.sizes
        ]
    for chosen, label, size_mm, fill, visible in classes:
        look: dict[str, Any] = {
            "mfc": fill or "none",
            "mec": symbol.stroke or "none",
            "mew": symbol.width_mm * POINTS_PER_MM,
        }
        if not visible:
            look = {"mfc": "#35506b77", "mew": 0}
        if visible or in_full:
            size = size_mm * POINTS_PER_MM * (1 if in_full else 0.7)
            yield from axes.plot(
                *points[chosen].T, "o", ms=size, label=label, zorder=order if visible else 2, **look
            )
