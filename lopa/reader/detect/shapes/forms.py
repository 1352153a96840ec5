"""A form: labels down the side, and one scenario or a block for each cause.

Each label becomes a field. A list of layers under one label becomes further lines of its scenario,
as in a table with a row for each layer.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from lopa.model.cells import Cell
from lopa.reader.cell_kinds import answer_in, is_value, may_be_unit, names_a_trip
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry, Grid
from lopa.reader.detect.shapes.labels import LONGEST_LABEL, is_label, labels_in
from lopa.reader.detect.words import GENERAL_WORDS, LIST_WORDS, Hint, hint_of
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.mapping import Mapping, name_key
from lopa.reader.roles import CONDITIONS, FACTORS, RESULTS
from lopa.reader.values import is_blank, is_open
from lopa.reader.values.cell_text import tidy

MOST_ROWS = 20_000
_ONCE = {"cause", "frequency", "hazard", "consequence", "scenario", "id", "sif"}
"""A label with one of these roles begins another scenario when it comes again."""
_SUBJECTS = {"sif", "hazard", "consequence", "severity", "tolerable frequency"}
_UNIT_WORDS = ("pfd", "rrf", "credits", "probability", "year", "hour", "day", "per")
_NUMBERING = re.compile(r"^\(?(?:\d{1,2}(?:\.\d{1,2})*|[A-Za-z])[.)] +|^\d{1,2}(?:\.\d+)* +")
_SLOT_NUMBER = re.compile(r"(?:(?<=[^\W\d])|[ #№-]+)\d{1,2}(?:\.\d)?(?![\w.,/])")
_SLOT_LETTER = re.compile(r" (?:\((?:[a-g]|[ivx]{1,4}|\d{1,2})\)|[A-H]|[IVX]{1,4})$")


class _Item(NamedTuple):
    """One row of a form, or one of several labels in it."""

    path: tuple[str, ...]
    cell: Cell
    values: list[tuple[tuple[str, ...], Entry]]
    """Each with the header of its column."""
    blank: Cell


def read_form(grid: Grid, mapping: Mapping) -> ScenarioTable | None:
    """The table of a sheet that is read as a form."""
    if len(grid.numbers) > MOST_ROWS:
        return None
    table = ScenarioTable("form", [], [], {grid.name: []})
    table.width = _width(grid) or table.width
    found = list(_FormReader(grid, table, mapping).items())
    wide = sum(len(item.values) > 5 for item in found)
    cells = (item.cell for item in found if item.path and item.values)
    labels = ((cell.row, grid.rows[cell.row].get(cell.column)) for cell in cells)
    labelled = {row for row, label in labels if label and not names_a_trip(label.text)}
    like_a_table = 3 * wide > len(grid.numbers) or len(labelled) < 2
    if like_a_table and not mapping.get("sheets", grid.name):
        return None
    scenarios = list(_scenarios(iter(found), mapping))
    fields: dict[tuple[object, ...], Field] = {}
    firsts = []
    for items in scenarios:
        lines = _lines(items, table, fields)
        table.lines += lines
        firsts.append(lines[0])
    _share(table, firsts)
    return table if table.lines else None


def _width(grid: Grid) -> int | None:
    """The last column before an empty one, if a key of severities stands beyond that."""
    filled = sorted({column for cells in grid.rows.values() for column in cells})
    for left, right in pairwise(filled[1:]):
        beyond = ([c.text for k, c in cells.items() if k >= right] for cells in grid.rows.values())
        headers = next((row for row in beyond if len(row) > 1), [""])
        first, last = hint_of((headers[0],)), hint_of((headers[-1],))
        if right > left + 1 and "severity" in first.roles and "tolerable frequency" in last.roles:
            return left
    return None


def _leading(grid: Grid) -> dict[int, Entry]:
    """The headers of the columns before one that says what each row is: a cause, a layer."""
    rows = [grid.entries(row) for row in grid.numbers[:40]]
    for place, header in enumerate(rows[:8]):
        for column in list(header)[1:5] if len(header) > 3 else ():
            hints = [_hint(row[column]) for row in rows[place + 1 :] if column in row]
            roles = {role for hint in hints if hint.formal for role in hint.roles}
            named = all(_hint(e).formal for c, e in header.items() if c < column)
            labels = 3 * sum(hint.formal for hint in hints) > 2 * len(hints)
            if named and labels and roles >= {"cause", "ipl"}:
                return {c: entry for c, entry in header.items() if c < column}
    return {}


class _FormReader:
    """Reads a form from the top, remembering the headings that the next row stands under."""

    def __init__(self, grid: Grid, table: ScenarioTable, mapping: Mapping) -> None:
        self.grid, self.table, self.mapping = grid, table, mapping
        self.headers: dict[int, tuple[str, ...]] = {}
        self.section: Entry | None = None
        """The heading of a list of layers or conditions."""
        self.parent: Entry | None = None
        """The last label."""
        self._unheaded: set[tuple[str, ...]] = set()
        self.leading = _leading(grid)
        self._said: dict[Entry, Content] = {}
        self.indent = 0
        """The column in which the current row begins."""

    def items(self) -> Iterator[_Item]:
        for row in self.grid.numbers:
            entries = [e for c, e in self.grid.entries(row).items() if c <= self.table.width]
            yield from self._context(entries)
            if not entries:
                continue
            self.indent = entries[0].cell.column
            while len(entries) > 1 and _only_numbers(*entries[:2]):
                entries.pop(0)
            if self._is_header(entries):
                named = [e for e in entries[1:] if len(_hint(e).words.unknown) < 3]
                self.headers = {e.cell.column: (tidy(e.content.text),) for e in named}
                self._take_heading(entries[0])
                yield from self._inline(entries[0])
            elif len(entries) == 1 and not self._is_under_parent(entries[0]):
                yield from self._alone(entries[0])
            else:
                for part in _parts(entries):
                    yield from self._item(part)

    def _context(self, entries: list[Entry]) -> Iterator[_Item]:
        """Take out the cells before a list's labels, which repeat its SIF or event in each row."""
        while len(entries) > 2 and (header := self.leading.get(entries[0].cell.column)):
            entry = entries.pop(0)
            if entry.cell.row > header.cell.row and self._said.get(header) != entry.content:
                self._said[header] = entry.content
                if _hint(header).roles & _SUBJECTS:
                    path = (tidy(header.content.text),)
                    yield _Item(path, header.cell, [((), entry)], entry.cell)

    def _is_header(self, entries: list[Entry]) -> bool:
        """Whether a row heads the columns of the values, as `Description | Probability` does."""
        hints = [hint_of((tidy(entry.content.text),)) for entry in entries[1:]]
        if any(is_value(e.content) and not may_be_unit(e.content) for e in entries):
            return False
        if any(e.content.text.rstrip().endswith(":") for e in entries[1:]):
            return False
        formal = [h for h in hints if h.formal and not h.words.only("yes", "no", "nothing")]
        quantity = any(h.general and h.words.has(*GENERAL_WORDS[:6], "frequency") for h in formal)
        return (quantity and 2 * len(formal) > len(hints)) or 2 < len(formal) == len(hints)

    def _is_under_parent(self, entry: Entry) -> bool:
        if self.parent is None or entry.cell.column <= self.parent.cell.column:
            return False
        banner = self.grid.last_column(self.parent.cell) > entry.cell.column
        named = _hint(entry).roles and not _hint(entry).general
        stands_alone = named or self.indent == self.parent.cell.column
        return not (banner and stands_alone) or _lists(_hint(self.parent))

    def _take_heading(self, entry: Entry) -> None:
        hint = _hint(entry)
        if _lists(hint):
            self.section = entry
        elif not hint.general:
            self.section = None
        self.parent = None

    def _inline(self, entry: Entry) -> Iterator[_Item]:
        for label in labels_in([entry], {}):
            if label.path:
                yield _Item(_plain(label.path), label.cell, [((), label.value)], label.cell)
            else:
                self.table.remarks.append(entry)
                yield _Item((), entry.cell, [((), entry)], entry.cell)

    def _alone(self, entry: Entry) -> Iterator[_Item]:
        """A heading, a label with nothing beside it, or `Label: value` in one cell."""
        found = list(self._inline(entry))
        yield from found
        if len(found) > 1:
            return
        hint = _hint(entry)
        if hint.formal or _lists(hint) or self.grid.last_column(entry.cell) > entry.cell.column:
            if not (self.section and hint.roles & set(FACTORS) and not _lists(hint)):
                self._take_heading(entry)
            self.parent = entry if hint.formal or _lists(hint) else None
            if hint.formal and not _lists(hint):
                yield _Item(_plain((entry.content.text,)), entry.cell, [], self._right(entry))

    def _right(self, entry: Entry) -> Cell:
        return entry.cell._replace(column=self.grid.last_column(entry.cell) + 1)

    def _item(self, entries: list[Entry]) -> Iterator[_Item]:
        first = entries[0]
        inline = list(self._inline(first)) if re.search(r"[:：] ?\S", first.content.text) else []
        only_words = not any(is_value(entry.content) for entry in entries)
        if len(inline) > 1 and only_words and not _hint(first).prefixed:
            yield from inline
            for entry in entries[1:]:
                yield from self._inline(entry)
            return
        last = entries[-1]
        if len(entries) > 3 and _hint(last).formal and _hint(last).roles == {"severity"}:
            *others, value, _ = entries  # the last word says what the value before it is
            yield from self._item(others)
            yield _Item(_plain((last.content.text,)), last.cell, [((), value)], value.cell)
            return
        labels, values = self._split(entries)
        if not labels:
            return
        units = [e for e in values if _is_unit(e, values)]
        path = _plain(tuple(label.content.text for label in labels))
        if not self.headers:
            self._unheaded.add(path)
        elif path in self._unheaded and hint_of(path).roles & _SUBJECTS:
            self.headers = {}  # the title block of the next form
        unit = tuple(f"({tidy(e.content.text).strip('()')})" for e in units[:1])
        headed = [
            ((*self.headers.get(e.cell.column, ()), *(unit if is_value(e.content) else ())), e)
            for e in values
            if e not in units
        ]
        yield _Item(path, labels[-1].cell, headed, self._right(entries[-1]))

    def _split(self, entries: list[Entry]) -> tuple[list[Entry], list[Entry]]:
        """A row's labels, with those that it stands under, and its values."""
        first, hint = entries[0], _hint(entries[0])
        mapped = self.mapping.role(first.content.text) is not None
        own = mapped or hint.prefixed or (hint.formal and not is_value(first.content))
        if self.parent and (self._is_under_parent(first) or (hint.general and own)):
            listing = _lists(_hint(self.parent))
            own = own and len(entries) > 1 and (hint.general or mapped or not listing)
            if own and not hint.general and hint.roles & RESULTS.keys():
                return [first], entries[1:]
            total = hint.formal and hint.roles & RESULTS.keys()
            return ([self.parent, first], entries[1:]) if own or total else ([self.parent], entries)
        if is_value(first.content):
            return [], []
        role = hint.firm_role
        if self.section and not (mapped or hint.prefixed) and role in ("", *FACTORS):
            if _is_item_of(_hint(self.section), hint) and any(map(_is_number, entries[1:])):
                return [self.section], entries
        elif role and not hint.general:
            self.section = None
        self.parent = first
        second = entries[1] if len(entries) > 2 else None
        if second and is_label(second.content):
            figure = _hint(second).roles & {"tolerable frequency", *RESULTS} and not _lists(hint)
            if _hint(second).general or figure:
                return [first, second], entries[2:]
        return [first], entries[1:]


def _hint(entry: Entry) -> Hint:
    return hint_of((_unlettered(_NUMBERING.sub("", tidy(entry.content.text))),))


def _only_numbers(first: Entry, second: Entry) -> bool:
    """Whether a cell only numbers its row, as `2.1` does, and `H-1` does before a label."""
    text = first.content.text
    coded = re.fullmatch(r"[^\W\d]{1,4}[-.]?\d[\d.]*", text)
    plain = re.fullmatch(
        r"\d{1,2}(?:\.\d+)*[a-z]?[.)]?|[A-Za-z][.)]?|[A-Z](?:\.\d+){2,}|[-•]", text
    )
    label = _hint(second)
    lettered = label.roles and re.fullmatch(r"[A-Z]\.?\d{1,2}", text)
    return bool(plain or lettered or (coded and label.formal and label.roles & _ONCE))


def _is_item_of(heading: Hint, hint: Hint) -> bool:
    """Whether a label names one of the layers or conditions that a heading lists."""
    if hint.firm_role == "sif pfd" or _lists(hint):
        return False
    return _is_condition(hint) == _is_condition(heading) if hint.firm_role else not hint.formal


def _lists(hint: Hint) -> bool:
    """Whether a label may head a list of layers or conditions."""
    words = hint.words
    if words.has("not_credited", "proposed"):
        return True
    particular = words.has("cause", "alarm", "bpcs", "relief", "passive", "ignition", "presence")
    if particular or hint.roles & RESULTS.keys():
        return False
    return words.has(*LIST_WORDS) and len(words.unknown) < 2


def _is_condition(hint: Hint) -> bool:
    return bool(hint.number and hint.number.role in ("enabling", "modifier"))


def _is_number(entry: Entry) -> bool:
    return is_value(entry.content) or is_open(entry.content) or is_blank(entry.content)


def _is_unit(entry: Entry, values: list[Entry]) -> bool:
    text = entry.content.text.strip()
    hint = hint_of((text,))
    scale = text[:1] == "%" or (hint.formal and hint.words.only(*_UNIT_WORDS))
    unit = may_be_unit(entry.content) or (scale and len(text) < 12)
    return unit and any(other is not entry and is_value(other.content) for other in values)


def _unlettered(text: str) -> str:
    bare = _SLOT_LETTER.sub("", text)
    return bare if hint_of((bare,)).formal else text


def _plain(path: tuple[str, ...]) -> tuple[str, ...]:
    """Labels less their numbering, so that `IPL 1` and `IPL 2` are one field."""
    texts = (_NUMBERING.sub("", tidy(text)).rstrip(":： ")[:LONGEST_LABEL] for text in path)
    texts = (_unlettered(text) for text in texts)
    return tuple(
        tidy(_SLOT_NUMBER.sub("", text)) if not hint_of((text,)).words.unknown else text
        for text in texts
    )


def _parts(entries: list[Entry]) -> Iterator[list[Entry]]:
    """A row, cut before each further label that has its own value."""
    start = 0
    for place in range(2, len(entries) - 1):
        if place > start + 1 and _is_a_further_label(entries[start : place + 2]):
            yield entries[start:place]
            start = place
    yield entries[start:]


def _is_a_further_label(entries: list[Entry]) -> bool:
    """Whether the last but one of a row's cells labels the last."""
    *_, before, entry, after = entries
    if is_value(entry.content) or answer_in(entry.content) is not None:
        return False
    if _hint(after).roles == {"severity"} or _is_unit(entry, entries[:-2]):
        return False
    set_apart = entry.cell.column > before.cell.column + 1 or is_value(before.content)
    named = _hint(entry).roles and is_value(after.content) and set_apart
    return bool(named) or is_label(entry.content)


def _scenarios(items: Iterator[_Item], mapping: Mapping) -> Iterator[list[_Item]]:
    """A scenario ends where a label comes that the form gives before one already met."""
    current: list[_Item] = []
    order: dict[str, int] = {}
    seen: set[int] = set()
    general: list[_Item] = []  # the conditions between a consequence and its first cause
    caused = False
    for item in items:
        roles = _roles(item, mapping)
        if roles & _ONCE and not roles & {"ipl", *CONDITIONS} and item.values:
            rank = order.setdefault(name_key(" ".join(item.path)), len(order))
            leads = bool(roles & {"cause", "frequency"})
            again = rank in seen or (caused and not leads and rank < min(seen, default=0))
            if again and current[-1].path != item.path:
                titles = []
                while current and not current[-1].path:
                    titles.append(current.pop())
                yield current
                general = general if leads else []
                current, seen, caused = [*titles[::-1], *general], set(), False
            seen.add(rank)
            caused = caused or leads
        elif roles & set(CONDITIONS) and seen and not caused:
            general.append(item)
        current.append(item)
    if current:
        yield current


def _roles(item: _Item, mapping: Mapping) -> set[str]:
    role, hint = mapping.role(" / ".join(item.path)), hint_of(item.path)
    if role or len(hint.words.unknown) > 3:
        return {role.name} if role else set()
    texts = [entry.content.text for _, entry in item.values]
    if hint.words.has("trip") and len(texts) == 1 and names_a_trip(texts[0]):
        return {"sif"}
    both = hint.words.has("consequence", "hazard") and "tolerable frequency" in hint.roles
    return hint.roles | ({"consequence"} if both and len(item.values) > 1 else set())


def _lines(
    items: list[_Item], table: ScenarioTable, fields: dict[tuple[object, ...], Field]
) -> list[Line]:
    """A scenario's first line, and one more for each time that a label comes again."""
    lines = [Line(items[0].cell, {}, blanks={})]
    times: Counter[tuple[str, ...]] = Counter()
    for item in items:
        place = times[item.path] if item.path else 0
        times[item.path] += 1
        while len(lines) <= place:
            lines.append(Line(item.cell, {}, adds=True, blanks={}))
        line = lines[place]
        kinds: Counter[bool] = Counter()
        for header, entry in item.values:
            no_description = is_blank(entry.content) and not kinds and len(item.values) > 1
            number = _is_number(entry) and not no_description
            kinds[number] += 1
            path = (*item.path, *header) if item.path else ()
            key = (*map(name_key, path), number, 0 if header else kinds[number])
            if key not in fields:
                fields[key] = table.add_field(item.cell, path, "column" if path else "title")
            if path:
                line.entries[fields[key].key] = entry
            else:  # the words that stand alone are searched as one
                earlier = line.entries.get(fields[key].key, Entry(Content("text", ""), entry.cell))
                text = f"{earlier.content.text}\n{entry.content.text}".strip()
                line.entries[fields[key].key] = earlier.replace(content=Content("text", text))
        if not item.values and hint_of(item.path).firm_role and line.blanks is not None:
            key = (*map(name_key, item.path), True, 1)
            if key not in fields:
                fields[key] = table.add_field(item.cell, item.path, "column")
            line.blanks[fields[key].key] = item.blank
    return lines


def _share(table: ScenarioTable, firsts: list[Line]) -> None:
    """Give each block of a cause what the form states once, above or below several of them."""
    for field in table.fields:
        given = [place for place, line in enumerate(firsts) if field.key in line.entries]
        roles = hint_of(field.path).roles
        if not given or len(given) == len(firsts) or roles & {"cause", "frequency"}:
            continue
        if field.origin == "title" or roles & _SUBJECTS:
            order = firsts if given[0] == 0 else firsts[::-1]
            for above, line in pairwise(order):
                if field.key in above.entries and field.key not in line.entries:
                    line.entries[field.key] = above.entries[field.key].carried_down()
            field.origin = "label" if field.path else "title"
        elif roles & RESULTS.keys() and given[0]:
            field.origin = "label"
        elif roles & {"modifier", "enabling"} and given in ([0], [len(firsts) - 1]):
            _share_condition(field, table, firsts, given[0])


def _share_condition(field: Field, table: ScenarioTable, firsts: list[Line], place: int) -> None:
    """A condition above the first cause, or under the sum of all causes, holds for them all."""
    entry = firsts[place].entries[field.key]
    marks = {"total frequency"} if place else {"cause", "frequency"}
    others = (
        firsts[place].entries.get(f.key) for f in table.fields if hint_of(f.path).roles & marks
    )
    rows = [other.cell.row for other in others if other]
    if rows and (entry.cell.row > max(rows) if place else entry.cell.row < min(rows)):
        field.origin = "label"
        for line in firsts:
            line.entries.setdefault(field.key, entry.carried_down())
