"""Asking a service politely."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import httpx

import quakegrid
from quakegrid.errors import InputError
from quakegrid.etl import limits
from quakegrid.etl.services.service import (
    CutOffError,
    Get,
    Parameters,
    TooManyError,
    UnusableReplyError,
    excerpt,
)

# The ISC can take ten minutes over a month of events.
_TIMEOUT = httpx.Timeout(600, connect=30)
_LONGEST_WAIT_SECONDS = 600


@contextmanager
def connection(pause_seconds: float) -> Iterator[Get]:
    """Requests go one at a time, with a pause between them."""
    agent = {"User-Agent": f"quakegrid/{quakegrid.__version__}"}
    free_at = 0.0

    def get(url: str, parameters: Parameters) -> bytes:
        nonlocal free_at
        time.sleep(max(free_at - time.monotonic(), 0))
        given = {key: value for key, value in parameters.items() if value is not None}
        try:
            with client.stream("GET", httpx.URL(url).copy_merge_params(given)) as reply:
                return _body(reply)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol):
            raise InputError(
                f'"{url}" is not a web address. It should start with https://.'
            ) from None
        except (
            httpx.ReadTimeout,
            httpx.ReadError,
            httpx.RemoteProtocolError,
            httpx.DecodingError,
        ) as error:
            raise CutOffError(f"the reply broke off ({error or type(error).__name__})") from None
        except httpx.HTTPError as error:
            raise UnusableReplyError(
                f"it cannot be reached ({error or type(error).__name__})"
            ) from None
        finally:
            free_at = time.monotonic() + pause_seconds

    with httpx.Client(headers=agent, timeout=_TIMEOUT, follow_redirects=True) as client:
        yield get


def _body(reply: httpx.Response) -> bytes:
    body = bytearray()
    for block in reply.iter_bytes():
        body += block
        if len(body) > limits.BYTES_AT_ONCE:
            raise TooManyError("the reply is too large")
    status = reply.status_code
    if status == httpx.codes.NO_CONTENT:
        return b""
    if status == httpx.codes.OK and body.strip():
        return bytes(body)
    text = body[:2000].decode(errors="replace")
    said = f"it answered {status} with {excerpt(text)}"
    if status == 413 or (
        status == 400 and any(word in text.lower() for word in ("exceed", "too many", "too much"))
    ):
        raise TooManyError(said)
    if reply.is_client_error and status not in (408, 429):
        raise InputError(
            f"{reply.url.host} refused the request: {said}. Check the URL and the limits."
        )
    asked = reply.headers.get("Retry-After", "")
    raise UnusableReplyError(
        said, min(int(asked), _LONGEST_WAIT_SECONDS) if asked.isdecimal() else 0
    )
