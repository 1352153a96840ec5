"""The manual, as pages of the service."""

import re
from functools import cache
from http import HTTPStatus

from fastapi import APIRouter, HTTPException, Request, Response
from markdown_it import MarkdownIt
from markupsafe import Markup

from lopa.resources import DOCS
from lopa.service.responses import page, wanted_language

router = APIRouter(prefix="/manual")

_TASK_PAGES = (
    "first-study.md",
    "check-a-study.md",
    "hold-a-review.md",
    "verify-a-design.md",
    "submit-a-study.md",
    "glossary.md",
)
"""They are listed first, in this order."""


@router.get("/{name}")
async def manual(request: Request, name: str) -> Response:
    files = {path.name: path for path in DOCS.iterdir() if path.suffix in (".md", ".png")}
    if name not in files:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    if name.endswith(".png"):
        return Response(files[name].read_bytes(), media_type="image/png")
    titles = {each: _chapter(each)[0] for each in files if each.endswith(".md")}
    reference = sorted(titles.keys() - _TASK_PAGES, key=titles.__getitem__)
    code = wanted_language(request) or "en"
    context = {"titles": titles, "groups": (_TASK_PAGES, reference), "text": _chapter(name)[1]}
    return page(request, "manual.html", code, name=name, **context)


@cache
def _chapter(name: str) -> tuple[str, Markup]:
    """Its title and its HTML, with the anchors that links between the chapters use."""
    markdown = MarkdownIt("js-default")
    tokens = markdown.parse((DOCS / name).read_text(encoding="utf-8"))
    for place, token in enumerate(tokens):
        token.attrs.pop("style", None)  # the pages' policy allows none
        if token.type == "heading_open":
            words = re.sub(r"[^\w -]", "", tokens[place + 1].content.lower())
            token.attrs["id"] = words.replace(" ", "-")
    return tokens[1].content, Markup(markdown.renderer.render(tokens, markdown.options, {}))
