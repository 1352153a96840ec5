"""Giving every row a hazard and a name of its own."""

import re
from collections import Counter
from difflib import SequenceMatcher
from itertools import pairwise

from lopa.model.text import Text, some
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.rows import Draft, Drafts
from lopa.read.worksheet.spelling import Speller

_MARKS = re.compile(r"\d+\w?|\b\w\b")


def group_into_hazards(blocks: list[Drafts], speller: Speller, log: Log) -> None:
    """Rows with no hazard are grouped by their continued consequence, or else by scenario."""
    by_scenario: list[Draft] = []
    for drafts in blocks:
        rows = [draft for draft in drafts.rows if "hazard" not in draft.fields]
        if not rows:
            continue
        if _groups_by_consequence(rows):
            names = _consequence_names(rows)
            message = Text(
                "no hazard is named, so rows with one consequence are summed as one hazard; "
                "add a Hazard column to group them otherwise"
            )
        else:
            by_scenario += rows
            names = [draft.scenario for draft in rows]
            message = Text(
                "no hazard is named, so each scenario is a hazard of its own, and different "
                "scenarios are not summed; add a Hazard column to group them otherwise"
            )
        for draft, name in zip(rows, names, strict=True):
            cell = draft.fields["cell"]
            alone = draft.fields.get("cause") or str(cell)
            draft.fields["hazard"] = speller.spell("hazard", name or alone, cell)
        unnamed = len(rows) < len(drafts.rows) or (len(rows) > 1 and not any(names))
        unnamed = unnamed or any(map(_may_be_one_event, pairwise(rows)))
        log.add("grouping", "warning" if unnamed else "note", rows[0].fields["cell"], message)
    _warn_of_split_consequences(by_scenario, log)


def _may_be_one_event(pair: tuple[Draft, Draft]) -> bool:
    """Two scenarios with one SIF, and no consequence to tell them apart."""
    first, second = pair
    apart = first.fields["hazard"] != second.fields["hazard"]
    return apart and "consequence" not in second.fields and bool(_sifs(first) & _sifs(second))


def _groups_by_consequence(rows: list[Draft]) -> bool:
    if any(draft.continued for draft in rows):
        return True
    return not any(d.scenario for d in rows) and any("consequence" in d.fields for d in rows)


def _consequence_names(rows: list[Draft]) -> list[str]:
    """Where scenarios span several causes too, one consequence in two of them is two hazards."""
    names = [draft.fields.get("consequence") or draft.scenario for draft in rows]
    pairs = [(above, draft) for above, draft in pairwise(rows) if draft.continued]
    if not all(above.scenario and draft.scenario in ("", above.scenario) for above, draft in pairs):
        return names
    scenarios: list[str] = []
    for draft in rows:
        scenarios.append(draft.scenario or (scenarios[-1] if scenarios else ""))
    uses = Counter(name for name, _ in set(zip(names, scenarios, strict=True)))
    return [
        f"{scenario}: {name}" if uses[name] > 1 and scenario else name
        for name, scenario in zip(names, scenarios, strict=True)
    ]


def _warn_of_split_consequences(rows: list[Draft], log: Log) -> None:
    hazards: dict[str, dict[str, Draft]] = {}
    for draft in rows:
        if consequence := draft.fields.get("consequence"):
            hazards.setdefault(consequence, {}).setdefault(draft.fields["hazard"], draft)
    split = {name: drafts for name, drafts in hazards.items() if len(drafts) > 1}
    if split:
        message = Text(
            "several scenarios have the same consequence ({names}), and each is held against the "
            "target alone; if they are causes of one event, give them one Hazard so that they add",
            names=some(list(split), 3),
        )
        for drafts in split.values():
            log.add("grouping", "warning", next(iter(drafts.values())).fields["cell"], message)


def name_rows(rows: list[Draft]) -> None:
    """A row with no name is `hazard.cause` in numbers, which no empty row or title changes."""
    given = Counter(draft.fields["id"] for draft in rows)
    hazards: dict[str, int] = {}
    counts: Counter[str] = Counter()
    for draft in rows:
        fields = draft.fields
        number = hazards.setdefault(fields["hazard"], len(hazards) + 1)
        if fields["id"] and given[fields["id"]] == 1:
            continue
        stem = fields["id"] or str(number)
        counts[stem] += 1
        while f"{stem}.{counts[stem]}" in given:
            counts[stem] += 1
        fields["id"] = f"{stem}.{counts[stem]}"


def warn_of_copies(rows: list[Draft], log: Log) -> None:
    """One cause and consequence on two sheets is summed twice, as when a sheet was copied."""
    if not rows or rows[0].fields["cell"].sheet == rows[-1].fields["cell"].sheet:
        return
    first: dict[tuple[str, ...], str] = {}
    for draft in rows:
        fields, cell = draft.fields, draft.fields["cell"]
        key = tuple(fields.get(name, "") for name in ("hazard", "cause", "consequence", "category"))
        if key[1] and (sheet := first.setdefault(key, cell.sheet)) != cell.sheet:
            message = Text(
                'the sheet "{sheet}" has the same cause and consequence, and both count; if one '
                'sheet is a copy, delete it or give it the role "ignore" in a mapping file (--map)',
                sheet=sheet,
            )
            log.add("repeated-row", "warning", cell, message, cell.sheet)


def warn_of_near_misses(rows: list[Draft], log: Log) -> None:
    """Slips between neighbouring rows that would change a SIF's target."""
    for above, draft in pairwise(rows):
        first, second = above.fields["hazard"], draft.fields["hazard"]
        if first == second and draft.blank_sif and _sifs(above):
            message = Text(
                "the SIF above is not credited to this cause, since a blank is never inherited; "
                'type its tag here too, or "-" if it does not cover this cause'
            )
            log.add("blank-sif", "warning", draft.blank_sif, message)
        elif first != second and _sifs(above) & _sifs(draft) and _look_alike(first, second):
            message = Text(
                '"{first}" and "{second}" are two hazards, and their causes are not summed; '
                "if they are one, spell them alike",
                first=first,
                second=second,
            )
            log.add("grouping", "warning", draft.fields["cell"], message, second)
    _warn_of_like_consequences(rows, log)


def _warn_of_like_consequences(rows: list[Draft], log: Log) -> None:
    """A slip in a name splits a consequence, and each part gets the whole target."""
    names: dict[object, list[str]] = {}
    for fields in (draft.fields for draft in rows):
        target, name = fields.get("tolerable_frequency"), fields.get("consequence", "")
        key = fields["hazard"], fields.get("category"), fields["severity"], target and target.value
        earlier = names.setdefault(key, [])
        if name in earlier:
            continue
        like = (other for other in earlier[-20:] if _may_be_one(other, name))
        if (first := next(like, None)) is not None and (target or fields["severity"]):
            message = Text(
                '"{first}" and "{second}" are two consequences, each with the whole target; '
                "if they are one, spell them alike",
                first=first,
                second=name,
            )
            log.add("grouping", "warning", fields["cell"], message, name)
        earlier.append(name)


def _may_be_one(first: str, second: str) -> bool:
    """Whether one name is the other with a slip, or with something added."""
    shorter, longer = sorted(
        ("".join(name.casefold().split()) for name in (first, second)), key=len
    )
    return shorter in longer or _look_alike(first, second)


def _sifs(draft: Draft) -> set[str | None]:
    return {factor.tag for factor in draft.fields["factors"] if factor.role == "sif"}


def _look_alike(first: str, second: str) -> bool:
    """Whether two names have the same numbers and marks, and differ as a slip of the hand does."""
    if _MARKS.findall(first) != _MARKS.findall(second):
        return False
    return SequenceMatcher(None, first[:200], second[:200]).ratio() > 0.85
