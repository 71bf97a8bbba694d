"""[dc]: maps of the correlation dimension."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import field_validator

from quakegrid.analytics.gridding import Statistic, Values
from quakegrid.analytics.seismicity.dimension import dc_statistic
from quakegrid.model import Catalog, ColourScale, Field
from quakegrid.model.text import counted, plus_minus
from quakegrid.pipeline import mapping
from quakegrid.pipeline.section import Positive
from quakegrid.pipeline.step import Context, Output, Scope

_DC = Field("dc", "Dc", "The correlation dimension")
_ERROR = Field("dc_error", "Error of Dc", "The jackknife standard error of Dc")
_SATURATION = Field("saturation", "Saturation", "The share of pairs within the largest radius")
_COUNT = Field("n_events", "Events", "The number of events used", "integer")


class Dc(mapping.SamplingStep):
    range_km: tuple[Positive, Positive] = (5, 25)
    dimensions: Literal[2, 3] = 3

    @field_validator("range_km")
    @classmethod
    def _ascending(cls, radii: tuple[float, float]) -> tuple[float, float]:
        if radii[0] >= radii[1]:
            raise ValueError("give the smaller radius first")
        return radii

    def resolve(self, scope: Scope) -> Self:
        return self.with_sampling(scope, nearest=200, min_events=50)

    def compute(self, context: Context) -> Output:
        surveyed = self.survey("Dc", context, self._statistic)
        maps, whole = [each.maps for each in surveyed], surveyed[0].overall
        points = "hypocentres" if self.dimensions == 3 else "epicentres"
        span = f"{self.range_km[0]:g} to {self.range_km[1]:g} km"
        rasters = mapping.rasters(
            context.areas,
            maps,
            (_DC, _ERROR, _SATURATION, _COUNT, mapping.RADIUS, mapping.BLANK_REASON),
            title="Correlation dimension Dc",
            description=f"From the {points} {self.sampled}, over distances of {span}. Events along a "
            "line give 1 and events over a plane 2; a low Dc means tight clusters.",
            group="Clustering",
            scale=ColourScale.spanning("magma_r", maps[0]["dc"], step=0.1),
            cautions=tuple(self._cautions(maps[0], context.events)),
        )
        return Output(
            results=rasters,
            columns=(_DC, _ERROR),
            rows=[each.overall for each in surveyed],
            printed=("dc", "dc_error"),
            findings=[
                f"Dc = {plus_minus(whole['dc'], whole['dc_error'])} for {points}, from {span}."
            ]
            if np.isfinite(whole["dc"])
            else [],
        )

    def _statistic(self, events: Catalog) -> Statistic:
        depth_km = events.depth_km if self.dimensions == 3 else None
        settings = self.model_dump(include={"range_km", "min_events"})
        return dc_statistic(events.lon, events.lat, depth_km, **settings)

    def _cautions(self, maps: Values, events: Catalog) -> Iterator[str]:
        if (saturated := mapping.share_of_mapped(maps["saturation"] > 0.5, maps["dc"])) >= 0.01:
            yield (
                f"In {saturated:.0%} of the mapped cells most pairs of events lie within the largest "
                "radius, so C(r) flattens and Dc is too low. The band saturation shows where."
            )
        if self.dimensions == 3 and (fixed := np.isin(events.depth_km, (0, 5, 10)).mean()) >= 0.1:
            yield (
                f"{fixed:.0%} of the events have a depth of exactly 0, 5 or 10 km. Such depths were "
                "assigned and not measured, and they bias Dc in three dimensions."
            )
        if self.dimensions == 3 and (unknown := int(np.isnan(events.depth_km).sum())):
            yield f"{counted(unknown, 'event')} without a depth are left out. dimensions = 2 uses them."
