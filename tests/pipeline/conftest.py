from types import SimpleNamespace

import pytest

from quakegrid.pipeline import run_study
from tests import samples


@pytest.fixture(scope="session")
def sample(new_database, tmp_path_factory):
    """One run of the sample study, for tests that change nothing."""
    folder = tmp_path_factory.mktemp("sample")
    with new_database() as url:
        study = samples.write_study(folder)
        finished = run_study(study, out=folder / "out", database=url)
        yield SimpleNamespace(url=url, study=study, out=finished.folder, run=finished.run)
