"""Clients that ask without pause, as the web map does, of the demo's service on loopback."""

import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

import morecantile
import numpy as np

from benchmarks.apart import scratch_database
from quakegrid.demo import run_demo
from quakegrid.demo.structures import BOUNDS

_EVENTS = "/ogc/collections/quakegrid.study_events"


def _client(port: int, end: float, seed: int) -> list[tuple[str, int, float]]:
    choose, connection, answers = random.Random(seed), HTTPConnection("127.0.0.1", port), []
    while time.monotonic() < end:
        lon, lat = choose.uniform(*BOUNDS[::2]), choose.uniform(*BOUNDS[1::2])
        x, y, z = morecantile.tms.get("WebMercatorQuad").tile(lon, lat, choose.randint(5, 9))
        kind, path, values = choose.choice(
            [
                ("A raster tile", f"/tiles/b/{z}/{x}/{y}.png", {}),
                (
                    "A vector tile of events",
                    f"{_EVENTS}/tiles/WebMercatorQuad/{z}/{x}/{y}",
                    {"properties": "magnitude"},
                ),
                (
                    "100 features",
                    f"{_EVENTS}/items",
                    {"limit": 100, "bbox": f"{lon},{lat},{lon + 1},{lat + 1}"},
                ),
                ("A click on the map", "/api/point", {"lon": lon, "lat": lat}),
            ]
        )
        start = time.monotonic()
        connection.request("GET", f"{path}?{urlencode({'study': 'demo', **values})}")
        reply = connection.getresponse()
        reply.read()
        answers.append((kind, reply.status, time.monotonic() - start))
    return answers


def _measure(port: int) -> Iterator[str]:
    times, errors = defaultdict(list), defaultdict(int)
    for clients, seconds in ((1, 10), (50, 30)):
        client = partial(_client, port, time.monotonic() + seconds)
        with ThreadPoolExecutor(clients) as threads:
            for kind, status, took in (
                each for answers in threads.map(client, range(clients)) for each in answers
            ):
                times[kind, clients].append(1000 * took)
                errors[kind, clients] += status != 200
    yield "| Request | Clients | Requests | Errors | Median, ms | 95% within, ms |"
    yield "|---|---|---|---|---|---|"
    for (kind, clients), took in sorted(times.items()):
        yield (
            f"| {kind} | {clients} | {len(took):,} | {errors[kind, clients]} | "
            f"{np.median(took):,.0f} | {np.quantile(took, 0.95):,.0f} |"
        )


def table() -> Iterator[str]:
    with scratch_database() as url, tempfile.TemporaryDirectory() as folder:
        run_demo(out=Path(folder), database=url)
        command = [sys.executable, "-m", "quakegrid", "serve", "--port", "0"]
        with subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"QUAKEGRID_DATABASE_URL": url},
        ) as service:
            try:
                yield from _measure(int(re.search(r":(\d+)/", service.stdout.readline())[1]))
            finally:
                service.terminate()
