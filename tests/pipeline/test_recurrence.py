import polars as pl
import pyogrio
import pytest

from quakegrid.pipeline import run_study
from tests import samples


@pytest.fixture(scope="module")
def done(new_database, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recurrence")
    text = (
        samples.BARE
        + '[decluster]\nmethod = "none"\n[recurrence]\nmagnitudes = [4.0, 5.0, 9.0]\nmap_magnitude = 5.0\n'
    )
    with new_database() as url:
        yield (
            url,
            run_study(samples.write_study(folder, text), out=folder / "out", database=url).folder,
        )


def test_rates_are_those_of_the_simulation(done):
    rows = dict(
        samples.query(
            done[0],
            "SELECT model, annual_rate FROM quakegrid.recurrence WHERE zone = 'all' AND magnitude = 4 AND kind = 'at least'",
        )
    )
    for model in ("observed", "poisson", "poisson_truncated", "exponential", "weibull", "gamma"):
        assert rows[model] == pytest.approx(7.5, rel=0.15)


def test_every_row_has_a_number_within_its_limits_or_a_flag(done):
    table = samples.table(done[1], "recurrence")
    assert table.filter(pl.col("annual_rate").is_null(), pl.col("flag").is_null()).is_empty()
    assert table.select(
        pl.col("annual_rate").is_between("annual_rate_low", "annual_rate_high").all()
    ).item()
    assert table.filter(zone="speck")["annual_rate"].count() == 0
    assert table.filter(magnitude=9.0)["flag"].null_count() == 0


def test_zones_carry_the_recommended_figures(done):
    (chance,) = samples.table(done[1], "recurrence").filter(
        zone="west", magnitude=5.0, is_recommended=True
    )["probability_50"]
    zones, chances = pyogrio.raw.read(
        done[1] / "sample.gpkg", layer="zones", columns=["zone", "exceedance_probability"]
    )[3]
    assert chances[zones == "west"] == pytest.approx(chance)


def test_the_next_event_is_sure_to_come_in_some_zone(done):
    rows = samples.table(done[1], "semi_markov").filter(states="zones", is_current=True, years=50)
    assert set(rows["next"]) == {"west", "east", "(elsewhere)"} and rows[
        "probability"
    ].sum() == pytest.approx(1)
