"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

Database = Annotated[
    str | None,
    Option(
        metavar="URL",
        help="Your own PostGIS server. By default QUAKEGRID_DATABASE_URL, or else the private one.",
    ),
]
Out = Annotated[Path | None, Option(metavar="DIR", help="The output folder. By default out/NAME.")]
Workers = Annotated[
    int | None, Option(min=1, metavar="N", help="Threads to use. By default one a core.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to compute on.")]
TimeZone = Annotated[
    str | None, Option(metavar="ZONE", help="The files' time zone, such as UTC or Europe/Istanbul.")
]
DateOrder = Annotated[
    Literal["day-first", "month-first"] | None,
    Option(help="How to read a date such as 01/02/2023."),
]
