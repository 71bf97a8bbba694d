"""Cloud-optimised GeoTIFFs with named bands."""

from pathlib import Path

import numpy as np
import pyproj
import rasterio
from numpy.typing import NDArray
from rasterio import warp
from rasterio.io import MemoryFile

from quakegrid.exports import wording
from quakegrid.model import Bounds, Raster
from quakegrid.model.run import Run


def write_geotiff(path: Path, raster: Raster, run: Run, crs: pyproj.CRS | None = None) -> None:
    path.write_bytes(geotiff(raster, run, crs))


def geotiff(raster: Raster, run: Run, crs: pyproj.CRS | None = None) -> bytes:
    """In another CRS, each new cell takes the value of the old one under its centre."""
    grid, values = raster.grid, np.array([band.values for band in raster.bands], np.float32)
    corner = rasterio.Affine(
        grid.cell_degrees, 0, grid.west, 0, -grid.cell_degrees, grid.bounds.north
    )
    if crs:
        values, corner = _reprojected(values, corner, grid.bounds, crs)
    with MemoryFile() as memory:
        with memory.open(
            driver="COG",
            width=values.shape[2],
            height=values.shape[1],
            count=len(raster.bands),
            dtype="float32",
            nodata=np.nan,
            crs=crs.to_wkt() if crs else "EPSG:4326",
            transform=corner,
            compress="deflate",
            blocksize=256 if grid.size > 256**2 else 128,
            # A mean of reason codes would be another code.
            resampling="nearest",
        ) as file:
            file.update_tags(
                TIFFTAG_DOCUMENTNAME=wording.title(raster, run),
                TIFFTAG_IMAGEDESCRIPTION=wording.abstract(raster, run),
                TIFFTAG_SOFTWARE=f"quakegrid {run.versions['quakegrid']}",
                TIFFTAG_COPYRIGHT=" ".join(run.credits),
                STUDY=run.study,
                SIMULATED=str(run.simulated).lower(),
            )
            for number, band in enumerate(raster.bands, 1):
                file.write(values[number - 1], number)
                file.set_band_description(number, band.field.name)
                file.set_band_unit(number, band.field.unit)
                file.update_tags(
                    number, MEANING=band.field.meaning, **_statistics(values[number - 1])
                )
        return bytes(memory.read())


def _reprojected(
    values: NDArray[np.float32], corner: rasterio.Affine, bounds: Bounds, crs: pyproj.CRS
) -> tuple[NDArray[np.float32], rasterio.Affine]:
    """The new cells are half as wide, so that the old ones keep their shapes."""
    bands, rows, columns = values.shape
    moved, width, height = warp.calculate_default_transform(
        "EPSG:4326", crs.to_wkt(), 2 * columns, 2 * rows, *bounds
    )
    new = np.full((bands, height, width), np.nan, np.float32)
    warp.reproject(
        values,
        new,
        src_transform=corner,
        src_crs="EPSG:4326",
        dst_transform=moved,
        dst_crs=crs.to_wkt(),
        dst_nodata=np.nan,
    )
    return new, moved


def _statistics(values: NDArray[np.float32]) -> dict[str, float]:
    """ArcGIS stretches by these, and QGIS would otherwise write them to a file beside ours."""
    known = values[np.isfinite(values)].astype(np.float64)
    if not known.size:
        return {}
    return {
        "STATISTICS_MINIMUM": known.min(),
        "STATISTICS_MAXIMUM": known.max(),
        "STATISTICS_MEAN": known.mean(),
        "STATISTICS_STDDEV": known.std(),
        "STATISTICS_VALID_PERCENT": 100 * known.size / values.size,
    }
