"""Tags and votes: telling them from words, and knowing one tag under several spellings."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache

from lopa.language.vocabulary import pattern
from lopa.reader.values.cell_text import CACHED_CELLS, DASHES, latin, narrow, tidy

_CAPITAL = "[A-ZА-ЯЁ]"
_LETTER = r"[^\W\d_]"
_DASH = f"[-_{DASHES}]"
_CHINESE = "[\u3400-\u9fff]"
_NOT_TAGS = pattern("not_a_tag")
_TAG = (
    rf"(?<![\w.,-])(?!(?i:{_NOT_TAGS})(?:{_DASH}| )?[0-9])"
    rf"(?![0-9]+(?i:{pattern('vote')}|[eеxх]{_DASH}?)[0-9])"
    rf"(?:[0-9]{{1,4}}{_DASH}?)?"
    rf"(?:(?:{_CAPITAL}{{1,6}}{_DASH}){{0,2}}{_CAPITAL}{{1,6}}{_DASH}{_CAPITAL}?"
    rf"|{_CAPITAL}{{2,6}}(?: ?{_DASH} ?(?=[0-9]{{3}})| (?=[0-9]{{3}})|)|{_CAPITAL}(?=[0-9]{{3}})"
    rf"|[a-z]{{2,5}}{_DASH})"
    rf"[0-9]{{1,6}}(?:{_LETTER}{{1,2}}(?:/{_CAPITAL}(?!\w))*)?"
    rf"(?:{_DASH}(?:[0-9]{{1,4}}{_CAPITAL}?|{_CAPITAL}{{1,3}}[0-9]{{0,4}})(?!\w|[.,][0-9]))*"
    r"(?!\w|[.,][0-9]| ?%)"
)
_VOTE = r"(?:vote?|majority)?([0-9]{1,6})(?:oo|00(?=[1-9]$)|o|of|out-of|-?/-?|из)([0-9]{1,6})(d|д)?"
_NOT_ALONE = re.compile(r"(?:CO|SO|NO|NH|CH|CL|СО)[0-9]|[EЕ]-[0-9]{1,2}")
_SEPARATOR = re.compile(f"[-_ {DASHES}]+")
_NEEDLESS_DASH = re.compile(f"-(?:(?<={_LETTER}-)(?=[0-9])|(?<=[0-9]-)(?={_LETTER}))")
_ITEM = r'\s*"((?:[^"]|"")*)"\s*(?=[,;\n]|$)|([^,;\n]+)'


@lru_cache(maxsize=CACHED_CELLS)
def tag_key(text: str) -> str:
    """What the spellings of one tag have in common.

    >>> tag_key("LAH-101") == tag_key("lah 101") == tag_key("LАН–101")
    True
    """
    text = tidy(text)
    if text.isascii():
        text = text.lower()
    else:
        text = latin(unicodedata.normalize("NFKC", text).casefold().replace("ё", "е"))
    text = text.replace(" ", "-")
    if "--" in text or "_" in text or not text.isascii():
        text = _SEPARATOR.sub("-", text)
    return _NEEDLESS_DASH.sub("", text)


def tag_matches(text: str) -> Iterator[re.Match[str]]:
    """Each place where text reads like the tag of an instrument or of equipment."""
    if not text.isascii():  # Chinese puts no space between a word and a tag
        text = re.sub(f"{_CHINESE},?", lambda found: "|" * len(found[0]), narrow(text))
    return (match for match in re.finditer(_TAG, text) if not _NOT_ALONE.fullmatch(match[0]))


def find_tags(text: str) -> list[str]:
    """The tags in a description.

    >>> find_tags("LT-101 (2oo3, SIL 2) closes 10-XV-102A within 10 s")
    ['LT-101', '10-XV-102A']
    """
    return [match[0] for match in tag_matches(text)]


def is_tag(text: str) -> bool:
    """Whether the whole text reads like a tag."""
    return find_tags(text := narrow(tidy(text))) == [text]


def split_tags(text: str) -> list[str]:
    """The items of a list by commas, semicolons or lines. A quoted item keeps its quotes.

    >>> split_tags('A, pump 2; "x, y"')
    ['A', 'pump 2', '"x, y"']
    """
    items = (m[0].strip() if m[1] is not None else tidy(m[2]) for m in re.finditer(_ITEM, text))
    return [item for item in items if item]


def parse_vote(text: str) -> tuple[int, int, bool] | None:
    """M, N, and whether it has a D for diagnostics; None if the text is no vote.

    >>> parse_vote("2oo3"), parse_vote("1 из 2"), parse_vote("1оо2D")
    ((2, 3, False), (1, 2, False), (1, 2, True))
    """
    match = re.fullmatch(_VOTE, tag_key(text))
    return (int(match[1]), int(match[2]), bool(match[3])) if match else None


def unquoted(text: str) -> str | None:
    """The name between double quotes; None if the text is not quoted."""
    match = text.startswith('"') and re.fullmatch(r'"((?:[^"]|"")+)"', text)
    return match[1].replace('""', '"') if match else None


class Names:
    """One spelling for each tag, hazard or category. A name in double quotes is taken as it is.

    >>> names = Names(["LAH-101"])
    >>> names.spell("lah 101"), names.spell('"lah 101"'), names.find("PSV-1")
    ('LAH-101', 'lah 101', None)
    """

    def __init__(self, defined: Iterable[str] = ()) -> None:
        self._spellings: dict[str, str] = {}
        self._defined: set[str] = set()
        for name in defined:
            self.define(name)

    def spell(self, text: str) -> str:
        """The spelling under which this name was first met."""
        if text in self._defined:
            return text
        return unquoted(text) or self._spellings.setdefault(tag_key(text), tidy(text))

    def define(self, text: str) -> str:
        """Record that a sheet defines this name; gives its spelling."""
        name = unquoted(text) or self._spellings.setdefault(tag_key(text), tidy(text))
        self._defined.add(name)
        return name

    def find(self, text: str) -> str | None:
        """The spelling of a defined name; None for any other text."""
        if text in self._defined:
            return text
        if not self._defined:
            return None
        name = unquoted(text) or self._spellings.get(tag_key(text))
        return name if name in self._defined else None
