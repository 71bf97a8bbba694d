"""How well a map of rates foretold where the target events came. Targets are given by their cells."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats, Integers


@dataclass(frozen=True)
class Score:
    """Each with its 95% limits, from resampling whole clusters of targets.

    `area_skill` is the mean share of cells rated below a target's; 0.5 is chance. `gain_per_event` is
    the mean of ln(a target's rate / the mean rate); 0 is a uniform map, and a rate of 0 makes it −∞.
    """

    targets: int
    area_skill: float
    area_skill_low: float
    area_skill_high: float
    gain_per_event: float
    gain_low: float
    gain_high: float


@dataclass(frozen=True)
class PairedTest:
    """The information gain per event of one forecast over another, and its 95% limits."""

    gain: float
    low: float
    high: float


def _checked(rate: ArrayLike, cells: ArrayLike) -> tuple[Floats, Integers]:
    rate, cells = np.asarray(rate, dtype=np.float64).ravel(), np.asarray(cells, dtype=np.int64)
    if not (np.isfinite(rate).all() and rate.min() >= 0 and rate.sum() > 0):
        raise InputError("A forecast's rates must be known, not negative, and not all zero.")
    if not len(cells) or cells.min() < 0 or cells.max() >= len(rate):
        raise InputError(
            "A score needs at least one target, and each must lie in a cell of the grid."
        )
    return rate, cells


def score(
    rate: ArrayLike, cells: ArrayLike, *, cluster: ArrayLike | None = None, seed: int = 0
) -> Score:
    """`cells` are positions in the flattened map, as `Grid.cell_of` gives them.

    >>> found = score([1, 1, 2, 4], [3, 2])
    >>> found.area_skill, round(found.gain_per_event, 3)
    (0.75, 0.347)
    """
    rate, cells = _checked(rate, cells)
    ordered, at = np.sort(rate), rate[cells]
    skill = (np.searchsorted(ordered, at) + np.searchsorted(ordered, at, side="right")) / (
        2 * len(rate)
    )
    group = np.unique(np.arange(len(cells)) if cluster is None else cluster, return_inverse=True)[1]
    drawn = np.random.default_rng(seed).multinomial(
        group.max() + 1, np.full(group.max() + 1, 1 / (group.max() + 1)), 2000
    )

    def with_limits(values: Floats) -> tuple[float, float, float]:
        means = drawn @ np.bincount(group, values) / (drawn @ np.bincount(group))
        low, high = np.quantile(means, [0.025, 0.975]) if group.max() >= 2 else (math.nan, math.nan)
        return float(values.mean()), float(low), float(high)

    gain = with_limits(np.log(at / rate.mean())) if at.all() else (-math.inf, math.nan, math.nan)
    return Score(len(cells), *with_limits(skill), *gain)


def alarm_curves(rate: ArrayLike, cells: ArrayLike, points: int = 100) -> dict[str, Floats]:
    """Molchan's and the ROC curve, as ever more cells are put on alarm, the highest rated first.

    >>> curves = alarm_curves([1, 1, 2, 4], [3, 0], points=4)
    >>> curves["alarm_share"].tolist(), curves["miss_rate"].tolist()
    ([0.0, 0.25, 0.5, 0.75, 1.0], [1.0, 0.5, 0.5, 0.25, 0.0])
    """
    rate, cells = _checked(rate, cells)
    level = np.unique(-rate, return_inverse=True)[1]
    targets = np.bincount(cells, minlength=len(rate)).astype(np.float64)

    def reached(weight: Floats) -> Floats:
        return np.append(0.0, np.cumsum(np.bincount(level, weight)) / max(weight.sum(), 1))

    alarm, share = reached(np.ones(len(rate))), np.linspace(0, 1, points + 1)
    curves = {
        "miss_rate": 1 - reached(targets),
        "hit_rate": reached(np.sign(targets)),
        "false_alarm_rate": reached(1 - np.sign(targets)),
    }
    return {"alarm_share": share} | {
        name: np.interp(share, alarm, values) for name, values in curves.items()
    }


def number_test(expected: float, observed: int) -> tuple[float, float]:
    """CSEP's N test: the Poisson chances of at least, and of at most, the observed number.

    >>> [round(each, 3) for each in number_test(2.0, 1)]
    [0.865, 0.406]
    """
    return float(special.pdtrc(observed - 1, expected)) if observed else 1.0, float(
        special.pdtr(observed, expected)
    )


def spatial_test(rate: ArrayLike, cells: ArrayLike, *, trials: int = 2000, seed: int = 0) -> float:
    """CSEP's S test: the share of catalogs drawn from the map that it makes no likelier than the real one."""
    rate, cells = _checked(rate, cells)
    if not rate[cells].all():
        return 0.0

    def log_likelihood(drawn: Integers) -> float:
        return float(
            np.log(rate[drawn]).sum()
            - special.gammaln(np.unique(drawn, return_counts=True)[1] + 1).sum()
        )

    simulated = np.random.default_rng(seed).choice(
        len(rate), (trials, len(cells)), p=rate / rate.sum()
    )
    observed = log_likelihood(cells)
    return float(np.mean([log_likelihood(each) <= observed + 1e-9 for each in simulated]))


def paired_t_test(rate: ArrayLike, other: ArrayLike, cells: ArrayLike) -> PairedTest:
    """Rhoades et al.'s (2011) T test, on expected numbers. It takes the targets as independent."""
    (rate, cells), (other, _) = _checked(rate, cells), _checked(other, cells)
    if not (rate[cells].all() and other[cells].all()):
        return PairedTest(math.nan, math.nan, math.nan)
    gains, n = np.log(rate[cells] / other[cells]), len(cells)
    gain = float(gains.mean() - (rate.sum() - other.sum()) / n)
    reach = (
        float(special.stdtrit(n - 1, 0.975) * gains.std(ddof=1) / math.sqrt(n))
        if n > 1
        else math.nan
    )
    return PairedTest(gain, gain - reach, gain + reach)
