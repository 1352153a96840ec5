"""From the bytes of a text file to its text, in whichever encoding a spreadsheet saved it."""

import codecs
import re

from lopa.model.cells import Cell
from lopa.model.problems import InputError, refusal
from lopa.model.text import Text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 2**20
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UTF8_WORD = re.compile(rb"(?:[\xd0\xd1][\x80-\xbf]){3}|\xe2\x80[\x90-\xa6]|[a-z]\xc3[\xa0-\xbf]")
_RUSSIAN = re.compile(r"(?<![A-Za-zЀ-ӿ])(?:[А-ЯЁ]?[а-яё]{2,}|[А-ЯЁ]{2,})(?![A-Za-zЀ-ӿ])|\d[Ее]-\d")
_WESTERN = re.compile(r"[A-Za-z][À-ÿ]|[À-ÿ][A-Za-z]|\d ?× ?\d|[¹²³]")


def decode(data: bytes) -> str | None:
    """The text of a file; None if it is no text."""
    encoding = _unicode_form(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        text = data.decode(encoding or _code_page(data[:_SAMPLE]), "replace")
        if not _is_binary(text) and (encoding or _UTF8_WORD.search(data[:_SAMPLE])):
            raise _broken(data[: error.start].decode(encoding or "utf-8", "replace")) from error
    return None if _is_binary(text) else text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the high bytes of Latin (0) and Cyrillic (4) letters.
    for encoding, high in (("utf-16-le", data[1:2000:2]), ("utf-16-be", data[:2000:2])):
        if high.count(0) + high.count(4) > 0.7 * len(high):
            return encoding
    return None


def _code_page(sample: bytes) -> str:
    """The old code page in which the most words come out whole."""

    def sense(encoding: str) -> int:
        words = _WESTERN if encoding == "cp1252" else _RUSSIAN
        return sum(map(len, words.findall(sample.decode(encoding, "replace"))))

    return max(("cp1252", "cp1251", "cp866"), key=sense)


def _is_binary(text: str) -> bool:
    sample = text[:4000].rstrip("\x00")
    return len(_CONTROL.findall(sample)) > 4 + len(sample) // 50 or "\x00\x00" in sample


def _broken(text_before: str) -> InputError:
    message = Text(
        "the text is cut short or mixes two encodings here; save the sheet again as .xlsx "
        "or as CSV UTF-8"
    )
    return refusal(Cell("", text_before.count("\n") + 1), message)
