"""Who may ask, and what an error says."""

import logging
import re
import secrets
from collections.abc import Awaitable, Callable

import asyncpg
import psycopg
import sqlalchemy as sa
import tipg.errors
from fastapi import Request, Response
from fastapi.responses import JSONResponse

from quakegrid.errors import InputError, QuakegridError

log = logging.getLogger(__name__)

Next = Callable[[Request], Awaitable[Response]]

_COOKIE = "quakegrid_token"
_LOOPBACK = re.compile(r"(localhost|127(\.\d+){3}|\[::1\])(:\d+)?")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: blob:; worker-src "
    "'self' blob:; style-src 'self' 'unsafe-inline'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}


class NotFoundError(InputError):
    """There is no such study, layer or district."""


def guard(token: str | None, local_only: bool) -> Callable[[Request, Next], Awaitable[Response]]:
    def is_token(given: str) -> bool:
        return bool(token) and secrets.compare_digest(
            given.encode(errors="replace"), str(token).encode()
        )

    async def answer(request: Request, call_next: Next) -> Response:
        in_link = request.query_params.get("token", "")
        given = (
            in_link,
            request.headers.get("authorization", "").removeprefix("Bearer "),
            request.cookies.get(_COOKIE, ""),
        )
        # A web page could otherwise reach us through a name of its own that points here.
        if local_only and not _LOOPBACK.fullmatch(request.headers.get("host", "")):
            return _refusal(
                403,
                "This service answers to localhost alone. Behind a proxy, give it a token or --public.",
            )
        if token and request.url.path != "/health" and not any(map(is_token, given)):
            return _refusal(
                401, "Give the token, as ?token=... or as the header Authorization: Bearer ..."
            )
        try:
            response = await call_next(request)
        except Exception as error:
            response = _explained(error)
        if is_token(in_link):
            response.set_cookie(
                _COOKIE,
                in_link,
                httponly=True,
                samesite="strict",
                secure=request.url.scheme == "https",
            )
        response.headers.update(_HEADERS)
        return response

    return answer


def _refusal(status: int, reason: str) -> Response:
    return JSONResponse(
        {"detail": reason}, status, {"WWW-Authenticate": "Bearer"} if status == 401 else None
    )


def _explained(error: BaseException) -> Response:
    error = error.orig if isinstance(error, sa.exc.DBAPIError) and error.orig else error
    state, reason = getattr(error, "sqlstate", None) or "", str(error).partition("\n")[0]
    if isinstance(error, NotFoundError | tipg.errors.NotFound):
        return _refusal(404, reason)
    if state == "57014":
        return _refusal(422, "The query took too long. Narrow it, by study, bbox or limit.")
    is_down = isinstance(
        error,
        OSError
        | psycopg.OperationalError
        | sa.exc.TimeoutError
        | asyncpg.ConnectionDoesNotExistError,
    )
    if (
        is_down
        or state[:2] in ("08", "28", "53", "57")
        or "cannot be reached" in reason
        or "connection is closed" in reason
    ):
        return _refusal(503, "The database is not answering. Try again shortly.")
    # The OGC routes hand their parameters on unchecked, so these errors are the request's.
    if isinstance(
        error,
        QuakegridError | tipg.errors.TiPgError | ValueError | OverflowError | psycopg.DataError,
    ) or state[:2] in ("22", "42", "0A", "54", "XX"):
        return _refusal(422, reason)
    log.warning("A request failed: %r", error)
    return _refusal(500, "The service failed. Its log says why.")
