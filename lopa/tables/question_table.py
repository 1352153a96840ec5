"""The open questions on the reading, and answers in words."""

import json
from dataclasses import replace
from typing import Any

from lopa.analysis.assessment import Assessment
from lopa.model.questions import Answer, Choice, Question
from lopa.model.text import Text
from lopa.reader.mapping import SECTIONS, SHEET_ROLES
from lopa.reader.roles import parse_role
from lopa.tables.table import Column, Table, joined

WORDS = {
    "count": Text("these rows count"),
    "ignore": Text("these rows are left out"),
    "together": Text("its causes are summed"),
    "apart": Text("each cause is judged alone"),
    "trip": Text("It trips the plant"),
    "alarm": Text("It only raises an alarm"),
    "yes": Text("checked, and accepted as it was read"),
}
"""The meaning of each fixed word that a line of a mapping file may give."""


def choice_label(question: Question, choice: Choice) -> Text:
    """The label, marked if the results follow this choice."""
    if choice == question.assumed:
        return Text("{label} (assumed)", label=choice.label)
    return choice.label


def choice_text(question: Question, choice: Choice) -> Text:
    """A choice with its effect, such as "No (assumed): SIL 2"."""
    label = choice_label(question, choice)
    return Text("{label}: {effect}", label=label, effect=choice.effect) if choice.effect else label


def choices_text(question: Question) -> Text:
    """Every choice with its effect, as sentences."""
    return joined(*(Text("{choice}.", choice=choice_text(question, c)) for c in question.choices))


def mapping_line(answer: Answer) -> str:
    """A line that names its own section, so that any number of them make a mapping file.

    >>> mapping_line(Answer("columns", "Purge", "ipl"))
    'columns."Purge" = "ipl"'
    """
    name, value = (json.dumps(text, ensure_ascii=False) for text in answer[1:])
    return f"{answer.section}.{name} = {value}"


def meaning_of(answer: Answer) -> Text:
    """What a line of a mapping says, in words."""
    section, _, value = answer
    if section in ("columns", "cells") and (role := parse_role(value)):
        return role.meaning
    if section == "sheets" and value in SHEET_ROLES:
        return SHEET_ROLES[value]
    if section == "headers":
        return Text("the header is in row {rows}", rows=value)
    if section == "classes":
        return Text("this class stands for {number}", number=value)
    return WORDS.get(value) or SECTIONS[section].purpose


def marked(table: Table, assessment: Assessment) -> Table:
    """The table, with a title that says so if its results are provisional."""
    if not assessment.questions:
        return table
    return replace(table, title=Text("{title} (provisional)", title=table.title))


def _choices(question: Question) -> list[dict[str, Any]]:
    return [
        {"label": choice.label, "effect": choice.effect, "mapping": choice.answer._asdict()}
        for choice in question.choices
    ]


QUESTIONS = Table(
    "questions",
    Text("Questions"),
    lambda assessment: assessment.questions,
    (
        Column("cell", Text("Cell")),
        Column("text", Text("Question")),
        Column("assumed", None, get=lambda question: question.assumed.label),
        Column("choices", None, get=_choices),
        Column(None, Text("Choices and their effects"), get=choices_text),
    ),
)
