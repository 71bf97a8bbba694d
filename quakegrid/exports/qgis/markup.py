"""Building the XML that QGIS reads. The library escapes all text."""

import re
from xml.etree.ElementTree import Element, indent, tostring

from matplotlib.colors import to_rgba
from matplotlib.typing import ColorType

QGIS_VERSION = "3.22.0"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def node(tag: str, /, *content: Element | str, **attributes: object) -> Element:
    element = Element(tag, {key: str(value) for key, value in attributes.items()})
    for each in content:
        if isinstance(each, str):
            element.text = each
        else:
            element.append(each)
    return element


def options(**values: object) -> Element:
    entries = (
        node("Option", name=key, type="QString", value=value) for key, value in values.items()
    )
    return node("Option", *entries, type="Map")


def rgba(colour: ColorType | None) -> str:
    return ",".join(str(round(255 * part)) for part in to_rgba(colour or "none"))


def document(root: Element) -> str:
    indent(root)
    return (
        "<!DOCTYPE qgis>\n" + _NOT_IN_XML.sub("\ufffd", tostring(root, encoding="unicode")) + "\n"
    )
