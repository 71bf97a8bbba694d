"""Telling main shocks from their foreshocks and aftershocks."""

from quakegrid.analytics.seismicity.declustering.clusters import Clusters
from quakegrid.analytics.seismicity.declustering.reasenberg import reasenberg
from quakegrid.analytics.seismicity.declustering.windows import gardner_knopoff

__all__ = ["Clusters", "gardner_knopoff", "reasenberg"]
