import numpy as np
import pytest
from scipy.integrate import quad

from quakegrid.analytics import omori
from quakegrid.analytics.seismicity.aftershocks import omori_integral
from tests import samples


@pytest.mark.parametrize("p", [0.8, 1, 1 + 1e-12, 1.6])
def test_integral_of_omoris_law(p):
    assert omori_integral(0.1, 50, 0.05, p) == pytest.approx(
        quad(lambda t: (t + 0.05) ** -p, 0.1, 50)[0]
    )


@pytest.mark.parametrize(
    ("count", "p", "background"), [(80, 0.9, 0), (500, 1.2, 0), (500, 1.2, 0.5)]
)
def test_p_is_recovered_and_its_interval_covers_the_truth(count, p, background):
    random, (first, last) = np.random.default_rng(0), np.array([0.05, 100.05]) ** (1 - p)

    def days():
        decaying = (first - random.random(random.poisson(count)) * (first - last)) ** (
            1 / (1 - p)
        ) - 0.05
        return np.append(decaying, random.uniform(0, 100, random.poisson(100 * background)))

    fits = [omori(days(), end_days=100, background_per_day=background) for _ in range(200)]
    assert np.median([fit.p for fit in fits]) == pytest.approx(p, abs=0.03)
    assert np.mean([fit.expected(0, 100) for fit in fits]) == pytest.approx(count, rel=0.03)
    assert 0.90 <= samples.covers([fit.p for fit in fits], [fit.p_error for fit in fits], p) <= 0.98


def test_swarm_that_grows_is_not_fitted():
    assert not omori(100 * np.sqrt(np.linspace(0.01, 1, 100)), end_days=100).converged
