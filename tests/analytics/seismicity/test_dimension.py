import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakegrid.analytics import Blank, correlation_dimension
from tests import plain, samples


def sierpinski(random, count):
    corners = np.array([(0, 0), (4, 0), (2, 3.464)])
    return (
        (corners[random.integers(3, size=(count, 20))] / 2.0 ** np.arange(1, 21)[:, None])
        .sum(axis=1)
        .T
    )


SHAPES = {
    "line": (1, lambda random, count: (np.zeros(count), random.uniform(0, 10, count))),
    "plane": (2, lambda random, count: random.uniform(0, 4, (2, count))),
    "sierpinski": (np.log2(3), sierpinski),
}


@given(st.integers(0, 999), st.booleans())
def test_dc_is_the_slope_of_the_plainly_counted_pairs(seed, with_depths):
    events = samples.catalog(250, seed)
    depth = events.depth_km if with_depths else None
    found = correlation_dimension(events.lon, events.lat, depth, range_km=(5, 50))
    assert found.dc == pytest.approx(plain.dc(events.lon, events.lat, depth, (5, 50)))


@pytest.mark.parametrize("shape", SHAPES)
def test_known_shapes_have_their_dimensions(shape):
    dimension, draw = SHAPES[shape]
    found = correlation_dimension(*draw(np.random.default_rng(0), 6000), range_km=(2, 25))
    assert found.dc == pytest.approx(dimension, abs=0.04)


@pytest.mark.parametrize("shape", SHAPES)
def test_error_is_near_the_spread_over_independent_catalogs(shape):
    random = np.random.default_rng(1)
    fits = [
        correlation_dimension(*SHAPES[shape][1](random, 400), range_km=(8, 50)) for _ in range(200)
    ]
    assert np.mean([fit.dc_error for fit in fits]) == pytest.approx(
        np.std([fit.dc for fit in fits]), rel=0.2
    )


def test_dc_is_blank_when_the_smallest_radius_holds_no_pair():
    found = correlation_dimension(np.zeros(60), np.arange(60) / 10, range_km=(5, 50))
    assert found.blank_reason == Blank.NO_PAIR and np.isnan(found.dc)
