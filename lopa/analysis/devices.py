"""The devices that `SIF design` names, and the layers and causes that name them too."""

import re
from functools import lru_cache
from itertools import pairwise

from lopa.analysis.tag_meanings import Tags
from lopa.model.design import VotedGroup
from lopa.model.study import Study
from lopa.reader.values.tags import find_tags, is_tag, split_tags, tag_key

_INSTRUMENT = re.compile(
    r"(?<![^\W\d])(?:[AFHLPSTUXZ]D?Z?(?:I?T|I?C|[CSO]?V|S[HL]{0,2})|E?SDV|BDV|ESV|[MS]OV|PLC)(?![^\W\d])",
    re.IGNORECASE,
)
"""The letters of a sensor, a controller or a valve, unlike those of the vessel that it serves."""


def named_in(row: VotedGroup) -> list[str]:
    """The devices of a row of `SIF design`: its Equipment, or else the tags in its Group."""
    names = list(row.equipment) or split_tags(row.group)
    if not row.equipment and not all(map(is_tag, names)):
        names = [tag for tag in find_tags(row.group) if _INSTRUMENT.search(tag_key(tag))]
    return list(dict.fromkeys(one for name in names for one in _each(name)))


def _each(name: str) -> list[str]:
    """The devices that one name stands for.

    >>> _each("PT-1A/B/C")
    ['PT-1A', 'PT-1B', 'PT-1C']
    """
    several = re.fullmatch(r"(.*\d[- ]?)([^\W\d](?:/[^\W\d])+)", name)
    return [several[1] + letter for letter in several[2].split("/")] if several else [name]


class Devices:
    """The devices of the designed SIFs, each known by the `tag_key` of its name."""

    def __init__(self, study: Study, tags: Tags) -> None:
        self._tags = tags
        self.names: dict[str, str] = {}
        self.rows: dict[str, dict[str, VotedGroup]] = {}
        """The devices of each designed SIF, with the row of each."""
        for row in study.designs:
            own = self.rows.setdefault(row.sif, {})
            for name in named_in(row):
                self.names.setdefault(tag_key(name), name)
                own.setdefault(tag_key(name), row)
        self._loops = {tag_key(tag): tag for tag in tags.layers.keys() - tags.sifs}

    def of(self, tag: str) -> set[str]:
        """The designed devices that a SIF or a layer uses: itself, and those in its Equipment."""
        if tag in self.rows:
            return set(self.rows[tag])
        layer = self._tags.layers.get(tag)
        names = (tag, *(layer.equipment if layer else ()))
        return self.names.keys() & {tag_key(one) for name in names for one in _each(name)}

    def failed_by(self, cause: str | None) -> set[str]:
        """The designed devices that a cause puts out of action: those that it names, and those
        in the Equipment of a loop that it names."""
        if not cause or not self.names:
            return set()
        described = self._tags.layers.get(cause) or self._tags.events.get(cause)
        words = f"{cause}; {described.description}" if described else cause
        loops = [self._loops[key] for key in _mentions(words) if key in self._loops]
        return self.mentioned_in(words).union(*map(self.of, (cause, *loops)))

    def mentioned_in(self, words: str) -> set[str]:
        return self.names.keys() & _mentions(words)


@lru_cache(maxsize=4096)
def _mentions(words: str) -> frozenset[str]:
    """The keys of all that may be tags in a text, including sloppy forms such as "lt 101"."""
    tokens = [token.strip(".:") for token in re.split(r"[\s,;()]+", words)]
    pairs = [" ".join(pair) for pair in pairwise(tokens)]
    names = [name for name in (*find_tags(words), *tokens, *pairs) if re.search(r"\d", name)]
    return frozenset(tag_key(one) for name in names for one in _each(name))
