"""Saving a meeting's decisions as a new revision of the user's workbook."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from lopa.analysis.assess import assess
from lopa.changes.applied_steps import AppliedSteps, apply_steps
from lopa.changes.cell_writer import CellWriter
from lopa.changes.original import Original
from lopa.changes.outdated import outdated_line
from lopa.changes.steps import AcceptedFinding, RecordedAction, Signature, Step, is_decided
from lopa.inputs import read_study
from lopa.language import language
from lopa.model.problems import InputError, Problem, refusal
from lopa.model.study import Study
from lopa.model.text import Text
from lopa.reader.cells.archive import damage_refused
from lopa.reader.change_log import LogLine
from lopa.tables.verdict import verdict
from lopa.write.filled import fill_workbook


def revision_name(name: str, number: int) -> str:
    """The stem of the `number`th revision after a file.

    >>> revision_name("unit 3.xlsx", 1), revision_name("unit 3.rev4.xlsx", 2)
    ('unit 3.rev1', 'unit 3.rev6')
    """
    stem = PurePosixPath(name).stem
    if match := re.fullmatch(r"(.+)\.rev([0-9]{1,6})", stem):
        stem, number = match[1], number + int(match[2])
    return f"{stem}.rev{number}"


def save_revision(original: Original, steps: Sequence[Step], stem: str) -> tuple[str, bytes]:
    """The revision's name and content. InputError unless it gives the results on the page."""
    applied = apply_steps(original, steps)
    if applied.displaced or not all(map(is_decided, steps)):
        raise refusal(None, Text("some changes are only being tried; keep or discard them first"))
    if applied.changed.problems:
        raise InputError(applied.changed.problems, original.name)
    if questions := applied.changed.unanswered:
        message = Text('a question about this column is open; answer it on the page "Your sheet"')
        raise InputError([Problem(question.cell, message) for question in questions], original.name)
    say = language(applied.changed.study.language)
    with damage_refused():
        writer = CellWriter(original, say)
        content, suffix = writer.write(applied, _log(original, applied, steps))
    name = stem + suffix
    study = _read_back(content, name, applied.changed.study)
    if writer.was_filled():  # lopa's own results in it are out of date
        content = fill_workbook(content, assess(study), say)[0]
        _read_back(content, name, applied.changed.study)
    return name, content


def _log(original: Original, applied: AppliedSteps, steps: Sequence[Step]) -> list[LogLine]:
    def signed(line: LogLine, signature: Signature | None) -> LogLine:
        return line._replace(**signature._asdict()) if signature else line

    lines = [
        signed(original.log_line(cell, applied.changed.typed[cell]), change.signed)
        for cell, change in applied.changes.items()
    ]
    for step in steps:
        if isinstance(step, AcceptedFinding):
            lines.append(
                signed(LogLine("", "", "accepted", step.subject, "", step.code), step.signed)
            )
        elif isinstance(step, RecordedAction):
            lines.append(
                signed(LogLine("", "", "action", step.concerns, "", step.text), step.signed)
            )
    lines.sort(key=lambda line: line.time)
    return lines + [outdated_line(applied.changed.book, cell) for cell in applied.changed.outdated]


def _read_back(content: bytes, name: str, shown: Study) -> Study:
    message = Text(
        "the revision is not saved, since its results would differ from this page's; save the "
        "workbook as .xlsx in Excel and open that, or make these changes in Excel"
    )
    try:
        study = read_study(content, name)
    except InputError as error:
        raise InputError([Problem(None, message), *error.problems], name) from None
    if _outcome(study) != _outcome(shown):
        raise refusal(None, message)
    return study


def _outcome(study: Study) -> object:
    found = assess(study)
    return (
        verdict(found).status,
        [f"{row.likelihood:.10g}" for row in found.rows],
        [f"{target.value:.10g} {target.tolerable:.10g}" for target in found.targets],
        [
            (s.sil, s.met, f"{s.required_pfd or 0:.10g} {s.achieved_pfd or 0:.10g}")
            for s in found.sifs
        ],
        sorted((f.code, bool(f.accepted)) for f in found.findings if f.severity == "violation"),
        len(found.questions),
        len(study.actions),
    )
