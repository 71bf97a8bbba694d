"""Tables as CSV that a spreadsheet can open safely."""

from pathlib import Path

import polars as pl

from quakegrid.model import Table
from quakegrid.model.run import Run

ISO_8601 = "%Y-%m-%dT%H:%M:%S%.fZ"


def write_csv(path: Path, table: Table, run: Run) -> None:
    path.write_text(table_csv(table, run), "utf-8", newline="")


def table_csv(table: Table, run: Run) -> str:
    return as_csv(table.data.with_columns(simulated=True) if run.simulated else table.data)


def as_csv(data: pl.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    formula = r"^(\s*[=+@-]|[\t\r])"
    safe = data.with_columns(pl.col(pl.String).str.replace(formula, "'$1"))
    safe.columns = pl.Series(data.columns).str.replace(formula, "'$1").to_list()
    return safe.write_csv(datetime_format=ISO_8601)
