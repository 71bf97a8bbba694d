"""Load a simulated zeqdb file of a million rows, beside a bare binary COPY and index of the same rows."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
import psycopg
import shapely

from benchmarks.apart import in_new_process, peak_gb, scratch_database
from quakegrid.pipeline import load_catalog

TYPES = ["int8", "text", "timestamp", *["float8"] * 9, "text", "text", "bytea"]
HEADER = "No|Deprem Kodu|Olus tarihi|Olus zamani|Enlem|Boylam|Der(km)|xM|MD|ML|Mw|Ms|Mb|Tip|Yer"


def simulated(count: int) -> pl.DataFrame:
    random = np.random.default_rng(0)
    hundredths = np.sort(random.integers(50 * 365 * 8_640_000, size=count))[::-1]
    when = pl.Series(np.datetime64("1975", "us") + hundredths * 10_000)
    size = (2 + random.exponential(0.43, count)).round(1)
    return pl.DataFrame(
        {
            "no": np.arange(1, count + 1),
            "code": when.dt.to_string("%Y%m%d%H%M%S"),
            "time": when,
            "lat": random.uniform(35, 42, count).round(4),
            "lon": random.uniform(26, 45, count).round(4),
            "depth": random.uniform(0, 30, count).round(1),
            **{
                "xm": size,
                "md": 0 * size,
                "ml": size,
                "mw": (size - 0.1).round(1),
                "ms": 0 * size,
                "mb": 0 * size,
            },
        }
    ).with_columns(
        kind=pl.lit("Ke"), place=pl.format("SIMULATED-PLACE (PROVINCE) [North East {} km]", "depth")
    )


def write_zeqdb(path: Path, count: int) -> None:
    when = pl.col("time").dt
    date, clock = (
        when.to_string("%Y.%m.%d"),
        when.to_string("%H:%M:%S%.3f").str.head(11).alias("clock"),
    )
    table = simulated(count).select("no", "code", date, clock, pl.exclude("no", "code", "time"))
    table.columns = HEADER.split("|")
    table.write_csv(path, separator="\t", line_terminator="\r\n")


def bare_seconds(url: str, count: int) -> float:
    """The rows are typed and in memory before the clock starts."""
    events = simulated(count)
    points = shapely.set_srid(shapely.points(events["lon"], events["lat"]), 4326)
    rows = events.with_columns(
        geom=pl.Series(list(shapely.to_wkb(points, include_srid=True)))
    ).rows()
    columns = ", ".join(f"{name} {kind}" for name, kind in zip(events.columns, TYPES, strict=False))
    started = time.perf_counter()
    with psycopg.connect(url) as server:
        server.execute(f"CREATE TABLE bare ({columns}, geom geometry(Point, 4326))")
        with server.cursor().copy("COPY bare FROM STDIN (FORMAT BINARY)") as copy:
            copy.set_types(TYPES)
            for row in rows:
                copy.write_row(row)
        server.execute("CREATE INDEX ON bare USING gist (geom)")
    return time.perf_counter() - started


def load(url: str, path: Path) -> tuple[float, float]:
    """The seconds to parse, merge and store the file, and the process's peak GB."""
    started = time.perf_counter()
    load_catalog(path, catalog="big", database=url)
    return time.perf_counter() - started, peak_gb()


def table(count: int = 1_000_000) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "zeqdb.txt")
        in_new_process(write_zeqdb, path, count)
        with scratch_database() as url:
            bare = in_new_process(bare_seconds, url, count)
        with scratch_database() as url:
            seconds, gb = in_new_process(load, url, path)
    yield (
        f"Parsing, merging and storing {count:,} zeqdb rows takes {seconds:.1f} s and {gb:.2f} GB: "
        f"{seconds / bare:.1f} times as long as a bare binary COPY and index of the same rows."
    )
