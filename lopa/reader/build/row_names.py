"""Naming each row, and warning of a copied sheet, a blank SIF cell or a misspelt hazard."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from lopa.model.questions import Answer, Choice, Question
from lopa.model.text import Text
from lopa.reader.build.drafts import Draft
from lopa.reader.layout import COUNTS, LEAVE_OUT, doubt
from lopa.reader.log import Log
from lopa.reader.mapping import Mapping

_MARKS = re.compile(r"\d+\w?|\b\w\b")


def name_rows(rows: list[Draft]) -> None:
    """Make the names unique. A row with none is called 2.3, for the second hazard's third cause."""
    given = Counter([draft.id for draft in rows])
    hazards: dict[str, int] = {}
    counts: Counter[str] = Counter()
    for draft in rows:
        number = hazards.setdefault(draft.hazard, len(hazards) + 1)
        if draft.id and given[draft.id] == 1:
            continue
        stem = draft.id or str(number)
        counts[stem] += 1
        while f"{stem}.{counts[stem]}" in given:
            counts[stem] += 1
        draft.id = f"{stem}.{counts[stem]}"


def copied_sheets(rows: list[Draft], mapping: Mapping) -> Iterator[Question]:
    """Ask about a sheet that repeats another's cause and consequence, which would count twice."""
    if not rows or rows[0].cell.sheet == rows[-1].cell.sheet:
        return
    first: dict[tuple[str, ...], str] = {}
    asked = set()
    for draft in rows:
        cell, key = draft.cell, (draft.hazard, draft.cause, draft.consequence, draft.category)
        sheet = first.setdefault(key, cell.sheet) if key[1] else cell.sheet
        if (
            sheet != cell.sheet
            and cell.sheet not in asked
            and not mapping.get("sheets", cell.sheet)
            and not mapping.get("sheets", sheet)
        ):
            asked.add(cell.sheet)
            text = Text(
                'The sheet "{name}" repeats a cause and its consequence from "{other}". Does it '
                "count too?",
                name=cell.sheet,
                other=sheet,
            )
            choices = {"lopa": COUNTS, "ignore": LEAVE_OUT}
            question = doubt(cell, text, "sheets", cell.sheet, choices)
            replaces = Choice(
                label=Text('It replaces "{other}"', other=sheet),
                answer=Answer("sheets", sheet, "ignore"),
            )
            yield question.replace(choices=(*question.choices, replaces))


def warn_of_near_misses(rows: list[Draft], log: Log) -> None:
    """Warn of a blank SIF cell under a filled one, and of two hazards spelled nearly alike."""
    for above, draft in pairwise(rows):
        if not above.sifs:
            continue
        first, second = above.hazard, draft.hazard
        if first == second and not draft.sifs and not draft.record.opens:
            line = draft.record.lines[0]
            for field in draft.table.having("sif")[:1]:
                if (
                    field.key > 0
                    and field.key not in line.entries
                    and len(draft.record.lines) == 1
                    and _inherits(draft)
                ):
                    message = Text(
                        "this cell is blank, so the SIF of the row above is not credited to this "
                        'cause; type its tag here too, or "-" if it does not cover this cause'
                    )
                    log.add("blank-sif", "warning", draft.table.cell(line, field), message)
        elif first != second and set(above.sifs) & set(draft.sifs) and _look_alike(first, second):
            message = Text(
                '"{first}" and "{second}" are two hazards, and their causes are not summed; if '
                "they are one, spell them alike",
                first=first,
                second=second,
            )
            log.add("grouping", "warning", draft.cell, message, second)


def _inherits(draft: Draft) -> bool:
    """Whether a row's hazard or consequence is, or may be, typed only above it."""
    entries = (draft.record.first(field) for field in draft.table.having("hazard", "consequence"))
    return not draft.table.template or any(entry and entry.carried for entry in entries)


def _look_alike(first: str, second: str) -> bool:
    """Whether two names have the same numbers and marks, and differ as a slip of the hand does."""
    if _MARKS.findall(first) != _MARKS.findall(second):
        return False
    from difflib import SequenceMatcher

    return SequenceMatcher(None, first[:200], second[:200]).ratio() > 0.85
