"""Keeping one measurement from another."""

import os
import resource
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any, TypeVar

import psycopg

from quakegrid.db import connection
from quakegrid.db.server.cluster import Cluster

T = TypeVar("T")


def in_new_process(job: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def peak_gb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


@contextmanager
def scratch_database() -> Iterator[str]:
    """On the private server. It is dropped afterwards."""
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
            admin.execute(f"DROP ROLE IF EXISTS {name}_reader")
