"""[catalog]: where a study's earthquakes come from."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from quakegrid.etl.format import DateOrder, ReadOptions
from quakegrid.etl.times import check_time_zone
from quakegrid.pipeline.section import OR_FILE_ALONE, Name, Section


class CatalogEntry(Section):
    file: str
    time_zone: Annotated[str, AfterValidator(check_time_zone)] | None = None
    date_order: DateOrder | None = None

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(time_zone=self.time_zone, date_order=self.date_order)


class CatalogSection(Section):
    files: tuple[Annotated[CatalogEntry, OR_FILE_ALONE], ...] = ()
    name: Name | None = None
    magnitude: Literal["as-reported"] = "as-reported"
    simulated: bool = False

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if not (self.files or self.name):
            raise ValueError('give files = ["..."], or the name of a catalog that was loaded')
        return self
