import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.samples import checksums, query

LOADING = "quakegrid.db.files:write_frame"
ANALYSIS = "quakegrid.analytics.gridding:_at_nodes"
STORING = "quakegrid.db.runs:store_result"
EXPORT = "quakegrid.exports.folder:write_geotiff"


def suffer(earlier, after, mishap):
    command = [
        sys.executable,
        Path(__file__).with_name("victim.py"),
        after,
        mishap,
        *earlier.arguments,
    ]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert "Traceback" not in done.stderr, done.stderr
    return done


@pytest.mark.parametrize(("mishap", "status"), [("kill", -signal.SIGKILL), ("interrupt", 130)])
@pytest.mark.parametrize("after", [LOADING, ANALYSIS, STORING, EXPORT])
def test_stopped_run_leaves_the_last_one_whole(earlier, after, mishap, status):
    assert suffer(earlier, after, mishap).returncode == status
    earlier.check_whole([1500, 1000] if after == EXPORT else [1500])
    earlier.check_next_run_works()


def test_full_disk_under_the_files_leaves_the_last_ones_whole(earlier):
    done = suffer(earlier, LOADING, "no-room")
    assert done.returncode == 1 and "Free some space" in done.stderr
    earlier.check_whole([1500, 1000])
    earlier.check_next_run_works()


def test_full_disk_under_the_database_stores_no_part_of_the_run(earlier, command):
    query(
        earlier.url,
        """CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
        CREATE TRIGGER no_room AFTER INSERT ON quakegrid_store.result_tile EXECUTE FUNCTION no_room()""",
    )
    answer = command(*earlier.arguments)
    assert answer.status == 1 and "free disk space" in answer.err
    earlier.check_whole()
    query(earlier.url, "DROP FUNCTION no_room CASCADE")
    earlier.check_next_run_works()


def test_two_runs_of_one_study_at_once_both_finish(earlier):
    command = [sys.executable, "-m", "quakegrid", *earlier.arguments]
    both = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [each.wait(300) for each in both] == [0, 0]
    assert earlier.events_by_run() == [1500, 1000, 1000]
    assert query(earlier.url, "SELECT count(*) FROM quakegrid_store.solution") == [(2500,)]
    assert checksums(earlier.out) in (earlier.rebuilt(2), earlier.rebuilt(3))
