import pytest

from quakegrid.etl.catalogs import read_catalog_files
from quakegrid.etl.format import ReadOptions


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Reads text or bytes as a file whose name gives nothing away."""
    path = tmp_path_factory.mktemp("read") / "file"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        (file,) = read_catalog_files(path, ReadOptions(**options))
        return file

    return read
