"""Load a simulated zeqdb file of a million rows, beside a bare binary COPY and index of the same rows.

    python benchmarks/loading.py [ROWS]

It works in a scratch database on the private server, and drops it afterwards.
"""

import os
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import polars as pl
import psycopg
import shapely

from quakegrid.db import connection
from quakegrid.db.server.cluster import Cluster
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


@contextmanager
def scratch_database() -> Iterator[str]:
    server, name = Cluster.of_user().start(), f"benchmark_{os.getpid()}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            url = server.replace("/quakegrid?", f"/{name}?")
            connection.upgrade(connection.engine_for(url))
            admin.execute("CHECKPOINT")
            yield url
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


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
    """The seconds to parse, merge and store the file, and the process's peak megabytes."""
    started = time.perf_counter()
    load_catalog(path, catalog="big", database=url)
    return time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main(count: int) -> None:
    # Each side runs in a new process, and neither's time includes Python's start.
    with (
        tempfile.TemporaryDirectory() as folder,
        get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
    ):
        path = Path(folder, "zeqdb.txt")
        pool.apply(write_zeqdb, (path, count))
        with scratch_database() as url:
            bare = pool.apply(bare_seconds, (url, count))
        with scratch_database() as url:
            seconds, megabytes = pool.apply(load, (url, path))
    print(f"Bare COPY and index: {bare:.1f} s")
    print(f"quakegrid: {seconds:.1f} s, {seconds / bare:.2f} times as long, in {megabytes:.0f} MB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
