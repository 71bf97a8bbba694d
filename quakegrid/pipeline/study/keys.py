"""The sections of a study file, apart from those of the products."""

from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from quakegrid.model.conventions import Language
from quakegrid.model.text import moment
from quakegrid.pipeline.section import OR_FILE_ALONE, Box, Layer, Magnitude, Moment, Name, Section
from quakegrid.pipeline.step import Step
from quakegrid.pipeline.steps.aftershocks import Aftershocks
from quakegrid.pipeline.steps.completeness import CompletenessSection
from quakegrid.pipeline.steps.dc import Dc
from quakegrid.pipeline.steps.decluster import Decluster
from quakegrid.pipeline.steps.districts.districts import Districts
from quakegrid.pipeline.steps.faults.coulomb import Coulomb
from quakegrid.pipeline.steps.faults.renewal import Renewal
from quakegrid.pipeline.steps.faults.slip_budget import SlipBudget
from quakegrid.pipeline.steps.forecast.ensemble import Forecast
from quakegrid.pipeline.steps.forecast.ripi import Ripi
from quakegrid.pipeline.steps.forecast.scores import Scores
from quakegrid.pipeline.steps.hazard.hazard import Hazard
from quakegrid.pipeline.steps.health import Health
from quakegrid.pipeline.steps.magnitudes.b import B
from quakegrid.pipeline.steps.rates.z import Z
from quakegrid.pipeline.steps.recurrence.recurrence import Recurrence
from quakegrid.pipeline.study.catalog import CatalogSection


class FaultLayer(Layer):
    slip_rate: str | None = None
    prefer: tuple[str, ...] = ()


class Region(Section):
    bounds: Box | None = None
    cell_degrees: Annotated[float, Field(ge=1e-4, le=30)] | None = None
    zones: Annotated[Layer, OR_FILE_ALONE] | None = None
    faults: Annotated[FaultLayer, OR_FILE_ALONE] | None = None


class Selection(Section):
    start: Moment | None = None
    end: Moment | None = None
    min_magnitude: Magnitude | None = None
    max_depth_km: float | None = None
    unknown_depth: Literal["keep", "drop"] = "keep"
    include_blasts: bool = False
    remove_blasts: bool = False

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start >= self.end:
            raise ValueError(
                f"start ({moment(self.start)}) must come before end ({moment(self.end)})"
            )
        if self.include_blasts and self.remove_blasts:
            raise ValueError("include_blasts and remove_blasts cannot both be true")
        return self


class Study(Section):
    """The products are computed in the order in which they stand here."""

    name: Name
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    language: Language = "en"
    catalog: CatalogSection
    region: Region = Region()
    selection: Selection = Selection()
    health: Health = Health()
    completeness: CompletenessSection = CompletenessSection()
    decluster: Decluster = Decluster()
    b: B = B()
    dc: Dc = Dc()
    z: Z = Z()
    aftershocks: Aftershocks = Aftershocks()
    ripi: Ripi = Ripi()
    forecast: Forecast | None = None
    scores: Scores = Scores()
    recurrence: Recurrence | None = None
    coulomb: Coulomb | None = None
    renewal: Renewal | None = None
    slip_budget: SlipBudget | None = None
    hazard: Hazard | None = None
    districts: Districts | None = None

    @property
    def forecast_start(self) -> datetime | None:
        return self.forecast.start if self.forecast and self.forecast.enabled else None

    @property
    def known_until(self) -> datetime | None:
        """No later event may shape a magnitude or a default, or a forecast would have seen it."""
        return min(filter(None, (self.selection.end, self.forecast_start)), default=None)

    def steps(self) -> Iterator[tuple[str, Step]]:
        return ((key, value) for key, value in self if isinstance(value, Step) and value.enabled)
