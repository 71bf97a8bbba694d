"""QGIS styles, and a project that holds every layer."""
