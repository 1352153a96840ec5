"""Writing a zip with the same bytes every time, and reading one in memory, within size limits."""

import io
import re
import struct
import zipfile
import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from lopa.model.limits import FILE_BYTES, UNPACKED_BYTES
from lopa.model.problems import InputError, refusal
from lopa.model.text import Text

PACKAGE_BYTES = 4 * FILE_BYTES
MOST_MEMBERS = 20_000

_EARLIEST_DATE = (1980, 1, 1, 0, 0, 0)
_UNIX = 3
_PLAIN_FILE = 0o100644 << 16
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, OverflowError, RuntimeError,
    ValueError,
)  # fmt: skip


@dataclass
class PackageZip:
    """What a zip holds."""

    members: dict[str, bytes] = field(default_factory=dict)
    faults: dict[str, Text] = field(default_factory=dict)
    """Members that were not read, and why."""


def write_archive(members: Mapping[str, bytes]) -> bytes:
    """A zip that shows nothing of when, where or on what system it was made."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name, _EARLIEST_DATE)
            entry.create_system = _UNIX
            entry.external_attr = _PLAIN_FILE
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def read_archive(data: bytes) -> PackageZip:
    """The members, none of which touches the disk. InputError if it is no zip, or too large."""
    if len(data) > PACKAGE_BYTES:
        raise _too_large()
    try:
        _count_entries(data)
        archive = zipfile.ZipFile(io.BytesIO(data))
    except InputError:
        raise
    except _DAMAGE:
        message = Text("this is not a zip file, or it is damaged; get the package again")
        raise refusal(None, message) from None
    entries = archive.infolist()
    if len(entries) > MOST_MEMBERS or sum(entry.file_size for entry in entries) > UNPACKED_BYTES:
        raise _too_large()
    if sum(entry.compress_size for entry in entries) > len(data):  # members that overlap
        raise _too_large()
    counts = Counter(entry.orig_filename for entry in entries)
    found = PackageZip()
    for entry in entries:
        name = entry.orig_filename
        if fault := _fault(entry, counts[name]):
            found.faults[name] = fault
        elif entry.file_size or not name.endswith("/"):
            try:
                with archive.open(entry) as stream:
                    found.members[name] = stream.read(entry.file_size + 1)
            except _DAMAGE:
                found.faults[name] = Text("is damaged and cannot be read")
    return found


def _count_entries(data: bytes) -> None:
    """Refuse a vast directory before zipfile builds an object for each of its entries."""
    if data.count(b"PK\x01\x02") > 10 * MOST_MEMBERS:
        raise _too_large()


def _fault(entry: zipfile.ZipInfo, count: int) -> Text | None:
    if count > 1:
        return Text("stands {count} times in the zip", count=count)
    if re.search(r"^/|^[A-Za-z]:|[\\\x00]|(^|/)\.\.(/|$)", entry.orig_filename):
        return Text("has a name that leads outside the package")
    if entry.external_attr >> 28 == 0o12:
        return Text("is a link, not a file")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or entry.flag_bits & 1:
        return Text("is encrypted, or packed by a method that packages do not use")
    return None


def _too_large() -> InputError:
    message = Text(
        "the zip is larger than any package ({packed} MB, {unpacked} MB unpacked, {count} files); "
        "get the package again",
        packed=PACKAGE_BYTES // 2**20,
        unpacked=UNPACKED_BYTES // 2**20,
        count=MOST_MEMBERS,
    )
    return refusal(None, message)
