"""The search for places that fell quiet, with a significance that allows for the search.

It is a space-time permutation scan (Kulldorff et al. 2005). A place is held against the rest of the
region at the same time, so that a gap or a change in the whole network is no anomaly, and against a
steady rate, so that a burst elsewhere makes none.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quakegrid.analytics import arrays
from quakegrid.analytics.kernel import kernel
from quakegrid.analytics.parallel import Executor, Task
from quakegrid.analytics.sampling import EpicentreIndex, Samples, Sampling
from quakegrid.analytics.seismicity.rates.bins import TimeBins
from quakegrid.analytics.seismicity.rates.rate_change import z_statistic
from quakegrid.analytics.sphere import arc_km, unit_vectors
from quakegrid.model.conventions import EARTH_RADIUS_KM, Floats, Instant, Integers

_SMALLEST_SAMPLE, _OVERLAP, _MOST_CENTRES = 50, 12, 600
_STEPS_IN_SHORTEST_WINDOW = 6
_TRIALS_PER_TASK = 10


@dataclass(frozen=True)
class Quiescence:
    """A circle that had `observed` main shocks in a window, where the region's rate gave `expected`.

    `p_value` is the chance that a catalog with no anomaly has one as strong, anywhere and at any time.
    """

    lon: float
    lat: float
    radius_km: float
    start: np.datetime64
    years: float
    n_events: int
    observed: int
    expected: float
    z: float
    p_value: float


class _Search(NamedTuple):
    """`step` is each event's step of time. `share` and `elapsed` are the events and the time so far."""

    step: Integers
    share: Floats
    elapsed: Floats
    lengths: Integers
    samples: Samples


def quiescence(
    time: ArrayLike,
    lon: ArrayLike,
    lat: ArrayLike,
    is_mainshock: ArrayLike | None = None,
    *,
    start: Instant,
    end: Instant,
    window_years: Sequence[float] = (1.5, 2.5, 3.5, 4.5, 5.5),
    bin_days: float = 28,
    max_radius_km: float = 100,
    gaps: Iterable[tuple[Instant, Instant]] = (),
    level: float = 0.05,
    trials: int = 199,
    seed: int = 0,
    executor: Executor | None = None,
) -> list[Quiescence]:
    """The anomalies with a p-value up to `level`, strongest first.

    Circles of 50, 100, 200, ... events are tried with every window at every start. Of anomalies that
    overlap in both space and time, only the strongest is given. Only main shocks are counted, and
    they are best found by `nearest_neighbour`. Declustering empties the time after a large shock, so
    a window that holds as many other events as it lacks main shocks is not taken for quiet.

    >>> random = np.random.default_rng(0)
    >>> time = np.datetime64("1990-01-01") + random.integers(7305, size=4000)
    >>> lon, lat = random.uniform((27, 38), (29, 40), (4000, 2)).T
    >>> kept = (np.hypot(lon - 28, lat - 39) > 0.3) | (time < np.datetime64("2005-06"))
    >>> (found,) = quiescence(time[kept], lon[kept], lat[kept], start="1990", end="2010")
    >>> round(found.lon), round(found.lat), str(found.start)[:4], found.p_value
    (28, 39, '2005', 0.005)
    """
    time, (lon, lat) = arrays.known_times(time), arrays.epicentres(lon, lat)
    arrays.same_length(time=time, lon=lon)
    bins = TimeBins.of(start, end, bin_days, gaps)
    lengths = np.array([bins.window(start, years).stop for years in window_years])
    per_step = max(int(lengths.min()) // _STEPS_IN_SHORTEST_WINDOW, 1)
    # Steps are counted back from the end, where an anomaly that still goes on matters most.
    steps, skipped = divmod(bins.total, per_step)
    step = (bins.of_events(time) - skipped) // per_step
    main = (
        np.ones(len(time), np.bool_) if is_mainshock is None else np.asarray(is_mainshock, np.bool_)
    )
    others, other_step, used = unit_vectors(lon[~main], lat[~main]), step[~main], main & (step >= 0)
    time, lon, lat, step = time[used], lon[used], lat[used], step[used]
    executor = executor or Executor()
    centres, radius_km, samples = _circles(lon, lat, max_radius_km, seed, executor)
    if not len(centres):
        return []
    share = np.append(0, np.cumsum(np.bincount(step, minlength=steps)) / len(step))
    elapsed = np.append(0, np.cumsum(bins.recorded[skipped:]))[::per_step]
    search = _Search(
        step,
        share,
        elapsed / elapsed[-1],
        np.unique(np.round(lengths / per_step)).astype(np.int64),
        samples,
    )

    batches = [
        range(first, min(first + _TRIALS_PER_TASK, trials))
        for first in range(0, trials, _TRIALS_PER_TASK)
    ]
    tasks = [
        Task(_strongest_by_chance, search, (seed, batch.start, batch.stop)) for batch in batches
    ]
    by_chance = np.concatenate([[], *executor.run("Quiescence", tasks)])
    strength, first, length, observed, expected = _scan(search, step)
    p_value = (1 + (by_chance >= strength[:, None]).sum(axis=1)) / (trials + 1)

    vectors = unit_vectors(lon[centres], lat[centres])
    chosen: list[int] = []
    for k in np.argsort(-strength, kind="stable")[: (p_value <= level).sum()]:
        during = others[(other_step >= first[k]) & (other_step < first[k] + length[k])]
        if (during @ vectors[k] > math.cos(radius_km[k] / EARTH_RADIUS_KM)).sum() >= expected[
            k
        ] - observed[k]:
            continue
        together = (
            j for j in chosen if first[j] < first[k] + length[k] and first[k] < first[j] + length[j]
        )
        if not any(arc_km(vectors, j, vectors, k) < radius_km[j] + radius_km[k] for j in together):
            chosen.append(k)
    found = []
    for k in chosen:
        began, years = (
            bins.start + (skipped + int(first[k]) * per_step) * bins.width,
            length[k] * per_step / bins.per_year,
        )
        events = samples.events[samples.start[k] : samples.start[k + 1]]
        z = z_statistic(time[events], bins, bins.window(began, years))(Samples.whole(len(events)))[
            "z"
        ][0]
        found.append(
            Quiescence(
                lon=float(lon[centres[k]]),
                lat=float(lat[centres[k]]),
                radius_km=float(radius_km[k]),
                start=began,
                years=float(years),
                n_events=len(events),
                observed=int(observed[k]),
                expected=float(expected[k]),
                z=float(z),
                p_value=float(p_value[k]),
            )
        )
    return found


def _circles(
    lon: Floats, lat: Floats, max_radius_km: float, seed: int, executor: Executor
) -> tuple[Integers, Floats, Samples]:
    """Circles around some of the epicentres, so many that each event is in several of each size."""
    index, random = EpicentreIndex.of(lon, lat), np.random.default_rng(seed)
    tasks, size = [], _SMALLEST_SAMPLE
    while size <= len(lon) / 3:
        if len(lon) / size <= _MOST_CENTRES:
            count = min(max(_OVERLAP * len(lon) // size, 150), _MOST_CENTRES)
            some = random.choice(len(lon), count, replace=False)
            sampling = Sampling(nearest=size, max_radius_km=max_radius_km)
            tasks.append(Task(_of_one_size, index, (some, lon[some], lat[some], sampling)))
        size *= 2
    none = (np.empty(0, np.int32),) * 4
    centres, radii, sizes, events = map(
        np.concatenate, zip(none, *executor.run("Circles", tasks), strict=True)
    )
    return centres, radii, Samples(np.append(0, np.cumsum(sizes)), events)


def _of_one_size(
    index: EpicentreIndex, centres: Integers, lon: Floats, lat: Floats, sampling: Sampling
) -> tuple[ArrayLike, ...]:
    samples, radius_km, sparse = index.around(lon, lat, sampling)
    # The circles hold each event many times over, so its number is kept short.
    return (
        centres[~sparse],
        radius_km[~sparse],
        np.diff(samples.start)[~sparse],
        samples.events.astype(np.int32),
    )


def _strongest_by_chance(search: _Search, seed: int, first: int, stop: int) -> Floats:
    shuffled = (
        np.random.default_rng([seed, trial]).permutation(search.step)
        for trial in range(first, stop)
    )
    return np.array([_scan(search, step)[0].max() for step in shuffled])


@kernel
def _scan(search: _Search, step: Integers) -> Floats:
    """For each circle, its quietest window: its strength, first step, length, count and expected count."""
    samples, share, elapsed = search.samples, search.share, search.elapsed
    best = np.zeros((5, len(samples.start) - 1))
    counts = np.zeros(len(share))
    for k in range(best.shape[1]):
        counts[:] = 0
        for event in samples.events[samples.start[k] : samples.start[k + 1]]:
            counts[step[event] + 1] += 1
        for i in range(1, len(counts)):
            counts[i] += counts[i - 1]
        n = counts[-1]
        for length in search.lengths:
            for first in range(len(share) - length):
                stop = first + length
                seen = counts[stop] - counts[first]
                expected = n * min(share[stop] - share[first], elapsed[stop] - elapsed[first])
                # The likelihood ratio of a deficit is at most this, which spares most logarithms.
                if seen < expected < n and (expected - seen) ** 2 * n > best[0, k] * expected * (
                    n - expected
                ):
                    ratio = (n - seen) * math.log((n - seen) / (n - expected))
                    ratio += seen * math.log(seen / expected) if seen else 0
                    if ratio > best[0, k]:
                        best[0, k], best[1, k], best[2, k], best[3, k], best[4, k] = (
                            ratio,
                            first,
                            length,
                            seen,
                            expected,
                        )
        if best[0, k] > 0:
            elsewhere = (n - best[3, k]) / (1 - best[4, k] / n) * share
            window = int(best[1, k]), int(best[1, k] + best[2, k])
            best[0, k] /= _burstiness(counts, elsewhere, search.lengths[0], window) * (
                1 - n / len(step)
            )
    return best


@kernel
def _burstiness(counts: Floats, expected: Floats, length: int, window: tuple[int, int]) -> float:
    """How much more than Poisson's the busy stretches outside the window scatter, and at least 1.

    No declustering is perfect, and beside a burst that it left, all other times look quiet.
    """
    excess, stretches = 0.0, 0
    for first in range(len(counts) - length):
        usual = expected[first + length] - expected[first]
        if usual > 0 and (first + length <= window[0] or first >= window[1]):
            excess += max(counts[first + length] - counts[first] - usual, 0.0) ** 2 / usual
            stretches += 1
    return max(2 * excess / max(stretches, 1), 1.0)
