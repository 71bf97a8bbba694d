"""Tables in text files, divided by tabs, commas, semicolons, bars or spaces."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import polars as pl

from quakegrid.etl.document import Document
from quakegrid.etl.format import BATCH_ROWS, Rows
from quakegrid.etl.tables import cells
from quakegrid.etl.tables.layout import Columns, Matcher

_DELIMITERS = "\t;,|"
_BLANK = r'^(?:[\s,;|"=-]*$|sep=.$)'
# Exports that were pasted together bring their headers with them. These lines might be one.
_PERHAPS_A_HEADER = r"(?i)enlem|(?:^|[^a-z])(?:lat|latitude)(?:$|[^a-z])|^[^0-9]*$"
# In a header that is divided by single spaces, these belong to the word before them.
_SECOND_WORDS = r"(?i)(?<=\S) (?=[(\[]|(?:kodu|tar[iİı]h[iİı]|zaman[iİı]|utc)\b)"
_WIDEST = 1000
# A spreadsheet's errors, in English and Turkish, and a date too wide for its cell.
SPREADSHEET_ERROR = r"^\s*(?:#(?:[A-ZĞİÖŞÜ/0]+[!?]|N/A|YOK)|#{4,})[\t,;|]"


@dataclass(frozen=True)
class _Header:
    line: str
    delimiter: str
    columns: Columns


def read(document: Document, match: Matcher) -> Rows | None:
    """The rows under the first line that `match` takes for a header."""
    for number, line in enumerate(document.head, 1):
        if header := _header(line, match):
            batches = _batches(document, number, header, match)
            return Rows(
                header.columns.layout.format,
                batches,
                document.head[: number - 1],
                header.columns.notes,
            )
    return None


def read_headerless(document: Document, columns: Columns | None) -> Rows | None:
    """The rows from the first line that has numbers where `columns` expects them."""
    if columns is None:
        return None
    for number, line in enumerate(document.head):
        for delimiter in (*(each for each in _DELIMITERS if each in line), cells.SPACES):
            found = cells.split(line, delimiter)
            if len(found) >= len(columns.header) and all(
                re.fullmatch(r"\s*[-+]?[0-9.,]+\s*", found[columns.positions[role]])
                for role in ("lon", "lat")
            ):
                width = (
                    max(len(found), len(columns.header))
                    if "place" not in columns.positions
                    else len(columns.header)
                )
                header = _Header("", delimiter, replace(columns, header=("",) * width))
                batches = _batches(document, number, header, lambda _: None)
                return Rows(columns.layout.format, batches, document.head[:number])
    return None


def possible_headers(line: str) -> Iterator[tuple[str, list[str]]]:
    """Each way of dividing the line, the likeliest first."""
    line = line.lstrip("#% ")
    ways = [
        (each, cells.split(line, each))
        for each in sorted(_DELIMITERS, key=line.count, reverse=True)
        if each in line
    ]
    words = cells.split(re.sub(_SECOND_WORDS, "\x01", line), cells.SPACES)
    spaced = [re.split(r"\s{2,}", line.strip()), [word.replace("\x01", " ") for word in words]]
    # Wide gaps divide the headings only if no more than a few words stand between them.
    if any(each.count(" ") > 2 for each in spaced[0]) or len(spaced[0]) < 0.7 * len(words):
        del spaced[0]
    for delimiter, found in [*ways, *((cells.SPACES, each) for each in spaced)]:
        while found and not found[-1].strip():
            found.pop()
        if 2 < len(found) <= _WIDEST:
            yield delimiter, found


def _header(line: str, match: Matcher) -> _Header | None:
    for delimiter, found in possible_headers(line):
        # A sentence above the table may well speak of time, latitude and longitude.
        columns = match(found)
        if columns and (delimiter != cells.SPACES or len(columns.positions) > len(found) / 3):
            return _Header(line, delimiter, columns)
    return None


def _batches(
    document: Document, after: int, header: _Header, match: Matcher
) -> Iterator[pl.DataFrame]:
    remaining = islice(document.lines(), after, None)
    titles = {line for line in document.head[:after] if line.strip()} - {header.line}
    while chunk := list(islice(remaining, BATCH_ROWS)):
        lines = (
            pl.DataFrame({"text": chunk}).with_row_index("line", after + 1).cast({"line": pl.Int64})
        )
        lines = lines.filter(~pl.col("text").is_in(titles)) if titles else lines
        after += len(chunk)
        doubtful = pl.col("text").str.contains(_PERHAPS_A_HEADER) & ~pl.col("text").str.contains(
            r"^\W*$"
        )
        for number, text in lines.filter(doubtful | (pl.col("text") == header.line)).rows():
            if following := _header(text, match):
                if following.columns.layout.format != header.columns.layout.format:
                    raise document.error(
                        f"a {following.columns.layout.format.title} begins here, after a "
                        f"{header.columns.layout.format.title}. Save them as two files and give both.",
                        number,
                    )
                yield _rows(lines.filter(pl.col("line") < number), header)
                lines, header = lines.filter(pl.col("line") > number), following
        yield _rows(lines, header)


def _rows(lines: pl.DataFrame, header: _Header) -> pl.DataFrame:
    text = pl.col("text")
    is_comment = text.str.contains(r"^\s*#") & ~text.str.contains(SPREADSHEET_ERROR)
    is_row = ~(is_comment | text.str.contains(_BLANK))
    lines = lines.filter(is_row | (text.str.count_matches('"') % 2 == 1))
    split = cells.with_cells(lines, header.columns, header.delimiter, header.line)
    return cells.as_rows(split.filter(is_row), header.columns, header.delimiter)
