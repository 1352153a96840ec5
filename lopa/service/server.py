"""Starting and stopping the server: its address, its access token, and Ctrl+C."""

import asyncio
import re
import secrets
import signal
import socket
import sys
import time
from contextlib import suppress
from types import FrameType

import uvicorn
from fastapi import FastAPI
from uvicorn.protocols.http.h11_impl import H11Protocol

from lopa.language import language
from lopa.model.problems import refusal
from lopa.model.text import Text, some
from lopa.service.guard import is_loopback
from lopa.service.state import State

DEFAULT_PORT = 8765
HEADER_SECONDS = 15
CONFIRM_SECONDS = 30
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
    """Mark the socket as TCP. Only then does asyncio turn off Nagle's 40 ms delay."""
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


class _HeaderTimeout(H11Protocol):
    """Closes a connection whose request's headers do not arrive; uvicorn would wait for ever."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.loop.call_later(HEADER_SECONDS, self._look, None)

    def _look(self, idle_after: object) -> None:
        """Close the connection if the last look also found it waiting for this request."""
        waiting = self.cycle is None or self.cycle.response_complete
        if waiting and self.cycle is idle_after:
            self.transport.close()
        elif not self.transport.is_closing():
            self.loop.call_later(HEADER_SECONDS, self._look, self.cycle if waiting else None)


class _WarningServer(uvicorn.Server):
    """A server that does not lose unsaved changes to a single Ctrl+C."""

    def __init__(self, config: uvicorn.Config, service: State) -> None:
        super().__init__(config)
        self._service = service
        self._warned_at: float | None = None

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        files = some(self._service.unsaved_files())
        if not files or self.should_exit:
            super().handle_exit(sig, frame)
            return
        now = time.monotonic()
        confirmed = self._warned_at is not None and now - self._warned_at <= CONFIRM_SECONDS
        if confirmed or sig != signal.SIGINT:
            super().handle_exit(sig, frame)
            message = Text("Stopped. The unsaved changes in {files} are lost.", files=files)
        else:
            self._warned_at = now
            message = Text(
                'Not stopped: there are unsaved changes in {files}. Press "Save a revision" on '
                "the page. To stop and lose them, press Ctrl+C again within {seconds} s.",
                files=files,
                seconds=CONFIRM_SECONDS,
            )
        print(language(self._service.language or "en")(message), file=sys.stderr, flush=True)


def server(app: FastAPI) -> uvicorn.Server:
    """A server that logs no requests, since their addresses name studies and may hold the token."""
    config = uvicorn.Config(
        app,
        log_level="warning",
        access_log=False,
        server_header=False,
        http=_HeaderTimeout,
        ws="none",
        timeout_graceful_shutdown=2,
    )
    return _WarningServer(config, app.state.service)
