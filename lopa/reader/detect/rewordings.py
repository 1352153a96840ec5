"""Whether two descriptions of a consequence may mean the same one."""

import re

from lopa.language.vocabulary import prose_of, tokens_of
from lopa.reader.values import find_tags

_MARKS = re.compile(r"\d+\w?|\b\w\b")
_OUTCOMES = {"burning", "blast", "poison", "spill"}


def may_be_one(first: str, second: str) -> bool:
    """Whether one name is the other with a slip, with something added, or in other words."""
    from difflib import SequenceMatcher

    names = first, second
    shorter, longer = sorted(("".join(name.casefold().split()) for name in names), key=len)
    if shorter in longer:
        numbered_alike = _MARKS.findall(first)[:1] == _MARKS.findall(second)[:1]
        longer_number = _MARKS.search(shorter) and longer[len(shorter) :][:1].isdigit()
        return numbered_alike or not longer_number
    if _name_other_things(first, second):
        return False
    own, other = ({word[:5] for word in tokens_of(name) if len(word) > 2} for name in names)
    shared = len(own & other)
    same_words = shared > 1 and 3 * shared >= 2 * len(own | other)
    return same_words or SequenceMatcher(None, first[:200], second[:200]).ratio() > 0.85


def surely_differ(first: str, second: str) -> bool:
    """Whether they name other kinds of outcome, as a fire and a spill are, or other equipment."""
    own, other = (prose_of(name).concepts & _OUTCOMES for name in (first, second))
    return bool(own and other and own.isdisjoint(other)) or _name_other_things(first, second)


def _name_other_things(first: str, second: str) -> bool:
    """Whether two names have other tags, numbers or letters, as `Tank A` and `Tank B` have."""
    numbers = [re.findall(r"\d+", name) for name in (first, second)]
    marked = _MARKS.findall(first) != _MARKS.findall(second)
    tags = [find_tags(name) for name in (first, second)]
    tagged = marked and all(tags) and tags[0] != tags[1]
    return tagged or (all(numbers) and numbers[0] != numbers[1])
