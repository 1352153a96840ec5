"""Other versions of an open study: a newer save of its file, and a revision to compare with."""

from dataclasses import replace
from functools import partial
from http import HTTPStatus

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import JSONResponse, RedirectResponse

from lopa.model.text import Text
from lopa.service import jobs
from lopa.service.failures import RequestFailure
from lopa.service.routes.study_pages import LIVE, OpenStudy, framed

router = APIRouter(prefix="/studies/{key}")


@router.post("/file")
async def newer_file(study: OpenStudy) -> Response:
    """The browser sends the file that it follows after each save."""
    if study.key == LIVE:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    session, service = study.session, study.service
    content = (await service.receiver.receive(study.request)).recipe().content
    if content != session.recipe.content:
        service.analyze_later(session, replace(session.recipe, content=content))
    return JSONResponse(study.progress())


@router.post("/compare")
async def choose_revision(study: OpenStudy) -> Response:
    other = (await study.service.receiver.receive(study.request)).recipe()
    if other.name.lower().endswith(".zip"):
        other, _ = await study.service.run(partial(jobs.unpacked, other))
    study.session.compared = other
    study.service.store.trim()
    return RedirectResponse(f"{study.home}/compare", HTTPStatus.SEE_OTHER)


@router.get("/compare")
async def compare_page(study: OpenStudy, swapped: bool = False) -> Response:
    """With no other file, the saved revision is set beside the file that it was made from."""
    session, refused = study.session, None
    sides, warnings = [], list[Text]()
    new = session.revision.recipe if session.revision else session.shown
    if session.compared:
        sides = [
            replace(session.compared, mapping=session.compared.mapping or session.shown.mapping),
            new,
        ]
    elif session.revision:
        sides = [session.shown, new]
    sides = sides[::-1] if swapped else sides
    try:
        if sides:
            job = partial(jobs.comparison, sides[0], sides[1], study.language)
            session.comparison, warnings = await study.service.run(job)
    except RequestFailure as failure:
        refused = failure
    return study.page(
        "compare.html",
        tab="/compare",
        sides=sides,
        swapped=swapped,
        refused=refused,
        warnings=warnings,
    )


@router.get("/comparison")
async def comparison(study: OpenStudy) -> Response:
    return framed(study.session.comparison)
