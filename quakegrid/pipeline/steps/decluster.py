"""[decluster]: telling main shocks from the rest."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from quakegrid import analytics
from quakegrid.pipeline.section import NotNegative, Positive, Section
from quakegrid.pipeline.step import Scope

_Fraction = Annotated[float, Field(gt=0, lt=1)]


class Decluster(Section):
    method: Literal["reasenberg", "gardner-knopoff", "none"] = "reasenberg"
    tau_min_days: Positive = 1
    tau_max_days: Positive = 10
    probability: _Fraction = 0.95
    xk: Annotated[float, Field(ge=0, le=1)] = 0.5
    xmeff: float | None = None
    rfact: Positive = 10
    horizontal_error_km: NotNegative = 1.5
    depth_error_km: NotNegative = 2

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.tau_min_days > self.tau_max_days:
            raise ValueError("tau_min_days is more than tau_max_days. Swap them")
        return self

    def resolve(self, scope: Scope) -> Self:
        return (
            self
            if self.xmeff is not None
            else self.model_copy(update={"xmeff": scope.min_magnitude})
        )

    def clusters(self, scope: Scope) -> analytics.Clusters:
        e = scope.events
        if self.method == "reasenberg":
            settings = self.model_dump(exclude={"method"})
            return analytics.reasenberg(e.time, e.lon, e.lat, e.depth_km, e.magnitude, **settings)
        if self.method == "gardner-knopoff":
            return analytics.gardner_knopoff(e.time, e.lon, e.lat, e.magnitude)
        return analytics.Clusters.of_single_events(len(e))
