"""Which causes belong to one event, and so are summed against its target.

Causes with one consequence under one SIF or hazard are summed, however the rows are numbered.
Where names leave that open, the sheet's own totals decide; and where it has none, the causes are
summed, which is the stricter reading, and the engineer is asked.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cache
from operator import attrgetter

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell, Number
from lopa.model.questions import Question
from lopa.model.rows import StoredResult
from lopa.model.text import Text, some
from lopa.reader.build.drafts import Draft
from lopa.reader.detect.rewordings import may_be_one, surely_differ
from lopa.reader.layout import doubt
from lopa.reader.log import Log
from lopa.reader.mapping import ANY, Mapping
from lopa.reader.values import find_tags

Group = list[Draft]
Link = tuple[Draft, Draft]
"""Two rows whose hazards are one."""
_hazard, _consequence = attrgetter("hazard"), attrgetter("consequence")
_outcome = attrgetter("consequence", "category")
_MOST_COMPARED = 20
_UNSUMMED = ("apart", "each")


class Grouper:
    """Gives every row its hazard, and one name to the consequences that are one."""

    def __init__(self, mapping: Mapping, log: Log) -> None:
        self.mapping, self.log = mapping, log
        self.questions: list[Question] = []
        self._has_answers = bool(mapping.section("groups"))

    def group(self, rows: list[Draft]) -> None:
        named: dict[str, dict[Hashable, Group]] = defaultdict(dict)
        others = []
        for row in rows:  # in lopa's own workbook, a hazard's name alone says which rows it has
            if row.table.template and row.hazard:
                named[row.hazard].setdefault(_outcome(row), []).append(row)
            else:
                others.append(row)
        for hazard, parts in named.items():
            if len(parts) > 1:
                self._join_rewordings(list(parts.values()), hazard)
        if others:
            self._find_hazards(others, taken=set(named))

    def _find_hazards(self, rows: list[Draft], taken: set[str]) -> None:
        """Group the rows of a company's own layout, and those that name no hazard."""
        unnamed = [row for row in rows if not row.hazard]
        for same in _by(unnamed, _consequence) if any(row.scenario for row in unnamed) else ():
            self._take_scenarios_as_hazards(same)
        self._note_unnamed(row for row in unnamed if not row.hazard)
        groups = [part for group in _events(rows) for part in self._split(group)]
        for group in groups:
            if group[0].hazard and not any(row.sifs for row in group):
                # With no column of causes, its consequences may be its causes.
                join = self._join_rewordings if group[0].table.having("cause") else self._join
                join(_by(group, _outcome), group[0].hazard)
        _name_hazards(groups, taken)
        served: dict[tuple[str, ...], list[Group]] = defaultdict(list)
        for group in groups:
            if len(sifs := {row.sifs for row in group if row.sifs}) == 1:
                served[sifs.pop()] += _by(group, _outcome)
        links = []
        for tags, own in served.items():
            links += self._join(own, ", ".join(tags))
        has_hazards = cache(lambda table: bool(table.having("hazard")))
        unnamed = [row for row in unnamed if not has_hazards(row.table)]
        links += self._join_hazards([row for row in rows if has_hazards(row.table)])
        _link_hazards(rows, links + _sharing_a_cause(unnamed))

    def _note_unnamed(self, rows: Iterable[Draft]) -> None:
        if first := next((row for row in rows if not row.table.having("hazard")), None):
            message = Text(
                "no hazard is named, so the causes that have one consequence and one SIF are "
                "summed as one hazard"
            )
            self.log.add("grouping", "note", first.cell, message)

    def _answer(self, name: str) -> str | None:
        return self.mapping.get("groups", name, ANY) if self._has_answers else None

    def _take_scenarios_as_hazards(self, rows: Group) -> None:
        """With no hazard named, a scenario's title names it better than its consequence does.

        Several titles over one consequence may be its causes, or unrelated events with one harm.
        """
        parts, name = _by(rows, lambda row: row.scenario), rows[0].consequence
        if not name or not all(_has_a_title(part[0]) for part in parts):
            return
        if any(row.sifs for row in rows):  # the SIFs tell the events apart
            are_hazards = len(parts) == 1 < len({row.record for row in rows})
        elif len(parts) == 1:
            are_hazards = True
        elif answer := self._answer(name):
            are_hazards = answer == "apart"
        elif _sheet_sums(rows) or _share_a_consequence_cell(parts):
            are_hazards = False
        elif not (are_hazards := any(map(_sheet_sums, parts))):
            self._ask(
                parts[1][0], _is_it_one_event([p[0].scenario[:60] for p in parts], name), name
            )
        for row in rows if are_hazards else ():
            row.hazard = row.scenario

    def _join_hazards(self, rows: list[Draft]) -> list[Link]:
        """With no SIF to go by, one consequence at one piece of equipment may be one event."""
        tags_in = cache(find_tags)
        tagged = (r for r in rows if not r.sifs and r.consequence and tags_in(r.hazard))
        links = []
        for same in _by(tagged, lambda row: (*tags_in(row.hazard), _outcome(row))):
            for alike in _sharing_a_target(_by(same, _hazard)):
                name = alike[0][0].consequence
                answer = self._answer(name)
                if answer in _UNSUMMED or any(map(_sheet_sums, alike)):
                    continue
                if answer is None:
                    text = _is_it_one_event([part[0].hazard[:60] for part in alike], name)
                    self._ask(alike[1][0], text, name)
                links += [(alike[0][0], part[0]) for part in alike[1:]]
        return links

    def _split(self, group: Group) -> list[Group]:
        """Rows with the same words but other SIFs may be other events."""
        first = group[0]
        name = first.consequence or first.hazard or first.scenario
        answer = self._answer(name)
        if answer == "each":
            return [[row] for row in group]
        if answer == "together" or len({row.sifs[0] for row in group if row.sifs}) < 2:
            return [group]
        parts = _by([row for row in group if row.sifs], lambda row: row.sifs[0])
        places = [_place(part) for part in parts]
        if answer is None:
            if _sheet_sums(group):
                return [group]
            stand_apart = all(places) and len(set(places)) == len(places)
            if not (stand_apart or any(map(_sheet_sums, parts))):
                self._ask(parts[1][0], _is_it_one_event([p[0].sifs[0] for p in parts], name), name)
                return [group]
        homes, of_sif = dict(zip(places, parts, strict=True)), {p[0].sifs[0]: p for p in parts}
        above = parts[0]
        for row in group:
            if row.sifs:
                above = of_sif[row.sifs[0]]
            else:
                homes.get(_place([row]), above).append(row)
        return parts

    def _join(self, parts: list[Group], sif: str) -> list[Link]:
        """Under one SIF, join the consequences that have one target."""
        links: list[Link] = []
        for alike in _sharing_a_target(parts):
            answer, names = self._answer(sif), {part[0].consequence for part in alike} - {""}
            if answer in _UNSUMMED or any(
                self.mapping.get("groups", n) in _UNSUMMED for n in names
            ):
                continue
            if answer is None and not _sheet_sums([row for part in alike for row in part]):
                if any(map(_sheet_sums, alike)):
                    continue
                if len(names) > 1 and not _share_a_target_cell(alike):
                    if any(len({row.record for row in part}) > 1 for part in alike):
                        links += self._join_rewordings(alike, sif)
                        continue
                    self._ask(alike[1][0], _is_it_one_consequence(alike, sif), sif)
            links += _merge(alike)
        return links

    def _join_rewordings(self, parts: list[Group], under: str) -> list[Link]:
        """A slip in a name splits a consequence, and each part would get the whole target."""
        links: list[Link] = []
        for alike in _sharing_a_target(parts):
            answer, first = self._answer(under), alike[0][0]
            if answer in _UNSUMMED or not (first.tolerable_frequency or first.severity):
                continue
            kept: list[Group] = []
            for part in alike:
                twin = next((k for k in kept[-_MOST_COMPARED:] if _may_be_twins(k, part)), None)
                if twin is None:
                    kept.append(part)
                    continue
                if answer is None:
                    self._ask(part[0], _is_it_one_consequence([twin, part], under), under)
                links += _merge([twin, part])
        return links

    def _ask(self, row: Draft, text: Text, name: str) -> None:
        choices = {"together": Text("Yes, sum them"), "apart": Text("No, each has its own target")}
        self.questions.append(doubt(row.cell, text, "groups", name, choices))


def _is_it_one_event(parts: list[str], name: str) -> Text:
    return Text(
        '"{name}" is given for {sifs}. Is it one event, so that all their causes are summed '
        "against one target?",
        sifs=some(parts, 4),
        name=name[:80],
    )


def _is_it_one_consequence(parts: list[Group], under: str) -> Text:
    names = [Text('"{name}"', name=part[0].consequence[:80]) for part in parts]
    return Text(
        "{name} has the consequences {consequences}. Are they one consequence, worded differently?",
        name=under[:80],
        consequences=some(names, 3),
    )


def _targets(rows: Group) -> list[Number]:
    return [target for row in rows if (target := row.tolerable_frequency)]


def _by(rows: Iterable[Draft], key: Callable[[Draft], Hashable]) -> list[Group]:
    groups: dict[Hashable, Group] = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return list(groups.values())


def _events(rows: list[Draft]) -> list[Group]:
    """The rows of each event. One that names no event belongs with the row whose target it has."""
    events: dict[Hashable, Group] = defaultdict(list)
    first: dict[Cell, Hashable] = {}
    names = [r.hazard or r.consequence or r.sifs or r.scenario for r in rows]
    all_named = all(names)
    for row, name in zip(rows, names, strict=True):
        event: Hashable = name
        if not all_named and (cell := _target_cell(row)):
            event = event or first.get(cell) or _section(row) or cell
            first.setdefault(cell, event)
        events[event or _section(row) or row.id or row.record].append(row)
    return list(events.values())


def _section(row: Draft) -> tuple[str, int] | None:
    """The sheet and the block of a row, where each block of a table has a target in its title."""
    targets = row.table.having("tolerable frequency")
    if row.table.shape == "form" or not any(field.origin == "label" for field in targets):
        return None
    return row.record.origin.cell.sheet, row.record.origin.section


def _target_cell(row: Draft) -> Cell | None:
    """A target that is typed once for several causes makes them one event."""
    target = row.tolerable_frequency
    if target is None or row.table.template or target.cell.sheet != row.cell.sheet:
        return None
    return target.cell


def _sharing_a_target(parts: list[Group]) -> list[list[Group]]:
    """Each set of several consequences that have one category and one target.

    One that has neither a target nor a severity goes with the last of its category.
    """
    if len(parts) < 2:
        return []
    alike: dict[Hashable, list[Group]] = defaultdict(list)
    last: dict[object, Hashable] = {}
    for part in parts:
        category, severity = part[0].category, part[0].severity
        targets = _targets(part)
        if targets or severity or category not in last:
            last[category] = category, f"{min(targets).value:.6g}" if targets else (severity,)
        alike[last[category]].append(part)
    return [same for same in alike.values() if len(same) > 1]


def _share_a_target_cell(parts: list[Group]) -> bool:
    """Whether one cell of the table, merged or in its title, is the target of them all."""
    cells = {target.cell for target in _targets([part[0] for part in parts])}
    keyed = (f for f in parts[0][0].table.having("tolerable frequency") if f.origin == "key")
    return len(cells) == 1 and not any(f.source and f.source.role.name != "sif" for f in keyed)


def _has_a_title(row: Draft) -> bool:
    """Whether a row's scenario is given in words, beside its cause, and is no mere number."""
    words = re.findall(r"[^\W\d]{3,}", row.scenario)
    worded = len(words) > 1 or any(len(word) > 3 and word >= "\u3040" for word in words)
    if not worded or row.scenario[0].islower():  # the end of a sentence is no title
        return False
    return bool(row.cause) and not row.table.template


def _share_a_consequence_cell(parts: list[Group]) -> bool:
    """Whether the consequence is typed once for all of them."""
    firsts = (part[0] for part in parts)
    entries = (row.record.first(f) for row in firsts for f in row.table.having("consequence")[:1])
    return len({entry and entry.cell for entry in entries}) == 1


def _place(part: Group) -> Hashable:
    """Where in the plant or the workbook some rows stand, if they all agree on it."""
    found = set()
    for row in part:
        line, notes = row.record.origin, row.extra
        places = tuple(text for header, text in notes if words_of(header).has("place"))
        found.add((line.cell.sheet, line.section, places, row.scenario if len(part) > 1 else ""))
    return found.pop() if len(found) == 1 else tuple(sorted({f[:2] for f in found}))


def _sheet_sums(rows: Group) -> bool:
    """Whether one of the sheet's own results is worked out from the sum of just these causes."""
    return any(
        _is_from_their_sum(same, with_sif)
        for same in _by(rows, lambda row: row.category)
        for with_sif in (False, True)
    )


def _is_from_their_sum(rows: Group, with_sif: bool) -> bool:
    stored: list[StoredResult] = [each for row in rows for each in row.stored]
    likelihoods = [likelihood_of(row, with_sif) for row in rows] if stored else []
    total = sum(likelihoods)
    if not total:
        return False
    sums = {"total": total}
    if len(rows) > 1 and (target := min((target.value for target in _targets(rows)), default=0)):
        sums |= {"required_rrf": total / target, "required_pfd": target / total}
    # Further from the sum than this, a result may be that of the largest cause alone.
    margin = (1 - max(likelihoods) / total) / 2 if len(rows) > 1 else math.inf
    return any(
        each.low * 0.995 <= ours <= each.high * 1.005 and abs(each.value / ours - 1) < margin
        for each in stored
        if (ours := sums.get(each.kind))
    )


def likelihood_of(row: Draft, with_sif: bool) -> float:
    """The plain product of a row's numbers."""
    rate = row.frequency or row.probability
    count = row.count
    product = (rate.value if rate else 0.0) * (count.value if count else 1.0)
    for factor in row.factors:
        studied = factor.role == "sif" and factor.tag in (*row.sifs, None)
        if factor.value is not None and (with_sif or not studied):
            product *= factor.value
    return product


def _may_be_twins(one: Group, other: Group) -> bool:
    """Whether two consequences of a hazard may be one that was typed in two ways.

    Its true consequences each follow from the same causes, or differ in their words.
    """
    names = one[0].consequence, other[0].consequence
    if may_be_one(*names):
        return True
    own, others = ({row.cause or row.record for row in part} for part in (one, other))
    if not own.isdisjoint(others) or surely_differ(*names):
        return False
    return not (_sheet_sums(one) or _sheet_sums(other))


def _merge(parts: list[Group]) -> list[Link]:
    """Give these rows one consequence. A row's own words for it become a note."""
    rows = [row for part in parts for row in part]
    name: str = next(filter(None, map(_consequence, rows)), "")
    for row in rows if name else ():
        own = row.consequence
        if own and own != name:
            note = row.table.having("consequence")[0].header, own
            row.extra = (*row.extra, note)
        row.consequence = name
    return [(parts[0][0], part[0]) for part in parts[1:]]


def _name_hazards(groups: list[Group], taken: set[str]) -> None:
    """Each group is a hazard. Two with the same words are told apart by their SIFs."""
    names = list(map(_name_of, groups))
    uses = Counter(names)
    for group, name in zip(groups, names, strict=True):
        if uses[name] > 1:
            apart = ", ".join(next((row.sifs for row in group if row.sifs), ()))
            free = apart and f"{name} ({apart})" not in taken
            name = f"{name} ({apart if free else group[0].cell})"
        taken.add(name)
        for row in group:
            row.hazard = name


def _name_of(group: Group) -> str:
    """What the sheet calls a group's event, or the nearest thing to that."""
    row = group[0]
    if name := row.hazard or row.consequence or row.scenario or ", ".join(row.sifs):
        return name
    titles = (row.record.first(field) for field in row.table.fields if field.origin == "title")
    title = next(filter(None, titles), None) if len(group) > 1 else None
    name = title.content.text.splitlines()[-1][:120] if title else ""
    return str(name or row.id or row.cause or row.cell)


def _sharing_a_cause(rows: list[Draft]) -> list[Link]:
    """Where no hazard is named, the several consequences of one cause are one hazard."""
    in_columns = cache(lambda table: all(f.origin == "column" for f in table.having("frequency")))
    first: dict[object, Draft] = {}
    links = []
    for row in rows:
        rate = row.frequency or row.probability
        if rate and in_columns(row.table):
            above = first.setdefault((rate.cell, row.cause), row)
            if above is not row:
                links.append((above, row))
    return links


def _link_hazards(rows: list[Draft], links: list[Link]) -> None:
    """Give all rows whose hazards are linked the first of those hazards."""
    parent: dict[str, str] = {}

    def root(name: str) -> str:
        while name in parent:
            name = parent[name]
        return name

    for one, other in links:
        kept, joined = root(one.hazard), root(other.hazard)
        if kept != joined:
            parent[joined] = kept
    for row in rows if parent else ():
        row.hazard = root(row.hazard)
