from pathlib import Path

import pytest

from quakegrid import QuakegridError
from quakegrid.exports.publishing import staging


def publish(folder, files):
    with staging(folder) as stage:
        for name, text in files.items():
            (stage / name).parent.mkdir(exist_ok=True)
            (stage / name).write_text(text)


def contents(folder):
    files = (
        each for each in folder.rglob("*") if each.is_file() and ".quakegrid" not in each.parts
    )
    return {each.relative_to(folder).as_posix(): each.read_text() for each in files}


def test_own_stale_files_go_and_the_users_stay(tmp_path):
    publish(tmp_path, {"a/old": "1", "b/old": "1", "kept": "1"})
    (tmp_path / "a/notes").write_text("mine")
    publish(tmp_path, {"kept": "2"})
    assert contents(tmp_path) == {"a/notes": "mine", "kept": "2"} and not (tmp_path / "b").exists()


def test_file_that_the_user_edited_or_put_in_the_way_is_kept_aside(tmp_path):
    publish(tmp_path, {"map.qgz": "1"})
    (tmp_path / "map.qgz").write_text("my layout")
    (tmp_path / "report.html").write_text("my report")
    publish(tmp_path, {"map.qgz": "2", "report.html": "2"})
    assert contents(tmp_path) == {
        "map.qgz": "2",
        "report.html": "2",
        "map.kept-1.qgz": "my layout",
        "report.kept-1.html": "my report",
    }


def test_failure_while_writing_leaves_the_earlier_files(tmp_path):
    publish(tmp_path, {"a": "1"})
    with pytest.raises(QuakegridError, match="cannot be written"):
        publish(tmp_path, {"a": "2", "no/such/folder": "2"})
    assert contents(tmp_path) == {"a": "1"}


def test_move_that_was_cut_off_is_not_taken_for_the_users_work(tmp_path, monkeypatch):
    publish(tmp_path, {"a": "1", "b": "1"})
    replace = Path.replace
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(
            Path, "replace", lambda path, to: 1 / 0 if path.name == "b" else replace(path, to)
        )
        publish(tmp_path, {"a": "2", "b": "2"})
    publish(tmp_path, {"a": "3", "b": "3"})
    assert contents(tmp_path) == {"a": "3", "b": "3"}
