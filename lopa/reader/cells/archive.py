"""The zip of XML parts that an .xlsx, .xlsb or .ods file is, opened within the size limits."""

import io
import posixpath
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, cast
from urllib.parse import unquote

from lxml import etree

from lopa.model import limits
from lopa.model.problems import InputError, refusal
from lopa.model.text import Text

Element = etree._Element

_DAMAGE = (
    ArithmeticError,
    EOFError,
    LookupError,
    NotImplementedError,
    OSError,
    ValueError,
    etree.LxmlError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)


@contextmanager
def damage_refused() -> Iterator[None]:
    """Turn what unpacking or decoding a damaged file raises into its refusal."""
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise damaged() from error


def damaged() -> InputError:
    """The refusal of a workbook that cannot be decoded."""
    message = Text(
        "the workbook is damaged or incomplete; open it in Excel and save it again as .xlsx"
    )
    return refusal(None, message)


def password_protected() -> InputError:
    """The refusal of an encrypted file."""
    message = Text(
        "the file is password-protected; open it, remove the password "
        "(File, Info, Protect Workbook) and save a copy"
    )
    return refusal(None, message)


class Relationship(NamedTuple):
    """A link from one part to another."""

    id: str
    kind: str
    """The last word of its type, which strict and transitional files share."""
    part: str


class Archive:
    """Parts by name. Letter case and the kind of slash do not matter, as in Excel."""

    def __init__(self, data: bytes) -> None:
        self.zip = zipfile.ZipFile(io.BytesIO(data))
        entries = self.zip.infolist()
        if any(entry.flag_bits & 1 for entry in entries):
            raise password_protected()
        if sum(entry.file_size for entry in entries) > limits.UNPACKED_BYTES:
            raise _too_large()
        self._entries = {part_key(entry.filename): entry for entry in entries}
        stored_or_deflated = all(entry.compress_type in (0, 8) for entry in entries)
        if len(self._entries) < len(entries) or not stored_or_deflated:
            raise damaged()

    def __contains__(self, part: str) -> bool:
        return part_key(part) in self._entries

    def read(self, part: str) -> bytes:
        """A part's content; never more than the size that the zip declares for it."""
        entry = self._entries[part_key(part)]
        content = io.BytesIO()
        with self.zip.open(entry) as stream:
            while block := stream.read(2**20):
                content.write(block)
        return content.getvalue()

    def tree(self, part: str) -> Element:
        """The root of a part that is small enough to be held as a tree."""
        return parse_xml(self.read(part))

    def stream(self, part: str, *tags: str) -> Iterator[Element]:
        """The elements with these tags, each complete, and dropped after use."""
        with self.zip.open(self._entries[part_key(part)]) as stream:
            parser = etree.XMLPullParser(
                tag=tags, resolve_entities=False, remove_comments=True, remove_pis=True
            )
            held = 0
            while block := stream.read(2**16):
                held += block.count(b"<") + block.count(b"=")
                _check_markup(block, held)
                parser.feed(block)
                events = list(cast(Iterator[tuple[str, Element]], parser.read_events()))
                for _, element in events:
                    yield element
                for _, element in events:
                    held = 0
                    element.clear()
                    if (earlier := element.getprevious()) is not None:
                        cast(Element, element.getparent()).remove(earlier)
            parser.close()

    def relationships(self, part: str) -> list[Relationship]:
        """The links from a part (or from the package, for "") to other parts."""
        if relationships_part(part) not in self:
            return []
        return [
            Relationship(
                link.get("Id", ""),
                link.get("Type", "").rpartition("/")[2],
                self._resolve(part, link.get("Target", "")),
            )
            for link in self.tree(relationships_part(part))
            if link.get("TargetMode") != "External"
        ]

    def related(self, part: str, kind: str) -> list[str]:
        """The parts of one kind that a part links to."""
        links = self.relationships(part)
        return [link.part for link in links if link.kind == kind and link.part in self]

    @staticmethod
    def _resolve(source: str, target: str) -> str:
        path = posixpath.join("/", posixpath.dirname(source), target.replace("\\", "/"))
        return posixpath.normpath(path).lstrip("/")


def part_key(part: str) -> str:
    """One spelling for all the names of a part."""
    return unquote(part).replace("\\", "/").lstrip("/").lower()


def relationships_part(part: str) -> str:
    """The part that holds a part's links.

    >>> relationships_part("xl/workbook.xml")
    'xl/_rels/workbook.xml.rels'
    """
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def parse_xml(xml: bytes) -> Element:
    """The root of an XML text, without comments. A document type, and so an entity, is refused."""
    _check_markup(xml, xml.count(b"<") + xml.count(b"="))
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
    root = etree.fromstring(xml, parser)
    if root.getroottree().docinfo.internalDTD is not None:
        raise damaged()
    return root


def serialized(root: Element) -> bytes:
    """A part's content."""
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def local_name(element: Element) -> str:
    """An element's tag without its namespace."""
    return str(element.tag).rpartition("}")[2]


def is_true(value: str | None) -> bool:
    """Whether an XML attribute says yes."""
    return value in ("1", "true")


def _check_markup(xml: bytes, nodes: int) -> None:
    if b"<!ENTITY" in xml:
        raise damaged()
    if nodes > limits.MARKUP_NODES:
        message = Text(
            "the workbook has more than {limit} styles, names or other items besides its cells; "
            "copy the study's sheets into a new workbook",
            limit=limits.MARKUP_NODES,
        )
        raise refusal(None, message)


def _too_large() -> InputError:
    message = Text(
        "the workbook unpacks to more than {limit} MB; remove pictures, unused sheets and "
        "formatting of empty rows, or split the study",
        limit=limits.UNPACKED_BYTES // 2**20,
    )
    return refusal(None, message)
