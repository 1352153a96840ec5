"""Credits that the sheet's own remarks take back, though their numbers still stand."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from lopa.language.kinds import layer_kind
from lopa.language.vocabulary import pattern
from lopa.model.rows import BARRIER_ROLES, Factor
from lopa.model.text import Text
from lopa.reader.cells.merges import Entry
from lopa.reader.log import Log
from lopa.reader.values import find_tags

_CLAUSES = re.compile(r"[;\n]|\.\s")


def _denial() -> str:
    return f"(?:{pattern('no_credit')}|{pattern('not_yet')})"


@lru_cache(maxsize=4096)
def disowns(text: str) -> bool:
    """Whether words say that a layer earns no credit, or is not there yet.

    >>> disowns("0.1 (to be installed)"), disowns("Independent of the BPCS")
    (True, False)
    """
    return bool(re.search(rf"(?<!\w){_denial()}(?!\w)", text.lower()))


def is_not_there_yet(text: str) -> bool:
    return bool(re.search(rf"(?<!\w){pattern('not_yet')}(?!\w)", text.lower()))


@lru_cache(maxsize=4096)
def is_proposed(description: str) -> bool:
    """Whether a layer's description begins, or ends in brackets, by saying that it is not there.

    >>> is_proposed("Proposed new relief valve"), is_proposed("Alarm as recommended by API")
    (True, False)
    """
    absent = f"(?:{pattern('out_of_action')}|{_denial()})"
    return bool(re.search(rf"^\W*{absent}\W+\w|\({absent}\)$", description.strip().lower()))


def warn_of_remarks(remarks: Iterable[Entry], factors: Iterable[Factor], log: Log) -> None:
    """Warn where a row's remark disowns a layer that the row credits."""
    credited = [f for f in factors if f.role in BARRIER_ROLES and f.value and f.value < 1]
    for remark in remarks if credited else ():
        for factor in _named(remark.content.text[:600], credited):
            _warn(factor, remark, log)


def warn_of_footnote(marked: Entry, factor: Factor, footnotes: Iterable[Entry], log: Log) -> None:
    """Warn where a credit has the mark of a footnote that disowns it."""
    mark = re.search(r"[*†‡]+$", marked.content.text.strip())
    for footnote in footnotes if mark else ():
        text = footnote.content.text.strip()
        if mark and re.match(rf"{re.escape(mark[0])}(?![*†‡])", text) and disowns(text):
            _warn(factor, footnote, log)


def _named(remark: str, credited: list[Factor]) -> Iterator[Factor]:
    """The layers that a disowning clause begins by naming, by their tag or their kind."""
    for clause in filter(disowns, _CLAUSES.split(remark)):
        subject = re.split(_denial(), clause.lower())[0]
        subject = clause[: len(subject)]
        tags, kind = find_tags(subject), layer_kind(subject)
        by_tag = [factor for factor in credited if factor.tag in tags]
        yield from by_tag or (
            f for f in credited if kind and f.kind == kind and not (tags and f.tag)
        )


def _warn(factor: Factor, remark: Entry, log: Log) -> None:
    message = Text(
        '{name} is credited here, but {cell} says "{words}". If that is of this layer, '
        "clear its number: the targets count on it",
        name=factor.tag or factor.name,
        cell=remark.cell,
        words=remark.content.text.strip()[:120],
    )
    log.add("disowned-credit", "warning", factor.cell, message, factor.name)
