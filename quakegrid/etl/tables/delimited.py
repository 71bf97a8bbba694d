"""Tables in text files, divided by tabs, commas, semicolons or bars."""

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import polars as pl

from quakegrid.etl.document import Document
from quakegrid.etl.format import Rows
from quakegrid.etl.tables.layout import Columns

Matcher = Callable[[Sequence[str]], Columns | None]

BATCH_LINES = 100_000
_DELIMITERS = "\t;,|"
_NOT_A_ROW = r'^(?:[\s,;|"=-]*$|\s*#|sep=.$)'
# Exports that were pasted together bring their headers with them. These lines might be one.
_PERHAPS_A_HEADER = r"(?i)enlem|(?:^|[^a-z])(?:lat|latitude)(?:$|[^a-z])|^[^0-9]*$"
_LONGEST_CELL_LINES = 20


@dataclass(frozen=True)
class _Header:
    delimiter: str
    columns: Columns


def read_delimited(document: Document, match: Matcher) -> Rows | None:
    """The rows under the first line that `match` takes for a header."""
    for number, line in enumerate(document.head, 1):
        if header := _header(line, match):
            titles = tuple(document.head[: number - 1])
            batches = _batches(document, number, header, match)
            return Rows(header.columns.layout.format, batches, titles)
    return None


def _header(line: str, match: Matcher) -> _Header | None:
    for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
        if delimiter in line:
            cells = _cells(line.lstrip("# "), delimiter)
            while cells and not cells[-1].strip():
                cells.pop()
            if columns := match(cells):
                return _Header(delimiter, columns)
    return None


def _batches(
    document: Document, after: int, header: _Header, match: Matcher
) -> Iterator[pl.DataFrame]:
    remaining = islice(document.lines(), after, None)
    while chunk := list(islice(remaining, BATCH_LINES)):
        lines = (
            pl.DataFrame({"text": chunk}).with_row_index("line", after + 1).cast({"line": pl.Int64})
        )
        after += len(chunk)
        for number, text in lines.filter(pl.col("text").str.contains(_PERHAPS_A_HEADER)).rows():
            if following := _header(text, match):
                if following.columns.layout != header.columns.layout:
                    raise document.error(
                        f"a {following.columns.layout.format.title} begins here, after a "
                        f"{header.columns.layout.format.title}. Save them as two files and give both.",
                        number,
                    )
                yield _rows(lines.filter(pl.col("line") < number), header)
                lines, header = lines.filter(pl.col("line") > number), following
        yield _rows(lines, header)


def _rows(lines: pl.DataFrame, header: _Header) -> pl.DataFrame:
    columns, delimiter = header.columns, header.delimiter
    if lines["text"].str.contains('"', literal=True).any():
        lines = _split_quoted(lines, delimiter, len(columns.header))
    else:
        lines = lines.with_columns(cells=pl.col("text").str.split(delimiter))
    return split_rows(lines.filter(~pl.col("text").str.contains(_NOT_A_ROW)), columns, delimiter)


def split_rows(lines: pl.DataFrame, columns: Columns, delimiter: str) -> pl.DataFrame:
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


def _split_quoted(lines: pl.DataFrame, delimiter: str, width: int) -> pl.DataFrame:
    numbers, texts = lines["line"].to_list(), lines["text"].to_list()
    rows, i = [], 0
    while i < len(texts):
        taken = 1
        if texts[i].count('"') % 2:
            taken = _lines_of_one_row(texts[i : i + _LONGEST_CELL_LINES], delimiter, width)
        text = "\n".join(texts[i : i + taken])
        rows.append((numbers[i], text, _cells(text, delimiter)))
        i += taken
    schema = {"line": pl.Int64(), "text": pl.String(), "cells": pl.List(pl.String)}
    return pl.DataFrame(rows, schema=schema, orient="row")


def _lines_of_one_row(texts: list[str], delimiter: str, width: int) -> int:
    """A quoted cell may run over several lines, but a stray quote must not swallow other rows."""
    for taken, text in enumerate(texts[1:], 2):
        if text.count(delimiter) >= width - 1:
            break
        if '"' in text:
            return taken if len(_cells("\n".join(texts[:taken]), delimiter)) == width else 1
    return 1


def _cells(text: str, delimiter: str) -> list[str]:
    if '"' in text:
        try:
            return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass
    return text.split(delimiter)
