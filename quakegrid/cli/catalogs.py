"""The commands that deal with catalogs alone."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from quakegrid.cli import options


def load(
    files: Annotated[list[Path], Argument(metavar="FILE...")],
    catalog: Annotated[str, Option(metavar="NAME", help="The catalog to add the files to.")],
    time_zone: options.TimeZone = None,
    date_order: options.DateOrder = None,
    database: options.Database = None,
) -> None:
    """Add files to a catalog in the database."""
    from quakegrid.model.text import counted
    from quakegrid.pipeline import load_catalog

    merged = load_catalog(
        files, catalog=catalog, time_zone=time_zone, date_order=date_order, database=database
    )
    for file in merged.files:
        print(
            f"{file.source.name}: {counted(file.rows, 'row')}, {file.rejected.height:,} unusable."
        )
    print(f"The catalog {catalog} has {counted(merged.events.height, 'event')}.")
