import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakegrid.analytics.sampling import EpicentreIndex, Sampling
from tests import plain, samples


def sample(lon, lat, node, **sampling):
    found = EpicentreIndex.of(lon, lat).around(
        np.array([node[0]], float), np.array([node[1]], float), Sampling(**sampling)
    )
    return found.samples.events, found.radius_km[0]


@given(st.floats(-180, 180), st.floats(-90, 90), st.integers(1, 60))
def test_nearest_events_are_those_of_a_full_sort_anywhere_on_earth(lon, lat, count):
    random = np.random.default_rng(count)
    points = random.uniform(-180, 180, 400), np.degrees(np.arcsin(random.uniform(-1, 1, 400)))
    events, radius = sample(*points, (lon, lat), nearest=count)
    expected, reach = plain.nearest(*points, lon, lat, count)
    assert events.tolist() == expected.tolist()
    assert radius == pytest.approx(reach, abs=1e-5)


def test_tie_in_distance_goes_to_the_earlier_event():
    events, _ = sample([28.1, 27.9, 28.1, 27.9], [39] * 4, (28, 39), nearest=3)
    assert events.tolist() == [0, 1, 2]


def test_node_is_sparse_when_its_last_event_is_beyond_the_largest_radius():
    lon, lat = [28, 28], [39.1, 39.5]
    assert sample(lon, lat, (28, 39), nearest=2, max_radius_km=56)[1] == pytest.approx(
        55.597, abs=1e-3
    )
    assert np.isnan(sample(lon, lat, (28, 39), nearest=2, max_radius_km=55)[1])


def test_fixed_radius_takes_every_event_within_it():
    events = samples.catalog()
    within = plain.distance_km(events.lon, events.lat, 28, 39) <= 30
    assert (
        sample(events.lon, events.lat, (28, 39), radius_km=30)[0].tolist()
        == np.flatnonzero(within).tolist()
    )
