"""Giving rows the target and the damage of their severity."""

import math
import re
from collections.abc import Sequence

from lopa.language.vocabulary import words_of
from lopa.model.questions import Question
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.study import Criterion
from lopa.model.text import Text, some
from lopa.reader.build.drafts import Draft
from lopa.reader.layout import doubt
from lopa.reader.log import Log
from lopa.reader.mapping import Mapping
from lopa.reader.values import tag_key

_CLASS_WORD = re.compile(
    r"^(?:severity|category|cat|class|level|тяжесть|категория|класс|уровень)\W*", re.I
)


def _key(severity: str) -> str:
    return tag_key(_CLASS_WORD.sub("", severity) or severity)


def apply_criteria(rows: list[Draft], criteria: Sequence[Criterion], log: Log) -> None:
    """Fill in what a row lacks. Its own value stands, with a finding if it differs."""
    by_severity: dict[str, list[Criterion]] = {}
    for criterion in criteria:
        by_severity.setdefault(_key(criterion.severity), []).append(criterion)
    found: dict[tuple[str, str], list[Criterion]] = {}
    for draft in rows:
        asked = (draft.category, draft.severity)
        if (matching := found.get(asked)) is None:
            matching = found[asked] = _matching(by_severity.get(_key(asked[1]), []), asked[0])
        if len(matching) == 1:
            _apply(draft, matching[0], log)
        elif draft.severity and not draft.tolerable_frequency:
            _unknown(draft, matching, criteria, log)


def missing_targets(
    rows: list[Draft], with_trees: set[str], mapping: Mapping, log: Log
) -> list[Question]:
    """Warn of consequences with no target, and ask if the workbook seems to give one."""
    targeted: dict[tuple[str, ...], Draft | None] = {}
    for draft in rows:
        key = (draft.hazard, draft.category, draft.consequence)
        if draft.tolerable_frequency or draft.tolerable_damage:
            targeted[key] = None
        elif draft.hazard not in with_trees and not draft.damage:
            targeted.setdefault(key, draft)
    lacking = [draft for draft in targeted.values() if draft]
    message = Text(
        "this row has no tolerable frequency although others do, so it counts towards no SIL; "
        "give it one, or give it the same hazard and consequence as the rows that it belongs with"
    )
    for draft in lacking if None in targeted.values() else ():
        if not draft.severity:
            log.add("no-target", "warning", draft.cell, message)
    judged = {key[0] for key, draft in targeted.items() if draft is None}
    missed = [d for d in lacking if _expects_a_target(d) and (d.hazard not in judged or d.sifs)]
    if not missed or mapping.get("checked", "no target"):
        return []
    text = Text(
        "No tolerable frequency was found for {names}, so no SIL can be set. Does the workbook "
        "give one? If so, point at its cell or its column",
        names=some(list(dict.fromkeys(d.hazard[:60] for d in missed)), 3),
    )
    choices = {"yes": Text("No, it gives none")}
    return [doubt(missed[0].cell, text, "checked", "no target", choices)]


def _expects_a_target(draft: Draft) -> bool:
    table = draft.table
    signs = (
        draft.sifs
        or draft.severity
        or table.having("required rrf", "required pfd", "required sil", "tolerable frequency")
    )
    worded = any(words_of(e.content.text).has("tolerable", "target") for e in table.remarks[:40])
    return not table.template and bool(signs or worded or table.stray_target)


def _matching(candidates: list[Criterion], category: str) -> list[Criterion]:
    for wanted in (category, DEFAULT_CATEGORY):
        if exact := [criterion for criterion in candidates if criterion.category == wanted]:
            return exact[:1]
    return [] if category else candidates


def _apply(draft: Draft, criterion: Criterion, log: Log) -> None:
    draft.category = draft.category or criterion.category
    draft.severity = criterion.severity
    for name in ("tolerable_frequency", "damage"):
        own, general = getattr(draft, name), getattr(criterion, name)
        if own is None:
            setattr(draft, name, general)
        elif general and not math.isclose(own.value, general.value, rel_tol=1e-9):
            message = Text(
                "the row gives {own:6} where Criteria give {general:6} for its severity ({cell}); "
                "the row's value is used. Make them equal, or clear one",
                own=own.value,
                general=general.value,
                cell=general.cell,
            )
            log.add("inconsistent", "warning", own.cell, message, criterion.severity)


def _unknown(
    draft: Draft, rivals: list[Criterion], criteria: Sequence[Criterion], log: Log
) -> None:
    cell = draft.severity_entry.cell if draft.severity_entry else None
    priced = draft.damage or draft.tolerable_damage
    if priced and not any(criterion.tolerable_frequency for criterion in criteria):
        return
    if not criteria:
        message = Text(
            "this row has a severity but no target, so no SIL can be set for it; add a Tolerable "
            "frequency column, or a Criteria sheet that gives one for each severity"
        )
        log.add("no-target", "warning", cell, message)
    elif rivals:
        message = Text(
            'Criteria have the severity "{severity}" in several categories ({categories}); add a '
            "Category column that says which applies",
            severity=draft.severity,
            categories=some([criterion.category for criterion in rivals]),
        )
        log.refuse(cell, message)
    else:
        known = [
            Text("{category}: {severity}", category=c.category, severity=c.severity)
            for c in criteria
        ]
        message = Text(
            'Criteria have no severity "{severity}" for this row\'s category; use one of theirs '
            "({known}), add it there, or give the row its own tolerable frequency",
            severity=draft.severity,
            known=some(known),
        )
        log.refuse(cell, message)
