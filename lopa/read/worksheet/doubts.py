"""Columns that the user should settle: no number that could be a factor passes in silence."""

import re

from lopa.model.text import Text
from lopa.read.values import time_unit
from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.parts import Column
from lopa.read.worksheet.roles import (
    FACTOR_ROLES,
    NOTE,
    PER_CATEGORY,
    QUANTITY_ROLES,
    REMARK,
    RESULT_KINDS,
    UNSETTLED,
)
from lopa.read.worksheet.survey import Survey
from lopa.read.worksheet.words import Words

_REPEATABLE = (*FACTOR_ROLES, "layer", "note", "ignore", "justification", UNSETTLED)
_STATES_A_FACTOR = re.compile(r"\b(?:pfd|rrf)\W{0,3}\d|\(\s*0[.,]\d+\s*\)|\d[eе]-\d", re.I)


def keep_one_of_each(survey: Survey) -> None:
    """Of two columns with one role, the less likely is no longer calculated with."""
    rivals: dict[tuple[str, str], list[Column]] = {}
    for column in survey.block.columns:
        if column.role not in _REPEATABLE:
            apart = column.role in (*PER_CATEGORY, *RESULT_KINDS)
            category = column.heading.category if apart else ""
            rivals.setdefault((column.role, category), []).append(column)
    for (role, _), columns in rivals.items():
        if len(columns) == 1:
            continue
        columns.remove(best := max(columns, key=lambda column: _standing(column, survey)))
        for column in columns:
            if role in QUANTITY_ROLES and survey.is_numeric(column):
                column.doubt = Text(
                    '"{header}" has the same role as "{other}", and is not used. Give each its '
                    'role in a mapping file (--map): "{role}", "note" or another',
                    header=column.header,
                    other=best.header,
                    role=role,
                )
            column.heading = REMARK if role not in RESULT_KINDS else NOTE


def _standing(column: Column, survey: Survey) -> tuple[bool, ...]:
    numeric, firm = survey.is_numeric(column), column.heading.firm
    if column.role not in QUANTITY_ROLES:
        worded = column.role != "id" and not numeric
        return column.mapped, bool(survey.sample(column)), worded, firm
    left = survey.beside(column, -1)
    after_cause = left is not None and left.role == "cause"
    per_time = Words(column.header).per_time
    return column.mapped, numeric, survey.has_fractions(column), firm, per_time, after_cause


def mark_doubts(survey: Survey) -> None:
    """Give each column that is unclear the reason."""
    for column in survey.block.columns:
        if not (column.doubt or column.mapped):
            column.doubt = _doubt(column, survey)


def _doubt(column: Column, survey: Survey) -> Text | None:
    if column.role in FACTOR_ROLES and not column.heading.firm and survey.is_numeric(column):
        return Text(
            '"{header}" is credited because it follows the layers under one heading. Confirm that '
            'in a mapping file (--map) with the role "{role}", or write "note"',
            header=column.header,
            role=column.heading.spelled,
        )
    if _is_unused(column, survey) and _could_be_factor(column, survey):
        return Text(
            '"{header}" holds numbers that could be a factor, and is not used. Settle it in a '
            "mapping file (lopa check gives a draft; use it with --map), with a line such as "
            '"{header}" = "modifier", or "ipl", "enabling", "count" or "note"',
            header=column.header,
        )
    if column.role == "frequency" and _looks_like_classes(column, survey):
        return Text(
            '"{header}" has no unit and only small whole numbers, which are taken as events a '
            "year. If they are classes of a risk matrix, give real frequencies; if not, add "
            '"(/yr)" to the header or give it the role "frequency" with --map',
            header=column.header,
        )
    if _may_be_credits(column, survey):
        return Text(
            '"{header}" holds only 1, which is taken as a PFD and earns no credit. If it counts '
            'credits, add "credits" to the header or give it the role "ipl credits" with --map',
            header=column.header,
        )
    return None


def _is_unused(column: Column, survey: Survey) -> bool:
    """Whether a column is unknown, or is taken for a result although layers follow it."""
    among_layers = any(c.role in FACTOR_ROLES and c.role != "sif" for c in survey.after(column))
    if column.role in RESULT_KINDS and column.role != "required sil":
        return not column.heading.firm and among_layers
    if column.heading == NOTE:  # one word made it a note, as in `Plant running` or `Leak test`
        words = Words(column.header)
        if words.scale or words.likelihood or words.has(v.NOT_CREDITED) or time_unit(column.header):
            return False
        return words.has(v.PLACE, v.OTHER_QUANTITY) or among_layers
    return column.role == UNSETTLED or column.heading == REMARK


def _could_be_factor(column: Column, survey: Survey) -> bool:
    sample, numbers = survey.sample(column), survey.numbers(column)
    numeric, fractions = survey.is_numeric(column), survey.has_fractions(column)
    if column.role == "note":
        return numeric and fractions and max(numbers) <= 1
    if len(numbers) > 3 and numbers == list(range(1, len(numbers) + 1)):  # it counts the lines
        return len(numbers) < sum(column.key in line.entries for line in survey.block.lines)
    if fractions or survey.has_tags(column):
        return True
    stated = any(_STATES_A_FACTOR.search(content.text) for content in sample)
    return stated or (numeric and not all(content.kind == "date" for content in sample))


def _looks_like_classes(column: Column, survey: Survey) -> bool:
    if Words(column.units).per_time or column.heading.part or survey.block.having("frequency unit"):
        return False
    whole = all(content.text.strip().isdigit() for content in survey.sample(column))
    return whole and 1 < max(survey.numbers(column), default=0) < 10


def _may_be_credits(column: Column, survey: Survey) -> bool:
    """A 1 under `BPCS` is no credit as a PFD, but a factor of ten as a credit."""
    roles, heading = ("ipl", "mitigation"), column.heading
    if heading.role not in roles or heading.part or heading.prefixed:
        return False
    plain = (other for other in survey.block.having(*roles) if other.heading.part in ("", "pfd"))
    return survey.numbers(column) == [1] and not any(map(survey.has_fractions, plain))
