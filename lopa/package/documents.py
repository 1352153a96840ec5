"""Comparing a packaged document with the one that the same build makes again.

They must be the same but for what another machine's arithmetic and zlib can change.
"""

import re
from collections.abc import Iterator
from itertools import zip_longest

from lopa.model.problems import InputError
from lopa.model.text import Text
from lopa.package.result_comparison import Comparison, close
from lopa.package.zip_file import read_archive

NUMBER = r"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?"
_PIECE = re.compile(rf"({NUMBER})|[^0-9-]+|-")
_FULL_PRECISION = re.compile(r"\.[0-9]{10}")
_LOOKS = re.compile(
    # Python before 3.11.5 mismatches a possessive group that holds a look-ahead.
    r'<svg class="chart[^<>]*+>[^<]*+(?:<(?!/?svg)[^<]*+)*</svg>'
    r'|(?<=[0-9]") s="[0-9]++"|<(?:\w++:)?col [^<>]*+>| ht="[0-9.]++"| customHeight="1"'
    r"|lopa:[0-9a-f.=]++"
)
"""What a last digit can change outright: a chart's pixels and its order of equal bars; a cell's
number format, and with it sizes of rows and columns and the checksums of what was filled in."""
_WRITER = re.compile(rb"<(Application|AppVersion)>[^<>]{0,60}</\1>")
"""In a workbook that lopa wrote, docProps/app.xml names the installed version of openpyxl."""


def text_differences(packaged: bytes, fresh: bytes, comparison: Comparison) -> Iterator[Text]:
    """The first place at which an HTML or XML text differs."""
    old, new = (content.decode(errors="surrogateescape") for content in (packaged, fresh))
    if comparison.drifted and _LOOKS.findall(old) != _LOOKS.findall(new):
        comparison.looks_differ = True
        old, new = _LOOKS.sub("", old), _LOOKS.sub("", new)
    for was, now in zip_longest(_PIECE.finditer(old), _PIECE.finditer(new)):
        if was and now and (was[0] == now[0] or _rounding(was, now, comparison)):
            continue
        shared = _shared_length(was[0], now[0]) if was and now else 0
        at_old = was.start() + shared if was else len(old)
        at_new = now.start() + shared if now else len(new)
        cell = re.findall(r'<(?:\w+:)?c r="([A-Z]+[0-9]+)"', new[max(at_new - 500, 0) : at_new])
        yield Text(
            'has "{packaged}" at {place}, but the input gives "{fresh}"',
            place=cell[-1]
            if cell
            else Text("line {number}", number=old.count("\n", 0, at_old) + 1),
            packaged=_around(old, at_old),
            fresh=_around(new, at_new),
        )
        return


def workbook_differences(packaged: bytes, fresh: bytes, comparison: Comparison) -> Iterator[Text]:
    """Each part of a workbook that differs once it is unpacked."""
    new = read_archive(fresh)
    try:
        old = read_archive(packaged)
    except InputError:
        yield Text("is damaged and cannot be read")
        return
    for part in sorted({*old.members, *old.faults, *new.members}):
        was, now = old.members.get(part), new.members.get(part)
        if was is None and now is not None and part not in old.faults:
            yield Text("{place} is left out", place=part)
        elif was is None or now is None:
            yield Text("{place} does not follow from the input", place=part)
        elif was != now and part.endswith("styles.xml") and comparison.drifted:
            comparison.looks_differ = True
        elif part == "docProps/app.xml" and _WRITER.sub(b"", was) == _WRITER.sub(b"", now):
            continue
        elif was != now:
            for message in text_differences(was, now, comparison):
                yield Text("{place}: {message}", place=part, message=message)


def _rounding(was: re.Match[str], now: re.Match[str], comparison: Comparison) -> bool:
    """Whether two numbers can both be the same result, as two machines show it."""
    if not (was[1] and now[1]):
        return False
    old, new = (float(match[1].replace(",", ".")) for match in (was, now))
    if close(old, new):
        return bool(_FULL_PRECISION.search(f"{was[1]} {now[1]}"))
    if not comparison.drifted:
        return False
    size, step = max(abs(old), abs(new)), abs(old - new)
    if size <= 1.01 * comparison.noise:
        return True
    halfway = abs(old + new) / 2  # a result there is rounded up on one machine and down on another
    return step <= 0.0101 * size and any(map(comparison.is_result, (halfway, halfway / 100)))


def _shared_length(first: str, second: str) -> int:
    pairs = enumerate(zip(first, second, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(first), len(second)))


def _around(text: str, position: int) -> str:
    """The words at a position, without the tags on either side if there are any words."""
    before, after = text[max(position - 30, 0) : position], text[position : position + 30]
    words = before.rpartition(">")[2] + after.partition("<")[0]
    return " ".join((words.strip() or before + after).split())
