"""Each mistake gets its cause and its remedy, and changes neither the database nor the files."""

import re
import socket

import pytest
import shapely

from quakegrid.pipeline import run_study
from tests import samples


@pytest.fixture(scope="module")
def earlier(new_database, tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier")
    with new_database() as url:
        run_study(samples.write_study(folder), out=folder / "out", database=url)
        yield url, folder / "out"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("catalog.txt", "absent.txt", r"absent\.txt: no such file\. Check the path"),
        ("catalog.txt", "empty.txt", r"empty\.txt: the file is empty\. Export"),
        (
            "zones.geojson",
            "bow.geojson",
            r"bow\.geojson, feature 1: .*Self-intersection.*Fix geometries",
        ),
        (
            "nearest",
            "naerest",
            r'study\.toml, line 19, b\.naerest: unknown key\. Did you mean "nearest"',
        ),
        ("[selection]", "[selction]", r'line 13, selction: unknown key\. Did you mean "selection"'),
        ("cell_degrees", "end", r"It belongs in \[selection\]"),
        (
            "[27, 38, 29, 40]",
            "[29, 38, 27, 40]",
            r"line 8, region\.bounds: .*west must be less than east\. The order is",
        ),
        ("[27, 38, 29, 40]", "[27, 38, 29]", r"region\.bounds: .*too short"),
        (
            "[27, 38, 29, 40]",
            "[38, 27, 40, 29]",
            r"(?s)No event is selected.*1,500 outside.*The catalog covers 27",
        ),
        ("min_magnitude = 3.0", "min_magnitude = 9.0", r"1,500 below M 9\.0"),
        ("min_magnitude = 3.0", "min_magnitude = 3.25", "steps of 0.1"),
        ("end = 2010-01-01", "end = 1980-01-01", "must come before end"),
        ("end = 2010-01-01", 'end = "soon"', "give a date such as"),
        ("mc = 3.0", 'mc = "bset"', r'b\.mc: "bset": it should be a valid number, or be "best"'),
        ("mc = 3.0", "mc = 2.0", r"line 18, b: mc is 2\.0, but the selection starts at M 3"),
        ("mc = 3.0", "min_events = 101", "every cell would be blank"),
        ("mc = 3.0", "[z]\nwindow_start = 2009-01-01", "line 20.*Move window_start"),
        ("mc = 3.0", "[ripi]\nt2 = 2020-01-01", "after the selection ends"),
        ("mc = 3.0", "mc = = 3", r"not valid TOML.*line 20"),
        ("cell_degrees = 0.1", "cell_degrees = 0.0001", "400,000,000 cells"),
        ('files = ["catalog.txt"]', 'name = "none"', 'no catalog named "none"'),
    ],
)
def test_mistake_in_a_study(command, earlier, tmp_path, old, new, message):
    url, out = earlier
    study = samples.write_study(tmp_path, samples.STUDY.replace(old, new), samples.catalog(seed=1))
    (tmp_path / "empty.txt").touch()
    samples.write_geojson(
        tmp_path / "bow.geojson", [({}, shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]))]
    )
    before = samples.stored_rows(url), samples.checksums(out)
    answer = command("run", study, "--out", out, "--database", url)
    assert (answer.status, answer.out) == (2, "")
    assert re.search(message, answer.err), answer.err
    assert (samples.stored_rows(url), samples.checksums(out)) == before


def test_unreachable_database(command, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"postgresql://me:secret@127.0.0.1:{closed.getsockname()[1]}/none"
        answer = command("run", samples.write_study(tmp_path), "--database", url)
    assert answer.status == 2 and "cannot be reached" in answer.err and "secret" not in answer.err
    assert not (tmp_path / "out").exists()


def test_output_folder_that_is_a_file(command, tmp_path):
    study = samples.write_study(tmp_path)
    answer = command("run", study, "--out", study / "out")
    assert answer.status == 2 and "is not a folder" in answer.err


def test_export_of_an_unknown_study_lists_the_known_ones(command, earlier):
    answer = command("export", "smaple", "--database", earlier[0])
    assert answer.status == 2 and "There are: sample" in answer.err
