"""The parts of a meeting's page that follow from the study: one view, and the changes beside it."""

from dataclasses import dataclass
from typing import NamedTuple

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import SifResult, TargetResult
from lopa.analysis.diff.changed_results import moved_results
from lopa.changes.recalculation import content_at
from lopa.changes.steps import CellChange, Proposal, Step, is_decided
from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.problems import Finding
from lopa.model.text import Text
from lopa.reader.answers import is_answers_sheet
from lopa.reader.mapping import Mapping
from lopa.report.views import Views
from lopa.service.before_after import BeforeAfter
from lopa.service.inspector import as_typed, with_subjects
from lopa.service.page_templates import render
from lopa.service.sheet_grid import build_grid
from lopa.service.study_cache import StudyState
from lopa.service.what_if import KINDS, levers, render_outcome
from lopa.tables.attention import by_attention
from lopa.tables.submission_tables import ACTIONS, action_counts
from lopa.tables.table import standing as target_standing
from lopa.tables.verdict import verdict

TABS = ("", "/sif", "/bow-tie", "/rows", "/what-if", "/decisions")
_USUAL_MOVED = 3
_MOST_MOVED = 8
_MOST_LISTED = 200
_SEVERITIES = ("violation", "warning", "note")
_Target = SifResult | TargetResult | None


class PageView(NamedTuple):
    """One of TABS. `name` is that of a SIF, a hazard or a sheet, or words to find."""

    tab: str
    name: str = ""
    at: str = ""
    """A cell of that sheet."""


@dataclass
class Shown:
    view: str
    changes: str
    status: str = ""
    """Empty if the study is refused."""
    verdict: Text | None = None
    undecided: int = 0
    """The steps that stand in the way of saving."""
    can_save: bool = False


class Listed(NamedTuple):
    """A step as the page lists it."""

    step: Step
    kind: str
    decided: bool
    displaced: bool
    cell: Cell | None
    before: str


def render_meeting(standing: StudyState, view: PageView, say: Language) -> Shown:
    found, listed = standing.assessment, [_listed(standing, step, say) for step in standing.steps]
    changed = standing.applied.changed if standing.applied else None
    calculated = changed.calculated if changed else {}
    changes = render(
        "changes.html",
        say.code,
        steps=listed,
        can_decide=standing.bench.has_cells,
        calculated=len(calculated),
        uncalculated=[c for c, new in calculated.items() if new and new.kind == "uncalculated"],
        outdated=changed.outdated if changed else [],
        converted=changed is not None and changed.book.format not in ("xlsx", "xlsm"),
        effect=_effect(standing.bench.baseline, found, say) if listed else None,
    )
    shown = Shown(_view(standing, view, say), changes)
    shown.undecided = sum(each.displaced or not each.decided for each in listed)
    if found:
        shown.status, shown.verdict, _ = verdict(found)
        shown.can_save = bool(listed) and standing.bench.has_cells
    return shown


def _view(standing: StudyState, view: PageView, say: Language) -> str:
    found = standing.assessment
    if view.tab == "/rows" and standing.bench.has_cells:
        return _rows(standing, view, say)
    if found is None:
        return render("refused.html", say.code, problems=standing.problems)
    if view.tab == "/what-if":
        return render(
            "layers.html",
            say.code,
            find=view.name,
            levers=levers(found, view.name.strip()),
            hazards=[hazard.id for hazard in found.hazards if hazard.rows],
            kinds=KINDS,
            outcome=Markup(render_outcome(standing.bench.baseline or found, found, say)),
        )
    if view.tab == "/decisions":
        return _decisions(found, standing.bench.has_cells, say)
    proposed = {step.layer for step in standing.steps if isinstance(step, Proposal)}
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


def _rows(standing: StudyState, view: PageView, say: Language) -> str:
    study = standing.study
    sheets = {sheet.name: sheet for sheet in standing.book.sheets if not is_answers_sheet(sheet)}
    roles = {reading.name: reading.role for reading in study.sheets}
    first = next((name for name in sheets if roles.get(name) == "lopa"), next(iter(sheets)))
    name = view.name if view.name in sheets else first
    at = (Cell.parse(f"x!{view.at}") or Cell(""))._replace(sheet=name)
    findings = standing.assessment.findings if standing.assessment else []
    violations = (f for f in findings if f.severity == "violation" and not f.accepted)
    marked = [cell for finding in violations for cell in (finding.cell, *finding.other_cells)]
    marked += [problem.cell for problem in standing.problems]
    return render(
        "rows.html",
        say.code,
        names=[each for each in sheets if roles.get(each) != "help"],
        name=name,
        grid=build_grid(sheets[name], study.sheets, Mapping(study.answers), at, say),
        marked={cell[1:] for cell in marked if cell and cell.sheet == name},
    )


def _listed(standing: StudyState, step: Step, say: Language) -> Listed:
    cell, before, displaced = None, "", False
    if isinstance(step, CellChange):
        workbook = standing.bench.workbook
        placed = step.placed_in(workbook.book)
        cell, displaced = (placed or step).cell, placed is None
        before = workbook.formula(cell) or as_typed(content_at(workbook.book, cell), say)
    return Listed(step, type(step).__name__, is_decided(step), displaced, cell, before)


class Effect(NamedTuple):
    """What the steps do to the targets and the violations."""

    moved: list[BeforeAfter]
    """Every target that is newly missed, and then others if there is room."""
    more: int
    raised: list[Finding]
    resolved: list[Finding]
    covered: list[Finding]
    """Violations that now say something else, under an acceptance that the file already had."""


def _is_missed(result: _Target) -> bool:
    if isinstance(result, SifResult):
        return result.met is False or result.attainable is False
    return result is not None and target_standing(result) is False


def _newly_missed(was: _Target, now: _Target) -> bool:
    return _is_missed(now) and not _is_missed(was)


def _effect(before: Assessment | None, after: Assessment | None, say: Language) -> Effect | None:
    if before is None or after is None:
        return None
    sifs, targets, _ = moved_results(before, after)
    sides = [(m.old, m.new) for m in sifs] + [(m.old, m.new) for m in targets]
    sides.sort(key=lambda pair: not _newly_missed(*pair))
    listed = max(sum(_newly_missed(*pair) for pair in sides), _USUAL_MOVED)
    old, new = (
        {(f.code, f.subject, f.cell): f for f in side.findings if f.severity == "violation"}
        for side in (before, after)
    )
    reasons = {finding.accepted for finding in old.values() if finding.accepted}
    messages = {finding.message for finding in old.values()}
    return Effect(
        [BeforeAfter.of(was, now, say) for was, now in sides[:listed]],
        len(sides[listed:]),
        [f for key, f in new.items() if key not in old and not f.accepted][:_MOST_MOVED],
        [f for key, f in old.items() if key not in new and not f.accepted][:_MOST_MOVED],
        [f for f in new.values() if f.accepted in reasons and f.message not in messages],
    )
