import pytest

from quakegrid.db.readers import as_url, reader_keys
from quakegrid.pipeline import export_study, load_catalog
from tests import samples
from tests.samples import checksums, query


@pytest.fixture
def db(command, cluster, monkeypatch):
    """`quakegrid db`, with the programs of the tests' server."""
    monkeypatch.setenv("QUAKEGRID_HOME", str(cluster.home))
    return lambda verb, url, *more: command("db", verb, *more, "--database", url)


@pytest.fixture
def used(database, tmp_path):
    load_catalog(
        samples.write_zeqdb(tmp_path / "a.txt", samples.catalog(50)),
        catalog="mine",
        database=database,
    )
    return database


def everything(url):
    """A checksum of each table and view, and every comment."""
    names = query(
        url,
        "SELECT table_schema || '.' || table_name FROM information_schema.tables WHERE table_schema ~ '^quakegrid'",
    )
    rows = {
        name: query(url, f"SELECT count(*), sum(hashtext(t::text)) FROM {name} t")
        for (name,) in names
    }
    return rows, query(url, "SELECT description FROM pg_description ORDER BY 1")


def test_restored_database_is_the_same_and_takes_more(db, full, database, tmp_path):
    assert db("backup", full.url, "all.dump").status == 0
    assert db("restore", database, "all.dump").status == 0
    assert everything(database) == everything(full.url)
    assert checksums(
        export_study("sample", out=tmp_path / "again", database=database).folder
    ) == checksums(full.out)
    reader = as_url(reader_keys(full.url) | {"dbname": reader_keys(database)["dbname"]})
    assert query(reader, "SELECT count(*) FROM quakegrid.districts") == [(7,)]
    load_catalog(
        samples.write_zeqdb(tmp_path / "b.txt", samples.catalog(9, seed=5)),
        catalog="more",
        database=database,
    )
    assert query(reader, "SELECT count(*) FROM quakegrid.events WHERE catalog = 'more'") == [(9,)]


def test_nothing_is_replaced_unasked(db, used):
    db("backup", used, "a.dump")
    assert "exists" in db("backup", used, "a.dump").err
    before = everything(used)
    query(used, "DELETE FROM quakegrid_store.event")
    answer = db("restore", used, "a.dump")
    assert answer.status == 2 and "--replace" in answer.err and everything(used) != before
    assert db("restore", used, "a.dump", "--replace").status == 0 and everything(used) == before


@pytest.mark.parametrize("cut", [20, 600, 10**9])
def test_backup_that_is_cut_short_changes_nothing(db, used, tmp_path, cut):
    db("backup", used, "a.dump")
    (tmp_path / "cut.dump").write_bytes((tmp_path / "a.dump").read_bytes()[:-cut])
    query(used, "DELETE FROM quakegrid_store.event WHERE id % 2 = 0")
    before = everything(used)
    answer = db("restore", used, "cut.dump", "--replace")
    assert answer.status and "cut.dump" in answer.err and everything(used) == before


def test_backup_from_a_newer_release_is_refused(db, used, monkeypatch):
    db("backup", used, "a.dump")
    monkeypatch.setattr("quakegrid.db.connection._known_versions", lambda: ["0001"])
    monkeypatch.setattr("quakegrid.db.connection.upgrade", lambda _: None)
    answer = db("restore", used, "a.dump", "--replace")
    assert (
        answer.status == 2 and "a.dump has schema version" in answer.err and "newer" in answer.err
    )
