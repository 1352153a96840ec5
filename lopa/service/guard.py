"""What every request must pass: Host, Origin and the access token."""

import asyncio
import ipaddress
import re
import secrets
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lopa.model.text import Text
from lopa.service.failures import RequestFailure

PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": PAGE_POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::([0-9]{1,5}))?")
_DRAIN_SECONDS = 10


def is_loopback(host: str) -> bool:
    """Whether a name or address means this computer alone. No name is looked up.

    >>> is_loopback("localhost"), is_loopback("::1"), is_loopback("0.0.0.0")
    (True, True, False)
    """
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def set_cookie(request: Request, response: Response, name: str, value: str) -> None:
    """Set a cookie that scripts cannot read and that ends with the browser's session."""
    secure = request.url.scheme == "https"
    response.set_cookie(name, value, httponly=True, samesite="lax", secure=secure)


class Guard:
    """ASGI middleware. With no token, only requests addressed to loopback pass."""

    def __init__(
        self, app: ASGIApp, token: str | None, refuse: Callable[[Request, RequestFailure], Response]
    ) -> None:
        self._app = app
        self._token = token
        self._refuse = refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif scope["type"] == "http":
            request = Request(scope)
            exchange = _Exchange(request, receive, send)
            try:
                handler = self._admit(request)
            except RequestFailure as failure:
                handler = self._refuse(request, failure)
            await handler(scope, exchange.receive, exchange.send)

    def _admit(self, request: Request) -> ASGIApp:
        host = request.headers.get("host", "").lower()
        parts = _HOST.fullmatch(host)
        if not parts or not (self._token or is_loopback(parts[1] or parts[2])):
            message = Text("the service does not answer to this name; use the address it printed")
            raise RequestFailure.because(HTTPStatus.BAD_REQUEST, message)
        origin = request.headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            message = Text("the request came from another site; use the service's own pages")
            raise RequestFailure.because(HTTPStatus.FORBIDDEN, message)
        if not self._token or request.scope["path"].startswith("/static/"):
            return self._app
        # Browsers share cookies between the ports of one host.
        return self._admit_by_token(request, cookie=f"lopa_token_{parts[3] or 0}")

    def _admit_by_token(self, request: Request, cookie: str) -> ASGIApp:
        offered = request.query_params.get("token", "").strip()
        if request.method == "GET" and self._is_token(offered):
            response = RedirectResponse("/", HTTPStatus.SEE_OTHER)
            set_cookie(request, response, cookie, offered)
            return response
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and self._is_token(bearer.strip()):
            return self._app
        if self._is_token(request.cookies.get(cookie, "")):
            return self._app
        message = Text("the access token is missing or wrong; ask whoever started the service")
        raise RequestFailure.because(HTTPStatus.UNAUTHORIZED, message)

    def _is_token(self, offered: str) -> bool:
        return offered.isascii() and secrets.compare_digest(offered, self._token or "")


class _Exchange:
    """Adds the protective headers, and lets a client that is refused early finish sending.

    If the connection closed under it, the client would see a reset and not the refusal.
    """

    def __init__(self, request: Request, receive: Receive, send: Send) -> None:
        self._receive = receive
        self._send = send
        headers = request.headers
        self._arriving = "transfer-encoding" in headers or headers.get("content-length", "0") != "0"

    async def receive(self) -> Message:
        message = await self._receive()
        self._arriving = bool(message.get("more_body"))
        return message

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            for name, value in _HEADERS.items():
                headers.setdefault(name, value)
        elif self._arriving and not message.get("more_body"):
            await self._send({**message, "more_body": True})
            with suppress(TimeoutError):
                async with asyncio.timeout(_DRAIN_SECONDS):
                    while self._arriving:
                        await self.receive()
            message = {"type": "http.response.body"}
        await self._send(message)
