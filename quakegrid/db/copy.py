"""Moving whole data frames in and out by COPY."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, cast

import polars as pl
import psycopg
import sqlalchemy as sa
from psycopg import sql
from sqlalchemy.dialects.postgresql import JSONB

_MICROSECONDS_1970_TO_2000 = 946_684_800_000_000
_ROWS_WORTH_REINDEXING = 50_000
_BINARY_TYPES = (
    (sa.BigInteger, "int8"),
    (sa.Integer, "int4"),
    (sa.Double, "float8"),
    (sa.Boolean, "bool"),
    (sa.Text, "text"),
)


def driver(connection: sa.Connection) -> psycopg.Connection:
    return cast(psycopg.Connection, connection.connection.driver_connection)


def write_frame(connection: sa.Connection, table: sa.Table, frame: pl.DataFrame) -> None:
    """Binary COPY. JSON columns come as text, and geometries as extended WKB."""
    kinds, columns = zip(*(_on_the_wire(table.c[name]) for name in frame.columns), strict=True)
    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT BINARY)").format(
        sql.Identifier(str(table.schema), table.name),
        sql.SQL(", ").join(map(sql.Identifier, frame.columns)),
    )
    with driver(connection).cursor() as cursor, cursor.copy(statement) as copy:
        copy.set_types(kinds)
        for part in frame.iter_slices(20_000):
            for row in zip(*(column.to_list() for column in part.select(columns)), strict=True):
                copy.write_row(row)


def _on_the_wire(column: sa.Column[Any]) -> tuple[str, pl.Expr]:
    """A type whose binary form is the column's, so that no value needs a Python conversion."""
    values = pl.col(column.name)
    if isinstance(column.type, sa.DateTime):
        return "int8", values.dt.epoch("us") - _MICROSECONDS_1970_TO_2000
    if isinstance(column.type, JSONB):
        return "text", (pl.lit("\x01") + values).alias(column.name)
    return next(
        (name for kind, name in _BINARY_TYPES if isinstance(column.type, kind)), "bytea"
    ), values


def read_frame(
    connection: sa.Connection, query: str, parameters: Mapping[str, Any], schema: pl.Schema
) -> pl.DataFrame:
    """The columns of `query` that `schema` names, in the query's order of rows."""
    wire, columns, restored = dict(schema), [], []
    for name, dtype in schema.items():
        if dtype == pl.Datetime:
            wire[name] = pl.Int64()
            columns.append(f'(extract(epoch FROM "{name}") * 1000000)::int8')
            restored.append(pl.col(name).cast(dtype))
        else:
            columns.append(f'"{name}"::text' if dtype == pl.Boolean else f'"{name}"')
    statement = f"COPY (SELECT {', '.join(columns)} FROM ({query}) AS rows) TO STDOUT (FORMAT CSV)"
    data = io.BytesIO()
    with driver(connection).cursor() as cursor, cursor.copy(statement, parameters) as copy:
        data.writelines(copy)
    if not data.tell():
        return schema.to_frame()
    data.seek(0)
    return pl.read_csv(data, has_header=False, schema=wire).with_columns(restored)


def analyse(connection: sa.Connection, *tables: sa.Table) -> None:
    """Tell the planner of new rows before the next query in this transaction joins them."""
    connection.execute(sa.text(f"ANALYZE (SKIP_LOCKED) {', '.join(t.fullname for t in tables)}"))


def next_id(connection: sa.Connection, table: sa.Table) -> int:
    return int(connection.scalar(sa.select(sa.func.max(table.c.id))) or 0) + 1


@contextmanager
def indexing_afterwards(
    connection: sa.Connection, table: sa.Table, new_rows: int
) -> Iterator[None]:
    """Building a table's indexes anew is several times faster than adding to them row by row."""
    rebuild = new_rows >= max(_ROWS_WORTH_REINDEXING, next_id(connection, table) // 4)
    if rebuild:
        try:
            with connection.begin_nested():
                connection.execute(sa.text(f"LOCK TABLE {table} NOWAIT"))
                for index in table.indexes:
                    index.drop(connection)
        except sa.exc.OperationalError:
            # Someone is reading the events. They keep their indexes, and the load takes longer.
            rebuild = False
    yield
    for index in table.indexes if rebuild else ():
        index.create(connection)
