"""AFAD's event API. Its replies carry no count, so their completeness is found by asking again."""

import json
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from quakegrid.errors import QuakegridError
from quakegrid.etl.services.service import (
    CutOffError,
    Get,
    Query,
    Service,
    TooManyError,
    UnusableReplyError,
    excerpt,
)
from quakegrid.model import Bounds

_LIMIT = 1000
# By then AFAD's own network was running, so the archive surely has earlier events.
_WELL_RECORDED = datetime(2008, 1, 1)


def _records(
    get: Get, url: str, query: Query, offset: int | None = None
) -> tuple[bytes, list[Any]]:
    reply = get(
        url,
        {
            "start": query.start.isoformat(timespec="seconds"),
            "end": query.end.isoformat(timespec="seconds"),
            **dict(zip(("minlon", "minlat", "maxlon", "maxlat"), query.bounds, strict=True)),
            "minmag": query.min_magnitude,
            "orderby": "time",
            "limit": _LIMIT,
            "offset": offset,
            "format": "json",
        },
    )
    try:
        records = json.loads(reply)
    except (ValueError, RecursionError):
        records = None
    if not isinstance(records, list):
        kind = CutOffError if reply.lstrip().startswith(b"[") else UnusableReplyError
        raise kind(
            f"the reply is not a whole list of events, but {excerpt(reply[:200].decode(errors='replace'))}"
        )
    return reply, records


def _ask(get: Get, url: str, query: Query) -> bytes:
    reply, records = _records(get, url, query)
    if not records:
        return b""
    if len(records) >= _LIMIT or any(
        each not in records for each in _records(get, url, query, len(records))[1]
    ):
        raise TooManyError(f"the reply stops at {len(records):,} events")
    return reply


def _check(get: Get, url: str, query: Query) -> None:
    """The API has been reported to search only its latest 1,000 events, and to call the rest none."""
    end = max(query.start, _WELL_RECORDED)
    earlier = replace(
        query,
        bounds=Bounds(-180, -90, 180, 90),
        min_magnitude=None,
        start=datetime(1900, 1, 1),
        end=end,
    )
    if not _records(get, url, earlier)[1]:
        raise QuakegridError(
            f"AFAD lists no earthquake at all before {end:%Y-%m-%d}, so it is searching only its latest "
            "events and its replies would be incomplete. Export the catalog from its web site and load that."
        )


SERVICE = Service(
    title="AFAD",
    url="https://deprem.afad.gov.tr/apiv2/event/filter",
    ask=_ask,
    check=_check,
    settles=timedelta(days=90),
    months=lambda year: 12 if year < 2007 else 1,
)
