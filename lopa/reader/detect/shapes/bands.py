"""Finding the headers on top of a sheet's tables."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from lopa.model.cells import Cell
from lopa.reader.cell_kinds import is_fraction, is_value, may_be_unit, names_a_trip, number_in
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Grid
from lopa.reader.detect.words import LONGEST_HEADER, hint_of
from lopa.reader.mapping import Mapping, name_key
from lopa.reader.roles import FACTORS
from lopa.reader.values import Names, find_tags, is_blank
from lopa.reader.values.cell_text import tidy

MOST_ROWS = 5
"""Of one header."""
_STATED = {"hazard", "consequence", "scenario", "sif", "severity", "tolerable frequency"}
"""What a block's title may give, as in `SIF: SIF-1`."""


class Band(NamedTuple):
    """The rows of one header, and what they say of each column."""

    first: int
    last: int
    paths: dict[int, tuple[str, ...]]
    cells: dict[int, Cell]

    @property
    def signature(self) -> tuple[tuple[int, str], ...]:
        """What two copies of one header share."""
        return tuple((column, name_key(" ".join(path))) for column, path in self.paths.items())


class BandFinder:
    """Finds each header of a sheet."""

    def __init__(self, grid: Grid, mapping: Mapping, tags: Names) -> None:
        self.grid, self.mapping, self.tags = grid, mapping, tags

    def bands(self) -> list[Band]:
        numbers = self.grid.numbers
        given = self.mapping.header_rows(self.grid.name)
        found = []
        if given and (rows := [row for row in numbers if given[0] <= row <= given[1]]):
            found.append(self._band(rows))
        floor = given[1] if given and found else 0
        for place in _without_fractions(self.grid):
            if numbers[place] > floor and self._is_header(place, found[-1] if found else None):
                found.append(self._band(self._grown(place, found[-1].last if found else 0)))
                floor = found[-1].last
        return found

    def _is_header(self, place: int, earlier: Band | None) -> bool:
        """Whether a row is made of headers, or by its look heads the numbers under it."""
        grid = self.grid
        row = grid.numbers[place]
        if len(grid.rows[row]) < 2 or not self._is_wordy(row) or self._in_a_title_block(row):
            return False
        texts = self._texts(row)
        if earlier and _repeats(earlier, texts):
            return True
        if len(texts) < 2 or _are_pairs(texts):
            return False
        formal = sum(map(self._is_formal, texts.values()))
        suggestive = sum(bool(hint_of((text,)).roles) and len(text) < 70 for text in texts.values())
        below = [grid.rows[r] for r in grid.numbers[place + 1 : place + MOST_ROWS + 3]]
        numbered = next((c for c in below if any(map(is_fraction, c.values()))), {})
        over = sum(column in texts and is_value(c) for column, c in numbered.items())
        if earlier is None:
            if 2 * formal > len(texts) or (formal > 1 and over):
                return True
            return len(texts) > 3 and (over > 1 or suggestive > max(3, len(texts) / 2))
        if self._is_within(earlier, texts, place):
            return False
        if formal > max(2, len(texts) / 2):
            return True
        above = grid.numbers[place - 1]
        if above == row - 1 and len(grid.rows[above]) > 2:
            return False  # a less clear header needs a gap or a title above it
        if 2 * formal >= len(texts) + (len(texts) < 5):
            return True
        return over > 1 and (suggestive > 2 or self._is_over_numbers(texts, numbered, place))

    def _is_within(self, earlier: Band, texts: dict[int, str], place: int) -> bool:
        """Whether a row of words belongs to the table above, as one that names a tag does."""
        if self.grid.numbers[place] in self.grid.covered or self._names_a_tag(texts):
            return True
        return _are_numbered(texts) or self._interrupts(earlier, texts, place)

    def _names_a_tag(self, texts: dict[int, str]) -> bool:
        return any(map(self.tags.find, texts.values()))

    def _in_a_title_block(self, row: int) -> bool:
        """Whether a row is one more label with its value, under others like it."""
        rows = self.grid.rows
        return len(rows[row]) == 2 and row - 1 in rows and rows[row - 1].keys() == rows[row].keys()

    def _interrupts(self, earlier: Band, texts: dict[int, str], place: int) -> bool:
        """Whether a few words stand between rows of the table above, or are worked out."""
        grid = self.grid
        if 2 * len(texts) > len(earlier.paths):
            return False
        if any(content.formula for content in grid.rows[grid.numbers[place]].values()):
            return True
        for row in grid.numbers[place + 1 : place + 7]:
            cells = grid.rows[row]
            shared = cells.keys() & earlier.paths.keys()
            if len(shared) > max(len(texts) + 2, len(earlier.paths) / 2):
                return any(map(is_fraction, cells.values()))
        return False

    def _is_over_numbers(
        self, texts: dict[int, str], numbered: dict[int, Content], place: int
    ) -> bool:
        """Whether words that differ from each other stand right over most of a row's numbers."""
        values = [column for column, content in numbered.items() if is_value(content)]
        over = {texts[c] for c in values if c in texts and not is_blank(Content("text", texts[c]))}
        return numbered is self.grid.rows[self.grid.numbers[place + 1]] and len(over) == len(values)

    def _is_wordy(self, row: int) -> bool:
        """Whether a row has no number but such as a header may have: a year or a column's own."""
        cells = self.grid.rows[row].values()
        numbers = [number_in(content) for content in cells if _is_a_figure(content)]
        if any(number is None or number % 1 for number in numbers):
            return False
        return all(1900 < (number or 0) < 2100 for number in numbers) or _counts_up(list(cells))

    def _texts(self, row: int) -> dict[int, str]:
        cells = self.grid.rows[row].items()
        return {column: tidy(c.text) for column, c in cells if re.search(r"[\w#№%]", c.text)}

    def _is_formal(self, text: str) -> bool:
        """Whether a text is surely a header, and no tag, code or word for nothing."""
        code = "(" not in text and re.fullmatch(r"(?:\S+ )?\S*\d\d\S*", text)
        if code or self.tags.find(text) or (len(text) > 2 and is_blank(Content("text", text))):
            return False
        hint = hint_of((text,))
        known = hint.formal and (hint.roles or hint.general)
        return bool(known or hint.prefixed or self.mapping.role(text))

    def _grown(self, place: int, floor: int) -> list[int]:
        """The rows of the header that one of them belongs to."""
        numbers = self.grid.numbers
        first = last = place
        while last + 1 < len(numbers) and last - first < MOST_ROWS:
            if not self._continues(numbers[first : last + 1], numbers[last + 1]):
                break
            last += 1
        while first and last - first < MOST_ROWS and numbers[first - 1] > floor:
            if not self._heads(numbers[first - 1], numbers[first : last + 1]):
                break
            first -= 1
        return numbers[first : last + 1]

    def _continues(self, rows: list[int], row: int) -> bool:
        """Whether a row under a header is more of it."""
        grid, cells = self.grid, list(self.grid.rows[row].values())
        if _counts_up(cells):
            return True
        if not self._is_wordy(row) or row > rows[-1] + 2:
            return False
        if any(first in rows for first in grid.covered.get(row, {}).values()):
            return True
        texts, above = self._texts(row), self._texts(rows[-1])
        if row > rows[-1] + 1 and any(":" in text for text in above.values()):
            return False
        if len(texts) == 1 and min(texts) <= min(above, default=0):
            return False
        if len(above) < 4 and len(texts) > 2 * len(above) and not self._heads(rows[-1], [row]):
            return False
        formal = sum(self._is_formal(t) or len(t) < 4 or _is_unit(t) for t in texts.values())
        following = [grid.rows[r] for r in grid.numbers[bisect_left(grid.numbers, row) + 1 :][:3]]
        over = sum(any(c in cells and is_value(cells[c]) for cells in following) for c in texts)
        if 2 * over > len(texts) > 1 and min(texts) > min(above, default=0):
            return True
        fills = sum(column not in above for column in texts)
        if 2 * fills > len(texts) > 1:
            return True
        worded = 2 * formal > len(texts) and not self._names_a_tag(texts)
        return worded and (fills > 0 or not _are_numbered(texts))

    def _heads(self, row: int, rows: list[int]) -> bool:
        """Whether a row over a header names groups of its columns, and is no title."""
        grid = self.grid
        if row < rows[0] - 2 or not self._is_wordy(row) or self._in_a_title_block(row):
            return False
        if row in grid.covered.get(rows[0], {}).values() or _counts_up([*grid.rows[row].values()]):
            return True
        texts = self._texts(row)
        left = min(column for each in rows for column in grid.rows[each])
        if not texts or _are_pairs(texts) or any(":" in t or len(t) > 90 for t in texts.values()):
            return False
        if len(texts) == 1:
            hint = hint_of(tuple(texts.values()))
            of_a_group = hint.formal or not hint.roles.isdisjoint(FACTORS)
            return of_a_group and min(texts) > left + 1 and not hint.words.has("total")
        hints = [hint_of((text,)) for text in texts.values()]
        titled = hints[0].words.has("document", "sif") and len(texts) < 5
        if titled or any(map(find_tags, texts.values())):
            return False
        known = sum(bool(hint.roles) and len(hint.words.unknown) < 3 for hint in hints)
        merged = sum((row, column) in grid.spans for column in texts)
        spanning = row == rows[0] - 1 and 2 * merged >= len(texts) > 2
        return known == len(texts) or (spanning and 2 * known >= len(texts))

    def _band(self, rows: list[int]) -> Band:
        grid = self.grid
        paths: dict[int, list[str]] = {}
        cells: dict[int, Cell] = {}
        for place, row in enumerate(rows):
            numbering = _counts_up(list(grid.rows[row].values()))
            if numbering and (not paths or len(grid.rows[row]) * 2 > len(paths) + 2):
                continue
            later = rows[place + 1 :]
            lower = [r for r in later if place == 0 or not _counts_up([*grid.rows[r].values()])]
            for column, last, text in self._reaches(row, lower):
                for each in range(column, last + 1):
                    paths.setdefault(each, []).append(text[: LONGEST_HEADER + 1])
                    if each == column or each not in cells:
                        cells[each] = Cell(grid.name, row, each)
        ordered = {column: tuple(paths[column]) for column in sorted(paths)}
        return Band(rows[0], rows[-1], ordered, cells)

    def _reaches(self, row: int, lower: list[int]) -> Iterator[tuple[int, int, str]]:
        """Each header of a row, with the first and last column under it."""
        grid, texts = self.grid, self._texts(row)
        under = {column: text for each in lower[:1] for column, text in self._texts(each).items()}
        columns = list(texts)
        for column, following in zip(columns, [*columns[1:], None], strict=False):
            last = min(grid.last_column(Cell(grid.name, row, column)), column + 200)
            if last == column and column in under and not grid.spans:
                # With no merges, as in a CSV file, a group lasts while its members are known.
                end = following - 1 if following else _last_member(under)
                while last < end and last + 1 in under:
                    last += 1
            yield column, last, texts[column]


def _without_fractions(grid: Grid) -> Iterator[int]:
    """The places of the rows with no fraction in a number cell; only these can be headers."""
    column = 0  # where the row above has one, as most rows of a table do
    for place, cells in enumerate(grid.rows.values()):
        content = cells.get(column)
        if content and content.kind == "number" and (content.number or 0) % 1:
            continue
        for key, content in cells.items():
            if content.kind == "number" and (content.number or 0) % 1:
                column = key
                break
        else:
            yield place


def _last_member(headers: dict[int, str]) -> int:
    """The last column whose header is clear, or is a number such as that of `IPL | 1 | 2`."""
    numbered = [column for column, text in headers.items() if text.isdigit() and min(headers) > 2]
    clear = [column for column, text in headers.items() if hint_of((text,)).firm_roles]
    return max(numbered + clear, default=0)


def _repeats(earlier: Band, texts: dict[int, str]) -> bool:
    known = {name_key(text) for path in earlier.paths.values() for text in path}
    return 2 * sum(name_key(text) in known for text in texts.values()) > max(len(texts), 3)


def _are_numbered(texts: dict[int, str]) -> bool:
    """Whether most texts end in a digit, as the names in a row of data do."""
    return 2 * sum(text[-1].isdecimal() for text in texts.values()) > len(texts)


def _are_pairs(texts: dict[int, str]) -> bool:
    """Whether a row is labels with their values, as in a title block."""
    labels = [text.endswith((":", "：")) for text in texts.values()]
    leads = (hint_of((text.partition(":")[0],)) for text in texts.values() if ":" in text)
    stated = sum(bool(hint.formal and hint.roles & _STATED) for hint in leads)
    if (labels[0] and not all(labels)) or 2 * stated > len(texts):
        return True
    if len(texts) < 2:
        return False
    first, second, *others = texts.values()
    if not others and re.fullmatch(r"\S+ ?[1-4a]", second) and hint_of((second,)).words.has("sil"):
        return True
    tagged = re.search(r"\d\d|-[A-Z]", second) and names_a_trip(second)
    return bool(tagged) and hint_of((first,)).words.has("sif", "trip")


def _is_a_figure(content: Content) -> bool:
    """Whether a cell is a number, and neither a unit such as `1/yr` nor a name such as `PFD 1`."""
    if not is_value(content) or may_be_unit(content):
        return False
    return not re.fullmatch(r"[^\W\d]{3,} ?[1-9](?: [A-Z]{3})?", content.text)


def _is_unit(text: str) -> bool:
    return may_be_unit(Content("text", text))


def _counts_up(cells: list[Content]) -> bool:
    """Whether a row only numbers the columns."""
    numbers = [abs(n) for content in cells if (n := number_in(content)) is not None]
    others = [content for content in cells if number_in(content) is None]
    if len(numbers) < 3 or len(others) > 1 or any(len(other.text) > 8 for other in others):
        return False
    return all(number == int(numbers[0]) + place for place, number in enumerate(numbers))
