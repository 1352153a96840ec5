"""The words of a header, and what can be asked of them."""

import re
from functools import lru_cache

from lopa.model.rows import LayerKind
from lopa.read.values import header_key
from lopa.read.values.reading import CACHED_CELLS
from lopa.read.values.text import tidy
from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.roles import Part

LONGEST_HEADER = 240

PART_WORDS = (v.PFD, v.RRF, v.CREDITS, v.CREDITED, v.SOURCE, v.DESCRIPTION, v.TYPE, v.VALUE)
GENERAL_WORDS = (*PART_WORDS, v.PROBABILITY, v.FREQUENCY, v.SIL, v.UNIT, v.GRADE, v.FILLER)
_HEADER_WORDS = (
    *GENERAL_WORDS, v.CAUSE, v.HAZARD, v.CONSEQUENCE, v.SEVERITY, v.CATEGORY, v.DAMAGE, v.SCENARIO,
    v.NUMBER, v.TOLERABLE, v.TARGET_ALONE, v.ENABLING, v.MODIFIER, v.CONDITION, v.SIF, v.LAYER,
    v.MITIGATION, v.REQUIRED, v.ACHIEVED, v.TOTAL, v.UNMITIGATED, v.INTERMEDIATE, v.MITIGATED,
    v.WITHOUT, v.MET, v.GAP, v.COUNT, v.REMARK, *v.CATEGORIES.values(),
)  # fmt: skip


class Words:
    """A header's words. A long remark in brackets counts for its units alone."""

    def __init__(self, header: str) -> None:
        self.is_question = "?" in header
        self.text, self.per_time = _words_and_unit(header[:LONGEST_HEADER])

    def has(self, *patterns: re.Pattern[str]) -> bool:
        return any(pattern.search(self.text) for pattern in patterns)

    def only(self, *patterns: re.Pattern[str]) -> bool:
        """Whether it has no word but these, small words and numbers."""
        return _has_only(self.text, patterns)

    @property
    def general(self) -> bool:
        """Whether it only names a quantity or a category: `PFD`, `Description`, `per year`."""
        return self.only(*GENERAL_WORDS, *v.CATEGORIES.values()) or len(self.text) == 1

    @property
    def formal(self) -> bool:
        """Whether it has only such words as headers are made of, unlike a description."""
        return bool(self.text) and self.only(*_HEADER_WORDS)

    @property
    def likelihood(self) -> bool:
        return self.per_time or self.has(v.FREQUENCY)

    @property
    def category(self) -> str:
        found = [name for name, pattern in v.CATEGORIES.items() if self.has(pattern)]
        return found[0] if len(found) == 1 else ""

    @property
    def kind(self) -> LayerKind | None:
        return next((kind for kind, pattern in v.KINDS.items() if self.has(pattern)), None)

    @property
    def names_barrier(self) -> bool:
        barriers = (v.SIF, v.LAYER, v.MITIGATION, v.AFTER_RELEASE, v.OTHER_LAYER)
        return self.has(*barriers, *v.KINDS.values())

    @property
    def scale(self) -> Part:
        if self.has(v.PFD):
            return "pfd"
        return "rrf" if self.has(v.RRF) else "credits" if self.has(v.CREDITS) else ""


@lru_cache(maxsize=CACHED_CELLS)
def _words_and_unit(header: str) -> tuple[str, bool]:
    text = tidy(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)", " ", header)).lower()
    per_time = bool(v.PER_TIME.search(text))
    text = re.sub(r"\(([^()]*)\)", _short_remark, text).replace("№", " no ")
    return header_key(re.sub(r"#(?!\s*\d)", " no ", text).replace("%", " ")), per_time


@lru_cache(maxsize=CACHED_CELLS)
def _has_only(text: str, patterns: tuple[re.Pattern[str], ...]) -> bool:
    """Each list is matched against the whole text, so that none breaks up another's phrase."""
    known = bytearray(len(text))
    for pattern in (*patterns, v.FILLER):
        for match in pattern.finditer(text):
            known[match.start() : match.end()] = b"\1" * len(match[0])
    return all(known[word.start()] for word in re.finditer(r"[^\W\d]+", text))


def _short_remark(match: re.Match[str]) -> str:
    if len(re.findall(r"[^\W\d]+", match[1])) <= 3 and not re.search(r"[<>≤≥]", match[1]):
        return match[0]
    units = (pattern.search(match[1]) for pattern in (v.PFD, v.RRF, v.CREDITS, v.INTERVAL))
    return " " + " ".join(unit[0] for unit in units if unit) + " "
