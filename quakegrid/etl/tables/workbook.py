"""The sheets of an Excel or OpenDocument workbook, each as tab-separated text."""

import csv
import io
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import python_calamine

from quakegrid.etl import limits
from quakegrid.etl.document import Document

OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.isdisjoint(archive.namelist())


def sheets(document: Document) -> Iterator[Document]:
    """A line of the text is the row of the same number."""
    try:
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(document.data()))
        tables = {name: _cells(document, book.get_sheet_by_name(name)) for name in book.sheet_names}
    except python_calamine.CalamineError as error:
        raise document.error(
            f"the workbook cannot be read ({error}). Save it again, or as CSV."
        ) from None
    tables = {name: rows for name, rows in tables.items() if rows}
    for name, rows in tables.items():
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
            map(_text, row) for row in rows
        )
        sheet = document.with_lines([text.getvalue()])
        yield sheet if len(tables) == 1 else replace(sheet, name=f"{document.name}/{name}")


def _cells(document: Document, sheet: python_calamine.CalamineSheet) -> Sequence[Sequence[object]]:
    row, column = sheet.end or (0, 0)
    if (row + 1) * (column + 1) > limits.VALUES:
        raise document.error(
            f'the sheet "{sheet.name}" reaches to row {row + 1:,} and column {column + 1:,}. '
            "Clear its stray cells, or save it as CSV."
        )
    return sheet.to_python(skip_empty_area=False)


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, timedelta) and timedelta() <= value < timedelta(days=1):
        return (datetime.min + value).time().isoformat()
    return str(value).replace("\r", "").replace("\n", " ")
