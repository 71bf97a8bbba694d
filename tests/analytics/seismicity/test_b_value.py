import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quakegrid import InputError
from quakegrid.analytics import Blank, b_value
from tests import plain, samples


def half_heard(seed, count=1500):
    """Magnitudes from a network that misses more and more below M 2."""
    random = np.random.default_rng(seed)
    magnitude = samples.magnitudes(random, 6 * count, mc=1.0)
    return magnitude[magnitude > random.normal(1.7, 0.2, len(magnitude))]


@given(st.integers(0, 999), st.sampled_from(["binned", "utsu"]), st.sampled_from([3.0, 3.3]))
def test_b_and_its_error_follow_their_formulas(seed, estimator, mc):
    magnitude = samples.magnitudes(np.random.default_rng(seed), 400)
    fit = b_value(magnitude, mc=mc, estimator=estimator)
    assert (fit.b, fit.b_error) == pytest.approx(plain.b_value(magnitude, mc, estimator))
    assert 10 ** (fit.a - fit.b * mc) == pytest.approx((magnitude >= mc).sum())


@given(st.integers(0, 999), st.sampled_from([100, 400, 1500]))
def test_mc_methods_agree_with_plain_versions(seed, count):
    magnitude = half_heard(seed, count)
    best = plain.gft(magnitude, 95) or plain.gft(magnitude, 90) or plain.maxc(magnitude)
    assert b_value(magnitude, mc="maxc", bootstrap=0).mc == plain.maxc(magnitude)
    assert b_value(magnitude, mc="best", bootstrap=0).mc == best


def test_bootstrap_error_is_near_the_spread_over_independent_catalogs():
    fits = [b_value(half_heard(seed), mc="maxc") for seed in range(150)]
    assert np.mean([fit.b_bootstrap_error for fit in fits]) == pytest.approx(
        np.std([fit.b for fit in fits]), rel=0.2
    )


@pytest.mark.parametrize(
    ("magnitude", "reason"),
    [([], Blank.TOO_FEW), ([3.0, 3.4] * 24, Blank.TOO_FEW), ([3.0] * 80, Blank.EQUAL_MAGNITUDES)],
)
def test_unfit_sample_gives_a_reason_and_no_number(magnitude, reason):
    fit = b_value(magnitude, mc=3.0)
    assert fit.blank_reason == reason and np.isnan(fit.b)


def test_missing_magnitude_is_refused_by_position():
    with pytest.raises(InputError, match=r"magnitude\[1\]"):
        b_value([3.0, np.nan])
