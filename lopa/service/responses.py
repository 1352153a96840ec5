"""Pages, downloads and refusals as HTTP responses."""

import re
from http import HTTPStatus
from pathlib import PurePath
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response

from lopa.language import DECIMAL_MARKS, language
from lopa.service.failures import RequestFailure
from lopa.service.guard import set_cookie
from lopa.service.page_templates import render

MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".toml": "application/toml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.12",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}
"""Stated here, since on Windows `mimetypes` takes them from a registry that is often wrong."""

_LANGUAGE_COOKIE = "lopa_language"


def wanted_language(request: Request) -> str | None:
    """The language that the visitor chose, if any.

    A browser that asks for Russian counts as a choice. One that asks for English does not, since
    many are simply left so; then a study is shown in its own language.
    """
    browser = request.headers.get("accept-language", "").lower()
    choices = (
        request.query_params.get("lang"),
        request.cookies.get(_LANGUAGE_COOKIE),
        request.app.state.service.language,
        "ru" if browser.startswith("ru") else None,
    )
    return next((code for code in choices if code in DECIMAL_MARKS), None)


def page(
    request: Request, template: str, code: str, status: int = HTTPStatus.OK, /, **context: object
) -> Response:
    """A whole page; a language that its address names is remembered."""
    response = HTMLResponse(render(template, code, **context), status)
    if request.query_params.get("lang") == code:
        set_cookie(request, response, _LANGUAGE_COOKIE, code)
    return response


def download(name: str, content: bytes) -> Response:
    """A file to save under this name, whatever letters it has."""
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
    media_type = MEDIA_TYPES[PurePath(name).suffix]
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def refuse(request: Request, failure: RequestFailure) -> Response:
    """A failure as a page for a browser that is opening one, and as JSON for all else."""
    api = request.scope["path"].startswith("/api/")
    chosen = getattr(request.state, "language", None) if api else wanted_language(request)
    code = chosen or failure.language or "en"
    if not api and "text/html" in request.headers.get("accept", ""):
        response = page(request, "failure.html", code, failure.status, failure=failure)
    else:
        say = language(code)
        errors = [
            {"file": failure.file or None, "cell": cell and str(cell), "message": say(message)}
            for cell, message in failure.problems
        ]
        response = JSONResponse({"errors": errors}, failure.status)
    response.headers.update(failure.headers)
    return response
