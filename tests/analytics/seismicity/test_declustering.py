from dataclasses import astuple

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from quakegrid import analytics
from quakegrid.model import Catalog
from tests import plain, samples


def dense(seed):
    """Large events close together, so that clusters grow and merge."""
    random = np.random.default_rng(seed)
    lon, lat = random.normal((28, 39), 0.15, (200, 2)).T
    time, magnitude = (
        samples.times(random, 200, "2000-01", "2000-06"),
        samples.magnitudes(random, 200, 0.7),
    )
    return Catalog(time, lon, lat, random.uniform(0, 15, 200), np.minimum(magnitude, 7))


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from([1.5, 3.0]))
def test_reasenberg_agrees_with_a_plain_version(seed, xmeff):
    events = dense(seed)
    found = analytics.reasenberg(*astuple(events), xmeff=xmeff)
    assert plain.same_groups(found.cluster_id, plain.reasenberg(events, xmeff))


@given(st.integers(0, 999))
def test_gardner_knopoff_agrees_with_a_plain_version(seed):
    events = samples.catalog(300, seed, b=0.6)
    m = events.magnitude
    days = np.where(m < 6.5, 10 ** (0.5409 * m - 0.547), 10 ** (0.032 * m + 2.7389))
    found = analytics.gardner_knopoff(events.time, events.lon, events.lat, m)
    assert plain.same_groups(
        found.cluster_id, plain.windows(events, 10 ** (0.1238 * m + 0.983), days)
    )


@given(st.integers(0, 999))
def test_each_cluster_has_one_main_shock_and_it_is_the_largest(seed):
    events = dense(seed)
    found = analytics.reasenberg(*astuple(events))
    for cluster in set(found.cluster_id):
        members = found.cluster_id == cluster
        assert events.magnitude[members & found.is_mainshock].tolist() == [
            events.magnitude[members].max()
        ]


def test_order_of_the_input_does_not_matter():
    events, order = dense(0), np.random.default_rng(0).permutation(200)
    shuffled = analytics.reasenberg(*astuple(events[order]))
    assert (
        shuffled.cluster_id.tolist()
        == analytics.reasenberg(*astuple(events)).cluster_id[order].tolist()
    )
