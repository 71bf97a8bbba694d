"""Merging catalog files, and choosing each event's solution."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from quakegrid.etl.merging import linking
from quakegrid.etl.merging.clocks import with_true_clocks
from quakegrid.etl.merging.pairs import Windows
from quakegrid.model.sources import CatalogFile, MergedCatalog
from quakegrid.model.text import counted

AS_REPORTED = "as reported"

_COMPARED = ("time", "lon", "lat", "magnitude", "agency", "source_id", "is_preliminary")
_SIZE = ("magnitude", "magnitude_type", "magnitude_error")


def merge(files: Sequence[CatalogFile], windows: Windows | None = None) -> MergedCatalog:
    """`files` are in order of trust. That decides each event's solution, but not what is one event."""
    files, windows = with_true_clocks(files), windows or Windows()
    solutions = _numbered(files)
    reports = solutions.filter("is_prime").sort("time", "lon", "lat", "tie", "solution")
    reports = reports.with_columns(report=pl.int_range(pl.len()))
    compared = ("report", "file", "line", "lists_revisions", *_COMPARED)

    in_file, suspects = linking.within_files(reports.select(compared), windows)
    reports = reports.with_columns(in_file=in_file)
    latest = _best(reports, "in_file").sort("report")
    event_of = np.empty(reports.height, np.int64)
    event_of[latest["in_file"]] = linking.across_files(latest.select(compared), windows)
    reports = reports.with_columns(label=event_of[in_file])

    events = _best(reports, "label").sort("time", "lon", "lat", "label").with_row_index("event")
    owners = reports.select("prime", "label").join(
        events.select("label", "event", preferred="solution"), on="label"
    )
    others = (
        solutions.join(owners, on="prime")
        .filter(pl.col("solution") != pl.col("preferred"))
        .sort("solution")
    )
    return MergedCatalog(
        files=tuple(files),
        events=_sized(events, others),
        others=others.select("event", "solution"),
        notes=tuple(
            _notes(files, reports.height - latest.height, latest.height - events.height, suspects)
        ),
    )


def _numbered(files: Sequence[CatalogFile]) -> pl.DataFrame:
    checksums = sorted(file.source.sha256 for file in files)
    frames = (
        file.solutions.select(
            *dict.fromkeys(("line", "is_prime", "revision", "updated", *_COMPARED, *_SIZE)),
            file=pl.lit(position, pl.Int32),
            tie=pl.lit(checksums.index(file.source.sha256), pl.Int32),
            lists_revisions=file.source.lists_revisions,
        )
        for position, file in enumerate(files)
    )
    return (
        pl.concat(frames)
        .with_row_index("solution")
        .with_columns(prime=pl.col("is_prime").cum_sum())
    )


def _best(reports: pl.DataFrame, group: str) -> pl.DataFrame:
    """In each group, the most trusted file's agency, and of that agency's solutions the latest."""
    alone = reports[group].is_unique()
    several = reports.filter(~alone).with_columns(
        trust=pl.when(pl.col("agency").is_null())
        .then("file")
        .otherwise(pl.col("file").min().over(group, "agency"))
    )
    # Where it is a list's only sign of which is the later solution, the lower row is.
    row = pl.when("lists_revisions").then(-pl.col("line")).otherwise("line")
    order = (
        "trust",
        "is_preliminary",
        -pl.col("revision"),
        -pl.col("updated").dt.epoch(),
        "file",
        row,
    )
    chosen = several.sort(order, nulls_last=True).unique(group, keep="first").drop("trust")
    return pl.concat([reports.filter(alone), chosen])


def _sized(events: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """An event whose solution has no magnitude borrows the most trusted one that there is."""
    spare = others.drop_nulls("magnitude").unique("event", keep="first").select("event", *_SIZE)
    joined = events.select("event", "solution", *_SIZE).join(
        spare, on="event", how="left", maintain_order="left"
    )
    own = pl.col("magnitude").is_not_null()
    sized = joined.select(
        "solution", *(pl.when(own).then(name).otherwise(f"{name}_right") for name in _SIZE)
    )
    return sized.with_columns(magnitude_method=pl.when(own).then(pl.lit(AS_REPORTED)))


def _notes(
    files: Sequence[CatalogFile], repeats: int, twins: int, suspects: pl.DataFrame
) -> Iterator[str]:
    if repeats:
        yield f"Merged {counted(repeats, 'repeated or revised row')} within a file."
    if twins:
        yield f"Merged {counted(twins, 'row')} with the same earthquake in another file."
    for (position,), pairs in suspects.sort("file", "line").group_by("file", maintain_order=True):
        yield (
            f"{files[position].source.name}: {counted(pairs.height, 'pair')} of rows, the first on lines "
            f"{pairs['line'][0]} and {pairs['line_2'][0]}, may each be one earthquake listed twice. They "
            "are kept apart unless [catalog.merge] has within_files = true."
        )
