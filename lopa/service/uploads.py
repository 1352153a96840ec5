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
from lopa.recipe import Recipe
from lopa.service.capacity import MEGABYTE, Capacity
from lopa.service.failures import RequestFailure, busy

_MOST_FIELDS = 5000


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


@dataclass
class UploadForm:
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


class Receiver:
    """Receives forms. An upload joins the queue only once it is whole, so none can block it."""

    def __init__(self, capacity: Capacity) -> None:
        self._capacity = capacity
        self._arriving: dict[int, int] = {}

    async def receive(self, request: Request, most_bytes: int | None = None) -> UploadForm:
        """The request's form, or RequestFailure: 413 as soon as it is known to be too large."""
        most_bytes = most_bytes or self._capacity.upload_bytes
        length = request.headers.get("content-length", "")
        if length.isdecimal() and int(length) > most_bytes:
            raise too_large(most_bytes)
        if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
            raise _not_a_form()
        stream = self._bounded(request, most_bytes)
        parser = MultiPartParser(request.headers, stream, max_files=4, max_fields=_MOST_FIELDS)
        parser.spool_max_size = most_bytes
        try:
            async with asyncio.timeout(self._capacity.upload_seconds):
                parts = await parser.parse()
        except (MultiPartException, ValueError, ClientDisconnect):
            raise _not_a_form() from None
        except TimeoutError:
            message = Text("the upload took too long; try again")
            raise RequestFailure.because(HTTPStatus.REQUEST_TIMEOUT, message) from None
        finally:
            self._arriving.pop(id(request), None)
        try:
            return await _collect(parts)
        finally:
            await parts.close()

    async def _bounded(self, request: Request, most_bytes: int) -> AsyncGenerator[bytes, None]:
        chunks, size = request.stream(), 0
        while True:
            async with asyncio.timeout(self._capacity.stall_seconds):
                chunk = await anext(chunks, None)
            if chunk is None:
                return
            self._arriving[id(request)] = size = size + len(chunk)
            if size > most_bytes:
                raise too_large(most_bytes)
            if sum(self._arriving.values()) > self._capacity.arriving_bytes:
                raise busy()
            yield chunk


def too_large(most_bytes: int) -> RequestFailure:
    message = Text(
        "the upload is larger than {size} MB; remove its pictures, or split the study",
        size=most_bytes / MEGABYTE,
    )
    return RequestFailure.because(413, message)


async def _collect(parts: FormData) -> UploadForm:
    form = UploadForm()
    for key, part in parts.multi_items():
        if not isinstance(part, UploadFile):
            form.fields.append((key, part))
        elif key in form.files:
            message = Text("the request holds several files; send one study at a time")
            raise RequestFailure.because(HTTPStatus.UNPROCESSABLE_ENTITY, message)
        elif part.filename or part.size:  # a browser sends an empty part for an unused input
            form.files[key] = Upload(_base_name(part.filename or ""), await part.read())
    return form


def _base_name(sent: str) -> str:
    name = "".join(filter(str.isprintable, re.split(r"[/\\]", sent)[-1]))
    return name[-200:] if name.strip(". ") else "study"


def _not_a_form() -> RequestFailure:
    message = Text("the request holds no workbook; send it as the multipart field named file")
    return RequestFailure.because(HTTPStatus.UNPROCESSABLE_ENTITY, message)
