"""Whether the words given for a number's source are one."""

import re

from lopa.language.vocabulary import pattern, tokens_of

_NO_SOURCE = re.compile(f"|{pattern('open')}|{pattern('nothing')}|{pattern('unsourced')}")


def is_a_source(words: str) -> bool:
    """Any words count, but those that only keep the place.

    >>> [is_a_source(words) for words in ("OREDA 2015", "TBD", "?", "n/a", "")]
    [True, False, False, False, False]
    """
    return bool(tokens_of(words)) and not _NO_SOURCE.fullmatch(words.lower().strip(" .?!()"))
