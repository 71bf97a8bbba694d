"""A view in the schema `quakegrid` for every table and vector layer that a run gives.

A view is made from the result's own description when it is first stored. Later runs can add
columns to it but never take any away, so queries and views built on it keep working.
"""

import sqlalchemy as sa
from psycopg import sql

from quakegrid.db import tables
from quakegrid.db.copy import driver
from quakegrid.model import Table, VectorLayer

_TYPES = {
    "real": "double precision",
    "integer": "bigint",
    "text": "text",
    "boolean": "boolean",
    "time": "timestamp with time zone",
}
_ALWAYS = {
    "fid": ("r.id", "A key for GIS programs"),
    "study": ("run.study", "The study's name"),
    "simulated": ("run.simulated", "Whether the study's earthquakes are simulated"),
}
_VIEW = f"""
CREATE OR REPLACE VIEW {{view}} AS SELECT {{columns}}
FROM {tables.STORE}.latest_run run
JOIN {tables.result} result ON result.run_id = run.id AND result.name = {{name}}
JOIN {tables.result_row} r ON r.result_id = result.id
LEFT JOIN {tables.zone} z ON z.file_id = run.zones_file_id AND z.name = r.attributes ->> 'zone'
"""
_COLUMNS = """
SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute
WHERE attrelid = to_regclass(%s) AND attnum > 0 ORDER BY attnum
"""


def publish(connection: sa.Connection, table: Table) -> None:
    server, view = driver(connection), sql.Identifier("quakegrid", table.name)
    existing: dict[str, str] = dict(server.execute(_COLUMNS, [view.as_string()]).fetchall())
    fields = [field for field in table.fields if not field.from_source]
    if all(field.name in existing for field in fields):
        return
    if isinstance(table, VectorLayer):
        geometry = f"r.geom::geometry({table.geometry_type}, 4326)", "The feature, on WGS 84"
    else:
        geometry = (
            "coalesce(z.geom, run.region)::geometry(MultiPolygon, 4326)",
            "The row's zone, or else the study's region, on WGS 84",
        )
    fixed = {**_ALWAYS, "geom": geometry}
    types = existing or dict.fromkeys(fixed, "")
    types = types | {field.name: _TYPES[field.type] for field in fields if field.name not in types}
    columns = [
        sql.SQL("{} AS {}").format(
            sql.SQL(fixed[name][0]) if name in fixed else _attribute(name, kind),
            sql.Identifier(name),
        )
        for name, kind in types.items()
    ]
    server.execute(
        sql.SQL(_VIEW).format(view=view, name=table.name, columns=sql.SQL(", ").join(columns))
    )

    # A title with figures in it is one study's, and the view is every study's.
    title = (
        table.name.replace("_", " ").capitalize()
        if any(map(str.isdigit, table.title))
        else table.title
    )
    about = f"{title}, from each study's latest run."
    server.execute(sql.SQL("COMMENT ON VIEW {} IS {}").format(view, about))
    comments = {name: comment for name, (_, comment) in fixed.items()}
    for name, comment in (comments | {field.name: field.meaning for field in fields}).items():
        column = sql.Identifier("quakegrid", table.name, name)
        server.execute(sql.SQL("COMMENT ON COLUMN {} IS {}").format(column, comment))


def _attribute(name: str, kind: str) -> sql.Composed:
    cast = "timestamp AT TIME ZONE 'UTC'" if kind == _TYPES["time"] else kind
    return sql.SQL("(r.attributes ->> {})::{}").format(name, sql.SQL(cast))
