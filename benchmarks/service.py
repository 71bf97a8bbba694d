"""Fifty clients that ask without pause for 30 s, as the web map does, of a service on loopback.

python benchmarks/service.py STUDY_NAME
"""

import random
import re
import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from urllib.parse import urlencode

import httpx
import morecantile
import numpy as np

CLIENTS, SECONDS = 50, 30
study = sys.argv[1]
service = subprocess.Popen(
    [sys.executable, "-m", "quakegrid", "serve", "--port", "0"], stdout=subprocess.PIPE, text=True
)


def client(seed: int) -> list[tuple[str, int, float]]:
    choose, connection, answers = random.Random(seed), HTTPConnection("127.0.0.1", port), []
    while time.monotonic() < end:
        lon, lat = choose.uniform(*about["bounds"][::2]), choose.uniform(*about["bounds"][1::2])
        x, y, z = morecantile.tms.get("WebMercatorQuad").tile(lon, lat, choose.randint(5, 9))
        kind, path, values = choose.choice(
            [
                ("raster tile", f"/tiles/{raster}/{z}/{x}/{y}.png", {}),
                (
                    "vector tile",
                    f"/ogc/collections/quakegrid.study_events/tiles/WebMercatorQuad/{z}/{x}/{y}",
                    {"properties": "magnitude"},
                ),
                (
                    "100 features",
                    "/ogc/collections/quakegrid.study_events/items",
                    {"limit": 100, "bbox": f"{lon},{lat},{lon + 1},{lat + 1}"},
                ),
                ("point", "/api/point", {"lon": lon, "lat": lat}),
            ]
        )
        start = time.monotonic()
        connection.request("GET", f"{path}?{urlencode({'study': study, **values})}")
        reply = connection.getresponse()
        reply.read()
        answers.append((kind, reply.status, time.monotonic() - start))
    return answers


try:
    port = int(re.search(r":(\d+)/", service.stdout.readline())[1])
    about = httpx.get(
        f"http://127.0.0.1:{port}/api/study", params={"study": study}, timeout=60, trust_env=False
    ).json()
    raster = next(
        each["name"]
        for each in reversed(about["layers"])
        if each["kind"] == "raster" and each["visible"]
    )
    times, errors = defaultdict(list), 0
    for clients, seconds in ((1, 5), (CLIENTS, SECONDS)):
        end = time.monotonic() + seconds
        with ThreadPoolExecutor(clients) as threads:
            for kind, status, took in (
                each for answers in threads.map(client, range(clients)) for each in answers
            ):
                times[kind, clients].append(1000 * took)
                errors += status != 200
finally:
    service.terminate()
for (kind, clients), took in sorted(times.items()):
    print(
        f"{kind:13}{clients:3} clients: {len(took):5} requests, median {np.median(took):4.0f} ms, "
        f"95% within {np.quantile(took, 0.95):4.0f} ms"
    )
print(f"{errors} errors")
