"""Cloud-optimised GeoTIFFs with named bands."""

from pathlib import Path

import numpy as np
import rasterio
from rasterio.io import MemoryFile

from quakegrid.exports import wording
from quakegrid.model import Band, Raster
from quakegrid.model.run import Run


def write_geotiff(path: Path, raster: Raster, run: Run) -> None:
    grid = raster.grid
    corner = rasterio.Affine(
        grid.cell_degrees, 0, grid.west, 0, -grid.cell_degrees, grid.bounds.north
    )
    with MemoryFile() as memory:
        with memory.open(
            driver="COG",
            width=grid.columns,
            height=grid.rows,
            count=len(raster.bands),
            dtype="float32",
            nodata=np.nan,
            crs="EPSG:4326",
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
                file.write(band.values, number)
                file.set_band_description(number, band.field.name)
                file.set_band_unit(number, band.field.unit)
                file.update_tags(number, MEANING=band.field.meaning, **_statistics(band))
        path.write_bytes(memory.read())


def _statistics(band: Band) -> dict[str, float]:
    """ArcGIS stretches by these, and QGIS would otherwise write them to a file beside ours."""
    known = band.values[np.isfinite(band.values)].astype(np.float64)
    if not known.size:
        return {}
    return {
        "STATISTICS_MINIMUM": known.min(),
        "STATISTICS_MAXIMUM": known.max(),
        "STATISTICS_MEAN": known.mean(),
        "STATISTICS_STDDEV": known.std(),
        "STATISTICS_VALID_PERCENT": 100 * known.size / band.values.size,
    }
