import tomllib

import pytest

from quakegrid.db import runs
from quakegrid.pipeline import load_catalog, run_catalog, run_study
from tests import samples
from tests.samples import query, zeqdb_row

NO_MAPS = "".join(
    f"\n[{step}]\nenabled = false"
    for step in ("health", "completeness", "decluster", "b", "dc", "z", "ripi")
)


def run_bare(folder, database, events, name="bare", selection=""):
    text = f'name = "{name}"\n[catalog]\nfiles = ["catalog.txt"]\n[selection]\n{selection}{NO_MAPS}'
    return run_study(
        samples.write_study(folder, text, events), out=folder / "out", database=database
    )


def test_loading_a_file_again_adds_nothing(database, tmp_path):
    path = samples.write_zeqdb(tmp_path / "a.txt", samples.catalog(100))
    load_catalog([path], catalog="mine", database=database)
    before = samples.stored_rows(database)
    load_catalog([path, path], catalog="mine", database=database)
    assert samples.stored_rows(database) == before and before["solution"] == 100


def test_study_sees_its_own_files_only(database, tmp_path):
    load_catalog(
        [samples.write_zeqdb(tmp_path / "a.txt", samples.catalog(70, 1))],
        catalog="one",
        database=database,
    )
    run_bare(tmp_path, database, samples.catalog(50, 2), "one")
    run_bare(tmp_path, database, samples.catalog(60, 3), "two")
    run_bare(tmp_path, database, samples.catalog(40, 4), "one")
    counts = "SELECT {}, count(*) FROM quakegrid.{} GROUP BY 1 ORDER BY 1"
    assert query(database, counts.format("study", "zone_events")) == [("one", 40), ("two", 60)]
    assert query(database, counts.format("catalog", "events")) == [
        ("one", 70),
        ("one (study)", 40),
        ("two", 60),
    ]


def test_study_can_use_a_loaded_catalog(database, tmp_path):
    load_catalog(
        [samples.write_zeqdb(tmp_path / "a.txt", samples.catalog(70))],
        catalog="mine",
        database=database,
    )
    (tmp_path / "s.toml").write_text(f'[catalog]\nname = "mine"{NO_MAPS}')
    assert run_study(tmp_path / "s.toml", out=tmp_path, database=database).run.summary.startswith(
        "70 events"
    )


def test_selection_accounts_for_every_row(database, tmp_path):
    rows = [
        zeqdb_row("2000.01.01 00:00:00.00", magnitude=3.45, depth=40),
        zeqdb_row("2000.02.01 01:00:00.00", depth=""),
        zeqdb_row("2000.02.01 01:00:00.00", depth=""),
        zeqdb_row("2001.01.01 00:00:00.00"),
        zeqdb_row("2000.03.01 02:00:00.00", kind="Sm"),
        zeqdb_row("2000.04.01 03:00:00.00", magnitude=3.44),
        zeqdb_row("2000.05.01 04:00:00.00", magnitude=0.0),
        zeqdb_row("2000.06.01 05:00:00.00", depth=40.1),
        zeqdb_row("2000.07.01 06:00:00.00", lat=99),
    ]
    limits = "start = 2000-01-01\nend = 2001-01-01\nmin_magnitude = 3.5\nmax_depth_km = 40"
    finished = run_bare(tmp_path, database, rows, selection=limits)
    assert samples.table(finished.folder, "selection")["count"].to_list() == [
        9,
        1,
        1,
        1,
        1,
        1,
        1,
        1,
        2,
    ]
    assert any("Kept 1 event without a depth" in note for note in finished.run.notes)


def test_run_that_fails_while_being_stored_leaves_the_last_one(database, tmp_path, monkeypatch):
    out = run_bare(tmp_path, database, samples.catalog(50)).folder
    files = samples.checksums(out)
    monkeypatch.setattr(runs, "analyse", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        run_bare(tmp_path, database, samples.catalog(60))
    assert query(database, "SELECT n_events FROM quakegrid.zone_statistics") == [(50,)]
    assert query(database, "SELECT count(*) FROM quakegrid.events") == [(50,)]
    assert samples.stored_rows(database)["run"] == 1 and samples.checksums(out) == files


def test_catalog_alone_gets_a_study_that_gives_the_same_maps(database, tmp_path):
    sparse_start = [
        zeqdb_row(f"{year}.05.05 05:05:05.00", 39, 28, 5, 6) for year in range(1950, 1990, 2)
    ]
    path = samples.write_zeqdb(tmp_path / "mine.txt", samples.catalog())
    path.write_bytes(path.read_bytes() + "\r\n".join(sparse_start).encode())
    first = run_catalog([path], out=tmp_path / "first", database=database)
    picked = tomllib.loads(first.study_file.read_text("utf-8"))
    assert (
        str(picked["selection"]["start"]) == "1990-01-01"
        and picked["selection"]["min_magnitude"] == 3.0
    )
    assert picked["region"]["bounds"] == pytest.approx([27, 38, 29, 40], abs=0.11)
    again = run_study(first.study_file, out=tmp_path / "again", database=database)
    assert samples.checksums(first.folder / "rasters") == samples.checksums(
        again.folder / "rasters"
    )

    first.study_file.write_text("# edited")
    assert run_catalog([path], out=first.folder, database=database).study_file.name == "mine-2.toml"
    assert first.study_file.read_text() == "# edited"


@pytest.mark.parametrize("count", [1, 2, 30])
def test_tiny_catalog_gives_blanks_and_no_crash(database, tmp_path, count):
    path = samples.write_zeqdb(tmp_path / "few.txt", samples.catalog(count))
    finished = run_catalog([path], out=tmp_path / "out", database=database)
    (row,) = samples.table(finished.folder, "zone_statistics").rows(named=True)
    assert row["n_events"] == count and row["b"] is None and "too few" in row["blank_reason"]
