"""The start page: uploads, examples and the blank template."""

import secrets
from dataclasses import replace
from functools import cache, partial
from http import HTTPStatus

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from lopa.model.text import Text
from lopa.recipe import Recipe
from lopa.report.views import views_style
from lopa.resources import WORKSHEETS
from lopa.service import jobs
from lopa.service.guard import set_cookie
from lopa.service.meeting_page import PageView
from lopa.service.page_templates import FOLDER
from lopa.service.responses import MEDIA_TYPES, download, page, wanted_language
from lopa.service.routes.meeting_routes import show
from lopa.service.routes.study_pages import LIVE, VISITOR_COOKIE, StudyRequest, visitor_of
from lopa.service.sessions import Session
from lopa.service.state import Service, State
from lopa.service.uploads import too_large

router = APIRouter()

_EXAMPLES = {
    "tank-overfill.xlsx": Text("Tank overfill: a LOPA on one sheet"),
    "separation-unit.xlsx": Text("Separation unit: shared SIFs and three categories"),
    "desalter.xlsx": Text("Desalter: a published bow-tie, with reconstructed inputs"),
    "desalter-ru.xlsx": Text("The same desalter, in Russian"),
    "reactor-review.xlsx": Text("Reactor: a SIL review, with faults to find"),
    "reactor-review-b.xlsx": Text("The same reactor, after its review"),
    "pipeline-trees.xlsx": Text("Export line: linked fault and event trees"),
    "lpg-terminal.xlsx": Text("LPG terminal: SRS, ALARP, site risk and actions"),
}


@router.get("/")
async def home(request: Request, service: Service) -> Response:
    if service.live:
        return await show(StudyRequest(request, service, LIVE, service.live), PageView(""))
    return await start(request, service)


@router.get("/upload")
async def start(request: Request, service: Service) -> Response:
    visitor = visitor_of(request)
    studies = [(LIVE, service.live)] if service.live else []
    response = page(
        request,
        "start.html",
        wanted_language(request) or "en",
        studies=studies + service.store.items(visitor),
        examples=_examples(),
        capacity=service.capacity,
        too_large=too_large(service.capacity.upload_bytes).problems[0].message,
    )
    _greet(request, response)
    return response


@router.post("/studies")
async def upload(
    request: Request, service: Service, mended: str = "", follow: bool = False
) -> Response:
    """`mended` is the key of a refused upload, whose mapping this one takes over.

    With `follow`, the browser will send the file again after each save.
    """
    service.pool.check_room()
    recipe = (await service.receiver.receive(request)).recipe()
    session = Session(recipe, live=follow)
    if recipe.name.lower().endswith(".zip"):
        session.recipe, steps = await service.run(partial(jobs.unpacked, recipe))
        session.minutes.record(steps, session.recipe)
    earlier = service.store.get(visitor_of(request), mended)
    if earlier and session.recipe.mapping is None:
        session.recipe = replace(session.recipe, mapping=earlier.recipe.mapping)
        session.mapped = earlier.mapped
    return _open(request, service, session)


@router.post("/examples/{name}")
async def open_example(request: Request, service: Service, name: str) -> Response:
    return _open(request, service, Session(Recipe(name, _example(name))))


@router.get("/examples/{name}")
async def download_example(name: str) -> Response:
    return download(name, _example(name))


@router.get("/template")
async def template(request: Request, service: Service) -> Response:
    content = await service.run(partial(jobs.template, wanted_language(request) or "en"))
    return download("lopa-template.xlsx", content)


@router.get("/static/views.css")
async def style_of_views() -> Response:
    return Response(views_style(), media_type=MEDIA_TYPES[".css"])


@router.get("/static/{name}")
async def static(name: str) -> Response:
    if name not in _assets():
        raise HTTPException(HTTPStatus.NOT_FOUND)
    content, media_type = _assets()[name]
    return Response(content, media_type=media_type)


def _open(request: Request, service: State, session: Session) -> Response:
    service.pool.check_room()  # before it is stored, or it would wait for ever
    session.shown_in = wanted_language(request)
    response = RedirectResponse("/", HTTPStatus.SEE_OTHER)
    key = service.store.add(_greet(request, response), session)
    response.headers["Location"] = f"/studies/{key}"
    service.analyze_later(session, session.recipe)
    return response


def _greet(request: Request, response: Response) -> str:
    """The visitor's random identifier. A new visitor is given one in a cookie."""
    visitor = visitor_of(request)
    if not visitor:
        visitor = secrets.token_urlsafe(24)
        set_cookie(request, response, VISITOR_COOKIE, visitor)
    return visitor


def _example(name: str) -> bytes:
    if name not in _examples():
        raise HTTPException(HTTPStatus.NOT_FOUND)
    return (WORKSHEETS / name).read_bytes()


def _examples() -> dict[str, Text | str]:
    present = sorted(path.name for path in WORKSHEETS.glob("[!~.]*.xlsx"))
    described = {name: about for name, about in _EXAMPLES.items() if name in present}
    return {**described, **{name: name for name in present if name not in described}}


@cache
def _assets() -> dict[str, tuple[bytes, str]]:
    return {
        path.name: (path.read_bytes(), MEDIA_TYPES[path.suffix])
        for path in (FOLDER / "static").iterdir()
        if path.suffix in MEDIA_TYPES
    }
