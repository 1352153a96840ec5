"""Weighing the doubts of a reading. One that changes no target is dropped."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lopa.analysis.assess import assess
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


class _ReadingNeeds(NamedTuple):
    needs: dict[str, _Reduction]
    likelihood: float

    @property
    def strictness(self) -> list[float]:
        """The greatest need decides, then the next. An event asks more than its halves."""
        rrfs = (min(need.rrf, 1e30) for need in self.needs.values() if need.rrf > 1)
        return sorted((round(math.log(rrf), 9) for rrf in rrfs), reverse=True)


def weigh(study: Study, reread: Reread) -> Study:
    """The study under the strictest answers, with only the questions that bear on a target."""
    room = MOST_ROWS_WEIGHED // max(len(study.rows), 200)
    doubts = [question for question in study.questions if len(question.choices) > 1][:room]
    current = _outcome(study) if doubts else None
    if current is None:
        return study
    given = study.answers
    taken: list[Answer] = []
    questions = [question for question in study.questions if question not in doubts]
    notes = []
    for doubt in doubts:
        tried: list[tuple[Choice, Study, _ReadingNeeds | None]] = [(doubt.assumed, study, current)]
        for choice in doubt.choices[1:]:
            other, problems = reread([*taken, choice.answer])
            tried.append((choice, other, None if problems else _outcome(other)))
        changed = _changed([outcome for *_, outcome in tried if outcome])
        if not changed and all(outcome for *_, outcome in tried):
            notes += _without_targets(doubt, [outcome for *_, outcome in tried if outcome])
            continue
        strictest = max(tried, key=lambda each: (1, each[2].strictness) if each[2] else (0, []))
        of_a_sheet = doubt.assumed.answer.section == "sheets"
        if strictest[0].answer.value == "lopa" or not (of_a_sheet or strictest is tried[0]):
            taken.append(strictest[0].answer)
            study, current = strictest[1:]
            tried.sort(key=lambda each: each is not strictest)
        choices = (c.replace(effect=_effect(o, changed)) for c, _, o in tried)
        questions.append(doubt.replace(choices=tuple(choices)))
    open_cells = {question.cell for question in questions} | {note.cell for note in notes}
    sheets = tuple(
        sheet.replace(columns=tuple(c.replace(unclear=c.cell in open_cells) for c in sheet.columns))
        for sheet in study.sheets
    )
    findings = (*study.findings, *notes)
    return study.replace(
        questions=tuple(questions), answers=given, sheets=sheets, findings=findings
    )


def _outcome(study: Study) -> _ReadingNeeds | None:
    """What a reading asks of each SIF and of each consequence that has none."""
    try:
        if check(study):
            return None
        assessment = assess(study, full=False, checked=True)
    except InputError:
        return None
    needs = {}
    for sif in assessment.sifs:
        if sif.attainable is False:
            needs[sif.id] = _Reduction(math.inf, Text("no PFD is enough for {name}", name=sif.id))
        elif sif.measure == "high" and sif.required_pfh:
            rrf = sif.limits[0].demand_rate / 8760 / sif.required_pfh
            needs[sif.id] = _Reduction(
                rrf,
                Text(
                    "{name} needs {sil} (PFH {pfh:down})",
                    name=sif.id,
                    sil=SIL_NAMES[sif.sil],
                    pfh=sif.required_pfh,
                ),
            )
        elif sif.required_pfd:
            needs[sif.id] = _need(sif.id, sif.required_pfd, sif.sil)
    ratios: dict[str, list[float]] = {}
    for target in assessment.targets:
        ratios.setdefault(", ".join(target.sifs) or target.hazard, []).append(
            target.value / target.tolerable if target.tolerable else math.inf
        )
    for consequence in assessment.consequences:
        if not consequence.sifs and consequence.tolerable and consequence.likelihood:
            need = _need(
                consequence.name[:60],
                min(consequence.tolerable / consequence.likelihood, 1.0),
                consequence.sil,
            )
            key = f"{consequence.hazard}\n{consequence.category}"
            needs[key] = max(need, needs.get(key, need), key=lambda n: n.rrf)
    for name, own in ratios.items():
        if not any(key.partition("\n")[0] == name for key in needs):
            text = (
                Text("{name}: the target is met", name=name[:60])
                if max(own) <= 1
                else Text("{name}: {times} times over the target", name=name[:60], times=max(own))
            )
            needs[name] = _Reduction(max(*own, 1.0), text)
    return _ReadingNeeds(needs, sum(row.likelihood for row in assessment.rows))


def _need(name: str, pfd: float, sil: int | None) -> _Reduction:
    if pfd >= 1:
        return _Reduction(1.0, Text("{name} needs no risk reduction", name=name))
    if not sil:
        return _Reduction(
            1 / pfd, Text("{name} needs PFD {pfd:down}, which is below SIL 1", name=name, pfd=pfd)
        )
    text = Text("{name} needs {sil} (PFD {pfd:down})", name=name, sil=SIL_NAMES[sil or 0], pfd=pfd)
    return _Reduction(1 / pfd, text)


def _changed(outcomes: list[_ReadingNeeds]) -> list[str]:
    """The SIFs and consequences whose needs differ between these readings, the most first."""
    names = dict.fromkeys(name for outcome in outcomes for name in outcome.needs)
    spreads = {}
    for name in names:
        rrfs = [min(o.needs[name].rrf, 1e30) if name in o.needs else 1.0 for o in outcomes]
        if not math.isclose(min(rrfs), max(rrfs), rel_tol=1e-6):
            spreads[name] = max(rrfs) / min(rrfs)
    return sorted(spreads, key=lambda name: -spreads[name])


def _effect(outcome: _ReadingNeeds | None, changed: list[str]) -> Text:
    if outcome is None:
        return Text("more must be settled before it can be calculated")
    texts = [outcome.needs[name].text for name in changed or outcome.needs if name in outcome.needs]
    return Text("{effects}", effects=some(texts, 3)) if texts else Text("no further target")


def _without_targets(doubt: Question, outcomes: list[_ReadingNeeds]) -> list[Finding]:
    """In a study with no targets, a doubt that changes a likelihood is still worth a warning."""
    if outcomes[0].needs or all(
        math.isclose(o.likelihood, outcomes[0].likelihood) for o in outcomes
    ):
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
