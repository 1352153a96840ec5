"""Comparing each member of a package with the one that its input gives."""

from collections.abc import Container, Iterable, Iterator

from lopa.model.text import Text
from lopa.package.csv_table import read_table
from lopa.package.documents import text_differences, workbook_differences
from lopa.package.manifest import parse_json
from lopa.package.result_comparison import Comparison

RESULTS = ".results.json"
_SLACK_BYTES = 2**20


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
    if swollen(len(old), len(new)):
        return [Text("is far larger than the input gives")]
    try:
        return list(_compare(name, old, new, comparison))
    except Exception:  # whatever a parser makes of a file that anybody may have written
        return [Text("is damaged and cannot be read")]


def swollen(packaged: int, fresh: int) -> bool:
    """Whether a member is too large to be worth parsing."""
    return packaged > 4 * fresh + _SLACK_BYTES


def _compare(name: str, old: bytes, new: bytes, comparison: Comparison) -> Iterable[Text]:
    if name.endswith(RESULTS):
        return comparison.differences(parse_json(old), parse_json(new))
    if name.endswith(".csv"):
        return comparison.differences(read_table(old), read_table(new))
    if name.endswith((".xlsx", ".xlsm")):
        return workbook_differences(old, new, comparison)
    return text_differences(old, new, comparison)
