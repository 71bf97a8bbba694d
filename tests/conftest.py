"""A real PostGIS for the tests, in a private server of their own."""

import os
import sys
import uuid
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import platformdirs
import psycopg
import pytest
from hypothesis import settings

from quakegrid import cli
from quakegrid.db import connection
from quakegrid.db.readers import as_url, reader_keys
from quakegrid.db.server.cluster import Cluster
from quakegrid.pipeline import run_study
from tests import samples

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("QUAKEGRID_TESTS_MUST_RUN"):
        report.outcome, report.longrepr = (
            "failed",
            f"Skipped, which CI does not allow: {report.longrepr}",
        )
    return report


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_database(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("QUAKEGRID_DATABASE_URL", raising=False)
        patch.setenv("QUAKEGRID_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("QUAKEGRID_TRACEBACK", "1")
        yield


@pytest.fixture(autouse=True)
def _without_other_tests_steps(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("QUAKEGRID_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(scope="session")
def reference():
    folder = os.environ.get("QUAKEGRID_REFERENCE_DATA")
    if not folder:
        pytest.skip("QUAKEGRID_REFERENCE_DATA does not name the folder of real catalogs")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def cluster(worker_id):
    """One for each of the processes that run tests, since some tests stop it."""
    name = "tests" if worker_id in ("master", "gw0") else f"tests-{worker_id}"
    cluster = Cluster(platformdirs.user_cache_path("quakegrid", appauthor=False) / name)
    was_running = cluster.running_port is not None
    cluster.start()
    yield cluster
    if not was_running:
        cluster.stop()


@pytest.fixture(scope="session")
def new_database(cluster):
    """Makes a database that lasts for a `with` block. By default it is already migrated."""

    @contextmanager
    def clone(template):
        name, server = f"test_{uuid.uuid4().hex}", cluster.start()
        with psycopg.connect(server, autocommit=True) as admin:
            admin.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        try:
            yield server.replace("/quakegrid?", f"/{name}?")
        finally:
            with psycopg.connect(cluster.start(), autocommit=True) as admin:
                admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
                admin.execute(f"DROP ROLE IF EXISTS {name}_reader")

    with clone("template0") as url:
        connection.upgrade(connection.engine_for(url))
        migrated = psycopg.conninfo.conninfo_to_dict(url)["dbname"]
        yield lambda template=migrated: clone(template)


@pytest.fixture
def database(new_database):
    with new_database() as url:
        yield url


@dataclass
class Answer:
    status: int
    out: str
    err: str


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["quakegrid", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return Answer(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def full(new_database, tmp_path_factory):
    """One run of a study with every product, for tests that change nothing."""
    folder = tmp_path_factory.mktemp("full")
    with new_database() as url:
        finished = run_study(samples.write_full_study(folder), out=folder / "out", database=url)
        yield SimpleNamespace(
            url=url, out=finished.folder, run=finished.run, reader=as_url(reader_keys(url))
        )
