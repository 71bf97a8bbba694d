"""[z]: maps of a change in the rate of main shocks."""

from datetime import datetime, timedelta
from typing import Self

import numpy as np

from quakegrid.analytics.gridding import Statistic
from quakegrid.analytics.seismicity.rate_change import Background, TimeBins, z_statistic
from quakegrid.model import Catalog, ColourScale, Field
from quakegrid.model.conventions import DAYS_PER_YEAR, round_number
from quakegrid.pipeline import mapping
from quakegrid.pipeline.section import Moment, Positive
from quakegrid.pipeline.step import Context, Output, Scope

_Z = Field("z", "Z", "The standard deviate of the fall in rate; positive is quiescence", decimals=1)
_BETA = Field("beta", "β", "The standardised excess of events; negative is quiescence", decimals=1)
_CHANGE = Field(
    "rate_change", "Rate change", "The window's rate less the background's", unit="per year"
)
_ERROR = Field(
    "rate_change_error", "Error of the rate change", "Its standard error", unit="per year"
)
_COUNT = Field("n_events", "Main shocks", "The number of main shocks used", "integer")
_BACKGROUNDS = {
    "rest": "the rest of the period",
    "all": "the whole period",
    "before": "the time before",
}


class Z(mapping.SamplingStep):
    window_start: Moment | None = None
    window_years: Positive | None = None
    bin_days: Positive | None = None
    background: Background = "rest"

    def resolve(self, scope: Scope) -> Self:
        bin_days = self.bin_days or min(28, round_number(scope.years * DAYS_PER_YEAR / 100))
        window_years = self.window_years or min(4.5, round_number(scope.years / 5))
        settings = {
            "bin_days": bin_days,
            "window_years": window_years,
            "window_start": self.window_start or _last_window_start(scope, window_years, bin_days),
        }
        resolved = self.model_copy(update=settings).with_sampling(scope, nearest=50, min_events=25)
        resolved._statistic(scope, scope.events[:0])
        return resolved

    def compute(self, context: Context) -> Output:
        surveyed = self.survey(
            "Z",
            context,
            lambda events: self._statistic(context, events),
            context.clusters.is_mainshock,
        )
        maps, bins = [each.maps for each in surveyed], self._bins(context)
        window = f"{bins.day(bins.first)} to {bins.day(bins.stop)}"
        rasters = mapping.rasters(
            context.areas,
            maps,
            (_Z, _BETA, _CHANGE, _ERROR, _COUNT, mapping.RADIUS, mapping.BLANK_REASON),
            title="Rate change Z",
            description=f"The rate from {window} against {_BACKGROUNDS[self.background]}, from the "
            f"main shocks {self.sampled}, in bins of {self.bin_days:g} days. Positive Z is quiescence.",
            group="Rate change",
            scale=ColourScale.about_zero("RdBu", maps[0]["z"], at_least=3),
            cautions=(
                "Z is not a normal deviate. With 50 events an empty window alone gives Z near 7, and "
                "among many nodes some are empty by chance. A change in the network also changes Z.",
            ),
        )
        z = surveyed[0].overall["z"]
        return Output(
            results=rasters,
            columns=(_Z, _BETA),
            rows=[each.overall for each in surveyed],
            printed=("z",),
            findings=[f"Z = {z:+.1f} for {window}; positive is quiescence."]
            if np.isfinite(z)
            else [],
        )

    def _bins(self, scope: Scope) -> TimeBins:
        window = self.model_dump(include={"window_start", "window_years", "bin_days"})
        return TimeBins.of(scope.start, scope.end, **window)

    def _statistic(self, scope: Scope, events: Catalog) -> Statistic:
        return z_statistic(
            events.time, self._bins(scope), **self.model_dump(include={"background", "min_events"})
        )


def _last_window_start(scope: Scope, window_years: float, bin_days: float) -> datetime:
    width = timedelta(days=bin_days)
    spare = (scope.end - scope.start) // width - int(
        round(window_years * DAYS_PER_YEAR / bin_days, 9)
    )
    return scope.start + max(spare, 0) * width
