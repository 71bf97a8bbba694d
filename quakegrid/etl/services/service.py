"""What a catalog service is, and the ways in which a reply can fall short."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from quakegrid.errors import InputError
from quakegrid.etl.catalogs import read_documents
from quakegrid.etl.document import Document
from quakegrid.etl.format import ReadOptions
from quakegrid.model import Bounds
from quakegrid.model.sources import CatalogFile


class UnusableReplyError(Exception):
    """The reply was busy, failed or not understood. The same request may work later."""

    def __init__(self, reason: str, wait_seconds: float = 0) -> None:
        super().__init__(reason)
        self.wait_seconds = wait_seconds


class CutOffError(UnusableReplyError):
    """The reply began and did not end. A shorter one may get through."""


class TooManyError(UnusableReplyError):
    """The period holds more events than the service will list."""


@dataclass(frozen=True)
class Query:
    """The events from `start` up to `end`."""

    bounds: Bounds
    min_magnitude: float | None
    start: datetime
    end: datetime


Parameters = Mapping[str, str | int | float | None]
Get = Callable[[str, Parameters], bytes]
"""Asks for a URL, leaving out the parameters that are None."""


@dataclass(frozen=True, kw_only=True)
class Service:
    """`ask` gives a complete reply, or nothing if there are no events; it raises for any other.

    A request covers at most `months`, and is never split below `shortest`. Events may be revised
    until they are `settles` old. `check` is called once before the first request.
    """

    title: str
    url: str | None
    ask: Callable[[Get, str, Query], bytes]
    settles: timedelta
    months: Callable[[int], int] = lambda year: 12
    shortest: timedelta = timedelta(minutes=1)
    check: Callable[[Get, str, Query], None] | None = None
    credit: str = ""


def read_reply(name: str, reply: bytes) -> CatalogFile:
    return read_documents([Document.of(name, reply)], ReadOptions())[0]


def events_in(reply: bytes) -> int:
    try:
        return read_reply("the reply", reply).rows
    except InputError as error:
        raise CutOffError(str(error).partition(". ")[0]) from None


def seems_capped(events: int) -> bool:
    """Where a service's limit is unknown, a round thousand is taken for it."""
    return events > 0 and events % 1000 == 0


def excerpt(text: str) -> str:
    shown = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return f'"{shown[:150]}"' if shown else "nothing"
