"""The brief's figures, gathered from a run's results and put into its template."""

import math
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from importlib import resources
from typing import Any

import numpy as np
import polars as pl

from quakegrid.errors import InputError
from quakegrid.exports import basemap
from quakegrid.exports.brief.figure import district_map
from quakegrid.exports.brief.finding import as_name, find_district
from quakegrid.exports.report.figure import Picture, house_style
from quakegrid.exports.report.page import template
from quakegrid.exports.translation import Translator
from quakegrid.model import Raster, Result, Symbol, Table, VectorLayer
from quakegrid.model.conventions import KM_PER_DEGREE
from quakegrid.model.run import SIMULATED, Run

_TURKEY = (25.5, 35.7, 45.0, 42.3)
_EDGE_KM = 100


def brief(
    run: Run, results: Sequence[Result], wanted: str, province: str | None, language: str
) -> tuple[str, str]:
    """The district's name, and the page."""
    say, by_name = (
        Translator.of(language),
        {each.name: each for each in results if not getattr(each, "zone", None)},
    )
    if not isinstance(districts := by_name.get("districts"), VectorLayer):
        raise InputError(
            f'The study "{run.study}" has no districts. Add a [districts] section, and run it again.'
        )
    number = find_district(districts.data, wanted, province)
    row, hazard = districts.data.row(number, named=True), run.settings.get("hazard", {})
    in_turkey = _TURKEY[0] < row["lon"] < _TURKEY[2] and _TURKEY[1] < row["lat"] < _TURKEY[3]
    name, province = (as_name(row[key] or "", turkish=in_turkey) for key in ("name", "province"))
    words = tomllib.loads((resources.files(__package__) / "words.toml").read_text("utf-8"))[
        language
    ]
    main = next(
        (
            each
            for each in results
            if isinstance(each, Raster) and each.name == districts.symbol.size_field
        ),
        None,
    )

    def own(table: str) -> list[dict[str, Any]]:
        found = by_name[table]
        assert isinstance(found, Table)
        return found.data.filter(id=row["id"]).rows(named=True)

    def figure(value: float | None, decimals: int = 2) -> str:
        return "–" if value is None else say.digits(f"{value:,.{decimals}f}")

    def percent(value: float | None) -> str:
        if value is None:
            return "–"
        return ("<" * (value < 0.005) + ">" * (value > 0.995)) + say.digits(
            f"{min(max(value, 0.01), 0.99):.0%}"
        )

    with house_style():
        picture = Picture(_map(run, by_name, districts, number, name, main, words, say))
    means, selection = (
        districts.data[str(districts.symbol.size_field)].drop_nulls(),
        run.settings["selection"],
    )
    key, _, years = main.name.rpartition("_") if main else ("", "", "0")
    page = template(__package__, "brief.html").render(
        w=words,
        say=say,
        figure=figure,
        percent=percent,
        run=run,
        row=row,
        name=name,
        province=province,
        picture=picture,
        notice=say(SIMULATED) if run.simulated else "",
        in_turkey=in_turkey,
        key=key,
        main_years=int(years),
        band=main and main.bands[0].field,
        in_50=lambda period: -math.expm1(-50 / period),
        hazard=hazard,
        keys=run.settings["districts"],
        forecast=run.settings.get("forecast"),
        lower=int((means < (row.get(main.name) or 0)).sum()) if main else 0,
        count=len(means),
        faults=own("district_faults")[:4],
        earthquakes=own("district_earthquakes")[:4],
        exposure=own("district_exposure"),
        since=[
            each
            for each in own("district_earthquakes")
            if each["magnitude"] >= 6.5 and each["time"].isoformat() >= selection["end"]
        ],
        first_year=selection["start"][:4],
        last_year=(datetime.fromisoformat(selection["end"]) - timedelta(seconds=1)).year,
        near_edge=_km_from_edge(run, row) < _EDGE_KM,
        credits=map(say, [*run.credits, basemap.CREDIT]),
        date=lambda time: re.sub(r"(\d+)-(\d+)-(\d+).*", words["date"], str(time)),
    )
    return f"{name} ({province})" if province else name, page


def _km_from_edge(run: Run, row: Mapping[str, Any]) -> float:
    west, south, east, north = run.bounds
    across = min(row["lon"] - west, east - row["lon"]) * math.cos(math.radians(row["lat"]))
    return float(min(across, row["lat"] - south, north - row["lat"]) * KM_PER_DEGREE)


def _map(
    run: Run,
    by_name: Mapping[str, Result],
    districts: VectorLayer,
    number: int,
    name: str,
    raster: Raster | None,
    words: Mapping[str, str],
    say: Translator,
) -> Any:
    layers = [
        replace(districts, title=words["others"], symbol=Symbol(stroke="#00000040", width_mm=0.15))
    ]
    if isinstance(faults := by_name.get("faults"), VectorLayer):
        layers.insert(
            0,
            replace(
                faults,
                title=words["fault"],
                symbol=Symbol(stroke="#000000", width_mm=0.45, dashed=True),
            ),
        )
    if isinstance(events := by_name["events"], VectorLayer):
        large = np.asarray(events.data["magnitude"] >= 4.95)
        layers.insert(
            0,
            say.result(
                replace(
                    events,
                    data=events.data.filter(pl.Series(large)),
                    geometry=events.geometry[large],
                    symbol=replace(
                        events.symbol,
                        sizes=tuple(replace(each, visible=True) for each in events.symbol.sizes),
                    ),
                )
            ),
        )
    chosen = replace(
        districts,
        title=name,
        data=districts.data[number],
        geometry=districts.geometry[number : number + 1],
    )
    return district_map(run, chosen, layers, raster and say.result(raster))
