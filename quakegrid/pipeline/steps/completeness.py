"""[completeness]: Mc by period, and the rates of main shocks that follow from it."""

from typing import Any, Self

import numpy as np

from quakegrid import analytics
from quakegrid.analytics.segmentation import block_of
from quakegrid.errors import InputError
from quakegrid.model import Chart, Field, Mark, Table
from quakegrid.model.text import moment
from quakegrid.pipeline import mapping
from quakegrid.pipeline.areas import Area
from quakegrid.pipeline.scope import Scope
from quakegrid.pipeline.section import Magnitude, Moment
from quakegrid.pipeline.step import Context, Output, Step
from quakegrid.pipeline.steps.health import GROUP

_PERIODS = (
    mapping.ZONE,
    Field("start", "Time", "The start of the period", "time"),
    Field("end", "End", "The end of the period", "time"),
    Field("mc", "Mc", "The smallest magnitude that was fully recorded; blank in a gap", decimals=1),
    Field(
        "n_events",
        "Complete events",
        "The selected events of the period at or above its Mc",
        "integer",
    ),
)
_COLUMNS = (
    Field("b_weichert", "b (Weichert)", "b of the main shocks, over each size's complete years"),
    Field("b_weichert_error", "Error of b (Weichert)", "Its standard error"),
    Field("annual_a", "Annual a", "a of the main shocks for one year, with that b"),
)


class CompletenessSection(Step):
    periods: tuple[tuple[Moment, Magnitude], ...] = ()

    def resolve(self, scope: Scope) -> Self:
        if late := [start for start, _ in self.periods if start >= scope.end]:
            raise InputError(
                f"A period starts on {moment(late[0])}, when the selection has ended. Leave it out."
            )
        return self

    def compute(self, context: Context) -> Output:
        table = Table.of_columns(
            _PERIODS,
            (_periods(context, area) for area in context.areas),
            name="completeness",
            title="Completeness history",
            description=(
                "As the study gives it."
                if self.periods
                else "Estimated from the events of every magnitude."
            )
            + " Rates and hazard count an event only if it is at or above the Mc of its zone and time.",
            group=GROUP,
            charts=(
                Chart(
                    title="Mc by period",
                    x="start",
                    marks=(Mark("spans", "mc", other="end"),),
                    panels="zone",
                ),
            ),
        )
        return Output(
            results=[table],
            columns=_COLUMNS,
            rows=[_weichert(context, area) for area in context.areas],
        )


def _periods(context: Context, area: Area) -> dict[str, Any]:
    history, events = context.diagnosis.completeness[area.name], context.events[area.members]
    complete = events.time[history.holds(events.time, events.magnitude)]
    counts = np.bincount(block_of(complete, history.edges), minlength=len(history.mc))
    return {
        "zone": area.name,
        "start": history.edges[:-1],
        "end": history.edges[1:],
        "mc": history.mc,
        "n_events": counts,
    }


def _weichert(context: Context, area: Area) -> dict[str, Any]:
    main = context.events[area.members[context.clusters.is_mainshock[area.members]]]
    history = context.completeness(area)
    fit = analytics.b_value(
        main.magnitude,
        time=main.time,
        completeness=history,
        estimator="weichert",
        min_events=25,
        bootstrap=0,
    )
    return {
        "b_weichert": fit.b,
        "b_weichert_error": fit.b_error,
        "annual_a": fit.a - np.log10(context.years),
    }
