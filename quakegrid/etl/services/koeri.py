"""KOERI's zeqdb search."""

import secrets
from datetime import timedelta

from quakegrid.etl import web_page
from quakegrid.etl.document import Document
from quakegrid.etl.formats import koeri_zeqdb
from quakegrid.etl.services.service import (
    CutOffError,
    Get,
    Query,
    Service,
    TooManyError,
    UnusableReplyError,
    excerpt,
)

# By its English page and by its Turkish one.
_LIMITS = (10_000, 50_000)


def _ask(get: Get, url: str, query: Query) -> bytes:
    # It takes whole days, and includes the last.
    days = {"b": query.start, "e": query.end - timedelta(microseconds=1)}
    parts = {"Year": "%Y", "Mont": "%m", "Day": "%d"}
    reply = get(
        url,
        {
            **{
                end + part: day.strftime(form)
                for end, day in days.items()
                for part, form in parts.items()
            },
            **dict(zip(("BoyMin", "EnMin", "BoyMax", "EnMax"), query.bounds, strict=True)),
            "MAGMin": query.min_magnitude or 0,
            "MAGMax": 9.9,
            "DerMin": 0,
            "DerMax": 999,
            "Tip": "Hepsi",
            # The server writes a file of this name, so it must not be another user's.
            "ofName": f"quakegrid_{secrets.token_hex(6)}.txt",
        },
    )
    shown = web_page.as_shown(Document.of("the reply", reply))
    page = koeri_zeqdb.result_page(shown)
    if page is None:
        raise UnusableReplyError(
            f"the reply does not say how many events it found, but {excerpt(shown.opening)}"
        )
    if not page.ends:
        raise CutOffError('the reply does not reach "Liste sonu"')
    if page.listed != page.found or page.found in _LIMITS:
        kind = TooManyError if page.found >= _LIMITS[0] else CutOffError
        raise kind(f"the reply lists {page.listed:,} of {page.found:,} events")
    return reply if page.found else b""


SERVICE = Service(
    title="KOERI",
    url="http://www.koeri.boun.edu.tr/sismo/zeqdb/submitRecSearchT.asp",
    ask=_ask,
    settles=timedelta(days=180),
    shortest=timedelta(days=1),
)
