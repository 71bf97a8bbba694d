"""Listing and pruning the runs that a database keeps."""

from typing import Any

import sqlalchemy as sa

from quakegrid.db import tables

_OLD = f"""
DELETE FROM {tables.run} WHERE id IN (
    SELECT id FROM (
        SELECT id, study, row_number() OVER (PARTITION BY study ORDER BY id DESC) AS age
        FROM {tables.run}) aged
    WHERE age > :keep AND study = coalesce(:study, study))
RETURNING id, catalog_id, zones_file_id, faults_file_id
"""
_UNUSED_CATALOGS = f"""
SELECT id, first_event_id AS first, first_event_id + events - 1 AS last FROM {tables.catalog}
WHERE id = ANY(:ids) AND of_study AND id NOT IN (SELECT catalog_id FROM {tables.run})
"""
_UNUSED_FILES = f"""
DELETE FROM {tables.file} f WHERE id = ANY(:ids) AND id NOT IN (SELECT file_id FROM {tables.catalog_file})
    AND NOT EXISTS (SELECT FROM {tables.run} WHERE f.id IN (zones_file_id, faults_file_id))
RETURNING first_solution_id AS first, first_solution_id + solutions - 1 AS last
"""


def list_runs(connection: sa.Connection, study: str | None) -> list[sa.Row[Any]]:
    query = """
        SELECT run_id, study, finished AT TIME ZONE 'UTC' AS finished, is_latest,
            record ->> 'summary' AS summary
        FROM quakegrid.runs WHERE study = coalesce(:study, study) ORDER BY study, run_id"""
    return list(connection.execute(sa.text(query), {"study": study}))


def prune(connection: sa.Connection, study: str | None, keep: int) -> list[int]:
    """Delete all but each study's last runs, and the inputs that only they used. Loaded catalogs stay."""
    runs = connection.execute(sa.text(_OLD), {"study": study, "keep": keep}).all()
    for table in (tables.run_event, tables.run_zone_event):
        connection.execute(table.delete().where(table.c.run_id.in_([each.id for each in runs])))
    files = [file for each in runs for file in (each.zones_file_id, each.faults_file_id) if file]
    for catalog in connection.execute(
        sa.text(_UNUSED_CATALOGS), {"ids": [each.catalog_id for each in runs]}
    ).all():
        files += connection.scalars(
            sa.select(tables.catalog_file.c.file_id).where(
                tables.catalog_file.c.catalog_id == catalog.id
            )
        )
        for key in (tables.event.c.id, tables.other_solution.c.event_id):
            connection.execute(key.table.delete().where(key.between(catalog.first, catalog.last)))
        connection.execute(tables.catalog.delete().where(tables.catalog.c.id == catalog.id))
    for file in connection.execute(sa.text(_UNUSED_FILES), {"ids": files}).all():
        if file.first is not None:
            connection.execute(
                tables.solution.delete().where(tables.solution.c.id.between(file.first, file.last))
            )
    return sorted(each.id for each in runs)
