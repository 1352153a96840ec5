"""Words that take a credit back, though its number still stands."""

import re
from functools import lru_cache

from lopa.language.vocabulary import pattern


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


def disowned_subjects(remark: str) -> list[str]:
    """What each disowning clause of a remark says before its denial.

    >>> disowned_subjects("Tested yearly. The alarm is not independent")
    ['The alarm is ']
    """
    clauses = filter(disowns, re.split(r"[;\n]|\.\s", remark[:600]))
    return [clause[: len(re.split(_denial(), clause.lower())[0])] for clause in clauses]
