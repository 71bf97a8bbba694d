"""The read-only service: a web map, OGC API Features and Tiles, raster tiles and files."""

import ipaddress
import logging
import socket

import uvicorn

from quakegrid.db.readers import reader_keys
from quakegrid.errors import InputError
from quakegrid.service.app import create_app

log = logging.getLogger(__name__)

_SHORTEST_TOKEN = 16


def serve(
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    token: str | None = None,
    public: bool = False,
    database: str | None = None,
) -> None:
    """Until it is interrupted."""
    try:
        is_local = host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_local = False
    if not (is_local or token or public):
        raise InputError(
            f"{host} is open to other machines. Set QUAKEGRID_TOKEN to a secret, or choose --public."
        )
    if token and (public or len(token) < _SHORTEST_TOKEN):
        raise InputError(
            f"A token needs {_SHORTEST_TOKEN} characters or more, and does not go with --public."
        )
    app = create_app(reader_keys(database), token=token, local_only=not (token or public))
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise InputError(
            f"{host} port {port} cannot be used: {error.strerror}. Choose another with --port."
        ) from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        print(
            "The map is at "
            f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/ until "
            "Ctrl-C.",
            flush=True,
        )
        # No log of requests, since a link may carry the token.
        uvicorn.Server(
            uvicorn.Config(app, log_level="warning", access_log=False, timeout_graceful_shutdown=3)
        ).run([listener])
