"""The pages on which a study is reviewed, changed and saved."""

import asyncio
import json
from functools import partial
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import HTMLResponse

from lopa.model.text import Text
from lopa.service import jobs
from lopa.service.failures import RequestFailure
from lopa.service.inspector import SelectedCell
from lopa.service.meeting_forms import MeetingForm
from lopa.service.meeting_page import TABS, DrawnPage, PageView
from lopa.service.responses import download
from lopa.service.routes.study_pages import OpenStudy, StudyRequest

router = APIRouter(prefix="/studies/{key}")


async def show(study: StudyRequest, view: PageView) -> Response:
    """A page of the meeting. A file that cannot even be opened only has its errors listed."""
    session, shown = study.session, None
    while not session.waiting:
        state, failure = session.state, session.failure
        if failure and not session.result and not _can_be_mended(failure, session.recipe.name):
            break
        job = partial(jobs.show, session.shown, session.minutes.steps, view, study.language)
        try:
            shown = await study.service.run(job)
        except RequestFailure:
            if session.result:
                raise
        if state == session.state:  # or else it changed in the meantime
            break
    return _page(study, view, shown)


def _can_be_mended(failure: RequestFailure, file: str) -> bool:
    return failure.file == file and any(problem.cell for problem in failure.problems)


def _page(study: StudyRequest, view: PageView, shown: DrawnPage | None) -> Response:
    return study.page("meeting.html", tab=view.tab, view=view, shown=shown)


async def meeting_page(study: OpenStudy, name: str = "", at: str = "", find: str = "") -> Response:
    tab = study.request.scope["path"].removeprefix(study.home)
    return await show(study, PageView(tab, name or find, at))


for path in TABS:
    router.add_api_route(path, meeting_page)


@router.get("/cell")
async def cell(
    study: OpenStudy, at: str = "", layer: str = "", other: Annotated[tuple[str, ...], Query()] = ()
) -> Response:
    session, selection = study.session, SelectedCell(at, layer, other)
    job = partial(jobs.inspect, session.shown, session.minutes.steps, selection, study.language)
    return HTMLResponse(await study.service.run(job))


@router.post("/steps")
async def take_step(study: OpenStudy, tab: str = "", name: str = "", at: str = "") -> Response:
    """Carry out one form, and give the page as it then is."""
    form = MeetingForm((await study.form()).fields)
    view = PageView(tab if tab in TABS else "", name, at)
    session, minutes = study.session, study.session.minutes
    async with minutes.lock:
        _check_seen(study, form)
        if form["do"] == "undo":
            minutes.undo()
            return await show(study, view)
        source, state = session.shown, session.state
        job = partial(jobs.act, source, minutes.steps, form, view, study.language)
        steps, shown = await study.service.run(job)
        overtaken = state != session.state
        minutes.record(steps, source)
    return await show(study, view) if overtaken else _page(study, view, shown)


@router.post("/save")
async def save(study: OpenStudy) -> Response:
    """The new revision, as a download. The file that it follows is not touched."""
    form = MeetingForm((await study.form()).fields)
    session, minutes = study.session, study.session.minutes
    async with minutes.lock:
        _check_seen(study, form)
        source = session.shown
        if minutes.overtaken_by(source) and not form["newer"]:
            message = Text("the file was edited since the first change; tick the box to confirm")
            raise RequestFailure.because(HTTPStatus.CONFLICT, message)
        job = partial(jobs.revision, source, minutes.steps, minutes.revisions + 1)
        revision = await study.service.run(job)
        latest = await asyncio.to_thread(study.service.latest_content, session)
        if latest != source.content:
            message = Text(
                "the file has a newer version than this page shows; wait for the page to "
                "update, or correct the errors in the file"
            )
            raise RequestFailure.because(HTTPStatus.CONFLICT, message)
        minutes.saved_as(revision, source)
    return download(revision.name, revision.content)


@router.get("/revision")
async def last_revision(study: OpenStudy) -> Response:
    if (revision := study.session.minutes.revision) is None:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    return download(revision.recipe.name, revision.recipe.content)


@router.post("/what-if")
async def what_if(study: OpenStudy) -> Response:
    """The file's results with other PFDs, without a step. Only programs use this."""
    form = await study.form()
    try:  # as JSON, since a form would change the line breaks in a layer's name
        typed = {str(name): str(text) for name, text in map(json.loads, form.values("change"))}
    except (TypeError, ValueError, RecursionError):
        raise HTTPException(HTTPStatus.BAD_REQUEST) from None
    job = partial(jobs.what_if, study.session.shown, typed, study.language)
    return HTMLResponse(await study.service.run(job))


def _check_seen(study: StudyRequest, form: MeetingForm) -> None:
    """Refuse a form from a page that is out of date, as in a second tab."""
    if form["seen"] != study.session.state or study.session.waiting:
        message = Text("the study has changed since this page was shown; check it, and try again")
        raise RequestFailure.because(HTTPStatus.CONFLICT, message)
