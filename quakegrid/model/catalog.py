"""Events as parallel arrays."""

from dataclasses import dataclass

import numpy as np

from quakegrid.model.conventions import Flags, Floats, Integers, Times


@dataclass(frozen=True, eq=False)
class Catalog:
    """Events in time order. An unknown depth or magnitude is NaN."""

    time: Times
    lon: Floats
    lat: Floats
    depth_km: Floats
    magnitude: Floats

    def __len__(self) -> int:
        return len(self.time)

    def __add__(self, later: "Catalog") -> "Catalog":
        return Catalog(*map(np.append, vars(self).values(), vars(later).values()))

    def __getitem__(self, which: Flags | Integers | slice) -> "Catalog":
        return Catalog(
            self.time[which],
            self.lon[which],
            self.lat[which],
            self.depth_km[which],
            self.magnitude[which],
        )
