"""The events of a study, and the limits that they were selected by."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from quakegrid.model import Catalog, Fault, Zone
from quakegrid.model.conventions import Flags, years_between
from quakegrid.pipeline.areas import Area


@dataclass(frozen=True, kw_only=True, eq=False)
class Scope:
    """`record` holds the period's events of every magnitude, and `selected` marks the study's.

    `scales` names each selected event's magnitude scale. `afterwards` holds the catalog's events
    from the end of the period on. `whole_zones` are the layer's, uncut by the region.
    """

    record: Catalog
    selected: Flags
    scales: NDArray[np.str_]
    afterwards: Catalog
    start: datetime
    end: datetime
    min_magnitude: float
    max_depth_km: float | None
    blasts_removed: bool
    region: Area
    zones: Sequence[Area]
    whole_zones: Sequence[Zone]
    faults: Sequence[Fault]
    seed: int

    @cached_property
    def events(self) -> Catalog:
        return self.record[self.selected]

    @property
    def areas(self) -> list[Area]:
        """The region, then each zone."""
        return [self.region, *self.zones]

    @property
    def years(self) -> float:
        return years_between(self.start, self.end)
