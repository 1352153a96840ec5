"""The pages of one study: its report, what-if and downloads."""

import json
from dataclasses import dataclass, replace
from functools import partial
from http import HTTPStatus
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse

from lopa.language import language
from lopa.model.text import Text
from lopa.report.html import content_policy
from lopa.service import jobs
from lopa.service.failures import Failure
from lopa.service.responses import download, page, wanted_language
from lopa.service.sessions import Session
from lopa.service.state import Service, State
from lopa.service.uploads import Form, receive_form, too_large

LIVE = "live"
VISITOR_COOKIE = "lopa_visitor"

_STAGES = {
    "waiting": Text("Waiting for its turn…"),
    "reading": Text("Reading the workbook…"),
    "solving": Text("Calculating…"),
    "writing": Text("Drawing the report…"),
}
_TONES = {"provisional": "warn", "not-met": "bad", "violations": "bad", "met": "good"}
_FORM_BYTES = 2**20

router = APIRouter(prefix="/studies/{key}")


@dataclass
class Opened:
    """A request, with the study that it may see."""

    request: Request
    service: State
    key: str
    session: Session

    @property
    def home(self) -> str:
        return f"/studies/{self.key}"

    @property
    def language(self) -> str:
        return wanted_language(self.request) or self.session.language

    @property
    def result(self) -> jobs.Result:
        if self.session.result is None:
            message = Text("the study has no result at present; open its page again")
            raise Failure.because(HTTPStatus.CONFLICT, message)
        return self.session.result

    def progress(self) -> dict[str, object]:
        stage = self.session.stage
        return {
            "version": self.session.version,
            "stage": stage and language(self.language)(_STAGES[stage]),
            "step": list(_STAGES).index(stage) + 0.5 if stage else len(_STAGES),
        }

    def page(self, template: str, **context: object) -> Response:
        self.session.shown_in = wanted_language(self.request)
        capacity = self.service.capacity
        return page(
            self.request,
            template,
            self.language,
            session=self.session,
            home=self.home,
            progress=self.progress(),
            capacity=capacity,
            tones=_TONES,
            too_large=too_large(capacity).problems[0].message,
            **context,
        )

    async def form(self) -> Form:
        capacity = replace(self.service.capacity, upload_bytes=_FORM_BYTES)
        return await receive_form(self.request, capacity)


def visitor_of(request: Request) -> str:
    """The name in the visitor's cookie; empty for a new visitor."""
    return request.cookies.get(VISITOR_COOKIE, "")[:64]


async def _open(request: Request, service: Service, key: str) -> Opened:
    session = service.live if key == LIVE else service.store.get(visitor_of(request), key)
    if session is None:
        message = Text(
            "this study is not here: uploads are deleted {minutes} minutes after their last use, "
            "and open only in the browser that sent them; upload it again",
            minutes=service.capacity.keep_seconds / 60,
        )
        raise Failure.because(HTTPStatus.NOT_FOUND, message)
    return Opened(request, service, key, session)


Study = Annotated[Opened, Depends(_open)]


@router.get("")
async def overview(study: Study) -> Response:
    return study.page("study.html", tab="")


@router.get("/state")
async def state(study: Study) -> Response:
    return JSONResponse(study.progress())


@router.get("/report/{code}/{name:path}")
async def report(study: Study, code: Literal["en", "ru"], name: str) -> Response:
    result = study.result
    if code not in result.reports:
        job = partial(jobs.report_again, result.baseline, study.session.recipe.stem, code)
        result.reports[code] = await study.service.run(job)
        study.service.store.trim()
    pages = result.reports[code]
    # A page that a shorter report no longer has gives way to the first.
    content = pages.get(name) or next(iter(pages.values()))
    policy = f"{content_policy()}; frame-ancestors 'self'"
    return HTMLResponse(content, headers={"Content-Security-Policy": policy})


@router.get("/download/{kind}")
async def download_output(study: Study, kind: jobs.Kind) -> Response:
    session = study.session
    if session.failure:
        raise Failure(*session.failure.args)
    recipe = replace(session.result_recipe or session.recipe, language=study.language)
    return download(*await study.service.run(partial(jobs.output, recipe, kind)))


@router.get("/what-if")
async def what_if_page(study: Study, find: str = "") -> Response:
    if study.session.result is None:
        return study.page("study.html", tab="")
    version = study.session.version
    job = partial(jobs.levers, study.result.baseline, find.strip(), study.language)
    levers = await study.service.run(job)
    if version != study.session.version:  # saved in the meantime
        return await what_if_page(study, find)
    return study.page("what_if.html", tab="/what-if", levers=levers, find=find)


@router.post("/what-if")
async def what_if(study: Study) -> Response:
    form = await study.form()
    try:  # as JSON, since a form would change the line breaks in a layer's name
        typed = {str(name): str(text) for name, text in map(json.loads, form.values("change"))}
    except (TypeError, ValueError, RecursionError):
        raise HTTPException(HTTPStatus.BAD_REQUEST) from None
    job = partial(jobs.what_if, study.result.baseline, typed, study.language)
    return HTMLResponse(await study.service.run(job))


@router.post("/delete")
async def delete(study: Study) -> Response:
    study.service.store.remove(visitor_of(study.request), study.key)
    return RedirectResponse("/upload", HTTPStatus.SEE_OTHER)
