"""The ground-motion equations.

Each gives the median's natural log, and the scatter between and within events.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from quakegrid.model.conventions import Floats

Row = Mapping[str, float]
"""The coefficients of one period."""

_LN_G_IN_GAL = np.log(980.665)


class Setting(NamedTuple):
    """Arrays that broadcast together. Distance is in km, rake in degrees, and Vs30 in m/s."""

    magnitude: Floats
    distance: Floats
    rake: Floats
    vs30: Floats

    def by_mechanism(
        self, strike_slip: float, normal: float, reverse: float, within: float = 45
    ) -> Floats:
        """Strike-slip is `within` so many degrees of the horizontal."""
        sine, limit = np.sin(np.radians(self.rake)), np.sin(np.radians(within)) + 1e-9
        return np.where(sine > limit, reverse, np.where(sine < -limit, normal, strike_slip))


Terms = tuple[Floats, Floats | float, Floats | float]
Equation = Callable[[Row, Row, Setting], Terms]
"""Takes the period's coefficients, then those of PGA."""


def _hinged(excess: Floats, below: float, above: float) -> Floats:
    return np.where(excess <= 0, below, above) * excess


def _sandikkaya_site(linear: float, nonlinear: float, ln_rock_pga: Floats, vs30: Floats) -> Floats:
    pga, softness = np.exp(ln_rock_pga), np.minimum(vs30 / 750, 1) ** 3.2
    return np.asarray(
        linear * np.log(np.minimum(vs30, 1000) / 750)
        + nonlinear * np.log((pga + 2.5 * softness) / ((pga + 2.5) * softness))
    )


def akkar2014(row: Row, pga: Row, at: Setting) -> Terms:
    def on_rock(c: Row) -> Floats:
        m = at.magnitude - 6.75
        source = c["a1"] + _hinged(m, 0.0029, -0.5096) + c["a3"] * (8.5 - at.magnitude) ** 2
        path = (c["a4"] + 0.2529 * m) * np.log(np.hypot(at.distance, 7.5))
        return np.asarray(source + path + at.by_mechanism(0, c["a8"], c["a9"]))

    return (
        on_rock(row) + _sandikkaya_site(row["b1"], row["b2"], on_rock(pga), at.vs30),
        row["tau"],
        row["phi"],
    )


def kale2015(row: Row, pga: Row, at: Setting) -> Terms:
    def on_rock(c: Row) -> Floats:
        m = at.magnitude - 6.75
        source = c["b1"] + _hinged(m, 0.193, -0.354) + c["b3"] * (8.5 - at.magnitude) ** 2
        path = (c["b4"] + 0.17 * m) * np.log(np.hypot(at.distance, 8)) + c["b10"] * np.maximum(
            at.distance - 80, 0
        )
        return np.asarray(source + path + at.by_mechanism(0, c["b8"], c["b9"]))

    weight = np.interp(at.magnitude, [6, 6.5], [row["a1"], row["a2"]])
    median = on_rock(row) + _sandikkaya_site(row["sb1"], row["sb2"], on_rock(pga), at.vs30)
    return median, weight * row["sd2"], weight * row["sd1"]


def akkar_cagnan2010(row: Row, pga: Row, at: Setting) -> Terms:
    def on_rock(c: Row) -> Floats:
        m = at.magnitude - 6.5
        source = c["a1"] + _hinged(m, -0.513, -0.695) + c["a4"] * (8.5 - at.magnitude) ** 2
        path = (c["a5"] + c["a6"] * m) * np.log(np.hypot(at.distance, c["a7"]))
        unit = _LN_G_IN_GAL if c["period"] >= 0 else 0
        return np.asarray(source + path + at.by_mechanism(0, c["a8"], c["a9"]) - unit)

    # Boore and Atkinson's nonlinear term is level below 0.03 g, straight above 0.09 g, and cubic between.
    slope = np.interp(np.log(at.vs30), np.log([180, 300, 760]), [row["b1"], row["b2"], 0])
    above, span, rise = on_rock(pga) - np.log(0.03), np.log(3), np.log(1.5)
    x = np.clip(above / span, 0, 1)
    shaking = (
        np.log(0.6)
        + (3 * rise - span) * x**2
        + (span - 2 * rise) * x**3
        + np.maximum(above - span, 0)
    )
    return (
        on_rock(row) + row["blin"] * np.log(at.vs30 / 760) + slope * shaking,
        row["tau"],
        row["phi"],
    )


def boore2014(row: Row, pga: Row, at: Setting, *, turkey: bool = False) -> Terms:
    def on_rock(c: Row) -> Floats:
        m, r = at.magnitude - c["mh"], np.hypot(at.distance, c["h"])
        source = (
            at.by_mechanism(c["e1"], c["e2"], c["e3"], within=30)
            + _hinged(m, c["e4"], c["e6"])
            + c["e5"] * np.minimum(m, 0) ** 2
        )
        path = (c["c1"] + c["c2"] * (at.magnitude - 4.5)) * np.log(r) + (
            c["c3"] + turkey * c["dc3_turkey"]
        ) * (r - 1)
        return np.asarray(source + path)

    slope = row["f4"] * (
        np.exp(row["f5"] * (np.minimum(at.vs30, 760) - 360)) - np.exp(row["f5"] * 400)
    )
    site = row["c"] * np.log(np.minimum(at.vs30, row["vc"]) / 760) + slope * np.log1p(
        np.exp(on_rock(pga)) / 0.1
    )
    within = (
        np.interp(at.magnitude, [4.5, 5.5], [row["phi1"], row["phi2"]])
        + np.interp(
            np.log(np.maximum(at.distance, 1)), np.log([row["r1"], row["r2"]]), [0, row["dphi_r"]]
        )
        - np.interp(np.log(at.vs30), np.log([225, 300]), [row["dphi_v"], 0])
    )
    return (
        on_rock(row) + site,
        np.interp(at.magnitude, [4.5, 5.5], [row["tau1"], row["tau2"]]),
        within,
    )


def sadigh1997(row: Row, pga: Row, at: Setting) -> Terms:
    """It gives the total scatter alone."""
    m, small = at.magnitude, at.magnitude <= 6.5
    source = (
        np.where(small, row["c1"] + m, row["c1_large"] + 1.1 * m)
        + row["c3"] * np.maximum(8.5 - m, 0) ** 2.5
    )
    near = np.exp(np.where(small, 1.29649 + 0.25 * m, -0.48451 + 0.524 * m))
    path = row["c4"] * np.log(at.distance + near) + row["c7"] * np.log(at.distance + 2)
    sigma = np.where(m > 7.21, row["least_sigma"], row["sigma0"] - 0.14 * m)
    return source + path + at.by_mechanism(0, 0, np.log(1.2)), 0, sigma


def cornell1979(row: Row, pga: Row, at: Setting) -> Terms:
    """It gives the total scatter alone."""
    return 6.74 + 0.859 * at.magnitude - 1.8 * np.log(at.distance + 25) - _LN_G_IN_GAL, 0, 0.57
