"""Receiving a form: bounded while it streams, and never written to disk."""

import asyncio
import re
from collections.abc import AsyncGenerator
from dataclasses import dataclass, field
from http import HTTPStatus

from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect, Request

from lopa.model.text import Text
from lopa.package.recipe import Recipe
from lopa.service.capacity import MEGABYTE, Capacity
from lopa.service.failures import Failure

_MOST_FIELDS = 5000


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


@dataclass
class Form:
    """The files and the fields of a multipart request."""

    files: dict[str, Upload] = field(default_factory=dict)
    fields: list[tuple[str, str]] = field(default_factory=list)

    def recipe(self) -> Recipe:
        """The study in the field `file`, with the mapping in the field `mapping`."""
        file, mapping = self.files.get("file"), self.files.get("mapping")
        if file is None:
            raise _not_a_form()
        return Recipe(file.name, file.content, mapping.content if mapping else None)

    def values(self, name: str) -> list[str]:
        return [value for key, value in self.fields if key == name]


async def receive_form(request: Request, capacity: Capacity) -> Form:
    """The request's form, or Failure: 413 as soon as it is known to be too large."""
    length = request.headers.get("content-length", "")
    if length.isdecimal() and int(length) > capacity.upload_bytes:
        raise too_large(capacity)
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        raise _not_a_form()
    stream = _bounded(request, capacity)
    parser = MultiPartParser(request.headers, stream, max_files=4, max_fields=_MOST_FIELDS)
    parser.spool_max_size = capacity.upload_bytes
    try:
        async with asyncio.timeout(capacity.upload_seconds):
            parts = await parser.parse()
    except (MultiPartException, ValueError, ClientDisconnect):
        raise _not_a_form() from None
    except TimeoutError:
        message = Text("the upload took too long; try again")
        raise Failure.because(HTTPStatus.REQUEST_TIMEOUT, message) from None
    try:
        return await _collect(parts)
    finally:
        await parts.close()


def too_large(capacity: Capacity) -> Failure:
    message = Text(
        "the upload is larger than {size} MB; remove its pictures, or open it with lopa serve FILE",
        size=capacity.upload_bytes / MEGABYTE,
    )
    return Failure.because(413, message)


async def _bounded(request: Request, capacity: Capacity) -> AsyncGenerator[bytes, None]:
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > capacity.upload_bytes:
            raise too_large(capacity)
        yield chunk


async def _collect(parts: FormData) -> Form:
    form = Form()
    for key, part in parts.multi_items():
        if not isinstance(part, UploadFile):
            form.fields.append((key, part))
        elif key in form.files:
            message = Text("the request holds several files; send one study at a time")
            raise Failure.because(HTTPStatus.UNPROCESSABLE_ENTITY, message)
        elif part.filename or part.size:  # a browser sends an empty part for an unused input
            form.files[key] = Upload(_base_name(part.filename or ""), await part.read())
    return form


def _base_name(sent: str) -> str:
    name = "".join(filter(str.isprintable, re.split(r"[/\\]", sent)[-1]))
    return name[-200:] if name.strip(". ") else "study"


def _not_a_form() -> Failure:
    message = Text("the request holds no workbook; send it as the multipart field named file")
    return Failure.because(HTTPStatus.UNPROCESSABLE_ENTITY, message)
