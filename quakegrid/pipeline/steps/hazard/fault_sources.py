"""Mapped faults as seismic sources, which release the moment that their slip builds up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from quakegrid.analytics import FaultSource, MagnitudeRates, NodalPlane, Scaling
from quakegrid.analytics.faults.scaling import SHEAR_MODULUS_PA, mechanism_of
from quakegrid.analytics.hazard.sources import ANY_STRIKE
from quakegrid.model import Fault
from quakegrid.pipeline.steps.hazard.keys import HazardKeys

_USUAL_DIPS = {"normal": 55, "reverse": 40}
_USUAL_THICKNESS_KM, _DEEPEST_CRUST_KM = 15, 50
_LARGEST_CHARACTERISTIC, _ABOVE_CHARACTERISTIC = 7.9, 0.25


@dataclass(frozen=True, eq=False)
class MappedFault:
    """A fault with its gaps filled, and the `magnitude` of its whole area. `source` has no rates yet."""

    fault: Fault
    source: FaultSource
    magnitude: float

    @classmethod
    def of(cls, fault: Fault, name: str) -> "MappedFault":
        top, mechanism = max(fault.top_km or 0, 0), mechanism_of(fault.rake)
        source = FaultSource(
            name=name,
            outline=fault.geometry,
            magnitudes=MagnitudeRates(np.empty(0), np.empty(0)),
            dip=fault.dip or _USUAL_DIPS.get(mechanism, 90),
            rake=fault.rake or 0,
            top_km=top,
            bottom_km=fault.bottom_km
            if fault.bottom_km and fault.bottom_km > top
            else top + _USUAL_THICKNESS_KM,
        )
        magnitude = float(Scaling("area", mechanism).magnitude(source.surface.area_km2))
        return cls(fault, source, min(magnitude, _LARGEST_CHARACTERISTIC))

    @property
    def is_crustal(self) -> bool:
        described = (str(value).lower() for value in self.fault.attributes.values())
        return self.source.bottom_km <= _DEEPEST_CRUST_KM and not any(
            text.startswith("subduction") for text in described
        )

    def why_not(self, keys: HazardKeys) -> str:
        """Why it is no source of its own, if it is not."""
        if not self.is_crustal:
            return "It is a subduction fault, and the ground-motion models are for the crust"
        if not self.fault.slip_rate_mm_per_year:
            return "It has no slip rate, so the smoothed seismicity stands in for it"
        is_small = self.magnitude < max(keys.fault_magnitude, keys.min_magnitude)
        return "It is too small, so the smoothed seismicity stands in for it" if is_small else ""

    def with_rates(self, keys: HazardKeys, b: float) -> FaultSource:
        """The slip is spent on earthquakes of every size, of which the background has the small ones."""
        slip_m = keys.coupling * (self.fault.slip_rate_mm_per_year or 0) / 1000
        moment_rate = SHEAR_MODULUS_PA * self.source.surface.area_km2 * 1e6 * slip_m
        shapes = {
            "gutenberg-richter": MagnitudeRates.gutenberg_richter,
            "characteristic": MagnitudeRates.characteristic,
        }
        spent = [
            shape(0, b, 0, self.magnitude + _ABOVE_CHARACTERISTIC).releasing(moment_rate)
            for name, shape in shapes.items()
            if keys.fault_magnitudes in (name, "both")
        ]
        rates = MagnitudeRates(spent[0].magnitude, np.mean([each.rate for each in spent], axis=0))
        return replace(
            self.source, magnitudes=rates.between(max(keys.fault_magnitude, keys.min_magnitude))
        )


def planes_like(faults: Sequence[MappedFault]) -> Sequence[NodalPlane]:
    """The mean plane of each mechanism that has a fifth of the faults' length. With no fault, any strike."""
    lengths = np.array([each.source.surface.rectangles.length.sum() for each in faults])
    mechanisms = np.array([mechanism_of(each.source.rake) for each in faults])
    planes = []
    for mechanism, rake in (("strike-slip", 0), ("normal", -90), ("reverse", 90)):
        if (
            not len(own := np.flatnonzero(mechanisms == mechanism))
            or lengths[own].sum() < lengths.sum() / 5
        ):
            continue
        _, _, _, strike, dip, length, _ = np.hstack(
            [faults[k].source.surface.rectangles for k in own.tolist()]
        )
        # Doubling the angle makes opposite strikes the same.
        mean = np.average(np.exp(2j * np.radians(strike)), weights=length)
        turns = (0,) if abs(mean) > 0.4 else (0, 90)
        planes += [
            NodalPlane(
                math.degrees(np.angle(mean) / 2) + turn,
                min(np.average(dip, weights=length), 90),
                rake,
                length.sum() / len(turns),
            )
            for turn in turns
        ]
    total = sum(plane.weight for plane in planes)
    return [plane._replace(weight=plane.weight / total) for plane in planes] or ANY_STRIKE
