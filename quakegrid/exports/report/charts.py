"""Plots of tables, drawn from their own descriptions."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from quakegrid.exports.report.figure import WIDTH_INCHES, new_figure
from quakegrid.model import Chart, ColourScale, Mark, Table
from quakegrid.model.conventions import WHOLE_REGION
from quakegrid.model.run import Run
from quakegrid.model.text import short_labels

# Okabe and Ito's colours, which the colour-blind can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
_MOST_PANELS, _ACROSS, _FEW = 20, 5, 4


def figures(table: Table, run: Run) -> Iterator[tuple[str, Figure]]:
    """First the large plots: the whole region's, or a few panels. Then each chart's small ones."""
    large, small = [], []
    for chart in table.charts:
        panels = _panels(table.data, chart)
        whole = [each for each in panels if each[0] in ("", WHOLE_REGION)]
        others = [each for each in panels if each[0] not in ("", WHOLE_REGION)]
        if not whole and len(others) <= _FEW:
            whole, others = others, []
        large += [(chart, name, rows) for name, rows in whole]
        small += [(chart, others)] if others else []
    if large:
        yield "", _large(table, large, run)
    for chart, panels in small:
        fullest = sorted(panels, key=lambda panel: _weight(panel[1], chart), reverse=True)[
            :_MOST_PANELS
        ]
        names = {name for name, _ in fullest}
        part = (
            f" ({len(names)} of {len(panels)}; the table has them all)"
            if len(names) < len(panels)
            else ""
        )
        yield (
            f"{chart.title}, by {chart.panels}{part}",
            _small(table, chart, [p for p in panels if p[0] in names], run),
        )


def _weight(rows: pl.DataFrame, chart: Chart) -> float:
    """How much a panel has to show."""
    return float(
        rows["n_events"].sum() if "n_events" in rows.columns else rows[chart.marks[0].y].count()
    )


def _panels(data: pl.DataFrame, chart: Chart) -> list[tuple[str, pl.DataFrame]]:
    parts = data.partition_by(chart.panels, as_dict=True) if chart.panels else {("",): data}
    return [
        (str(name), rows)
        for (name,), rows in parts.items()
        if any(rows[m.y].count() for m in chart.marks)
    ]


def _large(table: Table, plots: Sequence[tuple[Chart, str, pl.DataFrame]], run: Run) -> Figure:
    wide = any(mark.kind == "cells" for chart, *_ in plots for mark in chart.marks)
    across = 1 if wide or len(plots) == 1 else 3 if len(plots) % 3 == 0 else 2
    width = 0.75 * WIDTH_INCHES if len(plots) == 1 and not wide else WIDTH_INCHES
    figure, frames = _grid(
        len(plots), across, run, (width, 3.3), (0.8, 0.85 if wide else 0.15, 0.6, 0.3)
    )
    headings = {field.name: field.heading for field in table.fields}
    for axes, (chart, name, rows) in zip(frames, plots, strict=True):
        _draw(axes, chart, rows, headings, small=False)
        axes.set_title(
            chart.title + ("" if name in ("", WHOLE_REGION) else f": {name}"), loc="left", y=1
        )
        axes.set_title(_caption(chart, rows), loc="right", y=1)
        axes.set(xlabel=headings[chart.x], ylabel=chart.y_label or headings[chart.marks[0].y])
        if len(axes.get_legend_handles_labels()[0]) > 1 or (
            chart.series and axes.get_legend_handles_labels()[0]
        ):
            axes.legend(frameon=False, fontsize=7.5)
    return figure


def _small(
    table: Table, chart: Chart, panels: Sequence[tuple[str, pl.DataFrame]], run: Run
) -> Figure:
    figure, frames = _grid(
        len(panels), _ACROSS, run, (WIDTH_INCHES, 1.65), (0.45, 0.08, 0.25, 0.32)
    )
    for axes, label, (_, rows) in zip(
        frames, short_labels([name for name, _ in panels]), panels, strict=True
    ):
        _draw(axes, chart, rows, {field.name: field.heading for field in table.fields}, small=True)
        axes.set_title(
            f"{label[:24]}\n{_caption(chart, rows)}".strip(), loc="left", size=7, pad=2, y=1
        )
        axes.tick_params(labelsize=6, length=2, pad=1)
    return figure


def _grid(
    count: int, across: int, run: Run, size: tuple[float, float], margins: tuple[float, ...]
) -> tuple[Figure, list[Axes]]:
    """`size` is the figure's width and a row's height; `margins` are left, right, bottom, top."""
    (width, row), (left, right, bottom, top), down = size, margins, math.ceil(count / across)
    height, column = row * down + 0.1, width / across
    figure, frames = new_figure(height, run, width), []
    for i in range(count):
        x, y = i % across * column + left, (down - 1 - i // across) * row + bottom + 0.1
        frames.append(
            figure.add_axes(
                (
                    x / width,
                    y / height,
                    (column - left - right) / width,
                    (row - bottom - top) / height,
                )
            )
        )
    return figure, frames


def _draw(
    axes: Axes, chart: Chart, rows: pl.DataFrame, headings: dict[str, str], *, small: bool
) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    series = rows.partition_by(chart.series, as_dict=True) if chart.series else {("",): rows}
    for i, ((name,), part) in enumerate(series.items()):
        for j, mark in enumerate(chart.marks):
            colour = _COLOURS[(i if chart.series else j) % len(_COLOURS)]
            label = (str(name) if j == 0 else "") if chart.series else mark.label
            if mark.kind == "cells":
                _cells(axes, part, chart.x, mark, headings)
            elif part[mark.y].count():
                _mark(
                    axes,
                    part,
                    chart.x,
                    mark,
                    {"color": colour, "label": label},
                    0.6 if small else 1,
                )
    for axis, log, scale in (
        (axes.xaxis, chart.log_x, axes.set_xscale),
        (axes.yaxis, chart.log_y, axes.set_yscale),
    ):
        if log:
            scale("log")
            axis.set_major_locator(ticker.LogLocator(numticks=4 if small else 9))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_locator(ticker.NullLocator())
            if (limits := axis.get_view_interval())[1] < 30 * limits[0]:
                axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        elif axis is axes.xaxis and rows[chart.x].dtype == pl.Datetime:
            locator = dates.AutoDateLocator(minticks=2 if small else 3, maxticks=4 if small else 7)
            axis.set_major_locator(locator)
            axis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=not small))
        elif small:
            axis.set_major_locator(ticker.MaxNLocator(3))
    first = rows[chart.marks[0].y].cast(pl.Float64).drop_nulls().to_numpy()
    is_count = rows[chart.marks[0].y].dtype == pl.Int64 or chart.marks[0].kind == "steps"
    if is_count and not chart.log_y:
        axes.set_ylim(0, 1.08 * first.max(initial=1))
    elif (
        chart.marks[0].kind == "points"
        and not chart.log_y
        and len(first)
        and (reach := np.ptp(first))
    ):
        # A wide band must not squeeze the data out of sight.
        low, high = axes.get_ylim()
        axes.set_ylim(max(low, first.min() - reach / 2), min(high, first.max() + reach / 2))


def _caption(chart: Chart, rows: pl.DataFrame) -> str:
    return next(iter(rows[chart.caption].drop_nulls()), "") if chart.caption else ""


def _mark(
    axes: Axes, rows: pl.DataFrame, x_name: str, mark: Mark, look: dict[str, Any], scale: float
) -> None:
    rows = rows.filter(pl.col(x_name).is_not_null())
    x, y = rows[x_name].to_numpy(), rows[mark.y].cast(pl.Float64).to_numpy()
    error = rows[mark.error].to_numpy() if mark.error else None
    if mark.kind == "band":
        axes.fill_between(
            x, y, rows[mark.other or mark.y].to_numpy(), alpha=0.18, linewidth=0, **look
        )
    elif mark.kind == "bubbles":
        axes.scatter(
            x,
            y,
            2500 * scale**4 * rows[mark.other or mark.y].to_numpy(),
            alpha=0.6,
            linewidths=0,
            **look,
        )
        axes.margins(0.08, 0.12)
    elif mark.kind == "spans":
        axes.hlines(y, x, rows[mark.other or x_name].to_numpy(), linewidth=2.2 * scale, **look)
    elif mark.kind in ("points", "circles"):
        size = scale * (4 if len(x) < 300 else 2 if len(x) < 10_000 else 1)
        face = "none" if mark.kind == "circles" else look["color"]
        axes.plot(x, y, "o", ms=size, mfc=face, mew=0.7 * scale * (face == "none"), **look)
        if error is not None:
            axes.vlines(x, y - error, y + error, color=look["color"], linewidth=0.7 * scale)
        for at_x, at_y, text in (
            rows.select(x_name, mark.y, mark.other).drop_nulls().head(40).rows()
            if mark.other
            else ()
        ):
            axes.annotate(text, (at_x, at_y), (3, 3), textcoords="offset points", size=6)
    else:
        style: dict[str, Any] = {
            "linestyle": "--" if mark.kind == "dashed" else "-",
            "drawstyle": "steps-post" if mark.kind == "steps" else "default",
        }
        axes.plot(x, y, linewidth=1.3 * scale, **style, **look)
        if error is not None:
            axes.fill_between(x, y - error, y + error, color=look["color"], alpha=0.18, linewidth=0)


def _cells(
    axes: Axes, rows: pl.DataFrame, x_name: str, mark: Mark, headings: dict[str, str]
) -> None:
    """A vertical section: y runs downward."""
    assert mark.other
    (x, column), (y, row) = (
        np.unique(rows[name].to_numpy(), return_inverse=True) for name in (x_name, mark.y)
    )
    values = np.full((len(y), len(x)), np.nan)
    values[row, column] = rows[mark.other].to_numpy()
    scale = ColourScale.spanning("viridis_r", values, step=0.1)
    mesh = axes.pcolormesh(x, y, values, cmap=scale.colormap, vmin=scale.low, vmax=scale.high)
    axes.set_ylim(y[np.isfinite(values).any(axis=1)].max(initial=y[0]) + 2 * y[0], 0)
    axes.figure.colorbar(mesh, axes.inset_axes((1.015, 0, 0.015, 1)), label=headings[mark.other])
