"""The page, filled from the results' own descriptions."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import jinja2
import polars as pl

from quakegrid.analytics.parallel import Progress
from quakegrid.exports import basemap
from quakegrid.exports.report import charts
from quakegrid.exports.report.figure import Picture, house_style
from quakegrid.exports.report.maps import Atlas
from quakegrid.exports.translation import Translator
from quakegrid.model import Field, Raster, Result, Table, VectorLayer
from quakegrid.model.run import SIMULATED, Run

_WHY_BLANK = "blank_reason"


@dataclass(frozen=True)
class _Block:
    result: Result
    images: Sequence[tuple[str, Picture]] = ()
    fields: Sequence[Field] = ()
    rows: Sequence[Sequence[str]] = ()
    remark: str = ""


@dataclass
class _Chapter:
    title: str
    blocks: list[_Block] = field(default_factory=list)

    def add(self, block: _Block) -> None:
        """A map always shows its first caution. Any other is shown once in a chapter."""
        said = {caution for each in self.blocks for caution in each.result.cautions}
        own, always = block.result.cautions, int(isinstance(block.result, Raster))
        cautions = (*own[:always], *(each for each in own[always:] if each not in said))
        self.blocks.append(replace(block, result=replace(block.result, cautions=cautions)))


def write_report(
    path: Path,
    run: Run,
    results: Sequence[Result],
    base: basemap.Basemap,
    progress: Progress,
    say: Translator,
) -> None:
    run, results = say.run(run), [say.result(each) for each in results]
    atlas = Atlas(run, base, [each for each in results if isinstance(each, VectorLayer)])
    shown = [each for each in results if each.is_reported]
    chapters: dict[str, _Chapter] = {}
    with house_style():
        overview = Picture(atlas.overview())
        for done, result in enumerate(shown, 1):
            block = _block(result, atlas, say)
            chapters.setdefault(result.group, _Chapter(result.group)).add(block)
            progress("Report", done, len(shown))
    page = template(__package__, "report.html").render(
        run=run,
        say=say,
        notice=say(SIMULATED) if run.simulated else "",
        overview=overview,
        chapters=chapters.values(),
        credits=map(say, [*run.credits, basemap.CREDIT]),
        settings={key: _settings(value) for key, value in run.settings.items()},
    )
    path.write_text(page, "utf-8")


def template(package: str | None, name: str) -> jinja2.Template:
    loader = jinja2.PackageLoader(str(package), ".")
    return jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template(name)


def _block(result: Result, atlas: Atlas, say: Translator) -> _Block:
    if isinstance(result, Raster):
        if not result.has_values:
            return _Block(result, remark=f"{say('There is no map.')} {_blanks(result, say)}")
        figure = atlas.of_series(result) if result.series else atlas.of_raster(result)
        return _Block(result, images=[("", Picture(figure))], remark=_blanks(result, say))
    assert isinstance(result, Table)
    fits = (pl.col(name).eq(value).fill_null(True) for name, value in result.printed_where.items())
    data = result.data.filter(True, *fits)
    images = [
        (say(heading), Picture(figure))
        for heading, figure in charts.figures(replace(result, data=data), atlas.run)
    ]
    if isinstance(result, VectorLayer) and result.mapped:
        images.insert(0, ("", Picture(atlas.of_layer(result))))
    by_name = {each.name: each for each in result.fields}
    fields = [by_name[name] for name in result.printed if data[name].count()]
    if not fields:
        return _Block(result, images)
    values = data.select(each.name for each in fields).head(result.printed_rows).rows()
    rows = [
        [_cell(value, each, say) for value, each in zip(row, fields, strict=True)] for row in values
    ]
    remarks = []
    if fields[-1].name in (_WHY_BLANK, "flag"):
        # The reasons are long and few, so they become footnotes.
        reasons = list(dict.fromkeys(row[-1] for row in rows if row[-1]))
        remarks = [f"({number}) {reason}." for number, reason in enumerate(reasons, 1)]
        for row in rows:
            row[-1] = row[-1] and f"({reasons.index(row[-1]) + 1})"
    if (more := data.height - result.printed_rows) > 0:
        remarks.append(say(f"The GeoPackage has {more:,} more rows."))
    return _Block(result, images, fields=fields, rows=rows, remark=" ".join(remarks))


def _blanks(raster: Raster, say: Translator) -> str:
    shares = [
        f"{say(f'{share:.0%}')} {say(reason)}"
        for band in raster.bands
        for code, reason in band.field.codes.items()
        if band.field.name == _WHY_BLANK
        and code
        and (share := (band.values == code).mean()) >= 0.005
    ]
    return f"{say('Blank cells')}: {'; '.join(shares)}." if shares else ""


def _cell(value: Any, column: Field, say: Translator) -> str:
    if value is None:
        return "" if column.type == "text" else "–"
    if isinstance(value, bool):
        return say("yes" if value else "no")
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        # A small number must not be printed as zero.
        small = 0 < abs(value) < 0.5 * 10**-column.decimals and column.decimals > 1
        return say.digits(
            f"{value:.1g}"
            if small
            else f"{value:z{',' * (abs(value) >= 10_000)}.{column.decimals}f}"
        ).replace("-", "−")
    return (
        say.digits(f"{value:,}") if isinstance(value, int) and abs(value) >= 10_000 else str(value)
    )


def _settings(section: Any) -> str:
    def text(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False).replace("T00:00:00", "")

    if isinstance(section, dict):
        return ", ".join(f"{key} = {text(value)}" for key, value in section.items())
    return text(section)
