"""Values that a table only refers to: a key of classes, a register of layers, a list of SIFs.

Wherever the cells of a field recur down a column elsewhere in the workbook, or along a row, what
stands beside them there becomes further fields of the table.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.reader.cell_kinds import answer_in, is_value, names_a_trip
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.cells.merges import Entry, Grid
from lopa.reader.detect.words import hint_of
from lopa.reader.layout import ScenarioTable
from lopa.reader.mapping import Mapping
from lopa.reader.values import is_blank, is_tag, tag_key
from lopa.reader.values.cell_text import tidy

MOST_CELLS = 60_000
"""Of one sheet, that are searched."""
STATED_COLUMN = 2
"""That of the numbers, in a listing made of a sentence or a mapping file."""
_PARTS = re.compile(r"\s[-–—=]\s|[:：(（)）]\s*|\.\s")
SEPARATORS = re.compile(r"\s*(?:[,;\n+&、]|\s/\s|\band\b)\s*")
_IN_PROSE = (
    r"(?:^|[;,:.\n]\s*|\s{2,})(?:[^\W\d]+ )?([^\W_]{1,12})\s*(?:\([^()]{0,40}\))?"
    r"\s*(?:=|:|→|->|[-–—] )\s*"
    r"(?:[^\W\d][^=;\d]{0,40}?)?((?:\d+(?:[.,]\d+)?(?:[eEеЕ]-?\d+| ?[×x] ?10\S+)?|10[⁻^-]\S+)"
    r"(?: ?(?:/|per |in \d+ ) ?[^\W\d]+)?)(?=[;,.)]?(?:\s|$))"
)


def _spellings(text: str) -> list[str]:
    """A key whole, then its code and its name alone: `4 - Major`, `4`, `major`."""
    text = tidy(text)
    parts = [text, *(_PARTS.split(text)[:2] if len(text) < 120 else ())]
    words = text.split()
    if len(words) == 2 and words_of(words[0]).only("severity", "grade", "category", "scenario"):
        parts.append(words[1])
    return [key for key in dict.fromkeys(tag_key(part) for part in parts) if key]


Rows = dict[int, dict[int, Entry]]


class Listing:
    """Rows elsewhere, each with a key in one column. With `turned`, they are columns there."""

    def __init__(
        self, rows: Rows, column: int, found: dict[str, list[int]], *, turned: bool = False
    ) -> None:
        self.rows, self.column, self.turned = rows, column, turned
        self.found = found
        """The rows of each key that was asked for."""

    @cached_property
    def columns(self) -> list[int]:
        """Those that adjoin the keys."""
        filled = {c for rows in self.found.values() for row in rows for c in self.rows[row]}
        filled |= {c for row in self._header_rows for c in self.rows[row]}
        first = last = self.column
        while first - 1 in filled:
            first -= 1
        while last + 1 in filled:
            last += 1
        return [c for c in range(first, last + 1) if c != self.column]

    @cached_property
    def _header_rows(self) -> list[int]:
        """The rows of words at the top of the list, with its title."""
        top = min(row for rows in self.found.values() for row in rows)
        first = top
        while first - 1 in self.rows and top - first < 400:
            first -= 1
        for row in range(top - 1, first - 1, -1):
            cells = self._near(row)
            if not cells or any(map(is_value, cells)):
                continue
            topmost = len(cells) > 2 and len(self.rows.get(row - 1, ())) < 2
            formal = sum(h.formal or h.general for h in (hint_of((c.text,)) for c in cells))
            if topmost or 2 * formal >= len(cells) - (row == first):
                above = (r for r in (row - 2, row - 1) if r in self.rows)
                titles = [r for r in above if not any(map(is_value, self._near(r)))]
                return [*titles[-1:], row]
        return []

    def _near(self, row: int) -> list[Content]:
        return [e.content for c, e in self.rows[row].items() if -1 <= c - self.column < 6]

    def path(self, column: int) -> tuple[str, ...]:
        """A column's header; with the title above it, if it does not say what it holds."""
        rows = self._header_rows
        header = self.rows[rows[-1]].get(column) if rows else None
        own = (tidy(header.content.text),) if header else ()
        hint = hint_of(own)
        vague = hint.general and not hint.words.has(
            "number", "sil", "pfd", "rrf", "description", "tag"
        )
        if len(rows) > 1 and vague:
            above = [e for c, e in self.rows[rows[0]].items() if c <= column]
            return (*(tidy(e.content.text)[:100] for e in above[-1:]), *own)
        return own

    @property
    def is_titled_as_targets(self) -> bool:
        """Whether the words above it speak of targets."""
        top = min(row for rows in self.found.values() for row in rows)
        above = (self.rows[row].values() for row in range(top - 1, top - 8, -1) if row in self.rows)
        title = next((cells for cells in above if not any(is_value(e.content) for e in cells)), ())
        return any(words_of(e.content.text).has("tolerable", "target") for e in title)

    def cell(self, column: int) -> Cell:
        rows = [*self._header_rows[::-1], *(row for rows in self.found.values() for row in rows)]
        return next(
            self.rows[r][c].cell for c in (column, self.column) for r in rows if c in self.rows[r]
        )

    def contents(self, column: int) -> list[Content]:
        cells = (self.rows[row].get(column) for rows in self.found.values() for row in rows)
        return [entry.content for entry in cells if entry and not is_blank(entry.content)]

    def is_numeric(self, column: int) -> bool:
        contents = self.contents(column)
        return 2 * sum(map(is_value, contents)) > len(contents)

    def full_path(self, column: int) -> tuple[str, ...]:
        """`Description` beside the codes of hazards describes those."""
        path, heading = self.path(column), self.path(self.column)
        described = hint_of(path).general and hint_of(path).words.has("description")
        subject = hint_of(heading).words.has("hazard", "consequence")
        return (heading[-1].split()[0], *path[-1:]) if described and subject else path

    def role(self, column: int) -> str:
        hint = hint_of(self.full_path(column))
        contents, numeric = self.contents(column), self.is_numeric(column)
        cue = hint.number if numeric else hint.word
        if contents and not numeric:
            trip, texts = hint.words.has("trip"), [content.text for content in contents]
            tagged = trip and all(map(is_tag, texts))
            if tagged or ((trip or not cue) and all(map(names_a_trip, texts))):
                return "sif"
            if not cue and None not in map(answer_in, contents):
                return "layer credited"
        return cue.role if cue and contents else ""


class Keys:
    """The cells of a workbook that are no scenarios, by what they say."""

    def __init__(
        self, sheets: Iterable[Sheet], tables: Iterable[ScenarioTable], mapping: Mapping
    ) -> None:
        self._sheets, self._mapping = list(sheets), mapping
        self._data: dict[str, dict[int, int]] = defaultdict(dict)
        """For each row of scenarios, the last column of its table."""
        self._taken: set[Cell] = set()
        """The values of the tables' own labels."""
        self._tops: dict[tuple[int, int], dict[int, int]] = {}
        for table in tables:
            self._set_aside(table)

    def _set_aside(self, table: ScenarioTable) -> None:
        upright = table.shape == "table"
        last = max(field.key for field in table.fields) if upright else table.width
        for line in table.lines:
            rows = self._data[line.cell.sheet]
            if upright:
                rows[line.cell.row] = last
            else:
                rows.update({entry.cell.row: last for entry in line.entries.values()})
        for name, headers in table.headers.items():
            self._data[name].update({row: last for a, b in headers for row in range(a, b + 1)})
        for key in (field.key for field in table.fields if field.origin == "label"):
            self._taken |= {line.entries[key].cell for line in table.lines if key in line.entries}

    @property
    def is_empty(self) -> bool:
        """Whether there is nothing to look a value up in."""
        return not (any(self.views) or self._mapping.section("classes"))

    @cached_property
    def views(self) -> list[Rows]:
        """Each sheet's other cells, as they stand and turned."""
        views = []
        for sheet in self._sheets:
            data, grid, room = self._data[sheet.name], Grid(sheet), MOST_CELLS
            rows: Rows = {}
            turned: Rows = {}
            for row, cells in sheet.rows.items():
                last = data.get(row, 0)
                if next(reversed(cells)) > last and (room := room - len(cells)) > 0:
                    rows[row] = {c: e for c, e in grid.entries(row).items() if c > last}
                    for column, entry in rows[row].items():
                        turned.setdefault(column, {})[row] = entry
            views += [rows, dict(sorted(turned.items()))]
        return views

    @cached_property
    def _index(self) -> dict[str, list[tuple[int, int, int, int]]]:
        """For each spelling: the view, column and row of each cell, and how whole the match is."""
        index = defaultdict(list)
        for view, rows in enumerate(self.views):
            for row, entries in rows.items():
                for column, entry in entries.items() if len(entries) > 1 else ():
                    if not (entry.content.struck or entry.cell in self._taken):
                        for rank, key in _keys_in(entry.content.text):
                            index[key].append((view, column, row, rank))
        return index

    def listings(self, texts: Iterable[str]) -> list[Listing]:
        """The lists that hold at least half of these keys, the fullest first."""
        wanted = list(dict.fromkeys(texts)) if self._index else []
        if not self._may_hold(wanted):
            return []
        hits: dict[tuple[int, int, int], dict[str, dict[int, int]]] = defaultdict(dict)
        for text in wanted:
            for own, key in enumerate(_spellings(text)):
                for view, column, row, rank in self._index.get(key, ())[:2000]:
                    found = hits[view, column, self._top(view, column, row)]
                    found.setdefault(text, {}).setdefault(row, own + rank)
        fullest = sorted(hits.items(), key=lambda hit: (-len(hit[1]), hit[0][0] % 2))
        return [
            Listing(self.views[view], column, _closest(found), turned=bool(view % 2))
            for (view, column, _), found in fullest[:12]
            if 2 * len(found) >= len(wanted)
        ]

    def _may_hold(self, wanted: list[str]) -> bool:
        """A quick test for many keys and few other cells: a spelling is part of its text.

        All texts are folded as one, and without the dashes, which depend on what stands beside.
        """
        if len(wanted) <= 10 * len(self._index) or any("\0" in key for key in self._index):
            return True
        keys = re.compile("|".join(re.escape(key.replace("-", "")) for key in self._index))
        bare = tag_key("\0".join(wanted)).replace("-", "").split("\0")
        return 2 * sum(map(bool, map(keys.search, bare))) >= len(wanted)

    def _top(self, view: int, column: int, row: int) -> int:
        """The first row of the list that a cell stands in."""
        tops = self._tops.setdefault((view, column), {})
        if not tops:
            previous = top = -9
            for number, entries in self.views[view].items():
                empty_rows = number - previous - 1
                if empty_rows > 1 or (empty_rows and column in entries and _is_a_header(entries)):
                    top = number
                tops[number], previous = top, number
        return tops[row]

    def stated(self, texts: Iterable[str], role: str) -> Listing | None:
        """A key in the mapping file, or in a sentence such as `F1 = 1/yr; F2 = 0.1/yr`."""
        texts = list(dict.fromkeys(texts))
        of_targets = role == "tolerable frequency"
        given = {
            tag_key(k): Entry(Content("text", v), Cell(""))
            for k, v in self._mapping.section("classes").items()
            if v != "?"
        }
        for rows in self.views[::2]:
            for entry in (entry for entries in rows.values() for entry in entries.values()):
                text = entry.content.text
                pairs = re.findall(_IN_PROSE, text) if 12 < len(text) < 1500 else []
                if len(pairs) > 1 and _speaks_of(text, targets=of_targets):
                    for key, value in pairs:
                        given.setdefault(tag_key(key), Entry(Content("text", value), entry.cell))
        rows, found = {}, {}
        for row, text in enumerate(texts, 1):
            if value := next((given[key] for key in _spellings(text) if key in given), None):
                rows[2 * row], found[text] = {1: value, STATED_COLUMN: value}, [2 * row]
        return Listing(rows, 1, found) if found and 2 * len(found) >= len(texts) else None


def _keys_in(text: str) -> Iterator[tuple[int, str]]:
    """The keys by which a cell is found, each with its rank; 0 is the closest match."""
    if len(text) < 400:
        yield from enumerate(_spellings(text))
    several = SEPARATORS.split(text) if len(text) < 80 else []
    if len(several) > 1 and all(re.search(r"\d", part) for part in several):
        yield from ((0, tag_key(part)) for part in several)


def _closest(found: dict[str, dict[int, int]]) -> dict[str, list[int]]:
    """For each text, its rows of the lowest rank."""
    return {
        text: [row for row, rank in ranks.items() if rank == min(ranks.values())]
        for text, ranks in found.items()
    }


def _is_a_header(entries: dict[int, Entry]) -> bool:
    contents = [entry.content for entry in entries.values()]
    return not any(map(is_value, contents)) and sum(hint_of((c.text,)).formal for c in contents) > 1


def _speaks_of(sentence: str, *, targets: bool) -> bool:
    """Whether a sentence gives targets, or else frequencies or PFDs."""
    words = words_of(sentence)
    if words.has("tolerable", "target"):
        return targets
    return not targets and words.has("frequency", "pfd", "year")
