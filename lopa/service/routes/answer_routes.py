"""The page of the user's own sheet, and the answers that are given on it."""

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from http import HTTPStatus
from urllib.parse import urlencode

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import RedirectResponse

from lopa.language import language
from lopa.model.cells import Cell
from lopa.model.questions import Answer
from lopa.reader import roles
from lopa.reader.mapping import SECTIONS, SHEET_ROLES, Mapping, build_mapping, name_key
from lopa.recipe import MAPPING
from lopa.service import jobs, role_families
from lopa.service.responses import download
from lopa.service.routes.study_pages import OpenStudy, StudyRequest
from lopa.service.sheet_grid import cell_on
from lopa.service.uploads import UploadForm
from lopa.tables import question_table

router = APIRouter(prefix="/studies/{key}")

_VOCABULARY = {
    "roles": roles,
    "families": role_families.FAMILIES,
    "with_categories": role_families.WITH_CATEGORIES,
    "sections": SECTIONS,
    "sheet_roles": SHEET_ROLES,
    "wording": question_table,
}


@router.get("/columns")
async def sheet_page(study: OpenStudy, sheet: str = "", at: str = "") -> Response:
    """`at` is a cell of `sheet`. With neither, the page opens at the first question or problem."""
    session = study.session
    failure, view = session.failure, None
    asked = session.result.questions if session.result and not failure else []
    if session.minutes.steps and not (session.waiting or failure):
        asked = await study.service.run(
            partial(jobs.questions, session.shown, session.minutes.steps)
        )
    if sheet:
        cell = cell_on(sheet, at)
    else:
        places = [item.cell for item in (failure.problems if failure else asked)]
        cell = next(filter(None, places), Cell(""))
    if not session.waiting:
        view = await study.service.run(partial(jobs.sheet, session.recipe, cell, study.language))
    return study.page(
        "sheet.html",
        tab="/columns",
        view=view,
        at=cell,
        questions=view.questions if view and failure else asked,
        answered=lambda answer: session.answered.get(_key(answer)),
        **_VOCABULARY,
    )


@router.post("/answers")
async def answer(study: OpenStudy, sheet: str = "", at: str = "") -> Response:
    """Give one answer, or take one back, and return to the same place."""
    form, session = await study.form(), study.session
    line = _line(form)
    mapping = _changed(study, [line])
    for question in session.result.questions if session.result else ():
        if line in (choice.answer for choice in question.choices):
            session.answered |= {_key(choice.answer): question for choice in question.choices}
    if answered := session.answered.get(_key(line)):  # its choices may be lines of other names
        others = [c.answer._replace(value="") for c in answered.choices]
        mapping = _changed(study, [*(o for o in others if _key(o) != _key(line)), line])
    _analyze_with(study, mapping)
    query = urlencode({"sheet": sheet, "at": at}) if sheet else ""
    return RedirectResponse(f"{study.home}/columns?{query}".rstrip("?"), HTTPStatus.SEE_OTHER)


@router.post("/columns")
async def choose_roles(study: OpenStudy) -> Response:
    """Give many roles at once. Only programs use this; the page sends one answer at a time."""
    _analyze_with(study, _changed(study, _chosen_roles(await study.form())))
    return RedirectResponse(study.home, HTTPStatus.SEE_OTHER)


@router.api_route("/mapping", methods=["GET", "POST"])
async def download_mapping(study: OpenStudy) -> Response:
    chosen = _chosen_roles(await study.form()) if study.request.method == "POST" else []
    job = partial(jobs.mapping_file, study.session.recipe, _changed(study, chosen), study.language)
    return download(MAPPING, await study.service.run(job))


def _key(answer: Answer) -> tuple[str, str]:
    return answer.section, name_key(answer.name)


def _line(form: UploadForm) -> Answer:
    """The line that a form gives: whole as JSON in `answer`, or in parts."""
    fields = dict(form.fields)
    try:
        if "answer" in fields:
            return Answer(*map(str, json.loads(fields["answer"])))
        if "role" in fields:
            categories = tuple(fields.get("categories", "").split())
            scale, continued = fields.get("scale", ""), bool(fields.get("continued"))
            value = str(roles.Role(fields["role"], scale, categories, continued))
        else:
            value = "-".join(dict.fromkeys(filter(None, form.values("value"))))
        return Answer(fields["section"], fields["name"], value)
    except (KeyError, TypeError, ValueError, RecursionError):
        raise HTTPException(HTTPStatus.BAD_REQUEST) from None


def _chosen_roles(form: UploadForm) -> list[Answer]:
    """The lines of a form that lists headers and sheets, each with a role."""
    return [
        Answer(section, name, role)
        for section, field in (("columns", "column"), ("sheets", "sheet"))
        for name, role in zip(form.values(field), form.values(f"{field}_role"), strict=False)
    ]


def _changed(study: StudyRequest, lines: Iterable[Answer]) -> Mapping:
    """The study's mapping with these lines added. A line with no value removes that answer."""
    kept = {_key(line): line for line in (*study.session.recipe.usable_mapping().answers, *lines)}
    return build_mapping(line for line in kept.values() if line.value)


def _analyze_with(study: StudyRequest, mapping: Mapping) -> None:
    content = mapping.render(language(study.language)).encode() if mapping.answers else None
    study.service.analyze_later(study.session, replace(study.session.recipe, mapping=content))
    study.session.lost = []
