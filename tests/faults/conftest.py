import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from psycopg.conninfo import conninfo_to_dict

from quakegrid.pipeline import export_study, run_study
from tests import samples
from tests.samples import checksums, query

STUDY = samples.STUDY.replace('zones = "zones.geojson"', "") + samples.only("b")


@dataclass
class Earlier:
    """A finished run, a file of the user's beside it, and a study with another catalog to run next."""

    url: str
    out: Path
    study: Path
    files: dict[str, str]

    @classmethod
    def made(cls, url, folder):
        out = run_study(samples.write_study(folder, STUDY), out=folder / "out", database=url).folder
        (out / "rasters" / "mine.txt").write_text("my notes")
        return cls(
            url,
            out,
            samples.write_study(folder, STUDY, samples.catalog(1000, seed=1)),
            checksums(out),
        )

    @property
    def arguments(self):
        return ["run", self.study, "--out", self.out, "--database", self.url]

    def events_by_run(self):
        return [
            n
            for (n,) in query(
                self.url,
                "SELECT count(*) FROM quakegrid_store.run_event GROUP BY run_id ORDER BY run_id",
            )
        ]

    def rebuilt(self, run):
        """The files that the database gives for a run, and the user's."""
        folder = export_study(
            "sample", out=self.out.with_name(f"run-{run}"), database=self.url, run=run
        ).folder
        return checksums(folder) | {"rasters/mine.txt": self.files["rasters/mine.txt"]}

    def check_whole(self, runs=(1500,)):
        assert self.events_by_run() == list(runs)
        assert checksums(self.out) == self.files == self.rebuilt(1)

    def check_next_run_works(self):
        run_study(self.study, out=self.out, database=self.url)
        files = checksums(self.out)
        assert self.events_by_run()[-1] == 1000 and files.keys() == self.files.keys()
        assert files["rasters/b.tif"] != self.files["rasters/b.tif"]


@pytest.fixture(scope="package")
def _finished(new_database, tmp_path_factory):
    with new_database() as url:
        yield Earlier.made(url, tmp_path_factory.mktemp("finished"))


@pytest.fixture
def earlier(_finished, new_database, tmp_path):
    out = shutil.copytree(_finished.out, tmp_path / "out")
    with new_database(conninfo_to_dict(_finished.url)["dbname"]) as url:
        yield Earlier(url, out, _finished.study, _finished.files)
