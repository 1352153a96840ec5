"""Finding words that withdraw a layer's credit, as in `0.1 (to be installed)`."""

import re
from functools import lru_cache

from lopa.language.vocabulary import pattern, words_of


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
    """Whether words say that a layer is only proposed or planned."""
    return bool(re.search(rf"(?<!\w){pattern('not_yet')}(?!\w)", text.lower()))


@lru_cache(maxsize=4096)
def is_proposed(description: str) -> bool:
    """Whether a layer's description begins, or ends in brackets, by saying that it is not there.

    >>> is_proposed("Proposed new relief valve"), is_proposed("Alarm as recommended by API")
    (True, False)
    """
    absent = f"(?:{pattern('out_of_action')}|{_denial()})"
    return bool(re.search(rf"^\W*{absent}\W+\w|\({absent}\)$", description.strip().lower()))


@lru_cache(maxsize=4096)
def objections(remark: str) -> tuple[tuple[str, str], ...]:
    """For each clause of a remark that speaks against a credit: the words before that, and after.

    >>> objections("Tested yearly. The alarm is not independent of the loop")
    (('The alarm is ', ' of the loop'),)
    >>> objections("The alarm is not on the same transmitter")
    ()
    """
    found = []
    for clause in re.split(r"[;\n]|\.\s", remark[:600]):
        match = re.search(rf"(?<!\w)(?:{_denial()}|({pattern('objection')}))(?!\w)", clause.lower())
        before = clause[: match.start()] if match else ""
        if match and not (match[1] and words_of(before).has("no")):
            found.append((before, clause[match.end() :]))
    return tuple(found)
