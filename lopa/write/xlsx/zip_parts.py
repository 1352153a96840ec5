"""Changes to the parts of an .xlsx zip. A part that is not changed is copied byte for byte."""

import posixpath
import struct
from collections.abc import Collection, Iterable, Iterator
from itertools import count, islice
from typing import AnyStr, Literal, NamedTuple

from lxml import etree
from zlib_ng import zlib_ng

from lopa.reader.cells.archive import (
    Archive,
    Element,
    local_name,
    parse_xml,
    part_key,
    relationships_part,
    serialized,
)

LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPES = "[Content_Types].xml"
_SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_TEMPLATE_TYPES = {
    f"{_SPREADSHEET}.template.main+xml": f"{_SPREADSHEET}.sheet.main+xml",
    "application/vnd.ms-excel.template.macroEnabled.main+xml": (
        "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
    ),
}
_DRAWING_TYPES = {
    "drawing": "application/vnd.openxmlformats-officedocument.drawing+xml",
    "chart": "application/vnd.openxmlformats-officedocument.drawingml.chart+xml",
}
_OWNED = ("printerSettings", "drawing", "chart", "chartStyle", "chartColorStyle")
_COMPRESSION_LEVEL = 1
_PIECES_IN_A_BLOCK = 50
_BARE = -zlib_ng.MAX_WBITS
"""Asks for a deflate stream with no header, as a zip holds it."""
_VERSION, _UTF8_NAMES, _FIRST_DAY = 20, 0x800, 0x21

Content = bytes | Iterable[bytes]
"""A part, whole or in blocks."""


class Deflated(NamedTuple):
    """A part as a zip holds it."""

    data: bytes
    checksum: int
    size: int


class Package:
    """A workbook's parts, with the lists that must name each: content types and relationships."""

    def __init__(self, archive: Archive, workbook_part: str) -> None:
        self.archive = archive
        self._workbook_part = workbook_part
        self._changes: dict[str, tuple[str, Deflated | None]] = {}
        self._types = archive.tree(_TYPES)
        self._links = archive.tree(relationships_part(workbook_part))
        for entry in self._types:
            if plain := _TEMPLATE_TYPES.get(entry.get("ContentType", "")):
                entry.set("ContentType", plain)
        # Strict files have their own names for relationships, so follow the file's.
        kinds = (link.get("Type", "").rpartition("/") for link in self._links)
        self.link_namespace = next((base for base, _, kind in kinds if kind == "worksheet"), LINKS)

    def put(self, part: str, content: Content) -> None:
        """Replace a part's content. It is compressed at once, to keep memory low."""
        self._changes[part_key(part)] = (part, _deflated(content))

    def add(self, kind: str, targets: Iterable[str], content: Content) -> tuple[str, str]:
        """Add a part under the first free name. Gives the name, and the workbook's link to it."""
        part = self._add_part(f"{_SPREADSHEET}.{kind}+xml", targets, content)
        target = posixpath.relpath(part, posixpath.dirname(self._workbook_part))
        link_id = unused("rId", {link.get("Id", "") for link in self._links})
        kind = f"{self.link_namespace}/{kind}"
        add_child(self._links, "Relationship", Id=link_id, Type=kind, Target=target)
        return part, link_id

    def add_under(self, owner: str, kind: Literal["drawing", "chart"], content: Content) -> str:
        """Add the one part that a new part links to, as `rId1`. Gives its name."""
        targets = (f"{kind}s/{kind}{number}.xml" for number in count(1))
        part = self._add_part(_DRAWING_TYPES[kind], targets, content)
        links = parse_xml(f'<Relationships xmlns="{etree.QName(self._links).namespace}"/>'.encode())
        target = posixpath.relpath(part, posixpath.dirname(owner))
        kind_name = f"{self.link_namespace}/{kind}"
        add_child(links, "Relationship", Id="rId1", Type=kind_name, Target=target)
        self.put(relationships_part(owner), serialized(links))
        return part

    def remove(self, part: str, link_id: str) -> None:
        """Remove a part, with the workbook's link to it and the parts that only it can use."""
        for gone in (part, relationships_part(part)):
            self._changes[part_key(gone)] = (gone, None)
            self._forget_type(gone)
        for owned in self.archive.relationships(part):
            if owned.kind in _OWNED:
                self.remove(owned.part, "")
        for link in [link for link in self._links if link.get("Id") == link_id]:
            self._links.remove(link)

    def remove_calculation_chain(self) -> None:
        """Excel makes a new chain, but repairs a file whose chain lists a formula that is gone."""
        for link in self.archive.relationships(self._workbook_part):
            if link.kind == "calcChain":
                self.remove(link.part, link.id)

    def read(self, part: str) -> bytes:
        """A part as it is now."""
        change = self._changes.get(part_key(part))
        if change is None:
            return self.archive.read(part)
        return zlib_ng.decompress(change[1].data, _BARE) if change[1] else b""

    def to_bytes(self) -> bytes:
        """The zip, which does not depend on the time or the system."""
        self.put(_TYPES, serialized(self._types))
        self.put(relationships_part(self._workbook_part), serialized(self._links))
        changes = dict(self._changes)
        parts = []
        for name in self.archive.zip.namelist():
            change = changes.pop(part_key(name), None)
            parts.append((name, change[1] if change else _deflated(self.archive.read(name))))
        return _zip((name, part) for name, part in (*parts, *changes.values()) if part)

    def _add_part(self, content_type: str, targets: Iterable[str], content: Content) -> str:
        folder = posixpath.dirname(self._workbook_part)
        names = (posixpath.join(folder, target) for target in targets)
        part = next(n for n in names if not (self._has(n) or self._has(relationships_part(n))))
        self.put(part, content)
        self._forget_type(part)
        add_child(self._types, "Override", PartName=f"/{part}", ContentType=content_type)
        return part

    def _has(self, part: str) -> bool:
        change = self._changes.get(part_key(part))
        return part in self.archive if change is None else change[1] is not None

    def _forget_type(self, part: str) -> None:
        for entry in list(self._types):
            if part_key(entry.get("PartName", "")) == part_key(part):
                self._types.remove(entry)


def zipped(parts: Iterable[tuple[str, bytes]]) -> bytes:
    """A zip of these parts, which does not depend on the time or the system."""
    return _zip((name, _deflated(content)) for name, content in parts)


def in_blocks(pieces: Iterable[AnyStr], empty: AnyStr) -> Iterator[AnyStr]:
    """Many small pieces joined into fewer, which compress faster."""
    rest = iter(pieces)
    while block := list(islice(rest, _PIECES_IN_A_BLOCK)):
        yield empty.join(block)


def _deflated(content: Content) -> Deflated:
    compressor = zlib_ng.compressobj(_COMPRESSION_LEVEL, zlib_ng.DEFLATED, _BARE)
    data, checksum, size = [], 0, 0
    for block in [content] if isinstance(content, bytes) else content:
        data.append(compressor.compress(block))
        checksum, size = zlib_ng.crc32(block, checksum), size + len(block)
    return Deflated(b"".join([*data, compressor.flush()]), checksum, size)


def _zip(parts: Iterable[tuple[str, Deflated]]) -> bytes:
    """`zipfile` takes neither another compressor nor a part that is compressed already."""
    files, directory, offset = [], [], 0
    for name, (data, checksum, size) in parts:
        path = name.encode()
        method = (_VERSION, 0 if name.isascii() else _UTF8_NAMES, zlib_ng.DEFLATED)
        sizes = (checksum, len(data), size, len(path), 0)
        header = struct.pack("<5H3L2H", *method, 0, _FIRST_DAY, *sizes)
        place = struct.pack("<3H2L", 0, 0, 0, 0, offset)
        directory.append(b"PK\1\2" + struct.pack("<H", _VERSION) + header + place + path)
        files += [b"PK\3\4" + header + path, data]
        offset += len(files[-2]) + len(data)
    counts = (len(directory), len(directory), sum(map(len, directory)))
    return b"".join(
        [*files, *directory, b"PK\5\6", struct.pack("<4H2LH", 0, 0, *counts, offset, 0)]
    )


def add_child(parent: Element, tag: str, /, **attributes: str) -> Element:
    """A new last child, in its parent's namespace."""
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)


def child_in_order(parent: Element, tag: str, earlier: Collection[str]) -> Element:
    """The child with this tag, made if need be. The schema puts it after the `earlier` tags."""
    child = parent.find(f"{{*}}{tag}")
    if child is None:
        places = [place for place, each in enumerate(parent, 1) if local_name(each) in earlier]
        child = add_child(parent, tag)
        parent.insert(max(places, default=0), child)
    return child


def unused(stem: str, taken: Collection[str]) -> str:
    """The stem with the first number that makes it new.

    >>> unused("rId", {"rId1", "rId3"})
    'rId2'
    """
    return next(name for number in count(1) if (name := f"{stem}{number}") not in taken)
