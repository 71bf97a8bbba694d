"""Storing merged catalogs, and finding them by name."""

from dataclasses import dataclass

import numpy as np
import polars as pl
import sqlalchemy as sa

from quakegrid.db import tables
from quakegrid.db.copy import analyse, indexing_afterwards, next_id, write_frame
from quakegrid.db.files import (
    delete_unused_files,
    digest_of,
    read_catalog_file,
    store_catalog_files,
)
from quakegrid.model.sources import CatalogFile, MergedCatalog


@dataclass(frozen=True)
class StoredCatalog:
    """A catalog's events have consecutive ids, in time order."""

    id: int
    first_event_id: int
    events: int


def store_catalog(
    connection: sa.Connection, name: str, merged: MergedCatalog, *, of_study: bool
) -> StoredCatalog:
    """A study keeps each catalog that it has had. A loaded catalog replaces the one of its name."""
    file_ids, first_ids = zip(*store_catalog_files(connection, merged.files), strict=True)
    key = {"name": name, "of_study": of_study}
    digest = digest_of(
        str(file_ids), str(merged.simulated), str(merged.notes), merged.events, merged.others
    )
    stored = connection.execute(sa.select(tables.catalog).filter_by(**key)).all()
    for row in stored:
        if row.digest == digest:
            return StoredCatalog(row.id, row.first_event_id, row.events)

    first, count = next_id(connection, tables.event), merged.events.height
    insert = tables.catalog.insert().values(
        **key, digest=digest, simulated=merged.simulated, first_event_id=first, events=count
    )
    catalog_id = connection.execute(insert.returning(tables.catalog.c.id)).scalar_one()
    connection.execute(
        tables.catalog_file.insert(),
        [{"catalog_id": catalog_id, "position": n, "file_id": i} for n, i in enumerate(file_ids)],
    )
    ranges = [
        start + np.arange(file.solutions.height)
        for start, file in zip(first_ids, merged.files, strict=True)
    ]
    solution_id = pl.lit(pl.Series(np.concatenate(ranges))).gather("solution")
    events = merged.events.with_columns(
        id=pl.int_range(first, first + count),
        catalog_id=pl.lit(catalog_id),
        solution_id=solution_id,
    )
    with indexing_afterwards(connection, tables.event, count):
        write_frame(connection, tables.event, events.drop("solution"))
    others = merged.others.select(
        event_id=pl.col("event").cast(pl.Int64) + first, solution_id=solution_id
    )
    write_frame(connection, tables.other_solution, others)
    if not of_study:
        for row in stored:
            _delete(connection, StoredCatalog(row.id, row.first_event_id, row.events))
        delete_unused_files(connection)
    analyse(connection, tables.event, tables.other_solution)
    return StoredCatalog(catalog_id, first, count)


def loaded_names(connection: sa.Connection) -> list[str]:
    names = sa.select(tables.catalog.c.name).where(~tables.catalog.c.of_study).order_by("name")
    return list(connection.scalars(names))


def loaded_files(connection: sa.Connection, name: str) -> list[CatalogFile]:
    """The files of the catalog that was loaded under this name, most trusted first."""
    ids = (
        sa.select(tables.catalog_file.c.file_id)
        .join(tables.catalog)
        .where(tables.catalog.c.name == name, ~tables.catalog.c.of_study)
        .order_by(tables.catalog_file.c.position)
    )
    return [read_catalog_file(connection, file_id) for file_id in connection.scalars(ids).all()]


def _delete(connection: sa.Connection, catalog: StoredCatalog) -> None:
    ids = catalog.first_event_id, catalog.first_event_id + catalog.events - 1
    connection.execute(
        tables.other_solution.delete().where(tables.other_solution.c.event_id.between(*ids))
    )
    connection.execute(tables.event.delete().where(tables.event.c.id.between(*ids)))
    connection.execute(tables.catalog.delete().where(tables.catalog.c.id == catalog.id))
