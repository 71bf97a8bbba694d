import subprocess
import sys

from tests import samples


def test_run_prints_results_to_standard_output_and_progress_to_standard_error(
    command, database, tmp_path
):
    samples.write_study(tmp_path)
    answer = command(
        "run", "catalog.txt", "--zones", "zones.geojson", "--workers", 1, "--database", database
    )
    assert answer.status == 0
    assert answer.out.startswith("catalog: 1,500 events") and "catalog.toml" in answer.out
    assert "Picked the period" in answer.err and "RIPI" in answer.err
    assert (tmp_path / "out/catalog/zones/west/b.tif").exists()


def test_status_tells_what_was_loaded(command, database, tmp_path, monkeypatch):
    monkeypatch.setenv("QUAKEGRID_DATABASE_URL", database)
    samples.write_study(tmp_path)
    assert "1,500 events" in command("load", "catalog.txt", "--catalog", "mine").out
    assert "Loaded catalogs: mine." in command("db", "status").out
    assert command("db", "url").out == f"{database}\n"


def test_status_and_stop_create_nothing(command, tmp_path, monkeypatch):
    monkeypatch.setenv("QUAKEGRID_HOME", str(tmp_path / "home"))
    assert (
        "no private database" in command("db", "status").out and command("db", "stop").status == 0
    )
    assert not (tmp_path / "home").exists()


def test_help_imports_nothing_heavy():
    script = "import sys, quakegrid.cli; print(sorted({'numpy', 'polars', 'sqlalchemy'} & set(sys.modules)))"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
        == "[]\n"
    )
