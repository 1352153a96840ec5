"""The pages of one study: what they share, the report and the downloads."""

from dataclasses import dataclass, replace
from functools import partial
from http import HTTPStatus
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse

from lopa.language import language
from lopa.model.text import Text
from lopa.report.html import content_policy
from lopa.service import jobs
from lopa.service.failures import RequestFailure
from lopa.service.responses import download, page, wanted_language
from lopa.service.sessions import Session
from lopa.service.state import Service, State
from lopa.service.uploads import UploadForm, too_large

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
class StudyRequest:
    """A request for a page of one study, once its visitor is known to own that study."""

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
    def result(self) -> jobs.StudyPages:
        if self.session.result is None:
            message = Text("the study has no result at present; open its page again")
            raise RequestFailure.because(HTTPStatus.CONFLICT, message)
        return self.session.result

    def progress(self) -> dict[str, object]:
        stage = self.session.stage
        return {
            "version": self.session.state,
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
            too_large=too_large(capacity.upload_bytes).problems[0].message,
            **{"shown": None, **context},
        )

    async def form(self) -> UploadForm:
        return await self.service.receiver.receive(self.request, _FORM_BYTES)


def visitor_of(request: Request) -> str:
    """The identifier in the visitor's cookie; empty for a new visitor."""
    return request.cookies.get(VISITOR_COOKIE, "")[:64]


async def _open(request: Request, service: Service, key: str) -> StudyRequest:
    session = service.live if key == LIVE else service.store.get(visitor_of(request), key)
    if session is None:
        message = Text(
            "this study is not here: uploads are deleted {minutes} minutes after their last use, "
            "and open only in the browser that sent them; upload it again",
            minutes=service.capacity.keep_seconds / 60,
        )
        raise RequestFailure.because(HTTPStatus.NOT_FOUND, message)
    return StudyRequest(request, service, key, session)


OpenStudy = Annotated[StudyRequest, Depends(_open)]


@router.get("/state")
async def state(study: OpenStudy) -> Response:
    return JSONResponse(study.progress())


@router.get("/report")
async def report_page(study: OpenStudy) -> Response:
    session = study.session
    if not (session.result or session.revision or session.waiting):
        return RedirectResponse(study.home, HTTPStatus.SEE_OTHER)
    return study.page("report.html", tab="/report")


@router.get("/report/{code}/{name:path}")
async def report(study: OpenStudy, code: Literal["en", "ru"], name: str) -> Response:
    revision = study.session.revision
    reports = revision.reports if revision else study.result.reports
    if code not in reports:
        recipe = revision.recipe if revision else study.session.shown
        reports[code] = await study.service.run(partial(jobs.report_of, recipe, code))
        study.service.store.trim()
    # A page that a shorter report no longer has gives way to the first.
    return framed(reports[code].get(name) or next(iter(reports[code].values())))


def framed(content: bytes) -> Response:
    """A self-contained page, which only the service's own pages may frame."""
    policy = f"{content_policy()}; frame-ancestors 'self'"
    return HTMLResponse(content, headers={"Content-Security-Policy": policy})


@router.get("/download/{kind}")
async def download_output(study: OpenStudy, kind: jobs.Kind) -> Response:
    session = study.session
    if session.failure and not session.revision:
        raise RequestFailure(*session.failure.args)
    recipe = session.revision.recipe if session.revision else session.shown
    recipe = replace(recipe, language=study.language)
    return download(*await study.service.run(partial(jobs.output, recipe, kind)))


@router.post("/delete")
async def delete(study: OpenStudy, unsaved: bool = False) -> Response:
    """A study with `unsaved` changes is deleted only if the request says so."""
    if study.session.minutes.unsaved and not unsaved:
        message = Text("the study has unsaved changes; save them first, or undo them")
        raise RequestFailure.because(HTTPStatus.CONFLICT, message)
    study.service.store.remove(visitor_of(study.request), study.key)
    return RedirectResponse("/upload", HTTPStatus.SEE_OTHER)
