"""The ISC Bulletin's event catalogue."""

import re
from datetime import timedelta

from quakegrid.etl import web_page
from quakegrid.etl.document import Document
from quakegrid.etl.services import service
from quakegrid.etl.services.service import Get, Query, Service


def _ask(get: Get, url: str, query: Query) -> bytes:
    ends = {"start": query.start, "end": query.end}
    parts = {"year": "%Y", "month": "%m", "day": "%d", "time": "%H:%M:%S"}
    reply = get(
        url,
        {
            "out_format": "CATCSV",
            "request": "COMPREHENSIVE",
            "searchshape": "RECT",
            **dict(zip(("left_lon", "bot_lat", "right_lon", "top_lat"), query.bounds, strict=True)),
            **{
                f"{end}_{part}": time.strftime(form)
                for end, time in ends.items()
                for part, form in parts.items()
            },
            "min_mag": query.min_magnitude,
            "req_mag_type": "Any",
            "req_mag_agcy": "Any",
            "include_magnitudes": "on",
        },
    )
    text = web_page.as_shown(Document.of("the reply", reply)).text()
    if "No events were found" in text:
        return b""
    # A busy page says "Sorry", but so can a good one, about its map. Only the data tell them apart.
    if "DATA_TYPE EVENT_CATALOGUE" not in text:
        raise service.UnusableReplyError(f"the reply has no catalogue, but {service.excerpt(text)}")
    if not re.search(r"^\s*STOP\s*$", text, re.MULTILINE):
        raise service.CutOffError("the reply does not reach STOP")
    if service.seems_capped(events := service.events_in(reply)):
        raise service.TooManyError(f"the reply lists exactly {events:,} events")
    return reply


SERVICE = Service(
    title="ISC",
    url="http://www.isc.ac.uk/cgi-bin/web-db-run",
    ask=_ask,
    # The review runs about two years behind.
    settles=timedelta(days=900),
    months=lambda year: 12 if year < 1990 else 1,
)
