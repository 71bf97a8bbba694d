"""Reading a catalog file, whatever its format."""

from collections.abc import Sequence
from pathlib import Path

from quakegrid.etl.document import Document
from quakegrid.etl.format import ReadOptions
from quakegrid.etl.formats import koeri_zeqdb
from quakegrid.etl.solutions import catalog_file
from quakegrid.etl.tables.delimited import read_delimited
from quakegrid.etl.tables.layout import Columns
from quakegrid.model.sources import CatalogFile


def read_catalog_files(path: Path, options: ReadOptions) -> list[CatalogFile]:
    document = Document.at(path)
    if not any(line.strip() for line in document.head):
        raise document.error("the file is empty. Export the catalog again.")
    rows = read_delimited(document, _match)
    if rows is None:
        raise document.error(
            "this is not a catalog that quakegrid recognises. It expected KOERI's zeqdb export, "
            "with the header Deprem Kodu, Olus tarihi, Olus zamani, Enlem, Boylam, ..."
        )
    return [catalog_file(document, rows, options)]


def _match(header: Sequence[str]) -> Columns | None:
    return koeri_zeqdb.LAYOUT.match(header)
