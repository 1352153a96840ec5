"""Listening: which address, and who may come in."""

import asyncio
import re
import secrets
import socket
from contextlib import suppress

import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.service.guard import is_loopback

DEFAULT_PORT = 8765
HEADER_SECONDS = 15
_SHORTEST_TOKEN = 12


def token_for(host: str, given: str | None) -> str | None:
    """The access token: the given one, or a random one for any address but loopback."""
    if not given:
        return None if is_loopback(host) else secrets.token_urlsafe(24)
    if len(given) < _SHORTEST_TOKEN or not re.fullmatch(r"[A-Za-z0-9._~-]+", given):
        message = Text(
            "the access token is not usable; choose at least {count} Latin letters, digits "
            "or dashes",
            count=_SHORTEST_TOKEN,
        )
        raise refusal(None, message)
    return given


def listen(host: str, port: int | None) -> socket.socket:
    """A listening socket. With no port, the default one, or any free one if that is taken."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    host = "127.0.0.1" if host.lower() == "localhost" else host
    if port is None:
        with suppress(OSError, TypeError):
            return _tcp(socket.create_server((host, DEFAULT_PORT), family=family))
    try:
        return _tcp(socket.create_server((host, port or 0), family=family))
    except (OSError, TypeError):
        message = Text(
            "port {port} of {host} is taken, or is not this computer's; "
            "choose another with --port or --host",
            port=port or DEFAULT_PORT,
            host=host,
        )
        raise refusal(None, message) from None


def _tcp(listener: socket.socket) -> socket.socket:
    """Named as TCP, or asyncio leaves on the delay that adds 40 ms to each answer."""
    return socket.socket(listener.family, listener.type, socket.IPPROTO_TCP, listener.detach())


def address(host: str, port: int, token: str | None) -> str:
    """What to open in a browser.

    >>> address("::1", 8765, None), address("10.0.0.5", 80, "abc")
    ('http://[::1]:8765/', 'http://10.0.0.5:80/?token=abc')
    """
    if host in ("", "0.0.0.0", "::"):
        host = socket.gethostname()
    name = f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}/" + (f"?token={token}" if token else "")


class _Impatient(H11Protocol):
    """Closes a connection whose request's headers do not arrive; uvicorn would wait for ever."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.loop.call_later(HEADER_SECONDS, self._look, None)

    def _look(self, idle_after: object) -> None:
        """It is closed once two looks in a row find it waiting for the same request."""
        waiting = self.cycle is None or self.cycle.response_complete
        if waiting and self.cycle is idle_after:
            self.transport.close()
        elif not self.transport.is_closing():
            self.loop.call_later(HEADER_SECONDS, self._look, self.cycle if waiting else None)


def server(app: ASGIApp) -> uvicorn.Server:
    """A server that logs no requests, since their addresses name studies and may hold the token."""
    config = uvicorn.Config(
        app,
        log_level="warning",
        access_log=False,
        server_header=False,
        http=_Impatient,
        ws="none",
        timeout_graceful_shutdown=2,
    )
    return uvicorn.Server(config)
