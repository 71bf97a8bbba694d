"""Locating and sizing an earthquake from reports of its intensity (Bakun and Wentworth 1997)."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy import special

from quakegrid.analytics import arrays
from quakegrid.analytics.recurrence.estimates import FitError
from quakegrid.analytics.sphere import LocalPlane
from quakegrid.errors import InputError
from quakegrid.model.conventions import Floats

_INTERCEPT, _PER_KM, _PER_MAGNITUDE = 3.29, 0.0206, 1.68
_WEAKEST, _STRONGEST = 6, 8
_STEP_KM, _MARGIN_KM, _WIDEST_KM = 5, 150, 1500
_FEWEST_REPORTS, _CHAINS, _STEPS, _TRIALS = 5, 64, 400, 400


@dataclass(frozen=True)
class IntensityCentre:
    """`region` and the magnitude's limits are at the confidence asked for.

    If the region `is_open`, it reaches the edge of the search: the reports do not bound the place.
    """

    lon: float
    lat: float
    magnitude: float
    magnitude_low: float
    magnitude_high: float
    n_reports: int
    region: shapely.Geometry
    is_open: bool


def locate_by_intensity(
    lon: ArrayLike, lat: ArrayLike, intensity: ArrayLike, *, confidence: float = 0.95, seed: int = 0
) -> IntensityCentre:
    """The node of a 5 km grid at which the reports agree best on the magnitude.

    Reports below VI are dropped, and those above VIII count as VIII. That biases the answer, so the
    limits allow for it, and the region's bootstrap simulates reports and treats them alike.
    """
    (lon, lat), felt = arrays.epicentres(lon, lat), arrays.finite("intensity", intensity)
    arrays.same_length(lon=lon, intensity=felt)
    if not 0.5 <= confidence < 1:
        raise InputError("confidence must be from 0.5 to under 1.")
    if (used := felt >= _WEAKEST).sum() < _FEWEST_REPORTS:
        raise FitError(f"It has {used.sum()} reports of VI or more, and needs {_FEWEST_REPORTS}")
    plane, felt = LocalPlane.around(lon[used], lat[used]), np.minimum(felt[used], _STRONGEST)
    sites = np.array(plane.to_km(lon[used], lat[used]))
    if not 1 < np.ptp(sites, axis=1).max() < _WIDEST_KM:
        raise FitError(f"Its reports must lie from 1 to {_WIDEST_KM} km apart")
    axes = np.meshgrid(
        *(np.arange(each.min() - _MARGIN_KM, each.max() + _MARGIN_KM, _STEP_KM) for each in sites)
    )
    nodes, is_edge = (
        np.reshape(axes, (2, -1)),
        np.pad(np.zeros(np.subtract(axes[0].shape, 2)), 1, constant_values=1).ravel() > 0,
    )
    fading = _magnitudes(nodes, sites, 0)
    spread = _spreads(fading, felt[None])[:, 0]
    best, random = int(spread.argmin()), np.random.default_rng(seed)
    size = float(np.mean(fading[best] + felt / _PER_MAGNITUDE))

    possible = _possible_earthquakes(sites, felt, [*nodes[:, best], size], random)
    low, high = np.quantile(possible[2], [(1 - confidence) / 2, (1 + confidence) / 2]).tolist()
    likeliest = np.median(possible, axis=1, keepdims=True).repeat(_TRIALS, axis=1)
    trials = _simulated(likeliest, sites, random)
    excess = _magnitudes(likeliest[:2], sites, trials).std(axis=1) - _spreads(fading, trials).min(
        axis=0
    )
    inside = spread - spread[best] <= max(np.quantile(excess, confidence), 0)
    cells = shapely.union_all(
        shapely.box(
            *(nodes[:, inside] - _STEP_KM / 2).round(6), *(nodes[:, inside] + _STEP_KM / 2).round(6)
        )
    )
    centre_lon, centre_lat = map(float, plane.to_degrees(*nodes[:, best]))
    region = shapely.transform(cells, plane.to_degrees, interleaved=False)
    return IntensityCentre(
        centre_lon,
        centre_lat,
        size,
        min(low, size),
        max(high, size),
        len(felt),
        region,
        bool(is_edge[inside].any()),
    )


def _magnitudes(places: Floats, sites: Floats, felt: Floats | float) -> Floats:
    """What each report says of the magnitude, for each place."""
    km = np.hypot(*(places[:, :, None] - sites[:, None]))
    return np.asarray((felt + _INTERCEPT + _PER_KM * km) / _PER_MAGNITUDE)


def _spreads(fading: Floats, felt: Floats) -> Floats:
    """The spread of the reports' magnitudes, for each node and each set of reports."""
    by_node, by_set = (
        each - each.mean(axis=1, keepdims=True) for each in (fading, felt / _PER_MAGNITUDE)
    )
    variance = (
        (by_node**2).mean(axis=1)[:, None]
        + (by_set**2).mean(axis=1)
        + 2 * by_node @ by_set.T / felt.shape[1]
    )
    return np.asarray(np.sqrt(np.maximum(variance, 0)))


def _expected(earthquakes: Floats, sites: Floats) -> Floats:
    return _PER_MAGNITUDE * (earthquakes[2, :, None] - _magnitudes(earthquakes[:2], sites, 0))


def _simulated(earthquakes: Floats, sites: Floats, random: np.random.Generator) -> Floats:
    """A set of reports for each earthquake, all of VI or more."""
    expected, scatter = _expected(earthquakes, sites), np.exp(earthquakes[3, :, None])
    chance = special.log_ndtr((expected - _WEAKEST + 0.5) / scatter) + np.log(
        random.random(expected.shape)
    )
    return np.asarray(
        np.clip(np.round(expected - scatter * special.ndtri_exp(chance)), _WEAKEST, _STRONGEST)
    )


def _possible_earthquakes(
    sites: Floats, felt: Floats, guess: list[float], random: np.random.Generator
) -> Floats:
    """Draws of east, north, magnitude and log scatter that could give the reports, by Markov chains."""
    edges = np.array(
        [
            felt - 0.5,
            np.where(felt < _STRONGEST, felt + 0.5, 99),
            np.full(len(felt), _WEAKEST - 0.5),
        ]
    )
    lowest, highest = (
        np.array([*(each + side * _MARGIN_KM), m, side])[:, None]
        for each, side, m in ((sites.min(axis=1), -1, 4), (sites.max(axis=1), 1, 9.5))
    )

    def log_density(x: Floats) -> Floats:
        above = special.ndtr((_expected(x, sites) - edges[:, None]) / np.exp(x[3, :, None]))
        fit = np.log(np.maximum(above[0] - above[1], 1e-300) / np.maximum(above[2], 1e-100)).sum(
            axis=1
        )
        # Intensities scatter by about 0.8, which a few reports cannot show.
        return np.asarray(fit - ((x[3] - math.log(0.8)) / 0.3) ** 2 / 2)

    strongest = sites[:, felt == felt.max()].mean(axis=1)
    now = (
        random.normal(
            [[*guess, -0.2], [*strongest, guess[2], -0.2]], (15, 15, 0.2, 0.1), (_CHAINS // 2, 2, 4)
        )
        .reshape(-1, 4)
        .T
    )
    now = np.clip(now, lowest, highest)
    density, kept = log_density(now), []
    for _ in range(_STEPS):
        tried = now + random.uniform(0.2, 1) * (
            random.permutation(now, axis=1) - random.permutation(now, axis=1)
        )
        tried = np.where(((tried > lowest) & (tried < highest)).all(axis=0), tried, now)
        moves = (found := log_density(tried)) - density > np.log(random.random(_CHAINS))
        now, density = np.where(moves, tried, now), np.where(moves, found, density)
        kept.append(now)
    return np.hstack(kept[_STEPS // 2 :: 5])
