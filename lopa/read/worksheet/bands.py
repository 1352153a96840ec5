"""Finding a table's header, which may take several rows, and each column's path through it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from lopa.read.cells.grid import Content
from lopa.read.values import Names, header_key, is_blank
from lopa.read.values.text import tidy
from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.headers import read_header, read_headers
from lopa.read.worksheet.parts import Column, Grid, is_value, may_be_unit
from lopa.read.worksheet.roles import (
    FACTOR_ROLES,
    SUBJECT_ROLES,
    UNSETTLED,
    VALUE_PARTS,
    Heading,
)
from lopa.read.worksheet.words import Words

MOST_ROWS = 5


RoleOf = Callable[[str], str | None]
"""The role that the mapping file gives to a header."""

_MARK = re.compile(r"[(\[]?(?:\d{1,2}|[A-Za-zА-Я]|[A-Z]\.\d[\d.]*)[.)\]]?")
_NUMBERED_PART = re.compile(r"\s*(?:pfd\w*|rrf|credits?|кср|кредиты?|p)[\s#№-]*\d\s*", re.I)


@dataclass
class Band:
    """The rows of a header, as places in `Grid.numbers`, and its columns."""

    first: int
    last: int
    columns: list[Column]

    @property
    def signature(self) -> list[tuple[int, str]]:
        return [(column.key, header_key(column.header)) for column in self.columns]


class BandFinder:
    """Finds the headers of one grid."""

    def __init__(self, grid: Grid, role_of: RoleOf, tags: Names) -> None:
        self.grid, self.tags = grid, tags
        self.role_of = role_of

    def at(self, index: int, floor: int) -> Band | None:
        """The header that has this row in it; none of it lies above `floor`."""
        score = self._score(index)
        if score < 2:
            return None
        if self._score(index + 1) > score and not self._leads(index, index + 1, index + 1):
            return None
        first = last = index
        while last - first + 1 < MOST_ROWS and self._follows(first, last):
            last += 1
        while (
            first > floor and last - first + 1 < MOST_ROWS and self._leads(first - 1, first, last)
        ):
            first -= 1
        return Band(first, last, self._columns(first, last))

    def is_tag(self, content: Content) -> bool:
        """Whether a cell names a gate or an event, as the cause of a row with no number does."""
        return not content.text.isdigit() and bool(self.tags.find(content.text))

    def _cells(self, index: int) -> dict[int, Content]:
        numbers = self.grid.numbers
        return self.grid.rows[numbers[index]] if index < len(numbers) else {}

    def _role(self, text: str) -> str:
        return self.role_of(text) or read_header(text).role

    def _score(self, index: int) -> int:
        """How many roles a row names; none if it holds a number."""
        cells = self._cells(index)
        if len(cells) < 2 or _holds_data(cells):
            return 0
        texts = [content.text for content in cells.values()]
        if not any(_may_lead(text) or self.role_of(text) for text in texts):
            return 0
        known = [role for role in map(self._role, texts) if role != UNSETTLED]
        return len(set(known) - {"note"}) if 4 * len(known) >= len(texts) else 0

    def _is_numbering(self, index: int) -> bool:
        """A row that numbers the columns, or cites a clause for each."""
        texts = [content.text.strip() for content in self._cells(index).values()]
        if len(texts) < 2 or not all(map(_MARK.fullmatch, texts)):
            return False
        numbers = [int(digits) for text in texts if (digits := text.strip("().[]")).isdigit()]
        letters = [ord(mark) for text in texts if (mark := text.strip("().[]")).isalpha()]
        if letters != sorted(set(letters)):
            return False
        return not numbers or numbers == list(range(numbers[0], numbers[0] + len(texts)))

    def _merged_into(self, index: int, first: int) -> bool:
        """Whether a merge that begins in the band reaches down to this row."""
        grid = self.grid
        return any(
            row >= grid.numbers[first] and column in grid.rows.get(row, {})
            for column, row in grid.covered.get(grid.numbers[index], {}).items()
        )

    def _follows(self, first: int, last: int) -> bool:
        """Whether the row under a band is part of it."""
        cells = self._cells(last + 1)
        if cells and self._merged_into(last + 1, first):
            return True
        above = self._texts(first, last)
        causes = [key for key, text in above.items() if self._role(text) == "cause"]
        if any(key in cells and self.is_tag(cells[key]) for key in causes):
            return False
        if self._is_numbering(last + 1):
            return True
        said = {key: content.text for key, content in cells.items() if not is_blank(content)}
        if not said or _holds_data(cells):
            return False
        subjects = [key for key, text in above.items() if self._role(text) in SUBJECT_ROLES]
        if not all(is_header_text(said[key]) for key in subjects if key in said):
            return False
        if list(said) == [min(above)] and not Words(said[min(above)]).general:
            return False
        fitting = [
            key not in above
            or read_header(above[key]).is_factor
            or Words(text).formal
            or may_be_unit(cells[key])
            or (key + 1 in cells and key + 1 not in above and _is_group(above[key]))
            for key, text in said.items()
        ]
        return sum(fitting) >= 0.7 * len(fitting)

    def _leads(self, index: int, first: int, last: int) -> bool:
        """Whether the row over a band is part of it, and no title."""
        if self._merged_into(first, index):
            return True
        cells, below = self._cells(index), self._texts(first, last)
        texts = [content.text for content in cells.values() if not _MARK.fullmatch(content.text)]
        if any(is_value(c) and not _MARK.fullmatch(c.text) for c in cells.values()):
            return False
        if any(":" in text and not read_header(text).prefixed for text in texts):
            return False
        roles = [self._role(text) for text in texts]
        if len(roles) == 2 and roles[1] == UNSETTLED and roles[0] not in FACTOR_ROLES:
            return False
        leftmost = min(below)
        for column, content in cells.items():
            role = self._role(content.text)
            if role in (UNSETTLED, "note") or (column <= leftmost and len(cells) == 1):
                continue
            under = self._role(below[column]) if column in below else None
            if under is None or Words(below[column]).general:
                return True
            if role in FACTOR_ROLES and under in (*FACTOR_ROLES, UNSETTLED):
                return True
            if Words(content.text).formal and Words(below[column]).formal and under != role:
                return True
        return False

    def _texts(self, first: int, last: int) -> dict[int, str]:
        """The topmost text of each column of a band."""
        rows = (self._cells(index) for index in range(last, first - 1, -1))
        return {column: content.text for cells in rows for column, content in cells.items()}

    def _columns(self, first: int, last: int) -> list[Column]:
        grid = self.grid
        rows = [
            grid.numbers[index]
            for index in range(first, last + 1)
            if not self._is_numbering(index) or (index > first and len(self._cells(index)) < 7)
        ]
        keys = sorted({column for row in rows for column in grid.rows[row]})
        merged = any(grid.last_column(row, key) > key for row in rows for key in grid.rows[row])
        paths: dict[int, list[str]] = {key: [] for key in keys}
        places: dict[int, int] = {}
        guessed: set[int] = set()
        for level, row in enumerate(rows):
            edges = {key for above in rows[: level + 1] for key in grid.rows[above]}
            for key, content in grid.rows[row].items():
                text = tidy(content.text)
                if level and key == keys[0] and key in places and v.UNIT.fullmatch(text.lower()):
                    continue  # it labels the row of units
                places[key] = row
                end = grid.last_column(row, key)
                if not merged and level + 1 < len(rows):
                    end = self._reach(text, key, rows[level + 1 :], edges)
                    guessed.update(range(key + 1, end + 1))
                spanned = [key] if end == key else [other for other in keys if key <= other <= end]
                if not self._is_title(text, spanned, rows[level + 1 :]):
                    for other in spanned:
                        paths[other].append(text)
        columns = [
            Column(key, grid.cell(places[key], key), " / ".join(path), read_headers(tuple(path)))
            for key, path in paths.items()
        ]
        _confirm_members(columns, guessed)
        return columns + self._under_merges(columns, rows)

    def _reach(self, text: str, key: int, lower: list[int], edges: set[int]) -> int:
        """The last column under a group's header that is not merged, as in a CSV file."""
        group = read_header(text)
        end = key
        leaves = self._leaves(key, lower)
        while leaves and end + 1 not in edges and (leaves := self._leaves(end + 1, lower)):
            own = read_header(leaves[0])
            if not Words(leaves[0]).general and not _may_belong(own, group):
                break
            end += 1
        return end

    def _leaves(self, key: int, lower: list[int]) -> list[str]:
        rows = self.grid.rows
        return [rows[row][key].text for row in lower if key in rows[row]]

    def _is_title(self, text: str, spanned: list[int], lower: list[int]) -> bool:
        """Whether words about layers stand over more than the layers, as a title does."""
        if len(spanned) < 2 or read_header(text).role not in FACTOR_ROLES:
            return False
        leaves = (leaf for key in spanned for leaf in self._leaves(key, lower))
        return any(
            read_header(leaf).role in SUBJECT_ROLES and Words(leaf).formal for leaf in leaves
        )

    def _under_merges(self, columns: list[Column], rows: list[int]) -> list[Column]:
        """Further columns under one merged header, such as a layer's tag and its PFD."""
        keys = {column.key for column in columns}
        further = []
        for column in columns:
            end = max(self.grid.last_column(row, column.key) for row in rows)
            for key in range(column.key + 1, min(end, column.key + 20) + 1):
                if key in keys:
                    break
                further.append(
                    Column(key, self.grid.cell(rows[-1], key), column.header, column.heading)
                )
        return further


def _holds_data(cells: dict[int, Content]) -> bool:
    """Whether a row has a number, other than in `1/yr`, `PFD 2` or a count 1, 2, 3."""
    values = {
        key: content.text.strip()
        for key, content in cells.items()
        if is_value(content)
        and not (may_be_unit(content) or _NUMBERED_PART.fullmatch(content.text))
    }
    counted = {key: str(place) for place, key in enumerate(sorted(values), 1)}
    return bool(values) and not (len(values) > 2 and values == counted)


def _may_lead(text: str) -> bool:
    """A quick test for the words without which a row is no header of LOPA rows."""
    leading = (v.CAUSE, v.FREQUENCY, v.PROBABILITY, v.HAZARD, v.CONSEQUENCE, v.SCENARIO)
    return len(text) < 100 and ((words := Words(text)).per_time or words.has(*leading))


def is_header_text(text: str) -> bool:
    """Whether a text has only the words of headers, and is no name such as `Cause 2` or `H`."""
    words = Words(text)
    return (words.formal or words.only(v.PLACE)) and not re.search(r"\d$|^.$", text.strip())


def _is_group(text: str) -> bool:
    heading = read_header(text)
    return heading.role in FACTOR_ROLES or heading.role == UNSETTLED or Words(text).formal


def _may_belong(own: Heading, group: Heading) -> bool:
    if group.role in FACTOR_ROLES or group.part in VALUE_PARTS:
        return own.role == UNSETTLED or own.is_factor
    return False


def _confirm_members(columns: list[Column], guessed: set[int]) -> None:
    """Unknown words under a group are sure to be in it, unless they trail an unmerged header."""
    enclosed = False
    for column in reversed(columns):
        if column.role not in FACTOR_ROLES or column.role == "sif":
            enclosed = False
        elif column.heading.firm:
            enclosed = column.key in guessed
        elif enclosed or column.key not in guessed:
            column.heading = replace(column.heading, firm=True)
