"""Drawing a page of the meeting: the chosen tab, and the panel of changes beside it."""

from dataclasses import dataclass
from typing import NamedTuple

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.changes.recalculation import content_at
from lopa.changes.steps import CellChange, Proposal, Step, is_decided
from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.text import Text
from lopa.reader.cells.seals import is_answers_sheet
from lopa.reader.mapping import Mapping
from lopa.report.views import Views
from lopa.service.change_effect import effect_of
from lopa.service.inspector import as_typed, with_subjects
from lopa.service.page_templates import render
from lopa.service.sheet_grid import build_grid, cell_on
from lopa.service.study_cache import StudyState
from lopa.service.what_if import KINDS, offered_layers, render_outcome
from lopa.tables.attention import by_attention
from lopa.tables.submission_tables import ACTIONS, action_counts
from lopa.tables.verdict import verdict

TABS = ("", "/sif", "/bow-tie", "/rows", "/what-if", "/decisions")
_MOST_LISTED = 200
_SEVERITIES = ("violation", "warning", "note")


class PageView(NamedTuple):
    """Which page is wanted: one of TABS, and the `name` of a SIF, hazard or sheet, or a search."""

    tab: str
    name: str = ""
    at: str = ""
    """A cell of that sheet."""


@dataclass
class DrawnPage:
    """The HTML of the tab and of the panel, and what the frame around them must know."""

    view: str
    changes: str
    status: str = ""
    """Empty if the study is refused."""
    verdict: Text | None = None
    undecided: int = 0
    """The steps that stand in the way of saving."""
    can_save: bool = False


class ListedStep(NamedTuple):
    """A step as the page lists it."""

    step: Step
    kind: str
    decided: bool
    displaced: bool
    cell: Cell | None
    before: str


def render_meeting(state: StudyState, view: PageView, say: Language) -> DrawnPage:
    found, listed = state.assessment, [_listed(state, step, say) for step in state.steps]
    changed = state.applied.changed if state.applied else None
    calculated = changed.calculated if changed else {}
    changes = render(
        "changes.html",
        say.code,
        steps=listed,
        can_decide=state.file.has_cells,
        calculated=len(calculated),
        uncalculated=[c for c, new in calculated.items() if new and new.kind == "uncalculated"],
        outdated=changed.outdated if changed else [],
        converted=changed is not None and changed.book.format not in ("xlsx", "xlsm"),
        effect=effect_of(state.file.baseline, found, say) if listed else None,
    )
    shown = DrawnPage(_view(state, view, say), changes)
    shown.undecided = sum(each.displaced or not each.decided for each in listed)
    if found:
        shown.status, shown.verdict, _ = verdict(found)
        shown.can_save = bool(listed) and state.file.has_cells
    return shown


def _view(state: StudyState, view: PageView, say: Language) -> str:
    found = state.assessment
    if view.tab == "/rows" and state.file.has_cells:
        return _rows(state, view, say)
    if found is None:
        return render("refused.html", say.code, problems=state.problems)
    if view.tab == "/what-if":
        return render(
            "layers.html",
            say.code,
            find=view.name,
            offered=offered_layers(found, view.name.strip()),
            hazards=[hazard.id for hazard in found.hazards if hazard.rows],
            kinds=KINDS,
            outcome=Markup(render_outcome(state.file.baseline or found, found, say)),
        )
    if view.tab == "/decisions":
        return _decisions(found, state.file.has_cells, say)
    proposed = {step.layer for step in state.steps if isinstance(step, Proposal)}
    return _picture(found, proposed, view, say)


def _decisions(found: Assessment, can_decide: bool, say: Language) -> str:
    findings = sorted(found.findings, key=lambda f: _SEVERITIES.index(f.severity))
    findings = [f for f in findings if f.severity != "note" or f.accepted]
    register = found.submission.actions
    columns = [column for column in ACTIONS.columns if column.heading]
    return render(
        "decisions.html",
        say.code,
        findings=with_subjects(findings[:_MOST_LISTED], found.findings),
        more_findings=len(findings[_MOST_LISTED:]),
        action_counts=action_counts(register) if register else None,
        actions=[
            {column.key: column.show(column.getter(line), say) for column in columns}
            for line in register[:_MOST_LISTED]
        ],
        more_actions=len(register[_MOST_LISTED:]),
        can_decide=can_decide,
    )


def _picture(found: Assessment, proposed: set[str], view: PageView, say: Language) -> str:
    views = Views(found, say)
    views.lanes.proposed = proposed
    if view.tab == "/sif":
        names, draw = [sif.id for sif in by_attention(found)], views.sif
    elif view.tab == "/bow-tie":
        names, draw = [hazard.id for hazard in found.hazards], views.bowtie
    else:
        return views.overview()
    name = view.name if view.name in names else next(iter(names), "")
    picture = draw(name) if names else ""
    context = {"tab": view.tab, "names": names, "name": name, "kinds": KINDS}
    return render("picture.html", say.code, picture=picture, **context)


def _rows(state: StudyState, view: PageView, say: Language) -> str:
    study = state.study
    sheets = {sheet.name: sheet for sheet in state.book.sheets if not is_answers_sheet(sheet)}
    roles = {reading.name: reading.role for reading in study.sheets}
    first = next((name for name in sheets if roles.get(name) == "lopa"), next(iter(sheets)))
    name = view.name if view.name in sheets else first
    at = cell_on(name, view.at)
    findings = state.assessment.findings if state.assessment else []
    violations = (f for f in findings if f.severity == "violation" and not f.accepted)
    marked = [cell for finding in violations for cell in (finding.cell, *finding.other_cells)]
    marked += [problem.cell for problem in state.problems]
    return render(
        "rows.html",
        say.code,
        names=[each for each in sheets if roles.get(each) != "help"],
        name=name,
        grid=build_grid(sheets[name], study.sheets, Mapping(study.answers), at, say),
        marked={cell[1:] for cell in marked if cell and cell.sheet == name},
    )


def _listed(state: StudyState, step: Step, say: Language) -> ListedStep:
    cell, before, displaced = None, "", False
    if isinstance(step, CellChange):
        workbook = state.file.workbook
        placed = step.placed_in(workbook.book)
        cell, displaced = (placed or step).cell, placed is None
        before = workbook.formula(cell) or as_typed(content_at(workbook.book, cell), say)
    return ListedStep(step, type(step).__name__, is_decided(step), displaced, cell, before)
