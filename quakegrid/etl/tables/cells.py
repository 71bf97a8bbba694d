"""Dividing lines of text into cells."""

import csv
import re
from collections.abc import Sequence

import polars as pl

from quakegrid.etl.tables.layout import Columns

SPACES = " "

_LONGEST_CELL_LINES = 20
_NOT_A_NUMBER = r"[^0-9.,+\-−eEnNaA°\s]"
_DATE_THEN_CLOCK = r"([0-9][-./][0-9]{1,4}) +([0-9]{1,2}:[0-9])"
_GLUE = "\x01"


def split(text: str, delimiter: str) -> list[str]:
    if '"' in text:
        try:
            line = text.strip() if delimiter == SPACES else text
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass
    return text.split(None if delimiter == SPACES else delimiter)


def with_cells(
    lines: pl.DataFrame, columns: Columns, delimiter: str, heading_line: str
) -> pl.DataFrame:
    """Add the list of each line's `cells`. Lines that a quoted cell runs over become one."""
    if delimiter == SPACES:
        return _split_on_spaces(lines, columns, heading_line)
    if not lines["text"].str.contains('"', literal=True).any():
        return lines.with_columns(cells=pl.col("text").str.split(delimiter))
    numbers, texts = lines["line"].to_list(), lines["text"].to_list()
    rows, i = [], 0
    while i < len(texts):
        taken = 1
        if texts[i].count('"') % 2:
            taken = _lines_of_one_row(
                texts[i : i + _LONGEST_CELL_LINES], delimiter, len(columns.header)
            )
        text = "\n".join(texts[i : i + taken])
        rows.append((numbers[i], text, split(text, delimiter)))
        i += taken
    schema = {"line": pl.Int64(), "text": pl.String(), "cells": pl.List(pl.String)}
    return pl.DataFrame(rows, schema=schema, orient="row")


def _lines_of_one_row(texts: list[str], delimiter: str, width: int) -> int:
    """A quoted cell may run over several lines, but a stray quote must not swallow other rows."""
    for taken, text in enumerate(texts[1:], 2):
        if text.count(delimiter) >= width - 1:
            break
        if '"' in text:
            return taken if len(split("\n".join(texts[:taken]), delimiter)) == width else 1
    return 1


def _split_on_spaces(lines: pl.DataFrame, columns: Columns, heading_line: str) -> pl.DataFrame:
    """Runs of spaces hide empty cells, so a row that does not fit is tried in other ways."""
    text, width = pl.col("text"), len(columns.header)
    if len({"date", "time"} & columns.positions.keys()) == 1:
        text = text.str.replace(_DATE_THEN_CLOCK, f"${{1}}{_GLUE}${{2}}")
    words = text.str.extract_all(r'"[^"]*"|\S+')
    lines = lines.with_columns(
        cells=words.list.eval(
            pl.element().str.strip_chars('"').str.replace(_GLUE, " ", literal=True)
        )
    )
    cells = pl.col("cells")
    wordy = [
        cells.list.get(i, null_on_oob=True).str.contains(_NOT_A_NUMBER) for i in columns.numeric
    ]
    unfit = pl.any_horizontal(cells.list.len() < width, *wordy).fill_null(True)
    if columns.positions.get("place") != width - 1:
        unfit |= cells.list.len() > width

    def fits(cells: list[str]) -> bool:
        fitting = len(cells) == width or (
            len(cells) > width and columns.positions.get("place") == width - 1
        )
        return fitting and not any(re.search(_NOT_A_NUMBER, cells[i]) for i in columns.numeric)

    def again(text: str, first_try: list[str]) -> list[str]:
        ways = (
            re.split(r"\s{2,}", text.strip()),
            _under_headings(text, heading_line, columns.header),
            text.split(" "),
        )
        return next(filter(fits, ways), first_try)

    retried = lines.filter(unfit)
    mended = pl.Series(
        "cells", [again(*row) for row in retried.select("text", "cells").rows()], pl.List(pl.String)
    )
    return pl.concat([lines.filter(~unfit), retried.with_columns(mended)]).sort("line")


def _under_headings(text: str, heading_line: str, header: Sequence[str]) -> list[str]:
    """The cells of a row that is lined up under its headings, or nothing if it is not."""
    spans, end = [], 0
    for heading in header:
        start = heading_line.find(heading, end)
        spans.append((start, end := start + len(heading)))
    cells = [""] * len(header)
    for word in re.finditer(r"\S+(?: \S+)*", text):
        under = [
            i for i, (start, end) in enumerate(spans) if word.start() < end and word.end() > start
        ]
        if len(under) != 1 or cells[under[0]]:
            return []
        cells[under[0]] = word[0]
    return cells


def as_rows(lines: pl.DataFrame, columns: Columns, delimiter: str) -> pl.DataFrame:
    """Spread each line's list of `cells` over the columns, and flag the lines that do not fit."""
    width, cells = len(columns.header), pl.col("cells")
    spread = {str(i): cells.list.get(i, null_on_oob=True) for i in range(width)}
    surplus = cells.list.slice(width).list.join("").str.strip_chars() != ""
    if columns.positions.get("place") == width - 1 and not (
        delimiter == "," and _numbers_run_on(lines, width)
    ):
        # A place name at the end of a row may hold the delimiter without quotes.
        spread[str(width - 1)] = (
            cells.list.slice(width - 1).list.join(delimiter).str.strip_chars_end(delimiter + " ")
        )
        surplus = pl.lit(False)
    problem = pl.when(surplus | (cells.list.len() < columns.needed)).then(
        pl.format(f"the row has {{}} columns where the header has {width}", cells.list.len())
    )
    return columns.rows(lines.select("line", "text", problem=problem, **spread))


def _numbers_run_on(lines: pl.DataFrame, width: int) -> bool:
    """Whether unquoted decimal commas have pushed numbers into the last column."""
    cells = pl.col("cells")
    last = cells.list.get(width - 1, null_on_oob=True)
    return not lines.filter(
        (cells.list.len() > width) & last.str.contains(r"^\s*[0-9]+\s*$")
    ).is_empty()
