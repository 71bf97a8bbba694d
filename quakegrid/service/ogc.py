"""OGC API Features and vector tiles, by tipg, over the published views."""

import time
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from itertools import groupby
from typing import Any

import asyncpg
import orjson
from fastapi import Depends, FastAPI, Request
from tipg import dependencies
from tipg.collections import Catalog, Column, PgCollection
from tipg.factory import Endpoints

from quakegrid.db.readers import as_url
from quakegrid.errors import InputError

STATEMENT_SECONDS = 15
_FRESH_SECONDS = 5
# These hold bulk that the raster tiles and the files serve better.
_VIEWS = """
SELECT c.relname AS view, obj_description(c.oid) AS about, a.attname AS name,
    a.atttypid::regtype::text AS type,
    col_description(c.oid, a.attnum) AS description, upper(postgis_typmod_type(a.atttypmod)) AS shape
FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0
WHERE c.relnamespace = 'quakegrid'::regnamespace AND c.relkind = 'v' AND has_table_privilege(c.oid, 'SELECT')
    AND c.relname NOT IN ('grid_cells', 'raster_tiles', 'result_rows', 'results')
ORDER BY c.relname, a.attnum
"""
_EXTENT = (
    "SELECT ST_XMin(box), ST_YMin(box), ST_XMax(box), ST_YMax(box) FROM (SELECT ST_Extent(geom) "
    "AS box FROM quakegrid.studies) s"
)
_POSTGIS = (
    "SELECT set_config('search_path', extnamespace::regnamespace::text, false) FROM pg_extension "
    "WHERE extname = 'postgis'"
)
_OPERATORS = {
    "and",
    "or",
    "not",
    "=",
    "<>",
    "<",
    "<=",
    ">",
    ">=",
    "like",
    "between",
    "in",
    "isnull",
    "casei",
    "+",
    "-",
    "*",
    "/",
}
_OPERATORS |= {
    f"s_{each}"
    for each in (
        "intersects",
        "within",
        "contains",
        "disjoint",
        "crosses",
        "overlaps",
        "touches",
        "equals",
    )
}
_OPERATORS |= {f"t_{each}" for each in ("after", "before", "during", "intersects", "equals")}


async def open_pool(keys: Mapping[str, str]) -> Any:
    async def codecs(connection: Any) -> None:
        for name in ("json", "jsonb"):
            await connection.set_type_codec(
                name, encoder=orjson.dumps, decoder=orjson.loads, schema="pg_catalog"
            )

    async def find_postgis(connection: Any) -> None:
        await connection.execute(_POSTGIS)

    settings = {
        "statement_timeout": f"{STATEMENT_SECONDS}s",
        "default_transaction_read_only": "on",
        "TimeZone": "UTC",
    }
    return await asyncpg.create_pool(
        as_url(dict(keys)),
        min_size=0,
        max_size=8,
        init=codecs,
        setup=find_postgis,
        server_settings=settings,
        statement_cache_size=0,
    )


def add_ogc_api(app: FastAPI) -> None:
    endpoints = Endpoints(title="quakegrid", router_prefix="/ogc", with_tiles_viewer=False)
    app.include_router(
        endpoints.router,
        prefix="/ogc",
        dependencies=[Depends(_plain_filter), Depends(_fresh_catalog)],
    )
    # tipg's pages load from other hosts, and its CSV would let a name be a formula. /files has safe CSV.
    for choice in (
        dependencies.OutputType,
        dependencies.QueryablesOutputType,
        dependencies.ItemsOutputType,
        dependencies.ItemOutputType,
    ):
        app.dependency_overrides[choice] = _json_alone


async def _json_alone(f: str = "json") -> None:
    if f.lower() not in ("json", "geojson", "schemajson"):
        raise InputError("The OGC API answers in JSON and GeoJSON. Other formats are under /files.")


async def _plain_filter(request: Request) -> None:
    """CQL2 would call any function of the database by name."""
    for text in request.query_params.getlist("filter"):
        if len(text) > 2000 or max(text.count("("), text.count("{"), text.count("[")) > 50:
            raise InputError("The filter is too long.")
        try:
            parsed = dependencies.filter_query(text, request.query_params.get("filter-lang"))  # type: ignore[arg-type]
        except Exception as error:
            raise InputError(
                f"The filter is not valid CQL2: {' '.join(str(error).split())[:200]}"
            ) from None
        if parsed and (unknown := set(_operators(parsed.to_json())) - _OPERATORS):
            raise InputError(f"A filter cannot use {min(unknown)}.")


def _operators(part: Any) -> Iterator[str]:
    if isinstance(part, dict):
        yield from [str(part["op"]).lower()] if "op" in part else []
        part = list(part.values())
    for each in part if isinstance(part, list) else ():
        yield from _operators(each)


async def _fresh_catalog(request: Request) -> None:
    """A new run can add views. They are listed here, since tipg would write to the database to find them."""
    state = request.app.state
    if time.monotonic() < getattr(state, "catalog_until", 0):
        return
    async with state.pool.acquire() as connection:
        rows, extent = await connection.fetch(_VIEWS), list(await connection.fetchrow(_EXTENT))
    views = (
        _collection(name, list(own), extent if None not in extent else [-180, -90, 180, 90])
        for name, own in groupby(rows, lambda row: row["view"])
    )
    state.collection_catalog = Catalog(
        collections={each.id: each for each in views}, last_updated=datetime.now(UTC)
    )
    state.catalog_until = time.monotonic() + _FRESH_SECONDS


def _collection(name: str, rows: list[Any], extent: list[float]) -> PgCollection:
    columns = []
    for row in rows:
        kind = row["type"].replace("timestamp with time zone", "timestamptz")
        where = (
            {"geometry_type": row["shape"] or "GEOMETRY", "srid": 4326, "bounds": extent}
            if kind == "geometry"
            else {}
        )
        columns.append(Column(name=row["name"], type=kind, description=row["description"], **where))
    times = sorted(
        (each for each in columns if each.is_datetime), key=lambda each: each.name != "time"
    )
    return PgCollection(
        type="Table",
        id=f"quakegrid.{name}",
        table=name,
        schema="quakegrid",
        description=rows[0]["about"],
        table_columns=columns,
        properties=columns,
        id_column=columns[0],
        geometry_column=next((each for each in columns if each.is_geometry), None),
        datetime_column=next(iter(times), None),
    )
