"""Asks what a SIF does on a detected fault, if the study does not say and a verdict depends on
it."""

from collections.abc import Mapping

from lopa.analysis.assess import assess
from lopa.analysis.assessment import Assessment
from lopa.analysis.designed import with_designs
from lopa.analysis.sil import SIL_NAMES
from lopa.analysis.verification import DETECTED_FAULTS, achieved
from lopa.model.design import VotedGroup
from lopa.model.problems import InputError
from lopa.model.questions import Answer, Choice, Question
from lopa.model.study import Study
from lopa.model.text import Text
from lopa.reader.mapping import ANY
from lopa.reader.mapping import Mapping as Answers


def settle_detected_faults(study: Study) -> Study:
    """The study with the user's answers filled in. While a question is open, the SIF is taken
    only to raise an alarm, which is the stricter case."""
    answers = Answers(study.answers)
    given = {
        row.sif: answers.get(DETECTED_FAULTS, row.sif, ANY)
        for row in filter(_is_blank, study.designs)
    }
    study = _acting(study, {tag: action for tag, action in given.items() if action})
    if all(given.values()):
        return study
    try:
        shares = with_designs(study, achieved(study)).binding.shares
        frequent = {tag for of_scope in shares.values() for tag in of_scope}
        doubtful = [tag for tag, action in given.items() if not action and tag in frequent]
        if not doubtful:
            return study
        alarming = _acting(study, dict.fromkeys(doubtful, "alarm"))
        trips, alarms = (assess(each, full=False, checked=True) for each in (study, alarming))
    except InputError:
        return study  # the analysis will refuse it
    asked = [tag for tag in doubtful if _verdicts(trips, tag) != _verdicts(alarms, tag)]
    questions = (_question(tag, trips, alarms) for tag in asked)
    assumed = _acting(study, dict.fromkeys(asked, "alarm"))
    return assumed.replace(questions=(*study.questions, *questions))


def _is_blank(row: VotedGroup) -> bool:
    return row.on_detected_fault is None and row.dc is not None and row.dc.value > 0


def _acting(study: Study, actions: Mapping[str, str]) -> Study:
    rows = tuple(
        row.replace(on_detected_fault=actions[row.sif])
        if row.sif in actions and _is_blank(row)
        else row
        for row in study.designs
    )
    return study.replace(designs=rows) if actions else study


def _verdicts(assessment: Assessment, tag: str) -> list[object]:
    """Whether a SIF's targets are met, and the verdict and SIL of every SIF that bears on them."""
    targets = [target for target in assessment.targets if tag in target.sifs]
    sifs = {sif for target in targets for sif in target.sifs}
    return [
        [target.met_with_sifs for target in targets],
        [(sif.met, sif.sil) for sif in assessment.sifs if sif.id in sifs],
    ]


def _question(tag: str, trips: Assessment, alarms: Assessment) -> Question:
    row = next(row for row in trips.study.designs if row.sif == tag and _is_blank(row))
    text = Text(
        "{sif} is called on so often that a demand may come while a detected fault is being "
        "repaired. What does it do on such a fault?",
        sif=tag,
    )
    choices = (
        Choice(
            label=label,
            answer=Answer(DETECTED_FAULTS, tag, action),
            effect=_effect(assessment, tag),
        )
        for label, action, assessment in (
            (Text("It only raises an alarm"), "alarm", alarms),
            (Text("It trips the plant"), "trip", trips),
        )
    )
    return Question(cell=row.dc.cell if row.dc else row.cell, text=text, choices=tuple(choices))


def _effect(assessment: Assessment, tag: str) -> Text:
    sif = next(sif for sif in assessment.sifs if sif.id == tag)
    effect = Text("{sif} misses its target, with PFH {pfh}", sif=tag, pfh=sif.achieved_pfh)
    if sif.met:
        effect = Text("{sif} meets its target, with PFH {pfh}", sif=tag, pfh=sif.achieved_pfh)
    for other in assessment.sifs:
        if other.id in sif.shared_with and other.sil is not None:
            needs = SIL_NAMES[other.sil]
            effect = Text("{effect}; {sif} needs {sil}", effect=effect, sif=other.id, sil=needs)
    return effect
