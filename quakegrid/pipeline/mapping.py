"""What the steps that sample events around grid nodes have in common."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from quakegrid.analytics import Blank
from quakegrid.analytics.gridding import Statistic, Survey, Surveyed, survey
from quakegrid.analytics.sampling import EpicentreIndex, Samples, Sampling
from quakegrid.errors import InputError
from quakegrid.model import Band, Catalog, ColourScale, Field, Raster
from quakegrid.model.conventions import KM_PER_DEGREE, Flags, Floats, round_number
from quakegrid.pipeline.areas import Area
from quakegrid.pipeline.scope import Scope
from quakegrid.pipeline.section import Count, Positive
from quakegrid.pipeline.step import Context, Step

BLANK_REASON = Field(
    "blank_reason",
    "Why blank",
    "Why the cell has no value",
    "integer",
    codes={code.value: code.reason for code in Blank},
)
RADIUS = Field(
    "radius_km", "Sampling radius", "How far the node's sample reaches", unit="km", decimals=1
)
ZONE = Field("zone", "Zone", 'The zone\'s name; "all" is the whole region', "text")
WINDOW = (
    Field("time", "Time", "The time of the run's middle event", "time"),
    Field("start", "From", "The time of its first event", "time"),
    Field("end", "To", "The time of its last event", "time"),
)

_WIDEST_DEFAULT_KM = 150


class SamplingStep(Step):
    nearest: Count | None = None
    max_radius_km: Positive | None = None
    radius_km: Positive | None = None
    min_events: Count | None = None

    @model_validator(mode="after")
    def _one_way_of_sampling(self) -> Self:
        if self.radius_km and (self.nearest or self.max_radius_km):
            raise ValueError("give either radius_km, or nearest and max_radius_km")
        return self

    def with_sampling(self, scope: Scope, *, nearest: int, min_events: int) -> Self:
        """Fill in the sampling from a step's usual numbers, and from how dense the events are."""
        if self.radius_km:
            return self.model_copy(update={"min_events": self.min_events or min_events})
        least = self.min_events or min(min_events, self.nearest or min_events)
        nearest = self.nearest or max(min(nearest, len(scope.events) // 4), least)
        if least > nearest:
            raise InputError(
                f"min_events is {least}, but a node samples only its nearest {nearest}, so every "
                "cell would be blank. Raise nearest or lower min_events."
            )
        reach_km = self.max_radius_km or _usual_reach_km(scope, nearest)
        return self.model_copy(
            update={"nearest": nearest, "max_radius_km": reach_km, "min_events": least}
        )

    @property
    def sampled(self) -> str:
        if self.radius_km:
            return f"within {self.radius_km:g} km of each node"
        return f"nearest each node ({self.nearest}, within {self.max_radius_km:g} km)"

    @property
    def sampling(self) -> Sampling:
        return Sampling(
            nearest=self.nearest, max_radius_km=self.max_radius_km, radius_km=self.radius_km
        )

    def survey(
        self,
        label: str,
        context: Context,
        statistic: Callable[[Catalog, Area], Statistic],
        among: Callable[[Area], Flags] | None = None,
    ) -> list[Surveyed]:
        """Map the statistic over each area, from those of its events that `among` marks."""
        surveys = []
        for area in context.areas:
            events = context.events[
                area.members[among(area)[area.members]] if among else area.members
            ]
            index = EpicentreIndex.of(events.lon, events.lat)
            surveys.append(
                Survey(index, statistic(events, area), self.sampling, area.grid, area.mask)
            )
        return survey(label, surveys, context.executor)


def _usual_reach_km(scope: Scope, nearest: int) -> float:
    """A radius that holds enough events around nine epicentres in ten, and spans a few cells."""
    events = scope.events
    some = events[:: max(len(events) // 1000, 1)]
    index = EpicentreIndex.of(events.lon, events.lat)
    found = index.around(some.lon, some.lat, Sampling(nearest=min(nearest, len(events))))
    reach_km = min(float(np.quantile(found.radius_km, 0.9)), _WIDEST_DEFAULT_KM)
    return round_number(max(reach_km, 3 * scope.region.grid.cell_degrees * KM_PER_DEGREE), up=True)


def rasters(
    areas: Sequence[Area],
    maps: Sequence[Mapping[str, Floats]],
    fields: Sequence[Field],
    *,
    scale: ColourScale,
    **about: Any,
) -> list[Raster]:
    """One raster for each area, named after its first band, all on one colour scale."""
    made = []
    for area, values in zip(areas, maps, strict=False):
        bands = tuple(Band(field, values[field.name].astype(np.float32)) for field in fields)
        raster = Raster(name=fields[0].name, grid=area.grid, bands=bands, scale=scale, **about)
        if area.zone:
            description = f"{raster.description} From the events of this zone alone."
            raster = replace(raster, zone=area.zone, description=description)
        made.append(raster)
    return made


def through_time(zone: str, events: Catalog, statistic: Statistic) -> dict[str, Any]:
    """The statistic in overlapping runs of 100 to 1,000 events, as the columns of a table."""
    size = min(max(len(events) // 20, 100), 1000)
    runs = (
        Samples.sliding(len(events), size, 120)
        if len(events) >= 1.5 * size
        else Samples.sliding(0, size, 0)
    )
    first = runs.events[runs.start[:-1]]
    times = {
        "time": events.time[first + size // 2],
        "start": events.time[first],
        "end": events.time[first + size - 1],
    }
    return {"zone": zone, **times, **statistic(runs)}


def share_of_mapped(flagged: Flags, values: Floats) -> float:
    """The share of the cells with a value that are flagged."""
    mapped = np.isfinite(values)
    return float((flagged & mapped).sum() / max(mapped.sum(), 1))
