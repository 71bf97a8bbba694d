"""How a table's columns are plotted."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Mark:
    """A column drawn against the chart's x. Rows where it is null are left out.

    `other` is the upper edge of a `band`, the right end of `spans`, the value of `cells`
    and `bubbles`, and the
    text beside `points`. `error` is a column of standard errors: bars on points, and a band
    around a line.
    """

    kind: Literal[
        "line", "dashed", "steps", "spans", "points", "circles", "bubbles", "band", "cells"
    ]
    y: str
    label: str = ""
    other: str | None = None
    error: str | None = None


@dataclass(frozen=True, kw_only=True)
class Chart:
    """`series` is a column whose values each get a colour, and `panels` one whose values each get a plot.

    `caption` is a column with a short text for each panel.
    """

    title: str
    x: str
    marks: tuple[Mark, ...]
    y_label: str = ""
    log_x: bool = False
    log_y: bool = False
    series: str | None = None
    panels: str | None = None
    caption: str | None = None
