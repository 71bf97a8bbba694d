"""Read-only roles, which see the public schema and nothing else."""

import logging
import os
import re
import secrets
import sys
from pathlib import Path
from urllib.parse import quote, urlencode

import sqlalchemy as sa
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict

from quakegrid.db import connection, tables
from quakegrid.db.copy import driver
from quakegrid.errors import InputError
from quakegrid.model.conventions import SERVICE_NAME

log = logging.getLogger(__name__)

_MARK = "Reads quakegrid's views in the database "
# The owner's own certificate and password file are not for handing out.
_SHARED_KEYS = ("host", "port", "dbname", "sslmode", "sslrootcert")
_GRANTS = """
ALTER ROLE {role} LOGIN PASSWORD {password};
ALTER ROLE {role} SET default_transaction_read_only = on;
ALTER ROLE {role} SET statement_timeout = '5min';
GRANT CONNECT ON DATABASE {database} TO {role};
GRANT USAGE ON SCHEMA quakegrid, {postgis} TO {role};
GRANT SELECT ON ALL TABLES IN SCHEMA quakegrid TO {role};
ALTER DEFAULT PRIVILEGES IN SCHEMA quakegrid GRANT SELECT ON TABLES TO {role}
"""


def reader_keys(
    url: str | None, name: str | None = None, *, new_password: bool = False
) -> dict[str, str]:
    """How to connect as a read-only role, which is made if need be.

    A URL that is already one's stays as it is.
    """
    with connection.as_messages(), connection.reading(connection.engine_for(url)) as transaction:
        given = {
            key: str(value) for key, value in conninfo_to_dict(connection.address_of(url)).items()
        }
        query = "SELECT has_schema_privilege(oid, 'USAGE') FROM pg_namespace WHERE nspname = :store"
        if name is None and transaction.scalar(sa.text(query), {"store": tables.STORE}) is False:
            return given
    with connection.database(url) as engine, connection.writing(engine) as transaction:
        info = driver(transaction).info
        name = name or f"{re.sub('[^a-z0-9_]', '_', info.dbname.lower())[:50]}_reader"
        known = {"host": info.host, "port": str(info.port), "dbname": info.dbname} | given
        return {key: known[key] for key in _SHARED_KEYS if key in known} | {
            "user": name,
            "password": _grant(transaction, name, new_password),
        }


def grant_again(transaction: sa.Connection) -> None:
    """Roles belong to the server, so a restored database has only their names and passwords."""
    for name in transaction.scalars(sa.select(tables.reader.c.name)).all():
        try:
            with connection.as_messages(), transaction.begin_nested():
                _grant(transaction, name, new_password=False)
        except InputError as error:
            log.warning("The read-only role %s is not restored. %s", name, error)


def _grant(transaction: sa.Connection, name: str, new_password: bool) -> str:
    if not re.fullmatch(r"(?!pg_)[a-z_][a-z0-9_]{0,62}", name):
        raise InputError(f'A role cannot be named "{name}". Use small letters, digits and _.')
    server, role = driver(transaction), sql.Identifier(name)
    password = transaction.scalar(
        sa.select(tables.reader.c.password).where(tables.reader.c.name == name)
    )
    # A role outlives its database, so it says itself whose it is.
    mark = _MARK + server.info.dbname
    query = "SELECT shobj_description(oid, 'pg_authid') FROM pg_roles WHERE rolname = %s"
    if not (found := server.execute(query, [name]).fetchone()):
        server.execute(sql.SQL("CREATE ROLE {0}; COMMENT ON ROLE {0} IS {1}").format(role, mark))
    elif found != (mark,) and not (password and str(found[0]).startswith(_MARK)):
        raise InputError(
            f"The server already has a role {name}, which this database did not make. Choose "
            "another name: quakegrid db reader NAME"
        )
    if new_password or password is None:
        password = secrets.token_urlsafe(24)
        transaction.execute(tables.reader.delete().where(tables.reader.c.name == name))
        transaction.execute(tables.reader.insert().values(name=name, password=password))
    postgis = transaction.scalar(
        sa.text(
            "SELECT nspname FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace WHERE "
            "extname = 'postgis'"
        )
    )
    # Hashed here, so that the server's log never sees it.
    hashed = server.pgconn.encrypt_password(
        password.encode(), name.encode(), b"scram-sha-256"
    ).decode()
    server.execute(
        sql.SQL(_GRANTS).format(
            role=role,
            password=hashed,
            database=sql.Identifier(server.info.dbname),
            postgis=sql.Identifier(str(postgis)),
        )
    )
    return str(password)


def as_url(keys: dict[str, str]) -> str:
    rest = dict(keys)
    user, password, name = (
        quote(rest.pop(key, ""), safe="") for key in ("user", "password", "dbname")
    )
    host, port = rest.pop("host", ""), rest.pop("port", "5432")
    host = f"[{host}]" if ":" in host else quote(host, safe="")
    return f"postgresql://{user}:{password}@{host}:{port}/{name}" + (
        f"?{urlencode(rest)}" if rest else ""
    )


def write_service_entry(keys: dict[str, str]) -> Path:
    """Put the entry in the user's service file, where QGIS and psql find it. Other entries stay."""
    usual = Path(os.environ["APPDATA"], "postgresql") if sys.platform == "win32" else Path.home()
    path = Path(os.environ.get("PGSERVICEFILE") or usual / ".pg_service.conf").resolve()
    entry = "".join(
        [f"[{SERVICE_NAME}]\n", *(f"{key}={value}\n" for key, value in keys.items())]
    ).encode()
    try:
        others = re.sub(
            rf"(?ms)^\[{SERVICE_NAME}\]\s*$.*?(?=^\[|\Z)".encode(),
            b"",
            path.read_bytes() if path.exists() else b"",
        )
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"{path.name}.{os.getpid()}")
        partial.touch(0o600, exist_ok=False)
        partial.write_bytes((others.rstrip() + b"\n\n" + entry).lstrip())
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Set PGSERVICEFILE to another place."
        ) from None
    return path
