"""The whole database in one file, which is an ordinary archive of pg_dump's."""

import os
import re
import subprocess
from contextlib import suppress
from pathlib import Path

import sqlalchemy as sa

from quakegrid.db import connection, readers, tables
from quakegrid.db.server.clients import Clients, ProgramError, finish
from quakegrid.errors import InputError, QuakegridError

_SCHEMAS = ("quakegrid", tables.STORE)
_OTHER_EXTENSIONS = (
    "SELECT extname FROM pg_extension WHERE extname NOT IN ('postgis', 'postgis_raster')"
)
# The transaction is ours and not psql's, which would commit a script that was cut short.
_OPENING = f"""
BEGIN;
SET client_min_messages = error;
SELECT pg_advisory_xact_lock({connection.WRITERS_LOCK});
DROP SCHEMA {", ".join(_SCHEMAS)} CASCADE;
"""


def back_up(path: Path, url: str | None = None) -> None:
    """All of the private database, with users' own tables; of another, quakegrid's schemas."""
    if os.path.lexists(path):
        raise InputError(f"{path} exists, and a backup replaces nothing. Choose another name.")
    with connection.database(url) as engine, connection.reading(engine) as transaction:
        clients = _clients(transaction, url)
        # PostGIS is the server's own, and is there before any restore.
        extensions = [
            f'--extension="{name}"' for name in transaction.scalars(sa.text(_OTHER_EXTENSIONS))
        ]
    parts = [f"--schema={name}" for name in _SCHEMAS] if connection.chosen_url(url) else extensions
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        # It holds the read-only roles' passwords.
        partial.touch(0o600)
        clients.run(
            "pg_dump",
            "--format=custom",
            "--compress=1",
            *parts,
            "--file",
            partial,
            "--dbname",
            clients.dbname,
        )
        partial.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    except ProgramError as error:
        raise QuakegridError(f"No backup was written: {error}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def restore(path: Path, url: str | None = None, *, replace: bool = False) -> None:
    """Whole or not at all. A backup from an earlier release is then migrated."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the path.")
    with connection.database(url) as engine:
        with connection.reading(engine) as transaction:
            clients = _clients(transaction, url)
            is_used = transaction.scalar(sa.select(sa.exists(tables.file.select())))
        _check(clients, path)
        if is_used and not replace:
            raise InputError(
                "The database already holds catalogs. Add --replace to lose them and their runs, "
                "or restore into another: set QUAKEGRID_HOME to a new folder, or give --database."
            )
        try:
            _load(clients, path, replace)
        except ProgramError as error:
            raise QuakegridError(
                f"{path} could not be restored, and nothing has changed: {error}"
            ) from None
        connection.upgrade(engine)
        with connection.writing(engine) as transaction:
            transaction.execute(sa.text(f"ANALYZE {', '.join(tables.metadata.tables)}"))
            readers.grant_again(transaction)


def _clients(transaction: sa.Connection, url: str | None) -> Clients:
    return Clients.for_server(connection.address_of(url), connection.server_major(transaction))


def _check(clients: Clients, path: Path) -> None:
    only = ("--data-only", f"--schema={tables.STORE}", "--table=alembic_version")
    try:
        script = clients.run("pg_restore", *only, "--file=-", path.absolute())
    except ProgramError as error:
        raise InputError(
            f"{path} is damaged, is not a backup, or is from a newer PostgreSQL than "
            f"{clients.programs.major} ({error})."
        ) from None
    if not (version := re.search(r"^COPY .*\s+(\w+)", script, re.MULTILINE)):
        raise InputError(
            f"{path} is not a backup of quakegrid's. Make one with `quakegrid db backup`."
        )
    connection.check_not_newer(version[1], str(path))


def _load(clients: Clients, path: Path, replace: bool) -> None:
    quietly = ("--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--dbname", clients.dbname)
    how = [
        "--no-owner",
        "--no-privileges",
        "--file=-",
        *(["--clean", "--if-exists"] if replace else []),
    ]
    with clients.start(
        "psql", *quietly, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, bufsize=0
    ) as psql:
        assert psql.stdin
        try:
            psql.stdin.write(_OPENING.encode())
            clients.run("pg_restore", *how, path.absolute(), stdout=psql.stdin)
        except (ProgramError, BrokenPipeError) as error:
            # If psql gave up first, its reason is the real one.
            finish(psql)
            raise ProgramError(str(error)) from None
        finish(psql, b"COMMIT;\n")
