"""`lopa convert`: a study from one format to another."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from lopa.commands.arguments import file_argument, lang_option, map_option, positive_hours
from lopa.commands.help import Command
from lopa.commands.terminal import printable, refusing

if TYPE_CHECKING:
    from lopa.model.study import Study
    from lopa.model.text import Text


@click.command(cls=Command)
@file_argument("source", "IN", "A workbook, or an Open-PSA, Open-PHA or Galileo file.")
@file_argument("target", "OUT", "A workbook (.xlsx) or Open-PSA file (.xml).")
@click.option(
    "--mission-time",
    type=positive_hours,
    metavar="HOURS",
    help="The time at risk, for events that have only a failure rate.",
)
@map_option
@lang_option
def convert(
    source: Path, target: Path, mission_time: float | None, mapping: Path | None, lang: str | None
) -> None:
    """Convert a study to a workbook or to Open-PSA."""
    from lopa.inputs import read_file
    from lopa.language import language
    from lopa.model.problems import Problem, refusal
    from lopa.model.text import Text
    from lopa.write.files import write_files

    with refusing(target, lang):
        if target.suffix.lower() == ".xlsx" and os.path.lexists(target):
            raise refusal(
                None,
                Text(
                    "a file of this name exists, and lopa will not replace it; choose another name"
                ),
            )
        if target.suffix.lower() not in (".xlsx", ".xml"):
            message = Text("only .xlsx and .xml (Open-PSA) can be written; end the name with one")
            raise refusal(None, message)
    with refusing(source, lang):
        _, study = read_file(source, mapping, mission_time=mission_time)
        say = language(lang or study.language)
        if target.suffix.lower() == ".xml":
            from lopa.exchange.openpsa import write_openpsa

            content, notes = write_openpsa(study), _lost_in_openpsa(study)
        else:
            from lopa.write.template import write_workbook

            content, notes = write_workbook(study, say), []
        write_files({target: content}, [source, *([mapping] if mapping else [])])
    for finding in study.findings:
        print(printable(say(Problem(finding.cell, finding.message).line(str(source)))))
    for note in (*notes, Text("Wrote {path}", path=str(target))):
        print(printable(say(note)))


def _lost_in_openpsa(study: "Study") -> list["Text"]:
    from lopa.model.text import Text

    notes = []
    if study.rows or study.nodes:
        notes.append(Text("Open-PSA holds logic and likelihoods only: no damage and no targets."))
    if any(event.test_interval for event in study.events):
        notes.append(
            Text(
                "Other programs give tested components their value at the mission time, "
                "not their average over the tests."
            )
        )
    return notes
