"""[b]: maps of the b-value and of the magnitude of completeness."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from quakegrid.analytics.gridding import Values
from quakegrid.analytics.seismicity.b_value import Estimator, b_statistic
from quakegrid.analytics.seismicity.completeness import McMethod
from quakegrid.errors import InputError
from quakegrid.model import ColourScale, Field
from quakegrid.model.text import counted, plus_minus
from quakegrid.pipeline import mapping
from quakegrid.pipeline.section import Magnitude, Trials
from quakegrid.pipeline.step import Context, Output, Scope

_GROUP = "Magnitudes"
_B = Field("b", "b", "The slope of the Gutenberg-Richter law")
_B_ERROR = Field("b_error", "Error of b", "The standard error of b for a known Mc (Shi and Bolt)")
_B_SPREAD = Field(
    "b_bootstrap_error", "Error of b with Mc", "The bootstrap error of b, with Mc found anew"
)
_A = Field("a", "a", "The Gutenberg-Richter a for the whole period")
_MC = Field("mc", "Mc", "The magnitude of completeness", decimals=1)
_MC_ERROR = Field("mc_error", "Error of Mc", "The bootstrap error of Mc; blank where Mc is fixed")
_FULLEST = Field("fullest_bin", "Commonest magnitude", "The fullest magnitude bin", decimals=1)
_COUNT = Field("n_events", "Events", "The number of events at or above Mc", "integer")
_COMPLETE = Field("n_complete", "Events ≥ Mc", _COUNT.description, "integer")


class B(mapping.SamplingStep):
    mc: Magnitude | McMethod = "best"
    estimator: Estimator = "binned"
    maxc_correction: Magnitude = 0.2
    bootstrap: Trials = 100

    def resolve(self, scope: Scope) -> Self:
        smallest = float(scope.events.magnitude.min())
        if not isinstance(self.mc, str) and self.mc < max(scope.min_magnitude, smallest - 0.15):
            raise InputError(
                f"mc is {self.mc}, but the selection starts at M {max(scope.min_magnitude, smallest):g}, "
                "so b would come out far too low. Raise mc, or select smaller events."
            )
        return self.with_sampling(scope, nearest=200, min_events=50)

    def compute(self, context: Context) -> Output:
        settings = self.model_dump(
            include={"mc", "estimator", "min_events", "maxc_correction", "bootstrap"}
        )
        surveyed = self.survey(
            "b and Mc",
            context,
            lambda events: b_statistic(events.magnitude, **settings, seed=context.seed),
        )
        maps, whole = [each.maps for each in surveyed], surveyed[0].overall
        fixed = not isinstance(self.mc, str)
        how = f"fixed at {self.mc}" if fixed else f'by the method "{self.mc}"'
        common = (_COUNT, mapping.RADIUS, mapping.BLANK_REASON)
        b = mapping.rasters(
            context.areas,
            maps,
            (_B, _B_ERROR, _B_SPREAD, _MC, _A, *common),
            title="b-value",
            description=f"From the earthquakes {self.sampled}, with Mc {how} and the estimator "
            f'"{self.estimator}". A low b means a larger share of large earthquakes.',
            group=_GROUP,
            scale=ColourScale.spanning("viridis_r", maps[0]["b"], step=0.1),
            cautions=tuple(_cautions(maps[0], fixed)),
        )
        mc = mapping.rasters(
            [context.region],
            maps,
            (_MC, _FULLEST, _MC_ERROR, *common) if fixed else (_MC, _MC_ERROR, _FULLEST, *common),
            title="Magnitude of completeness",
            description=f"The smallest magnitude that is taken to be fully recorded, {how}.",
            group=_GROUP,
            scale=ColourScale.spanning("cividis", maps[0]["mc"], step=0.1),
        )
        finding = (
            f"b = {plus_minus(whole['b'], whole['b_error'], 4)} from "
            f"{counted(int(whole['n_events']), 'event')} at or above Mc {whole['mc']:.1f}."
        )
        return Output(
            results=[*b, *mc],
            columns=(_B, _B_ERROR, _B_SPREAD, _A, _MC, _MC_ERROR, _COMPLETE),
            rows=[
                each.overall
                | {
                    "n_complete": each.overall["n_events"]
                    if np.isfinite(each.overall["mc"])
                    else None,
                }
                for each in surveyed
            ],
            printed=("mc", "b", "b_error", "a"),
            findings=[finding] if np.isfinite(whole["b"]) else [],
        )


def _cautions(maps: Values, fixed: bool) -> Iterator[str]:
    incomplete = (maps["fullest_bin"] > maps["mc"] + 0.25) & np.isfinite(maps["b"])
    if fixed and incomplete.any():
        yield (
            f"In {mapping.share_of_mapped(incomplete, maps['b']):.0%} of the mapped cells the commonest "
            "magnitude is 0.3 or more above the fixed Mc. Small events are missing there, so b (down to "
            f"{maps['b'][incomplete].min():.2f}) is too low: see the map of Mc, and raise mc or let a "
            "method find it."
        )
