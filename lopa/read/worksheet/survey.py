"""What the cells under each header are like."""

from collections import defaultdict
from functools import cached_property
from itertools import filterfalse, islice

from lopa.read.cells.grid import Content
from lopa.read.values import Names, is_blank, is_open
from lopa.read.worksheet.parts import Block, Column, is_value, number_in

SAMPLE = 300


class Survey:
    """A block with the first distinct contents of each column, and the tags that are defined."""

    def __init__(self, block: Block, tags: Names) -> None:
        self.block, self.tags = block, tags
        self._samples: dict[Column, list[Content]] = {}
        self._places = {column: place for place, column in enumerate(block.columns)}

    def sample(self, column: Column) -> list[Content]:
        if column not in self._samples:
            said = filterfalse(is_blank, dict.fromkeys(self._contents[column.key].values()))
            self._samples[column] = list(islice(said, SAMPLE))
        return self._samples[column]

    @cached_property
    def _contents(self) -> dict[int, dict[int, Content]]:
        """Each column's contents, in one pass. Equal cells are mostly one object."""
        found: dict[int, dict[int, Content]] = defaultdict(dict)
        for line in self.block.lines:
            for key, (content, _, _) in line.entries.items():
                found[key][id(content)] = content
        return found

    def numbers(self, column: Column) -> list[float]:
        numbers = (number_in(c) for c in self.sample(column) if not self._is_tag(c))
        return [number for number in numbers if number is not None]

    def is_numeric(self, column: Column) -> bool:
        sample = [content for content in self.sample(column) if not is_open(content)]
        return bool(sample) and 2 * sum(map(self._is_number, sample)) >= len(sample)

    def has_fractions(self, column: Column) -> bool:
        return any(0 < number < 1 for number in self.numbers(column))

    def has_tags(self, column: Column) -> bool:
        """Whether a cell is a tag that another sheet defines."""
        return any(map(self._is_tag, self.sample(column)))

    def _is_tag(self, content: Content) -> bool:
        """A defined tag such as `E-1` is no number, but a bare `1` is one."""
        worded = content.kind == "text" and not content.text.strip().isdigit()
        return worded and bool(self.tags.find(content.text))

    def _is_number(self, content: Content) -> bool:
        return is_value(content) and not self._is_tag(content)

    def before(self, column: Column) -> list[Column]:
        return self.block.columns[: self._places[column]]

    def after(self, column: Column) -> list[Column]:
        return self.block.columns[self._places[column] + 1 :]

    def beside(self, column: Column, step: int) -> Column | None:
        """The next column to the left (-1) or to the right (1)."""
        place = self._places[column] + step
        return self.block.columns[place] if 0 <= place < len(self.block.columns) else None
