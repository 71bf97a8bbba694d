"""The project's print layout: an A4 page with the map, its legend, a scale bar and the credits."""

import uuid
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element

from quakegrid.exports.qgis.markup import node

# QGIS's codes for the kinds of item.
_PAGE, _MAP, _LABEL, _LEGEND, _SCALE_BAR = 65638, 65639, 65641, 65642, 65646
_MAP_BOX = (10, 22, 215, 160)


def print_layout(
    title: str, small_print: str, extent: Mapping[str, float], legend: Sequence[Element]
) -> Element:
    """`extent` is in the project's CRS, and `legend` holds the entries of the layers to explain."""
    grow = (
        max(
            (extent["xmax"] - extent["xmin"]) / _MAP_BOX[2],
            (extent["ymax"] - extent["ymin"]) / _MAP_BOX[3],
        )
        / 2
    )
    x, y = (extent["xmin"] + extent["xmax"]) / 2, (extent["ymin"] + extent["ymax"]) / 2
    fitted = {
        "xmin": x - grow * _MAP_BOX[2],
        "xmax": x + grow * _MAP_BOX[2],
        "ymin": y - grow * _MAP_BOX[3],
        "ymax": y + grow * _MAP_BOX[3],
    }
    styles = (
        node("style", _font("styleFont", size), name=name, marginTop=above, marginLeft=2)
        for name, size, above in (("subgroup", 9, 3), ("symbol", 8, 1.5), ("symbolLabel", 8, 1.5))
    )
    page = node(
        "Layout",
        node("PageCollection", _item("page", _PAGE, (0, 0, 297, 210), background="true")),
        _item(
            "map",
            _MAP,
            _MAP_BOX,
            node("Extent", **fitted),
            keepLayerSet="false",
            drawCanvasItems="true",
        ),
        _label("title", title, (10, 8, 277, 12), 16),
        _item(
            "legend",
            _LEGEND,
            (229, 22, 60, 160),
            node("styles", *styles),
            node("layer-tree-group", *legend),
            map_uuid=_id("map"),
            title="",
            symbolWidth=6,
            symbolHeight=3.5,
            boxSpace=1,
            resizeToContents=1,
        ),
        _item(
            "scale",
            _SCALE_BAR,
            (229, 168, 55, 14),
            node(
                "text-style", fontFamily="Arial", fontSize=8, textColor="0,0,0,255", textOpacity=1
            ),
            mapUuid=_id("map"),
            style="Single Box",
            unitType="km",
            unitLabel="km",
            numMapUnitsPerScaleBarUnit=1,
            numSegments=2,
            numSegmentsLeft=0,
            segmentSizeMode=1,
            minBarWidth=25,
            maxBarWidth=50,
            height=2,
        ),
        _label("credits", small_print, (10, 185, 277, 21), 7),
        name="Map",
        units="mm",
        printResolution=300,
    )
    return node("Layouts", page)


def _id(name: str) -> str:
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, name)}}}"


def _item(
    name: str, kind: int, box: Sequence[float], *children: Element, **more: object
) -> Element:
    x, y, width, height = box
    own: dict[str, object] = {
        "position": f"{x},{y},mm",
        "size": f"{width},{height},mm",
        "background": "false",
        "visibility": 1,
        "zValue": int(kind != _PAGE),
    }
    return node("LayoutItem", *children, id=name, uuid=_id(name), type=kind, **own | more)


def _font(tag: str, points: float) -> Element:
    return node(tag, description=f"Arial,{points},-1,5,50,0,0,0,0,0", style="")


def _label(name: str, text: str, box: Sequence[float], points: float) -> Element:
    # QGIS would run what stands between [% and %] as an expression.
    return _item(
        name,
        _LABEL,
        box,
        _font("LabelFont", points),
        labelText=text.replace("[%", "[ %"),
        htmlState=0,
        halign=1,
        valign=32,
    )
