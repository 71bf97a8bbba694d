"""Runs the migrations, for quakegrid itself and for the `alembic` command."""

from typing import Any

import sqlalchemy as sa
from alembic import context
from geoalchemy2 import alembic_helpers

from quakegrid.db.connection import engine_for, prepare, writing
from quakegrid.db.tables import STORE, metadata


def _ours(name: str | None, kind: str, parents: Any) -> bool:
    return kind != "schema" or name == STORE


def _migrate(connection: sa.Connection) -> None:
    prepare(connection)
    context.configure(
        connection=connection,
        target_metadata=metadata,
        version_table_schema=STORE,
        include_schemas=True,
        include_name=_ours,
        include_object=alembic_helpers.include_object,
        render_item=alembic_helpers.render_item,
    )
    with context.begin_transaction():
        context.run_migrations()


if given := context.config.attributes.get("connection"):
    _migrate(given)
else:
    with writing(engine_for()) as opened:
        _migrate(opened)
