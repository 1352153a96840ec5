"""The API. Each request stands alone: nothing is kept, and no cookie is needed."""

from dataclasses import replace
from functools import partial
from http import HTTPStatus
from typing import Any, get_args

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field

from lopa.language import DECIMAL_MARKS
from lopa.model.text import Text
from lopa.service import jobs
from lopa.service.failures import RequestFailure
from lopa.service.responses import MEDIA_TYPES, download
from lopa.service.state import Service, State
from lopa.tables.index import TABLES
from lopa.tables.verdict import Status
from lopa.version import __version__


class Error(BaseModel):
    """One reason why a request was not served."""

    file: str | None
    cell: str | None = Field(examples=["LOPA!C7"])
    message: str = Field(description="What is wrong; how to mend it.")


class Errors(BaseModel):
    errors: list[Error]


class Health(BaseModel):
    status: str = "ok"
    version: str = __version__


_FILE = {"type": "string", "format": "binary"}
_FORM = {
    "type": "object",
    "required": ["file"],
    "properties": {
        "file": {**_FILE, "description": "The study."},
        "mapping": {**_FILE, "description": "A mapping file, as for --map."},
        "lang": {"type": "string", "enum": [*DECIMAL_MARKS], "description": "As for --lang."},
        "set": {"type": "array", "items": {"type": "string"}, "description": "As for --set."},
    },
}
_REFUSALS = {
    401: "The access token is missing or wrong.",
    413: "The upload is too large.",
    422: "The input cannot be used, or passed the time or memory limit.",
    503: "The queue is full or workers keep dying; see Retry-After.",
}
_RESULT = {
    "type": "object",
    "properties": {
        "format": {"const": 1},
        "status": {"enum": list(get_args(Status))},
        "headline": {"type": "string"},
        "attention": {"type": ["string", "null"]},
        "proof": {"properties": {key: {} for key in ("compared", "agreeing", "slips", "text")}},
        "expected_damage": {"type": "object", "additionalProperties": {"type": "number"}},
        **{
            key: {
                "type": "array",
                "title": str(table.title),
                "items": {"properties": {c.key: {} for c in table.columns if c.key}},
            }
            for key, table in TABLES.items()
        },
    },
}

router = APIRouter()


def _described(*suffixes: str) -> dict[str, Any]:
    """The OpenAPI description of a route that takes a study and gives one of these files."""
    content = {MEDIA_TYPES[s]: {"schema": _RESULT if s == ".json" else _FILE} for s in suffixes}
    refusals = {code: {"model": Errors, "description": text} for code, text in _REFUSALS.items()}
    return {
        "response_class": Response,
        "responses": {200: {"content": content}, **refusals},
        "openapi_extra": {
            "requestBody": {"required": True, "content": {"multipart/form-data": {"schema": _FORM}}}
        },
    }


@router.post("/api/analyze", **_described(".json"))
async def analyze(request: Request, service: Service) -> Response:
    """The result, as `lopa analyze --json` prints it."""
    _, content = await _output(request, service, "results")
    return Response(content, media_type=MEDIA_TYPES[".json"])


@router.post("/api/workbook", **_described(".xlsx", ".xlsm"))
async def workbook(request: Request, service: Service) -> Response:
    """The filled workbook."""
    return download(*await _output(request, service, "workbook"))


@router.post("/api/report", **_described(".html", ".zip"))
async def report(request: Request, service: Service) -> Response:
    """The report; for a very large study, a zip of its linked pages."""
    return download(*await _output(request, service, "report"))


@router.post("/api/package", **_described(".zip"))
async def package(request: Request, service: Service) -> Response:
    """The submission package, as `lopa package` writes it."""
    return download(*await _output(request, service, "package"))


@router.get("/health", include_in_schema=False)
@router.get("/api/health")
async def health() -> Health:
    """Answers as long as the service runs, also when its queue is full."""
    return Health()


async def _output(request: Request, service: State, kind: jobs.Kind) -> tuple[str, bytes]:
    service.pool.check_room()
    form = await service.receiver.receive(request)
    with service.pool.place():
        # An option that is misspelled or misplaced would give a plausible answer without it.
        options = [*request.query_params.multi_items(), *form.fields]
        codes = [value for name, value in options if name == "lang" and value]
        unknown = {name for name, _ in options} - {"lang", "set"}
        unknown |= set(form.files) - {"file", "mapping"}
        recipe = form.recipe()
        if unknown or not set(codes) <= set(DECIMAL_MARKS):
            message = Text(
                "the request cannot hold {names}; send the files file and mapping, "
                "and the fields lang (en or ru) and set",
                names=sorted(unknown) or codes,
            )
            raise RequestFailure.because(HTTPStatus.UNPROCESSABLE_ENTITY, message)
        request.state.language = codes[-1] if codes else None
        recipe = replace(recipe, language=request.state.language)
        settings = [value for name, value in options if name == "set" and value]
        return await service.pool.run(partial(jobs.output, recipe, kind, settings))
