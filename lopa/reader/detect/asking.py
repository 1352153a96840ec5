"""The forms of question that several steps ask. The first choice of each is assumed."""

from lopa.model.cells import Cell
from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.reader.layout import COUNTS, LEAVE_OUT, NOTE, Field, ScenarioTable, doubt
from lopa.reader.roles import CONDITIONS, Role

YES, NO = Text("Yes"), Text("No")


def confirmation(cell: Cell, text: Text, name: str) -> list[Question]:
    """A question whose only answer is yes; otherwise the user must mend the workbook."""
    return [doubt(cell, text, "checked", name, {"yes": YES})]


def does_it_count(cell: Cell, text: Text, section: str, name: str) -> Question:
    """A question about rows, which count until it is answered."""
    return doubt(cell, text, section, name, {"count": COUNTS, "ignore": LEAVE_OUT})


def which_role(
    table: ScenarioTable, field: Field, text: Text, choices: dict[Role, Text]
) -> Question:
    """A question about a column, which has the first of these roles until it is answered."""
    field.role, field.unclear = next(iter(choices)), True
    field.reason = Text("it is unclear, so the stricter reading is taken")
    for other in table.fields:
        if field.role == NOTE and other.owner is field:
            other.role, other.owner = NOTE, None
    spelled = {str(role): label for role, label in choices.items()}
    return doubt(field.cell, text, "columns", field.header, spelled)


def is_it_a_factor(
    table: ScenarioTable, field: Field, role: Role, why: Text | None = None
) -> Question:
    """A question about a column that earns no credit until it is answered."""
    if role.name in CONDITIONS:
        text = Text(
            "Is {column} an enabling condition or a conditional modifier?", column=field.title
        )
    else:
        text = Text("Is {column} a protection layer?", column=field.title)
    yes = Text("Yes: {meaning}", meaning=role.meaning) if role.scale else YES
    return which_role(table, field, _after(why, text), {NOTE: NO, role: yes})


def does_it_multiply(
    table: ScenarioTable, field: Field, role: Role, why: Text | None = None
) -> Question:
    """A question about a count, which multiplies until it is answered."""
    text = Text("Should each cause's frequency be multiplied by {column}?", column=field.title)
    return which_role(table, field, _after(why, text), {role: YES, NOTE: NO})


def which_period(table: ScenarioTable, field: Field, choices: dict[Role, Text]) -> Question:
    """A question about hours or days that may be those of a day, a week or a year."""
    text = Text(
        "{column} gives a time, but not the period that it is counted in. Which is meant?",
        column=field.title,
    )
    return which_role(table, field, text, choices)


def _after(why: Text | None, question: Text) -> Text:
    return Text("{remark}. {question}", remark=why, question=question) if why else question
