"""Seismicity statistics as plain functions on arrays. None needs a database or a file."""

from quakegrid.analytics.blank import Blank
from quakegrid.analytics.forecast.ripi import Ripi, ripi
from quakegrid.analytics.seismicity.b_value import BValue, b_value
from quakegrid.analytics.seismicity.declustering import Clusters, gardner_knopoff, reasenberg
from quakegrid.analytics.seismicity.dimension import CorrelationDimension, correlation_dimension
from quakegrid.analytics.seismicity.rate_change import RateChange, rate_change

__all__ = [
    "BValue",
    "Blank",
    "Clusters",
    "CorrelationDimension",
    "RateChange",
    "Ripi",
    "b_value",
    "correlation_dimension",
    "gardner_knopoff",
    "rate_change",
    "reasenberg",
    "ripi",
]
