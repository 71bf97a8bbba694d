"""Putting a run's stored English into another language, sentence by sentence.

A catalog pairs English sentences with their translations. In both, `{#}` stands for a number or a date,
`{}` for text that is kept as it is, such as a name, and `{t}` for text that is translated in turn. A
translation takes them as `{0}`, `{1}` and so on. A sentence that the catalog lacks stays in English.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import resources
from typing import Any, TypeVar

import polars as pl

from quakegrid.errors import InputError
from quakegrid.model import Band, Chart, Field, Raster, Result, Table, VectorLayer
from quakegrid.model.run import Run

R = TypeVar("R", bound=Result)

_HOLES = {"{#}": r"([-−+]?\d(?:[\d,.:T-]|e[-+])*?%?|inf|nan)", "{}": "(.+?)", "{t}": "(.+?)"}
_SENTENCE_END = re.compile(r"(?<!\bal\.)(?<=[.?])\s+(?=\S)")
_PROSE_COLUMNS = {
    "flag",
    "blank_reason",
    "finding",
    "remedy",
    "outcome",
    "basis",
    "reason",
    "assumed",
    "outside",
    "test",
    "kind",
    "setting",
    "period",
    "events",
    "states",
    "caption",
}


@dataclass(frozen=True)
class Translator:
    """`missing` gathers the sentences that it could not translate."""

    language: str
    exact: Mapping[str, str] = field(default_factory=dict)
    patterns: tuple[tuple[re.Pattern[str], list[str], str], ...] = ()
    missing: set[str] = field(default_factory=set)
    _known: dict[str, str | None] = field(default_factory=dict)

    @classmethod
    def of(cls, language: str) -> "Translator":
        if language == "en":
            return cls(language)
        if language != "tr":
            raise InputError(f'The language is "{language}". It must be "en" or "tr".')
        catalog = tomllib.loads(
            (resources.files(__package__) / f"{language}.toml").read_text("utf-8")
        )
        patterns = []
        # The pattern with the most words of its own is tried first.
        for english in sorted(
            (each for each in catalog if "{" in each),
            key=lambda each: -len(re.sub(r"\{t?\}", "", each)),
        ):
            parts = re.split(r"(\{[#t]?\})", english)
            patterns.append(
                (
                    re.compile(
                        "".join(
                            _HOLES.get(each) or re.escape(each).replace(r"\[s\]", "s?")
                            for each in parts
                        )
                    ),
                    parts[1::2],
                    catalog[english],
                )
            )
        return cls(language, catalog, tuple(patterns))

    def __call__(self, text: str) -> str:
        if self.language == "en":
            return text
        said = []
        for sentence in _SENTENCE_END.split(text.strip()):
            body = sentence.removesuffix(".")
            if (found := self._sentence(body)) is None:
                self.missing.add(body)
            said.append((body if found is None else found) + sentence[len(body) :])
        return " ".join(said)

    def digits(self, number: str) -> str:
        """Turkish has a decimal comma, and its per cent sign in front."""
        if self.language == "en":
            return number
        swapped = number.translate(str.maketrans(".,", ",."))
        return f"%{swapped[:-1]}" if swapped.endswith("%") else swapped

    def _sentence(self, text: str) -> str | None:
        if text not in self._known:
            self._known[text] = self._looked_up(text)
        return self._known[text]

    def _looked_up(self, text: str) -> str | None:
        if (text := text.replace("\N{NO-BREAK SPACE}", " ")) in self.exact:
            return self.exact[text]
        if re.fullmatch(_HOLES["{#}"], text):
            return self.digits(text)
        is_list = "; " in re.sub(r"\(.*\)", "", text)
        for pattern, holes, translation in self.patterns:
            # Otherwise the pattern of one item would match from the first item to the last.
            if is_list and ";" not in pattern.pattern and "{}" not in holes:
                continue
            if match := pattern.fullmatch(text):
                filled = [
                    each if hole == "{}" else self._sentence(each)
                    for hole, each in zip(holes, match.groups(), strict=True)
                ]
                if None not in filled:
                    return translation.format(*filled)
        # Symbols, and the names of keys and models, are the same in every language.
        return (
            None
            if re.search(r"(?<![\w])(?:[A-Za-z][a-z]{2,}|to|on|of|in)(?!\w)", text)
            else re.sub(r"(?<=\d)\.(?=\d)", ",", text)
        )

    def run(self, run: Run) -> Run:
        return replace(
            run,
            summary=self(run.summary),
            findings=tuple(map(self, run.findings)),
            notes=tuple(map(self, run.notes)),
        )

    def result(self, result: R) -> R:
        """As far as the report shows it."""
        if self.language == "en" or getattr(result, "zone", None):
            return result
        changes: dict[str, Any] = {"title": self(result.title), "group": self(result.group)}
        if result.is_reported:
            changes |= {
                "description": self(result.description),
                "cautions": tuple(map(self, result.cautions)),
            }
        if isinstance(result, Raster) and result.is_reported:
            count = result.series or 2
            changes["bands"] = (
                *(Band(self._field(each.field), each.values) for each in result.bands[:count]),
                *result.bands[count:],
            )
        if isinstance(result, Table):
            changes |= self._table(result)
        if isinstance(result, VectorLayer):
            changes["symbol"] = replace(
                result.symbol,
                sizes=tuple(replace(each, label=self(each.label)) for each in result.symbol.sizes),
            )
        return replace(result, **changes)

    def _table(self, table: Table) -> dict[str, Any]:
        captions = {chart.caption for chart in table.charts}
        axes = {
            name
            for chart in table.charts
            for name in (
                chart.x,
                *([] if chart.y_label else [chart.marks[0].y]),
                *(mark.other for mark in chart.marks if mark.kind == "cells"),
            )
        }
        prose = [
            each
            for each in table.data
            if each.dtype == pl.String
            and each.name in (_PROSE_COLUMNS & {*table.printed}) | captions
        ]
        return {
            "fields": tuple(
                self._field(each) if each.name in {*table.printed, *axes} else each
                for each in table.fields
            ),
            "charts": tuple(map(self._chart, table.charts)),
            "data": table.data.with_columns(
                each.replace({text: self(text) for text in each.drop_nulls().unique()})
                for each in prose
                if each.count()
            ),
        }

    def _field(self, column: Field) -> Field:
        return replace(column, label=self(column.label), unit=self(column.unit))

    def _chart(self, chart: Chart) -> Chart:
        return replace(
            chart,
            title=self(chart.title),
            y_label=self(chart.y_label),
            marks=tuple(replace(each, label=self(each.label)) for each in chart.marks),
        )
