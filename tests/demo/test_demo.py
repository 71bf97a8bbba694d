import json
import zipfile

import numpy as np
import pyogrio
import pytest
import rasterio

from quakegrid.demo import run_demo, simulation
from quakegrid.demo.structures import BOUNDS, STRUCTURES
from quakegrid.model import Grid
from tests import samples

NODES = Grid.covering(BOUNDS, 0.04).nodes()


@pytest.fixture(scope="module")
def out(new_database, tmp_path_factory):
    with new_database() as url:
        folder = run_demo(out=tmp_path_factory.mktemp("demo"), database=url).folder
        assert samples.query(url, "SELECT DISTINCT simulated FROM quakegrid.events") == [(True,)]
        return folder


def inside_and_away(values, patch):
    core, halo = (
        patch._replace(radius_km=patch.radius_km * scale).holds(*NODES) for scale in (0.6, 2)
    )
    return values[core], values[~halo & np.isfinite(values)]


def test_b_map_shows_the_planted_patch(out):
    inside, away = inside_and_away(
        samples.bands(out / "rasters/b.tif")["b"], simulation.LOW_B_PATCH
    )
    assert np.median(inside) == pytest.approx(simulation.LOW_B, abs=0.06)
    assert np.median(inside) < away.min()


def test_z_map_shows_the_planted_quiescence(out):
    inside, away = inside_and_away(
        samples.bands(out / "rasters/z.tif")["z"], simulation.QUIET_PATCH
    )
    assert np.median(inside) > max(away.max(), 6)


def test_zones_recover_the_b_that_they_were_given(out):
    zones = samples.table(out, "zone_statistics")
    assert zones["zone"].to_list() == [each.name for each in STRUCTURES] and len(STRUCTURES) == 16
    misfit = (zones["b"] - np.array([each.b for each in STRUCTURES])) / zones["b_error"]
    assert misfit.abs().median() < 1.5
    assert samples.table(out, "region_statistics")["n_events"][0] == pytest.approx(72_000, rel=0.03)


def test_every_output_says_that_it_is_simulated(out):
    for path in out.rglob("*.tif"):
        with rasterio.open(path) as file:
            assert "SIMULATED" in file.tags()["TIFFTAG_IMAGEDESCRIPTION"], path
    for path in [
        *out.rglob("*.qml"),
        *out.glob("tables/*"),
        *out.glob("inputs/*.*[tnl]"),
        out / "report.html",
    ]:
        assert b"simulated" in path.read_bytes().lower(), path
    for layer in ("events", "zones", "faults", "hotspots"):
        assert "simulated" in pyogrio.read_info(out / "demo.gpkg", layer=layer)["fields"]
    assert b"SIMULATED" in zipfile.ZipFile(out / "demo.qgz").read("project.qgs")
    record = json.loads((out / "run.json").read_text("utf-8"))
    assert record["simulated"] and not any("KOERI" in credit for credit in record["credits"])


def test_planted_quiescence_is_the_only_significant_one_and_the_catalog_is_healthy(out):
    columns = ["lon", "lat", "start"]
    (lon,), (lat,), (start,) = pyogrio.raw.read(
        out / "demo.gpkg", layer="quiescence", columns=columns
    )[3]
    assert simulation.QUIET_PATCH.holds(lon, lat) and abs(
        start - simulation.QUIET_FROM
    ) < np.timedelta64(365, "D")
    assert samples.table(out, "catalog_health").is_empty()
