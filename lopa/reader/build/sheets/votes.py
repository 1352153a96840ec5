"""Votes such as 2oo3, in a fault tree or in a SIF."""

import re

from lopa.reader.values import tag_key

_VOTE = re.compile(
    r"(?:vote?|majority)?([0-9]{1,6})(?:oo|00(?=[1-9]$)|o|of|out-of|-?/-?|из)([0-9]{1,6})(d|д)?"
)


def parse_vote(text: str) -> tuple[int, int, bool] | None:
    """M, N, and whether it has a D for diagnostics; None if the text is no vote.

    >>> parse_vote("2oo3"), parse_vote("1 из 2"), parse_vote("1оо2D")
    ((2, 3, False), (1, 2, False), (1, 2, True))
    """
    match = _VOTE.fullmatch(tag_key(text))
    return (int(match[1]), int(match[2]), bool(match[3])) if match else None
