import re
import subprocess
import sys
from contextlib import contextmanager

import httpx
import pytest


@pytest.fixture(scope="session")
def serving(full):
    """Runs `quakegrid serve` on loopback for a `with` block, and gives a client of it."""

    @contextmanager
    def serve(*options):
        command = [
            sys.executable,
            "-m",
            "quakegrid",
            "serve",
            "--port",
            "0",
            "--database",
            full.url,
            *options,
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as service:
            try:
                address = re.search(r"http\S+", service.stdout.readline())[0]
                with httpx.Client(base_url=address, timeout=60, trust_env=False) as client:
                    yield client
            finally:
                service.terminate()

    return serve


@pytest.fixture(scope="session")
def client(serving):
    with serving() as client:
        yield client
