"""One event for each earthquake, however many files report it."""

from collections.abc import Sequence

import polars as pl

from quakegrid.model.sources import CatalogFile, MergedCatalog
from quakegrid.model.text import counted

_SAME = ("time", "lon", "lat")


def merge(files: Sequence[CatalogFile]) -> MergedCatalog:
    """Solutions with the same time and epicentre are one event. The earliest file's is preferred."""
    solutions = pl.concat(file.solutions for file in files).with_row_index("solution")
    solutions = solutions.with_columns(preferred=pl.col("solution").min().over(_SAME))
    is_preferred = pl.col("solution") == pl.col("preferred")
    events = solutions.filter(is_preferred).sort(_SAME).with_row_index("event")
    others = solutions.filter(~is_preferred).join(
        events.select("event", "preferred"), on="preferred"
    )
    repeats = f"Merged {counted(others.height, 'repeated row')}."
    return MergedCatalog(
        files=tuple(files),
        events=events.select(
            "solution",
            "magnitude",
            "magnitude_type",
            "magnitude_error",
            magnitude_method=pl.lit("as reported"),
        ),
        others=others.select("event", "solution").sort("solution"),
        notes=(repeats,) if others.height else (),
    )
