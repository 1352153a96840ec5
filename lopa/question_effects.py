"""What each answer to a question about the reading would do to the targets.

The strictest answer is assumed, and a question whose answers change no target is dropped.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from lopa.analysis.assess import assess
from lopa.analysis.assessment import Assessment
from lopa.analysis.sil import SIL_NAMES
from lopa.analysis.validation import check
from lopa.model.problems import Finding, InputError, Problem
from lopa.model.questions import Answer, Choice, Question
from lopa.model.study import Study
from lopa.model.text import Text, some

Reread = Callable[[Iterable[Answer]], tuple[Study, list[Problem]]]
"""Reads the workbook again with further answers."""

MOST_ROWS_WEIGHED = 60_000
"""Rows times doubts. Further doubts are asked without their effects being worked out."""


class _Reduction(NamedTuple):
    """The risk reduction that a SIF or a consequence needs."""

    rrf: float
    text: Text


class _Trial(NamedTuple):
    """The study under one answer."""

    choice: Choice
    study: Study
    needs: dict[str, _Reduction] | None
    """By SIF, or by hazard where there is none. None if the study cannot be calculated."""
    likelihood: float = 0.0
    """The sum over all rows."""

    @property
    def strictness(self) -> tuple[bool, list[float]]:
        """The greatest need decides, then the next: one event needs more than its two halves."""
        rrfs = (min(need.rrf, 1e30) for need in (self.needs or {}).values() if need.rrf > 1)
        logs = (round(math.log(rrf), 9) for rrf in rrfs)
        return self.needs is not None, sorted(logs, reverse=True)


def weigh(study: Study, reread: Reread) -> Study:
    """The study under the strictest answers, with only the questions that bear on a target."""
    room = MOST_ROWS_WEIGHED // max(len(study.rows), 200)
    doubts = [question for question in study.questions if len(question.choices) > 1][:room]
    current = _tried(doubts[0].assumed, study) if doubts else None
    if current is None or current.needs is None:
        return study
    taken: list[Answer] = []
    questions = [question for question in study.questions if question not in doubts]
    notes = []
    for doubt in doubts:
        trials = [current._replace(choice=doubt.assumed)]
        trials += [_tried(choice, *reread([*taken, choice.answer])) for choice in doubt.choices[1:]]
        changed = _changed([trial.needs for trial in trials if trial.needs is not None])
        if not changed and all(trial.needs is not None for trial in trials):
            notes += _without_targets(doubt, trials)
            continue
        strictest = max(trials, key=lambda trial: trial.strictness)
        answer = strictest.choice.answer
        # A sheet may be taken in as the stricter reading, but is never left out as such.
        if answer.value == "lopa" or not (answer.section == "sheets" or strictest is trials[0]):
            taken.append(answer)
            current = strictest
            trials.sort(key=lambda trial: trial is not strictest)
        choices = (trial.choice.replace(effect=_effect(trial.needs, changed)) for trial in trials)
        questions.append(doubt.replace(choices=tuple(choices)))
    open_cells = {question.cell for question in questions} | {note.cell for note in notes}
    sheets = tuple(
        sheet.replace(columns=tuple(c.replace(unclear=c.cell in open_cells) for c in sheet.columns))
        for sheet in current.study.sheets
    )
    findings = (*current.study.findings, *notes)
    return current.study.replace(
        questions=tuple(questions), answers=study.answers, sheets=sheets, findings=findings
    )


def _tried(choice: Choice, study: Study, problems: Sequence[Problem] = ()) -> _Trial:
    try:
        if problems or check(study):
            return _Trial(choice, study, None)
        assessment = assess(study, full=False, checked=True)
    except InputError:
        return _Trial(choice, study, None)
    return _Trial(choice, study, _needs(assessment), sum(r.likelihood for r in assessment.rows))


def _needs(assessment: Assessment) -> dict[str, _Reduction]:
    """What a reading asks of each SIF, of each consequence that has none, and of other targets."""
    needs = {}
    for sif in assessment.sifs:
        if sif.attainable is False:
            needs[sif.id] = _Reduction(math.inf, Text("no PFD is enough for {name}", name=sif.id))
        elif sif.measure == "high" and (pfh := sif.required_pfh):
            sil = SIL_NAMES[sif.sil]
            text = Text("{name} needs {sil} (PFH {pfh:down})", name=sif.id, sil=sil, pfh=pfh)
            needs[sif.id] = _Reduction(sif.limits[0].demand_rate / 8760 / pfh, text)
        elif sif.required_pfd:
            needs[sif.id] = _need(sif.id, sif.required_pfd, sif.sil)
    for each in assessment.consequences:
        if not each.sifs and each.tolerable and each.likelihood:
            need = _need(each.name[:60], each.tolerable / each.likelihood, each.sil)
            key = f"{each.hazard}\n{each.category}"
            needs[key] = max(need, needs.get(key, need), key=lambda n: n.rrf)
    ratios: dict[str, float] = {}
    for target in assessment.targets:
        name = ", ".join(target.sifs) or target.hazard
        ratio = target.value / target.tolerable if target.tolerable else math.inf
        ratios[name] = max(ratio, ratios.get(name, 1.0))
    named = {key.partition("\n")[0] for key in needs}
    return needs | {name: _excess(name[:60], r) for name, r in ratios.items() if name not in named}


def _excess(name: str, ratio: float) -> _Reduction:
    if ratio <= 1:
        return _Reduction(1.0, Text("{name}: the target is met", name=name))
    return _Reduction(ratio, Text("{name}: {times} times over the target", name=name, times=ratio))


def _need(name: str, pfd: float, sil: int | None) -> _Reduction:
    if pfd >= 1:
        return _Reduction(1.0, Text("{name} needs no risk reduction", name=name))
    if not sil:
        return _Reduction(
            1 / pfd, Text("{name} needs PFD {pfd:down}, which is below SIL 1", name=name, pfd=pfd)
        )
    text = Text("{name} needs {sil} (PFD {pfd:down})", name=name, sil=SIL_NAMES[sil], pfd=pfd)
    return _Reduction(1 / pfd, text)


def _changed(readings: list[dict[str, _Reduction]]) -> list[str]:
    """The SIFs and consequences whose needs differ between these readings, the most first."""
    spreads = {}
    for name in dict.fromkeys(name for needs in readings for name in needs):
        rrfs = [min(needs[name].rrf, 1e30) if name in needs else 1.0 for needs in readings]
        if not math.isclose(min(rrfs), max(rrfs), rel_tol=1e-6):
            spreads[name] = max(rrfs) / min(rrfs)
    return sorted(spreads, key=lambda name: -spreads[name])


def _effect(needs: dict[str, _Reduction] | None, changed: list[str]) -> Text:
    if needs is None:
        return Text("the study cannot be calculated with this answer alone")
    texts = [needs[name].text for name in changed or needs if name in needs]
    return Text("{effects}", effects=some(texts, 3)) if texts else Text("adds no SIL or PFD target")


def _without_targets(doubt: Question, trials: list[_Trial]) -> list[Finding]:
    """In a study with no targets, a doubt that changes a likelihood is still worth a warning."""
    first = trials[0]
    if first.needs or all(math.isclose(trial.likelihood, first.likelihood) for trial in trials):
        return []
    message = Text(
        "{question} For now: {assumed}", question=doubt.text, assumed=doubt.assumed.label
    )
    code = "unclear-column" if doubt.assumed.answer.section == "columns" else "unclear"
    return [
        Finding(
            code=code,
            severity="warning",
            cell=doubt.cell,
            message=message,
            subject=doubt.assumed.answer.name,
        )
    ]
