"""The command line. It parses arguments and prints; the work is done in `pipeline`.

Heavy modules are imported inside the commands, so that `--help` answers at once.
"""

import os
import sys
from typing import Annotated

import typer

import quakegrid
from quakegrid.cli import catalogs, database, runs, studies
from quakegrid.cli.terminal import log_to_standard_error

app = typer.Typer(
    help="From an earthquake catalog to maps, by way of PostGIS.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    studies.run,
    studies.demo,
    studies.export,
    studies.brief,
    studies.serve,
    catalogs.inspect,
    catalogs.load,
    catalogs.fetch,
    catalogs.convert,
    catalogs.locate,
):
    app.command()(command)
app.add_typer(runs.app, name="runs")
app.add_typer(database.app, name="db")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"quakegrid {quakegrid.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    log_to_standard_error()


def main() -> None:
    """Exit with 0 when done, 2 when the input is wrong, and 1 for anything else."""
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            # A pipe gets UTF-8 on every system, and a console what it can show.
            reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        app(prog_name="quakegrid")
    except quakegrid.QuakegridError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, quakegrid.InputError) else 1)
    except Exception as error:
        if os.environ.get("QUAKEGRID_TRACEBACK"):
            raise
        print(
            f"Error: quakegrid failed unexpectedly ({type(error).__name__}: {error}). Finished runs are "
            "unchanged. For a bug report, run it again with QUAKEGRID_TRACEBACK=1.",
            file=sys.stderr,
        )
        sys.exit(1)
