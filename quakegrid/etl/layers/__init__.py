"""Zones and faults, from any vector format and CRS that GDAL reads."""
