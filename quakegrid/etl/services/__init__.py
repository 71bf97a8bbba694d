"""Downloading catalogs. One module for each service, which knows what a complete reply is."""

from typing import Literal

from quakegrid.etl.services import afad, fdsn, isc, koeri
from quakegrid.etl.services.service import Service

ServiceName = Literal["koeri", "isc", "afad", "usgs", "fdsn"]

SERVICES: dict[ServiceName, Service] = {
    "koeri": koeri.SERVICE,
    "isc": isc.SERVICE,
    "afad": afad.SERVICE,
    "usgs": fdsn.USGS,
    "fdsn": fdsn.ANY,
}
