"""`lopa check`: how a study is read, and its findings."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from lopa.commands.arguments import file_argument, lang_option, map_option
from lopa.commands.help import Command
from lopa.commands.terminal import print_table, printable, refusing

if TYPE_CHECKING:
    from lopa.language import Language
    from lopa.model.problems import Finding
    from lopa.model.questions import Question
    from lopa.reader.mapping import Mapping


@click.command(cls=Command)
@file_argument("file", "FILE", "The study.")
@map_option
@click.option("--write-map", type=Path, metavar="FILE", help="Write a draft mapping file to edit.")
@lang_option
def check(file: Path, mapping: Path | None, write_map: Path | None, lang: str | None) -> None:
    """Show how each sheet and column is read and why, the findings and the questions."""
    with refusing(file, lang):
        _check(file, mapping, write_map, lang)


def _check(file: Path, mapping_path: Path | None, write_map: Path | None, lang: str | None) -> None:
    from lopa.analysis.assess import assess
    from lopa.commands.question_printing import print_questions
    from lopa.inputs import attempt_study, read_bytes, read_mapping
    from lopa.language import language
    from lopa.model.problems import InputError
    from lopa.model.text import Text
    from lopa.reader.mapping import draft_mapping
    from lopa.tables.reading_tables import COLUMNS, SHEETS, columns_of, proof_text
    from lopa.tables.verdict import provisional

    mapping = read_mapping(mapping_path)
    study, problems = attempt_study(read_bytes(file), file.name, mapping)
    say = language(lang or study.language)
    print_table(SHEETS, list(study.sheets), say)
    print_table(COLUMNS, columns_of(study.sheets), say)
    findings, questions = list(study.findings), list(study.questions)
    try:
        if not problems:
            assessment = assess(study)
            findings, questions = assessment.findings, assessment.questions
            if proof := proof_text(assessment):
                print("\n" + printable(say(proof)))
    except InputError as error:
        problems = list(error.problems)
    _print_findings(findings, say)
    given = (*study.answers, *(mapping.answers if mapping else ()))
    draft = draft_mapping(study.sheets, questions, given)
    if write_map:
        _write_draft(draft.render(say), write_map, file, mapping_path)
        print("\n" + printable(say(Text("The draft mapping file is {path}", path=str(write_map)))))
    elif unsettled := draft.unsettled():
        _print_draft(unsettled, questions, say)
    if questions:
        print("\n" + say(provisional(len(questions))))
        print_questions(questions, say, most=None)
    if problems:
        raise InputError(problems, language=study.language)


def _print_findings(findings: list["Finding"], say: "Language") -> None:
    from lopa.model.text import Text
    from lopa.tables.bowtie_tables import FINDINGS

    print_table(FINDINGS, findings, say, "severity code cell message accepted")
    if not findings:
        print("\n" + say(Text("No findings.")))


def _print_draft(draft: "Mapping", questions: list["Question"], say: "Language") -> None:
    """The roles are listed only for a column whose choices no question gives."""
    from lopa.model.text import Text
    from lopa.reader.mapping import name_key

    answers = (question.assumed.answer for question in questions)
    asked = {name_key(answer.name) for answer in answers if answer.section == "columns"}
    instructions, *blocks = draft.render(say).rstrip().split("\n\n")
    if asked.issuperset(map(name_key, draft.section("columns"))):
        blocks = [block for block in blocks if "\n[" in block]
    print("\n" + say(Text("Draft mapping file (--write-map FILE saves it, with every column):")))
    print(instructions, *blocks, sep="\n\n")


def _write_draft(text: str, path: Path, study: Path, mapping_path: Path | None) -> None:
    """A mapping file is the user's work, so only the one that the draft continues is replaced."""
    from lopa.model.problems import refusal
    from lopa.model.text import Text
    from lopa.write.files import write_files

    if path.exists() and not (mapping_path and path.samefile(mapping_path)):
        message = Text(
            "{path} exists; choose another name, or give it with --map too to add to it",
            path=str(path),
        )
        raise refusal(None, message)
    write_files({path: text.encode()}, [study])
