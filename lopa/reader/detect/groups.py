"""Which causes belong to one event, and so are summed against its target.

Causes with one consequence under one SIF or hazard are summed, however the rows are numbered.
Where names leave that open, the sheet's own totals decide; and where it has none, the causes are
summed, which is the stricter reading, and the engineer is asked.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from difflib import SequenceMatcher

from lopa.language.vocabulary import prose_of, words_of
from lopa.model.questions import Question
from lopa.model.rows import Factor, StoredResult
from lopa.model.text import Text, some
from lopa.reader.build.row_builder import Draft
from lopa.reader.layout import doubt
from lopa.reader.log import Log
from lopa.reader.mapping import ANY, Mapping
from lopa.reader.values import find_tags

Group = list[Draft]
_MARKS = re.compile(r"\d+\w?|\b\w\b")
_MOST_COMPARED = 20
_UNSUMMED = ("apart", "each")
_OUTCOMES = {"burning", "blast", "poison", "spill"}


class Grouper:
    """Gives every row its hazard, and one name to the consequences that are one."""

    def __init__(self, mapping: Mapping, log: Log) -> None:
        self.mapping, self.log = mapping, log
        self.questions: list[Question] = []

    def group(self, rows: list[Draft]) -> None:
        ours = [row for row in rows if row.table.template and "hazard" in row.fields]
        for hazard in _by(ours, lambda row: row.fields["hazard"]):
            self._join_rewordings(_by(hazard, _outcome), hazard[0].fields["hazard"])
        others = [row for row in rows if not (row.table.template and "hazard" in row.fields)]
        groups = [
            part
            for group in _by(others, _events(others).__getitem__)
            for part in self._split(group)
        ]
        for group in groups:
            if "hazard" in group[0].fields and not any(row.sifs for row in group):
                parts, hazard = _by(group, _outcome), group[0].fields["hazard"]
                if not group[0].table.having("cause"):  # its consequences may be its causes
                    self._join(parts, hazard)
                else:
                    self._join_rewordings(parts, hazard)
        _name_hazards(groups, {row.fields["hazard"] for row in ours})
        served: dict[tuple[str, ...], list[Group]] = defaultdict(list)
        for group in groups:
            sifs = {row.sifs for row in group if row.sifs}
            if len(sifs) == 1:
                served[sifs.pop()] += _by(group, _outcome)
        links = [
            pair for sifs, parts in served.items() for pair in self._join(parts, ", ".join(sifs))
        ]
        links += self._join_hazards(others)
        _link_hazards(others, links)
        if unnamed := [row for row in others if not row.table.having("hazard")]:
            message = Text(
                "no hazard is named, so the causes that have one consequence and one SIF are "
                "summed as one hazard"
            )
            self.log.add("grouping", "note", unnamed[0].fields["cell"], message)

    def _join_hazards(self, rows: list[Draft]) -> list[tuple[Draft, Draft]]:
        """With no SIF to go by, one consequence at one piece of equipment may be one event."""
        named = [
            r for r in rows if not r.sifs and "consequence" in r.fields and r.table.having("hazard")
        ]
        links = []
        for same in _by(named, lambda row: (*find_tags(row.fields["hazard"]), _outcome(row))):
            if not find_tags(same[0].fields["hazard"]):
                continue
            for alike in _by_target(_by(same, lambda row: row.fields["hazard"])):
                name = alike[0][0].fields["consequence"]
                answer = self.mapping.get("groups", name, ANY)
                if len(alike) < 2 or answer in _UNSUMMED or any(map(_sheet_sums, alike)):
                    continue
                if answer is None:
                    text = _is_it_one_event([part[0].fields["hazard"][:60] for part in alike], name)
                    self._ask(alike[1][0], text, name)
                links += [(alike[0][0], part[0]) for part in alike[1:]]
        return links

    def _split(self, group: Group) -> list[Group]:
        """Rows with the same words but other SIFs may be other events."""
        parts = _by([row for row in group if row.sifs], lambda row: row.sifs[0])
        name = (
            group[0].fields.get("consequence") or group[0].fields.get("hazard") or group[0].scenario
        )
        answer = self.mapping.get("groups", name, ANY)
        if answer == "each":
            return [[row] for row in group]
        if len(parts) < 2 or answer == "together":
            return [group]
        if answer is None:
            if _sheet_sums(group):
                return [group]
            places = [_place(part) for part in parts]
            distinct = all(places) and len(set(places)) == len(places)
            if not (distinct or any(map(_sheet_sums, parts))):
                text = _is_it_one_event([part[0].sifs[0] for part in parts], name)
                self._ask(parts[1][0], text, name)
                return [group]
        homes = {_place(part): part for part in parts}
        above = parts[0]
        for row in group:
            if row.sifs:
                above = next(part for part in parts if part[0].sifs[0] == row.sifs[0])
            else:
                homes.get(_place([row]), above).append(row)
        return parts

    def _join(self, parts: list[Group], sif: str) -> list[tuple[Draft, Draft]]:
        """Under one SIF, join the consequences that are one. Gives a row of each pair joined."""
        links: list[tuple[Draft, Draft]] = []
        for alike in _by_target(parts):
            whole = [row for part in alike for row in part]
            answer = self.mapping.get("groups", sif, ANY)
            names = {part[0].fields.get("consequence", "") for part in alike}
            parted = any(self.mapping.get("groups", name) in _UNSUMMED for name in names if name)
            if len(alike) < 2 or answer in _UNSUMMED or parted:
                continue
            if answer is None and not _sheet_sums(whole):
                if any(map(_sheet_sums, alike)):
                    continue
                if len(names - {""}) > 1 and not _share_a_target_cell(alike):
                    if any(len({row.record for row in part}) > 1 for part in alike):
                        self._join_rewordings(alike, sif, links)
                        continue
                    self._ask(alike[1][0], _ask_of(alike, sif), sif)
            links += _merge(alike)
        return links

    def _join_rewordings(
        self, parts: list[Group], under: str, links: list[tuple[Draft, Draft]] | None = None
    ) -> None:
        """A slip in a name splits a consequence, and each part would get the whole target."""
        answer = self.mapping.get("groups", under, ANY)
        for alike in _by_target(parts) if len(parts) > 1 and answer not in _UNSUMMED else ():
            kept: list[Group] = []
            for part in (
                alike
                if alike[0][0].fields.get("tolerable_frequency") or alike[0][0].fields["severity"]
                else ()
            ):
                name = part[0].fields.get("consequence", "")
                twin = next(
                    (
                        k
                        for k in kept[-_MOST_COMPARED:]
                        if _may_be_one(k[0].fields.get("consequence", ""), name)
                        or (
                            _split_the_causes(k, part) and not (_sheet_sums(k) or _sheet_sums(part))
                        )
                    ),
                    None,
                )
                if twin is None:
                    kept.append(part)
                    continue
                if answer is None:
                    self._ask(part[0], _ask_of([twin, part], under), under)
                joined = _merge([twin, part])
                if links is not None:
                    links += joined

    def _ask(self, row: Draft, text: Text, name: str) -> None:
        choices = {"together": Text("Yes, sum them"), "apart": Text("No, each has its own target")}
        self.questions.append(doubt(row.fields["cell"], text, "groups", name, choices))


def _is_it_one_event(parts: list[str], name: str) -> Text:
    return Text(
        '{sifs} all stand under "{name}". Is that one event, whose causes share one target?',
        sifs=some(parts, 4),
        name=name[:80],
    )


def _ask_of(parts: list[Group], under: str) -> Text:
    names = [Text('"{name}"', name=part[0].fields.get("consequence", "")[:80]) for part in parts]
    return Text(
        "Under {name}, are {consequences} one consequence in other words?",
        name=under[:80],
        consequences=some(names, 3),
    )


def _by(rows: Iterable[Draft], key: Callable[[Draft], Hashable]) -> list[Group]:
    groups: dict[Hashable, Group] = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return list(groups.values())


def _events(rows: list[Draft]) -> dict[Draft, Hashable]:
    """A row that names nothing of its own belongs with the row whose target it shares."""
    events: dict[Draft, Hashable] = {}
    first: dict[Hashable, Hashable] = {}
    for row in rows:
        events[row] = _event(row)
        named = row.sifs or row.scenario or {"hazard", "consequence"} & row.fields.keys()
        if cell := _target_cell(row):
            above = first.setdefault(cell, events[row])
            events[row] = events[row] if named else above
    return events


def _event(row: Draft) -> Hashable:
    """What the sheet calls a row's event, or the nearest thing to that."""
    fields = row.fields
    if "hazard" in fields or "consequence" in fields:
        return str(fields.get("hazard") or fields["consequence"])
    line = row.record.origin
    titled = row.table.shape != "form" and any(
        f.origin == "label" for f in row.table.having("tolerable frequency")
    )
    if row.sifs:
        return row.sifs
    return (
        row.scenario
        or ((line.cell.sheet, line.section) if titled else None)
        or _target_cell(row)
        or fields["id"]
        or row.record
    )


def _target_cell(row: Draft) -> Hashable:
    """A target that is typed once for several causes makes them one event."""
    target = row.fields.get("tolerable_frequency")
    own = target and target.cell.sheet == row.fields["cell"].sheet and not row.table.template
    return target.cell if target and own else None


def _outcome(row: Draft) -> Hashable:
    return row.fields.get("consequence", ""), row.fields.get("category")


def _by_target(parts: list[Group]) -> list[list[Group]]:
    """Consequences of one category that have the same target, or none of their own."""
    alike: dict[Hashable, list[Group]] = defaultdict(list)
    known: dict[object, Hashable] = {}
    for part in parts:
        targets = [
            row.fields["tolerable_frequency"].value
            for row in part
            if row.fields.get("tolerable_frequency")
        ]
        category, severity = part[0].fields.get("category"), part[0].fields["severity"]
        key: Hashable = (category, float(f"{min(targets):.6g}") if targets else severity)
        key = key if targets or severity else known.get(category, key)
        known[category] = key
        alike[key].append(part)
    return list(alike.values())


def _share_a_target_cell(parts: list[Group]) -> bool:
    """Whether one cell of the table, merged or in its title, is the target of them all."""
    rows = [part[0] for part in parts]
    cells = {
        row.fields["tolerable_frequency"].cell if row.fields.get("tolerable_frequency") else None
        for row in rows
    } - {None}
    return len(cells) == 1 and not any(
        f.origin == "key" and f.source and f.source.role.name != "sif"
        for f in rows[0].table.having("tolerable frequency")
    )


def _place(part: Group) -> Hashable:
    """Where in the plant or the workbook some rows stand, if they all agree on it."""
    found = set()
    for row in part:
        line = row.record.origin
        notes = tuple(
            text for header, text in row.fields.get("extra", ()) if words_of(header).has("place")
        )
        found.add((line.cell.sheet, line.section, notes, row.scenario if len(part) > 1 else ""))
    return found.pop() if len(found) == 1 else tuple(sorted({f[:2] for f in found}))


def _sheet_sums(rows: Group) -> bool:
    """Whether one of the sheet's own results is worked out from the sum of just these causes."""
    for same in _by(rows, lambda row: row.fields.get("category")):
        stored: list[StoredResult] = [each for row in same for each in row.fields.get("stored", ())]
        targets = [
            row.fields["tolerable_frequency"].value
            for row in same
            if row.fields.get("tolerable_frequency")
        ]
        for with_sif in (False, True) if stored else ():
            likelihoods = [likelihood_of(row, with_sif) for row in same]
            total = sum(likelihoods)
            ratio = total / min(targets) if targets and min(targets) else math.nan
            sums = {
                "total": total,
                "required_rrf": ratio,
                "required_pfd": 1 / ratio if ratio else math.nan,
            }
            for each in stored:
                ours = sums.get(each.kind, math.nan)
                alone = len(same) == 1 and each.kind != "total"
                largest = (
                    len(same) > 1
                    and not abs(each.value / ours - 1) < abs(max(likelihoods) / total - 1) / 2
                    if ours and total
                    else True
                )
                if each.low * 0.995 <= ours <= each.high * 1.005 and not alone and not largest:
                    return True
    return False


def likelihood_of(row: Draft, with_sif: bool) -> float:
    """The plain product of a row's numbers."""
    given, count = (
        row.fields.get("frequency") or row.fields.get("probability"),
        row.fields.get("count"),
    )
    factors: tuple[Factor, ...] = row.fields["factors"]
    values = (
        f.value
        for f in factors
        if f.value is not None and (with_sif or f.role != "sif" or f.tag not in (*row.sifs, None))
    )
    return math.prod(
        values, start=(given.value if given else 0.0) * (count.value if count else 1.0)
    )


def _may_be_one(first: str, second: str) -> bool:
    """Whether one name is the other with a slip, with something added, or in other words."""
    shorter, longer = sorted(
        ("".join(name.casefold().split()) for name in (first, second)), key=len
    )
    if shorter in longer:
        return (
            _MARKS.findall(first)[:1] == _MARKS.findall(second)[:1]
            or not _MARKS.findall(shorter)
            or not longer[len(shorter) :][:1].isdigit()
        )
    if _name_other_things(first, second):
        return False
    own, other = (
        {word[:5] for word in words_of(name).tokens if len(word) > 2} for name in (first, second)
    )
    shared = len(own & other)
    return SequenceMatcher(None, first[:200], second[:200]).ratio() > 0.85 or (
        shared > 1 and 3 * shared >= 2 * len(own | other)
    )


def _name_other_things(first: str, second: str) -> bool:
    """Whether two names have other tags, numbers or letters, as `Tank A` and `Tank B` have."""
    numbers = [re.findall(r"\d+", name) for name in (first, second)]
    marked = _MARKS.findall(first) != _MARKS.findall(second)
    tags = [find_tags(name) for name in (first, second)]
    tagged = marked and all(tags) and tags[0] != tags[1]
    return tagged or (all(numbers) and numbers[0] != numbers[1])


def _split_the_causes(one: Group, other: Group) -> bool:
    """Whether two consequences share out a hazard's causes, and nothing in their words parts them.

    The true consequences of a hazard each follow from its causes, or are of different kinds.
    """
    names = [part[0].fields.get("consequence", "") for part in (one, other)]
    kinds = [prose_of(name).concepts & _OUTCOMES for name in names]
    causes = [{row.fields.get("cause") or row.record for row in part} for part in (one, other)]
    unlike = all(kinds) and kinds[0].isdisjoint(kinds[1])
    return causes[0].isdisjoint(causes[1]) and not unlike and not _name_other_things(*names)


def _merge(parts: list[Group]) -> list[tuple[Draft, Draft]]:
    """Give these rows one consequence."""
    name = next(
        (
            row.fields["consequence"]
            for part in parts
            for row in part
            if "consequence" in row.fields
        ),
        None,
    )
    for row in (row for part in parts for row in part) if name else ():
        own = row.fields.get("consequence")
        if own and own != name:
            row.fields["extra"] = (
                *row.fields.get("extra", ()),
                (row.table.having("consequence")[0].header, own),
            )
        row.fields["consequence"] = name
    return [(parts[0][0], part[0]) for part in parts[1:]]


def _name_hazards(groups: list[Group], taken: set[str]) -> None:
    """Each group is a hazard. Two with the same words are told apart by their SIFs."""
    names = []
    for group in groups:
        row = group[0]
        fields = row.fields
        title = (
            next(
                (
                    e.content.text.splitlines()[-1]
                    for f in row.table.fields
                    if f.origin == "title" and (e := row.record.first(f))
                ),
                "",
            )
            if len(group) > 1
            else ""
        )
        names.append(
            fields.get("hazard")
            or fields.get("consequence")
            or row.scenario
            or ", ".join(row.sifs)
            or title[:120]
            or fields["id"]
            or fields.get("cause")
            or str(fields["cell"])
        )
    uses: dict[str, int] = defaultdict(int)
    for name in names:
        uses[name] += 1
    for group, name in zip(groups, names, strict=True):
        if uses[name] > 1:
            apart = ", ".join(next((row.sifs for row in group if row.sifs), ()))
            free = apart and f"{name} ({apart})" not in taken
            name = f"{name} ({apart if free else group[0].fields['cell']})"
        taken.add(name)
        for row in group:
            row.fields["hazard"] = name


def _link_hazards(rows: list[Draft], links: list[tuple[Draft, Draft]]) -> None:
    """Rows that are summed, and the several consequences of one cause, are one hazard."""
    first: dict[object, Draft] = {}
    for row in rows:
        rate = row.fields.get("frequency") or row.fields.get("probability")
        own = rate and (rate.cell, row.fields.get("cause"))
        if (
            own
            and not row.table.having("hazard")
            and not any(f.origin != "column" for f in row.table.having("frequency"))
        ):
            links += [(first[own], row)] if first.setdefault(own, row) is not row else []
    parent: dict[str, str] = {}

    def root(name: str) -> str:
        while name in parent:
            name = parent[name]
        return name

    for one, other in links:
        kept, joined = root(one.fields["hazard"]), root(other.fields["hazard"])
        if kept != joined:
            parent[joined] = kept
    for row in rows if parent else ():
        row.fields["hazard"] = root(row.fields["hazard"])
