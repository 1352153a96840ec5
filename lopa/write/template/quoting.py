"""Writing names so that each reads back as itself."""

import re
from collections import Counter
from collections.abc import Iterable

from lopa.reader.build.sheets.choices import BRANCHES
from lopa.reader.cells.grid import Content
from lopa.reader.values import is_blank, is_ditto, is_open, tag_key
from lopa.reader.values.cell_text import tidy


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class NameQuoter:
    """Quotes the names that would be taken for one another, or for something else."""

    def __init__(self, names: Iterable[str]) -> None:
        self._counts = Counter(map(tag_key, set(names)))

    def __call__(self, name: str) -> str:
        """A name alone in a cell."""
        content = Content("text", name)
        doubtful = (
            self._counts[tag_key(name)] > 1
            or name != tidy(name)
            or name.startswith(('"', "#", "Err:"))
            or is_blank(content)
            or is_open(content)
            or is_ditto(content)
        )
        return quoted(name) if name and doubtful else name

    def in_place_of_a_number(self, name: str) -> str:
        return quoted(name) if re.match(r"[0-9.,]", name) or BRANCHES.find(name) else self(name)

    def item(self, name: str) -> str:
        """A name in a list."""
        return quoted(name) if re.search('[,;"]', name) else self(name)

    def listed(self, names: Iterable[str]) -> str:
        return ", ".join(map(self.item, names))
