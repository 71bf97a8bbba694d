"""One GeoPackage with every vector layer and table, their styles and their column comments."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyogrio.errors
import pyogrio.raw
import shapely
from numpy.typing import NDArray

from quakegrid.exports import wording
from quakegrid.exports.qgis.styles import qml
from quakegrid.model import Table, VectorLayer
from quakegrid.model.run import Run

_GDAL_UTC = 100
_SCHEMA_EXTENSION = (
    "'gpkg_schema', 'http://www.geopackage.org/spec/#extension_schema', 'read-write'"
)
_TABLES = f"""
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT, f_table_schema TEXT,
    f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT, update_time DATETIME);
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
    VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
CREATE TABLE IF NOT EXISTS gpkg_data_columns (
    table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT, description TEXT,
    mime_type TEXT, constraint_name TEXT, PRIMARY KEY (table_name, column_name), UNIQUE (table_name, name));
CREATE TABLE IF NOT EXISTS gpkg_data_column_constraints (
    constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL, value TEXT, min NUMERIC,
    min_is_inclusive BOOLEAN, max NUMERIC, max_is_inclusive BOOLEAN, description TEXT,
    UNIQUE (constraint_name, constraint_type, value));
INSERT OR IGNORE INTO gpkg_extensions VALUES
    ('gpkg_data_columns', NULL, {_SCHEMA_EXTENSION}),
    ('gpkg_data_column_constraints', NULL, {_SCHEMA_EXTENSION});
"""


def write_geopackage(path: Path, tables: Sequence[Table], run: Run, crs: str = "EPSG:4326") -> None:
    try:
        for table in tables:
            about = {"IDENTIFIER": table.name, "DESCRIPTION": wording.abstract(table, run)}
            # Older GDAL warns of version 1.4.
            write_layer(
                path,
                table,
                run,
                crs=crs,
                driver="GPKG",
                dataset_options={"VERSION": "1.3"},
                layer_options=about,
            )
        _describe(path, tables, run)
    except (
        pyogrio.errors.DataSourceError,
        pyogrio.errors.DataLayerError,
        sqlite3.OperationalError,
    ) as error:
        raise OSError(str(error)) from error


def write_layer(
    path: Path,
    table: Table,
    run: Run,
    *,
    data: pl.DataFrame | None = None,
    crs: str = "EPSG:4326",
    **options: Any,
) -> None:
    """`data` stands in for the table's own, where a format needs other names or types."""
    data = table.data if data is None else data
    data = data.with_columns(simulated=pl.repeat(True, data.height)) if run.simulated else data
    wkb = None
    if isinstance(table, VectorLayer):
        wkb = shapely.to_wkb(table.geometry)
        options |= {"geometry_type": table.geometry_type, "crs": crs}
    times = data.select(pl.col(pl.Datetime)).columns
    pyogrio.raw.write(
        path,
        wkb,
        [_values(column) for column in data],
        data.columns,
        field_mask=[column.is_null().to_numpy() for column in data],
        layer=table.name,
        gdal_tz_offsets={name: np.full(data.height, _GDAL_UTC) for name in times},
        **options,
    )


def _values(column: pl.Series) -> NDArray[Any]:
    if column.dtype == pl.Datetime:
        return column.to_numpy().astype("datetime64[ms]")
    return (column if column.dtype == pl.String else column.fill_null(strategy="zero")).to_numpy()


def _describe(path: Path, tables: Sequence[Table], run: Run) -> None:
    time = run.finished.strftime("%Y-%m-%dT%H:%M:%S.000Z")
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(_TABLES)
        database.executemany(
            "INSERT INTO layer_styles VALUES (NULL, '', '', ?, 'geom', ?, ?, '', 1, ?, '', NULL, ?)",
            [
                (each.name, each.name, qml(each, run), wording.title(each, run), time)
                for each in tables
                if isinstance(each, VectorLayer)
            ],
        )
        database.executemany(
            "INSERT INTO gpkg_data_columns (table_name, column_name, description) VALUES (?, ?, ?)",
            [(each.name, field.name, field.meaning) for each in tables for field in each.fields],
        )
        database.execute("UPDATE gpkg_contents SET last_change = ?", [time])
