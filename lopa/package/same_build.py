"""Comparing each member of a package with the one that this build makes from its input.

They must be the same, but for what another machine's arithmetic and compression can change.
"""

import re
from collections.abc import Container, Iterable, Iterator
from itertools import zip_longest

from lopa.model.problems import InputError
from lopa.model.text import Text
from lopa.package.csv_table import read_table
from lopa.package.manifest import parse_json
from lopa.package.result_comparison import Comparison, close
from lopa.package.zip_file import read_archive

RESULTS = ".results.json"
_SLACK_BYTES = 2**20
NUMBER = r"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?"
_PIECE = re.compile(rf"({NUMBER})|[^0-9-]+|-")
_FULL_PRECISION = re.compile(r"\.[0-9]{10}")
_LOOKS = re.compile(
    # Python before 3.11.5 mismatches a possessive group that holds a look-ahead.
    r'<svg class="chart[^<>]*+>[^<]*+(?:<(?!/?svg)[^<]*+)*</svg>'
    r'|(?<=[0-9]") s="[0-9]++"|<(?:\w++:)?col [^<>]*+>| ht="[0-9.]++"| customHeight="1"'
    r"|lopa:[0-9a-f.=]++"
)
"""What may differ if the last digit of a result does: a chart (its pixels, and the order of equal
bars), a cell's number format, the sizes of rows and columns, and the checksums of filled cells."""
_WRITER = re.compile(rb"<(Application|AppVersion)>[^<>]{0,60}</\1>")
"""In a workbook that lopa wrote, docProps/app.xml names the installed version of openpyxl."""


def member_differences(
    packaged: dict[str, bytes],
    fresh: dict[str, bytes],
    unread: Container[str],
    comparison: Comparison,
) -> Iterator[tuple[str, Text]]:
    """Each difference, with its member. `unread` members are not reported again as missing."""
    # The results come first: they show how far two machines' arithmetic differs.
    for name in sorted(packaged, key=lambda name: not name.endswith(RESULTS)):
        for message in _member(name, packaged[name], fresh.get(name), comparison):
            yield name, message
    for name in fresh:
        if name not in packaged and name not in unread:
            yield name, Text("is missing")


def _member(name: str, old: bytes, new: bytes | None, comparison: Comparison) -> list[Text]:
    if new is None:
        return [Text("was added: the input does not give it")]
    if old == new and not name.endswith(RESULTS):
        return []
    if is_oversized(len(old), len(new)):
        return [Text("is far larger than the input gives")]
    try:
        return list(_compare(name, old, new, comparison))
    except Exception:  # whatever a parser makes of a file that anybody may have written
        return [Text("is damaged and cannot be read")]


def is_oversized(packaged: int, fresh: int) -> bool:
    """Whether a member is so much larger than expected that it should not be parsed."""
    return packaged > 4 * fresh + _SLACK_BYTES


def _compare(name: str, old: bytes, new: bytes, comparison: Comparison) -> Iterable[Text]:
    if name.endswith(RESULTS):
        return comparison.differences(parse_json(old), parse_json(new))
    if name.endswith(".csv"):
        return comparison.differences(read_table(old), read_table(new))
    if name.endswith((".xlsx", ".xlsm")):
        return _workbook_differences(old, new, comparison)
    return _text_differences(old, new, comparison)


def _text_differences(packaged: bytes, fresh: bytes, comparison: Comparison) -> Iterator[Text]:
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


def _workbook_differences(packaged: bytes, fresh: bytes, comparison: Comparison) -> Iterator[Text]:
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
            for message in _text_differences(was, now, comparison):
                yield Text("{place}: {message}", place=part, message=message)


def _rounding(was: re.Match[str], now: re.Match[str], comparison: Comparison) -> bool:
    """Whether two numbers can be one result, rounded differently on two machines."""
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
