"""What a database is and holds, found without starting or changing it."""

from collections.abc import Iterator

import sqlalchemy as sa

from quakegrid.db import connection, tables
from quakegrid.db.copy import driver
from quakegrid.db.server.cluster import Cluster


def status_lines(url: str | None) -> Iterator[str]:
    if connection.chosen_url(url) is None:
        cluster = Cluster.of_user()
        if cluster.data is None:
            yield f"There is no private database in {cluster.home} yet. `quakegrid db start` makes it."
            return
        running = cluster.running_port is not None
        yield f"The private database in {cluster.data} is {'running' if running else 'stopped'}."
        if not running:
            return
    with connection.as_messages(), connection.reading(connection.engine_for(url)) as transaction:
        server, version = driver(transaction).info, connection.schema_version(transaction)
        yield f"Host {server.host}, port {server.port}, database {server.dbname}, user {server.user}."
        if version is None:
            yield "It has no quakegrid schema yet."
            return
        versions = connection.server_versions(transaction)
        yield f"PostgreSQL {versions['postgresql']}, PostGIS {versions['postgis']}, schema version {version}."
        for title, names in (
            ("Loaded catalogs", sa.select(tables.catalog.c.name).where(~tables.catalog.c.of_study)),
            ("Studies", sa.select(tables.run.c.study).distinct()),
        ):
            yield f"{title}: {', '.join(sorted(transaction.scalars(names))) or 'none'}."
