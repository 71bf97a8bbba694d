"""A run's layers in other GIS formats, and in a CRS of the user's choice."""

import logging
import re
import unicodedata
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl
import pyogrio.errors
import pyproj
import shapely

from quakegrid.errors import InputError
from quakegrid.exports import wording
from quakegrid.exports.csv import ISO_8601, as_csv, write_csv
from quakegrid.exports.geopackage import write_geopackage, write_layer
from quakegrid.exports.geotiff import write_geotiff
from quakegrid.exports.publishing import staging
from quakegrid.exports.qgis.styles import qml
from quakegrid.model import Raster, Result, Table, VectorLayer
from quakegrid.model.conventions import Format
from quakegrid.model.run import Run
from quakegrid.model.text import file_name

log = logging.getLogger(__name__)

_OPTIONS: dict[str, dict[str, Any]] = {
    "gdb": {"driver": "OpenFileGDB", "layer_options": {"TARGET_ARCGIS_VERSION": "ALL"}},
    "shp": {"driver": "ESRI Shapefile", "encoding": "UTF-8", "layer_options": {"RESIZE": "YES"}},
    "geojson": {"driver": "GeoJSON", "layer_options": {"RFC7946": "YES"}},
    "kml": {"driver": "KML", "dataset_options": {"NameField": "name", "DescriptionField": ""}},
}
_LONGEST_NAMES, _LONGEST_DBF_TEXT = {"shp": 10, "gdb": 60}, 254


def target_crs(given: str | None, format: Format, run: Run) -> pyproj.CRS | None:
    if given is None:
        return None
    if format in ("geojson", "kml"):
        raise InputError(
            f"The format {format} is always on WGS 84. Leave out --crs, or choose another."
        )
    try:
        crs = pyproj.CRS(given)
        pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(
            run.bounds[::2], run.bounds[1::2], errcheck=True
        )
    except pyproj.exceptions.ProjError:
        crs = None
    if not crs or not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f'"{given}" is not a CRS that can hold this region. Give one such as EPSG:5254, for TUREF TM30.'
        )
    if crs.area_of_use and not shapely.box(*crs.area_of_use.bounds).covers(
        shapely.box(*run.bounds)
    ):
        log.warning(
            "The region reaches beyond the area that %s is meant for, so its edges are stretched.",
            crs.name,
        )
    return crs


def write_format(
    run: Run, results: Sequence[Result], folder: Path, format: Format, crs: pyproj.CRS | None
) -> None:
    """The vector layers, with the region's rasters as GeoTIFFs. Tables are CSV where the format has none."""
    tables = [_moved(each, crs) for each in results if isinstance(each, Table)]
    where, stem = crs.to_wkt() if crs else "EPSG:4326", file_name(run.study)
    with staging(folder) as stage:
        for raster in (each for each in results if isinstance(each, Raster) and not each.zone):
            write_geotiff(stage / f"{raster.name}.tif", raster, run, crs)
            (stage / f"{raster.name}.qml").write_text(qml(raster, run), "utf-8")
        about = (
            f"{each.name}: {wording.title(each, run)}. {wording.abstract(each, run)}"
            for each in results
            if not getattr(each, "zone", None)
        )
        (stage / "about.txt").write_text("\n\n".join([*run.credits, *about]) + "\n", "utf-8")
        if format == "gpkg":
            write_geopackage(stage / f"{stem}.gpkg", tables, run, where)
            return
        legend = []
        for table in tables:
            if not isinstance(table, VectorLayer) and format != "gdb":
                write_csv(stage / f"{table.name}.csv", table, run)
                continue
            data = _storable(table, format)
            legend += [
                (table.name, name, field.name, field.meaning)
                for name, field in zip(data.columns, table.fields, strict=True)
            ]
            _write(
                stage / f"{stem if format == 'gdb' else table.name}.{format}",
                table,
                data,
                run,
                format,
                where,
            )
        names = pl.DataFrame(legend, ["layer", "field", "full_name", "meaning"], orient="row")
        (stage / "fields.csv").write_text(as_csv(names), "utf-8", newline="")


def _write(
    path: Path, table: Table, data: pl.DataFrame, run: Run, format: Format, crs: str
) -> None:
    try:
        with warnings.catch_warnings(action="ignore"):
            write_layer(path, table, run, data=data, crs=crs, **_OPTIONS[format])
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)) from error


def _moved(table: Table, crs: pyproj.CRS | None) -> Table:
    if not crs or not isinstance(table, VectorLayer):
        return table
    move = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    return replace(
        table,
        geometry=shapely.transform(
            shapely.segmentize(table.geometry, 0.05), move, interleaved=False
        ),
    )


def _storable(table: Table, format: Format) -> pl.DataFrame:
    data = table.data
    if format in ("shp", "kml"):
        data = data.with_columns(pl.col(pl.Datetime).dt.to_string(ISO_8601))
    if format == "gdb":
        # ArcGIS before Pro 3.2 has no 64-bit integers.
        data = data.with_columns(
            each.cast(pl.Int32)
            for each in data
            if each.dtype == pl.Int64 and not (each.abs() >= 2**31).any()
        )
    if format == "shp":
        for column in data.select(pl.col(pl.String)):
            if (column.str.len_bytes() > _LONGEST_DBF_TEXT).any():
                log.warning(
                    "%s.shp: %s is cut to the %d bytes that a Shapefile holds.",
                    table.name,
                    column.name,
                    _LONGEST_DBF_TEXT,
                )
    if longest := _LONGEST_NAMES.get(format):
        data = data.rename(dict(zip(data.columns, safe_names(data.columns, longest), strict=True)))
    return data


def safe_names(names: Sequence[str], longest: int) -> list[str]:
    """Plain letters, short enough, and still different.

    A long name keeps its end, which tells it from its kin.

    >>> safe_names(["pga_475", "pga_2475_max", "pga_2475_low", "Şiddet (°)", "1st", "PGA_475"], 10)
    ['pga_475', 'pga_24_max', 'pga_24_low', 'Siddet', 'f_1st', 'PGA_475_2']
    """
    taken, safe = {"objectid", "shape", "simulated"}, []
    for name in names:
        plain = (
            unicodedata.normalize("NFKD", name.replace("ı", "i")).encode("ascii", "ignore").decode()
        )
        plain = re.sub(r"^(?![A-Za-z])", "f_", re.sub(r"\W+", "_", plain).strip("_"))
        short = plain if len(plain) <= longest else plain[: longest - 4] + plain[-4:]
        candidate, number = short, 1
        while candidate.lower() in taken:
            number += 1
            candidate = f"{short[: longest - len(str(number)) - 1]}_{number}"
        taken.add(candidate.lower())
        safe.append(candidate)
    return safe
