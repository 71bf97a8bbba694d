import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakegrid import InputError
from quakegrid.analytics import rate_change
from tests import plain, samples

PERIOD = {"start": "1990", "end": "2010", "window_start": "2003", "window_years": 4.5}


@given(
    st.integers(0, 999), st.sampled_from(["rest", "all", "before"]), st.sampled_from([14, 28, 36.5])
)
def test_z_and_beta_follow_their_formulas(seed, background, bin_days):
    time = samples.times(np.random.default_rng(seed), 120)
    days = (time - np.datetime64("1990")) / np.timedelta64(1, "D")
    found = rate_change(time, **PERIOD, bin_days=bin_days, background=background)
    assert (found.z, found.beta) == pytest.approx(
        plain.z_and_beta(days, 7305, 4748, 4.5, bin_days, background)
    )


def test_quiescence_is_a_positive_z_and_a_negative_beta():
    found = rate_change(samples.times(np.random.default_rng(0), 50, end="2003"), **PERIOD)
    assert found.z == pytest.approx(7, abs=0.7) and found.beta < -3


def test_window_beyond_the_period_is_refused_with_a_start_that_fits():
    with pytest.raises(InputError, match="Move window_start to 2005-06-27"):
        rate_change([], **PERIOD | {"window_start": "2008"})
