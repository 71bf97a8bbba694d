"""Reading a study's files, and storing them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sqlalchemy as sa

from quakegrid.db import catalogs, files
from quakegrid.db.runs import StoredInputs
from quakegrid.errors import InputError
from quakegrid.etl.catalogs import read_catalog_files
from quakegrid.etl.layers.faults import read_faults
from quakegrid.etl.layers.zones import read_zones
from quakegrid.etl.merging import merge
from quakegrid.model import Fault, Zone
from quakegrid.model.layers import LayerFile
from quakegrid.model.run import Input
from quakegrid.model.sources import CatalogFile, MergedCatalog, Source
from quakegrid.pipeline.study.file import StudyFile


@dataclass(frozen=True, eq=False)
class Files:
    """What can be read without the database."""

    catalogs: Sequence[CatalogFile]
    zones: LayerFile[Zone] | None
    faults: LayerFile[Fault] | None


@dataclass(frozen=True, eq=False)
class Inputs:
    catalog: MergedCatalog
    zones: LayerFile[Zone] | None
    faults: LayerFile[Fault] | None

    @property
    def simulated(self) -> bool:
        return any(file.source.simulated for file in self.catalog.files)

    def records(self) -> Iterator[Input]:
        for file in self.catalog.files:
            yield record("catalog", file.source, file.rows, file.rejected.height)
        for role, layer in (("zones", self.zones), ("faults", self.faults)):
            if layer:
                yield record(role, layer.source, len(layer.features))

    def notes(self) -> Iterator[str]:
        for each in (*self.catalog.files, self.zones, self.faults):
            if each:
                yield from (f"{each.source.name}: {note}" for note in each.source.notes)
        yield from self.catalog.notes

    def store(
        self, connection: sa.Connection, name: str
    ) -> tuple[catalogs.StoredCatalog, StoredInputs]:
        catalog = catalogs.store_catalog(connection, name, self.catalog, of_study=True)
        zones, faults = (
            files.store_layer(connection, each) if each else None
            for each in (self.zones, self.faults)
        )
        return catalog, StoredInputs(catalog.id, zones, faults)


def record(role: str, source: Source, rows: int, rejected_rows: int = 0) -> Input:
    return Input(
        role=role,
        file=source.name,
        sha256=source.sha256,
        format=source.format,
        rows=rows,
        rejected_rows=rejected_rows,
        credit=source.credit,
    )


def read_files(file: StudyFile) -> Files:
    study, zones, faults = file.study, None, None
    read = [
        each
        for entry in study.catalog.files
        for each in read_catalog_files(file.path(entry.file), entry.options)
    ]
    if layer := study.region.zones:
        zones = read_zones(file.path(layer.file), **layer.model_dump(exclude={"file"}))
    if layer := study.region.faults:
        faults = read_faults(file.path(layer.file), **layer.model_dump(exclude={"file"}))
    return Files(read, zones, faults)


def gather(connection: sa.Connection, file: StudyFile, read: Files) -> Inputs:
    """Merge the study's files, and after them those of the loaded catalog that it names."""
    section, catalog_files = file.study.catalog, list(read.catalogs)
    if section.name:
        with file.blame("catalog", "name"):
            catalog_files += _loaded(connection, section.name)
    if section.simulated:
        catalog_files = [
            replace(each, source=replace(each.source, simulated=True)) for each in catalog_files
        ]
    return Inputs(merge(catalog_files), read.zones, read.faults)


def _loaded(connection: sa.Connection, name: str) -> list[CatalogFile]:
    if loaded := catalogs.loaded_files(connection, name):
        return loaded
    known = ", ".join(catalogs.loaded_names(connection))
    raise InputError(
        f'no catalog named "{name}" has been loaded. '
        + (f"There are: {known}." if known else "Load one: quakegrid load FILE --catalog NAME")
    )
