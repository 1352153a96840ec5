"""The web application, put together."""

from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from lopa.model.problems import InputError
from lopa.model.text import Text
from lopa.service.capacity import Capacity
from lopa.service.failures import RequestFailure
from lopa.service.guard import Guard
from lopa.service.responses import refuse
from lopa.service.routes import (
    answer_routes,
    http_api,
    manual,
    meeting_routes,
    other_versions,
    start,
    study_pages,
)
from lopa.service.sessions import Session
from lopa.service.state import State
from lopa.service.watcher import Watcher
from lopa.version import __version__


def create_app(
    capacity: Capacity | None = None,
    watched: tuple[Watcher, Session] | None = None,
    token: str | None = None,
    language: str | None = None,
) -> FastAPI:
    """The service. With no `token` it answers only to the names of loopback."""
    state = State(capacity or Capacity(), watched, language)
    app = FastAPI(
        title="lopa",
        summary="Layer of protection analysis: from a worksheet to SIL targets.",
        version=__version__,
        docs_url=None,  # both viewers load their scripts from other sites
        redoc_url=None,
        lifespan=lambda _: state.running(),
    )
    app.state.service = state
    app.add_middleware(Guard, token=token, refuse=refuse)
    for kind in (RequestFailure, InputError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _handle)
    app.include_router(http_api.router)
    for pages in (start, manual, study_pages, answer_routes, meeting_routes, other_versions):
        app.include_router(pages.router, include_in_schema=False)
    return app


async def _handle(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestFailure):
        return refuse(request, error)
    if isinstance(error, InputError):
        return refuse(request, RequestFailure.of_input(error))
    status = error.status_code if isinstance(error, HTTPException) else HTTPStatus.NOT_FOUND
    message = Text("there is no such page; check the address")
    response = refuse(request, RequestFailure.because(status, message))
    response.headers.update(getattr(error, "headers", None) or {})
    return response
