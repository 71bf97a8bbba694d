from dataclasses import astuple

import numpy as np
import polars as pl
import pytest

from quakegrid import analytics
from quakegrid.etl.catalogs import events_of, read_catalog_files
from quakegrid.etl.format import ReadOptions
from tests import samples

PERIOD = {"start": "1990", "end": "2010"}


def test_healthy_catalogs_with_aftershocks_raise_few_alarms():
    def alarms(events):
        main = events.time[analytics.reasenberg(*astuple(events)).is_mainshock]
        small = events.time, events.lon, events.lat, events.depth_km, events.magnitude - 1
        return [
            bool(analytics.recording_gaps(events.time, **PERIOD)),
            bool(analytics.rate_steps(main, **PERIOD)),
            analytics.probable_blasts(*small).mean() > 0.005,
        ]

    assert (
        np.mean([alarms(samples.etas(seed, 1000)[0]) for seed in range(60)], axis=0).max() <= 0.05
    )


def test_gaps_are_found_inside_and_at_the_end():
    time = samples.times(np.random.default_rng(0), 20_000, end="2009")
    gaps = analytics.recording_gaps(
        time[time.astype("datetime64[M]") != np.datetime64("2001-03")], **PERIOD
    )
    assert [round((gap.end - gap.start) / np.timedelta64(30, "D")) for gap in gaps] == [1, 12]


def test_one_busy_year_is_no_step_and_a_gap_is_none():
    random = np.random.default_rng(0)
    time = np.concatenate(
        [samples.times(random, 2000), samples.times(random, 1000, "1999", "2000")]
    )
    kept = (time < np.datetime64("2003")) | (time >= np.datetime64("2006"))
    assert analytics.rate_steps(time[kept], **PERIOD, gaps=[("2003", "2006")]) == []


def test_quarry_is_found_by_its_local_hours():
    random = np.random.default_rng(0)
    lon, lat = random.uniform((-118, 34), (-117, 35), (3000, 2)).T
    lon[:200], lat[:200] = random.normal((-117.5, 34.5), 0.01, (200, 2)).T
    time = random.permutation(samples.times(random, 3000))
    time[:200] = time[:200].astype("datetime64[D]") + np.timedelta64(22, "h")
    found = analytics.probable_blasts(time, lon, lat, None, np.full(3000, 2.0))
    assert found[:200].all() and found[200:].mean() < 0.03


def test_blasts_against_the_labels_of_scedc(reference):
    events = events_of(
        read_catalog_files(reference / "data/catalogs/large/scedc_1993_2018.tar.gz", ReadOptions())
    )
    found = analytics.probable_blasts(
        *(column.to_numpy() for column in events["time", "lon", "lat", "depth_km", "magnitude"])
    )
    labelled = events.select(pl.col("event_type") == "quarry blast").to_series().to_numpy()
    assert (labelled[found].mean(), found[labelled].mean()) == pytest.approx(
        (0.93, 0.93), abs=0.005
    )
