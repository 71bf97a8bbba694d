"""A result's style in QGIS. The project, the `.qml` files and the GeoPackage all use this one."""

from xml.etree.ElementTree import Element

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from quakegrid.exports import wording
from quakegrid.exports.qgis.markup import QGIS_VERSION, document, node, options, rgba
from quakegrid.model import ColourScale, Raster, Result, Symbol, VectorLayer
from quakegrid.model.run import Run
from quakegrid.model.symbology import OPACITY

_STOPS = 17


def qml(result: Result, run: Run) -> str:
    return document(
        node("qgis", *style(result, run), version=QGIS_VERSION, labelsEnabled=labelled(result))
    )


def labelled(result: Result) -> int:
    return int(isinstance(result, VectorLayer) and result.symbol.label_field is not None)


def style(result: Result, run: Run) -> list[Element]:
    about = node(
        "resourceMetadata",
        node("title", wording.title(result, run)),
        node("abstract", wording.abstract(result, run)),
        *(node("rights", credit) for credit in run.credits),
    )
    if isinstance(result, Raster):
        return [about, _raster(result)]
    if isinstance(result, VectorLayer):
        return [about, _renderer(result), *([_labels(result)] if labelled(result) else [])]
    return [about]


def _raster(raster: Raster) -> Element:
    scale, field = raster.scale, raster.bands[0].field
    unit = f" {field.unit}" if field.unit else ""
    items = (
        node("item", value=value, color=colour, alpha=255, label=f"{value:.3g}{unit}")
        for value, colour in _stops(scale)
    )
    legend = node(
        "rampLegendSettings",
        # A continuous legend is always linear.
        useContinuousLegend=int(not scale.logarithmic),
        minimumLabel=f"{scale.low:g}{unit}",
        maximumLabel=f"{scale.high:g}{unit}",
        orientation=2,
        direction=0,
    )
    shader = node(
        "colorrampshader",
        *items,
        legend,
        colorRampType="INTERPOLATED",
        clip=0,
        minimumValue=scale.low,
        maximumValue=scale.high,
    )
    renderer = node(
        "rasterrenderer",
        node("minMaxOrigin", node("limits", "None")),
        node("rastershader", shader),
        type="singlebandpseudocolor",
        band=1,
        alphaBand=-1,
        opacity=OPACITY,
        classificationMin=scale.low,
        classificationMax=scale.high,
    )
    return node("pipe", renderer)


def _stops(scale: ColourScale) -> list[tuple[float, str]]:
    if scale.logarithmic:
        count = max(round(2 * np.log10(scale.high / scale.low)), 4) + 1
        values = np.geomspace(scale.low, scale.high, count)
    else:
        values = np.linspace(scale.low, scale.high, _STOPS)
    colours = colormaps[scale.colormap](np.linspace(0, 1, len(values)))
    return [
        (float(f"{value:.6g}"), to_hex(colour))
        for value, colour in zip(values, colours, strict=True)
    ]


def _renderer(layer: VectorLayer) -> Element:
    symbol = layer.symbol
    if not symbol.sizes:
        if not (symbol.stroke or symbol.fill):
            return node("renderer-v2", type="nullSymbol")
        return node(
            "renderer-v2", node("symbols", _symbol(layer, 0, symbol, 2)), type="singleSymbol"
        )
    ranges = (
        node(
            "range",
            lower=each.low,
            upper=each.high - 1e-9,
            label=each.label,
            symbol=i,
            render=str(each.visible).lower(),
        )
        for i, each in enumerate(symbol.sizes)
    )
    symbols = (
        _symbol(layer, i, symbol.of_class(each, layer.geometry_type), each.size_mm)
        for i, each in enumerate(symbol.sizes)
    )
    return node(
        "renderer-v2",
        node("ranges", *ranges),
        node("symbols", *symbols),
        type="graduatedSymbol",
        attr=symbol.size_field,
        symbollevels=1,
    )


def _symbol(layer: VectorLayer, number: int, symbol: Symbol, size_mm: float) -> Element:
    fill = symbol.fill
    outline = {
        "outline_color": rgba(symbol.stroke),
        "outline_width": symbol.width_mm,
        "outline_style": _pen(symbol),
    }
    line = {
        "line_color": rgba(symbol.stroke),
        "line_width": symbol.width_mm,
        "line_style": _pen(symbol),
    }
    kind, drawing, properties = {
        "Point": (
            "marker",
            "SimpleMarker",
            options(name="circle", size=size_mm, color=rgba(fill), **outline),
        ),
        "MultiLineString": (
            "line",
            "SimpleLine",
            options(joinstyle="round", capstyle="round", **line),
        ),
        "MultiPolygon": (
            "fill",
            "SimpleFill",
            options(color=rgba(fill), style="solid" if fill else "no", **outline),
        ),
    }[layer.geometry_type]
    drawn = node("layer", properties, **{"class": drawing, "pass": number, "enabled": 1})
    return node("symbol", drawn, type=kind, name=number, alpha=1, clip_to_extent=1)


def _pen(symbol: Symbol) -> str:
    return "no" if symbol.stroke is None else "dash" if symbol.dashed else "solid"


def _labels(layer: VectorLayer) -> Element:
    on_points = layer.geometry_type == "Point"
    text = node(
        "text-style",
        node(
            "text-buffer",
            bufferDraw=1,
            bufferSize=0.6,
            bufferColor=rgba("white"),
            bufferOpacity=0.8,
        ),
        fieldName=layer.symbol.label_field,
        fontFamily="Arial",
        fontWeight=50,
        fontSize=10 if on_points else 6.5,
        textColor=rgba("#111111"),
        textOpacity=1,
    )
    # Over the point, or level inside the polygon if it fits.
    placement = node(
        "placement", placement=1 if on_points else 4, quadOffset=4, fitInPolygonOnly=1, priority=5
    )
    rendering = node("rendering", drawLabels=1, displayAll=int(on_points), obstacle=0)
    return node("labeling", node("settings", text, placement, rendering), type="simple")
