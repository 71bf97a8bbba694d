"""From an earthquake catalog to maps, by way of PostGIS.

Throughout the package, longitude comes before latitude, distances are great-circle km, depth is
km below the surface, times are UTC, and an interval includes its start but not its end.
"""

from importlib.metadata import version

from quakegrid.errors import InputError, QuakegridError

__version__ = version("quakegrid")

__all__ = ["InputError", "QuakegridError", "__version__"]
