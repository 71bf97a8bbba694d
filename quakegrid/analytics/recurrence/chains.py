"""Models with a memory: the Markov chain of years, and the semi-Markov chain of events."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.analytics.recurrence.estimates import DRAWS, Estimate, FitError, drawn, require
from quakegrid.analytics.recurrence.waits import SHAPES
from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats, Integers


@dataclass(frozen=True, eq=False)
class MarkovChain:
    """The chance that a year has an event is `p01` after a year without one, and `p11` after a year with.

    >>> print(f"{MarkovChain.of(p01=0.49, p11=0.61).stationary.value:.3f}")
    0.557
    """

    p01s: Floats
    p11s: Floats

    @classmethod
    def of(cls, *, p01: float, p11: float) -> "MarkovChain":
        return cls(np.array([p01]), np.array([p11]))

    @property
    def p01(self) -> Estimate:
        return Estimate.of(self.p01s)

    @property
    def p11(self) -> Estimate:
        return Estimate.of(self.p11s)

    @property
    def stationary(self) -> Estimate:
        """The long-run share of years with an event."""
        return self.probability(1)

    def matrix(self, steps: int = 1) -> Floats:
        """Row i, column j: the chance of state j so many years after state i."""
        p01, p11 = self.p01s[0], self.p11s[0]
        return np.linalg.matrix_power(np.array([[1 - p01, p01], [1 - p11, p11]]), steps)

    def probability(self, years: float) -> Estimate:
        """Of at least one event in so many years, with the year before unknown."""
        quiet = (1 - self.p11s) / (1 - self.p11s + self.p01s)
        return Estimate.of(1 - quiet * (1 - self.p01s) ** (years - 1))


def transitions(has_event: ArrayLike) -> Floats:
    """How often state i was followed by state j. NaN is a year that was not recorded."""
    states = np.asarray(has_event, dtype=np.float64)
    pairs = 2 * np.sign(states[:-1]) + np.sign(states[1:])
    return (
        np.bincount(pairs[np.isfinite(pairs)].astype(np.int64), minlength=4)
        .reshape(2, 2)
        .astype(np.float64)
    )


def markov_chain(has_event: ArrayLike, *, seed: int = 0) -> MarkovChain:
    """From each year's count of events, or its 1 or 0. NaN is a year that was not recorded."""
    counts = transitions(has_event)
    require(counts.sum(), "complete years")
    if counts[0].sum() < 3:
        raise FitError("Nearly every year has such an event, so the chain says nothing")
    if counts[1].sum() < 3:
        raise FitError("Fewer than 3 years have such an event")
    if not (counts[0, 1] and counts[1, 0]):
        raise FitError("The years with an event are all in one run")
    random = np.random.default_rng(seed)
    return MarkovChain(
        *(
            np.append(yes / (yes + no), random.beta(yes + 0.5, no + 0.5, DRAWS))
            for no, yes in counts
        )
    )


@dataclass(frozen=True, eq=False)
class SemiMarkov:
    """Each event has a state. The wait from state i to state j is Weibull, with one shape for all.

    `counts` are the observed transitions, and `waited` the sums of their waits' powers, for each shape.
    """

    counts: Floats
    shapes: Floats
    waited: Floats
    seed: int

    @property
    def matrix(self) -> Floats:
        """The chance that state i is followed by state j. NaN for a state that nothing followed."""
        total = self.counts.sum(axis=1, keepdims=True)
        return np.asarray(self.counts / np.where(total > 0, total, np.nan))

    @property
    def shape(self) -> Estimate:
        return Estimate.of(self.shapes)

    def next_event(self, last: int, elapsed_years: float, years: float) -> Estimate:
        """For each state, the chance that the next event is of it and comes within `years`."""
        random, counts = np.random.default_rng(self.seed), self.counts[last]
        # One made-up transition, like the average, gives a value to the pairs that were never seen.
        prior = (self.counts.sum(axis=0) + 0.5) / (self.counts.sum() + 0.5 * len(counts))
        weights = np.vstack(
            [counts + prior, random.gamma(counts + prior, size=(DRAWS, len(counts)))]
        )
        events = np.vstack([counts + 1, random.gamma(counts + 1, size=(DRAWS, len(counts)))])
        usual = self.waited.sum(axis=(1, 2))[:, None] / self.counts.sum()
        rates, shapes = events / (self.waited[:, last] + usual), self.shapes[:, None]
        so_far, by_then = rates * elapsed_years**shapes, rates * (elapsed_years + years) ** shapes
        waiting = (weights + 1e-300) * np.exp(so_far.min(axis=1, keepdims=True) - so_far)
        return Estimate.of(
            (waiting / waiting.sum(axis=1, keepdims=True) * -np.expm1(so_far - by_then)).T
        )


def semi_markov(states: ArrayLike, waits_years: ArrayLike, *, seed: int = 0) -> SemiMarkov:
    """`states` numbers each event's class or zone from 0. A wait that spans a gap is NaN.

    >>> chain = semi_markov([0, 0, 1] * 5, np.linspace(0.5, 2, 14))
    >>> chain.matrix.tolist()
    [[0.5, 0.5], [1.0, 0.0]]
    """
    state: Integers = arrays.finite("states", states).astype(np.int64)
    waits = np.asarray(waits_years, dtype=np.float64)
    if len(waits) != max(len(state) - 1, 0) or (state < 0).any():
        raise InputError("Number the states from 0, and give one wait fewer than there are states.")
    known = waits > 0
    require(known.sum(), "waits between events")
    size = int(state.max()) + 1
    pair, waits = (state[:-1] * size + state[1:])[known], waits[known]
    counts = np.bincount(pair, minlength=size**2).astype(np.float64)

    def waited(shapes: Floats) -> Floats:
        return np.array([np.bincount(pair, waits**shape, size**2) for shape in shapes])

    seen = counts > 0
    if counts.sum() - seen.sum() < 5:
        raise FitError("Too few transitions for so many states")
    density = (
        (len(waits) - seen.sum()) * np.log(SHAPES)
        + SHAPES * np.log(waits).sum()
        - np.log(waited(SHAPES)[:, seen]) @ counts[seen]
    )
    shapes = np.append(
        SHAPES[density.argmax()], drawn(SHAPES, density, np.random.default_rng(seed))
    )
    return SemiMarkov(
        counts.reshape(size, size), shapes, waited(shapes).reshape(-1, size, size), seed
    )
