"""Tells a file's format by its content, whatever its name says, and reads it.

Each reader but that of .xlsx is imported only for a file of its format.
"""

import re
from pathlib import PureWindowsPath

from lopa.model import limits
from lopa.model.problems import InputError, refusal
from lopa.model.text import Text
from lopa.reader.cells.archive import (
    Archive,
    damage_refused,
    local_name,
    password_protected,
)
from lopa.reader.cells.grid import Book
from lopa.reader.cells.xlsx import XlsxReader

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_BARE_XLS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")
_OTHER_FILES = {
    b"%PDF": "PDF",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"{\\rtf": "RTF",
    b"\x1f\x8b": "gzip",
    b"Rar!": "RAR",
    b"7z\xbc\xaf": "7-Zip",
}
_OTHER_TEXTS = {
    "HTML": r"(?i)\s*(?:<!doctype html|<html|<table|<meta|MIME-Version:)",
    "XML": r"\s*<\?xml",
    "JSON": r'\s*(?:\[\s*)?\{\s*"',
}
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def read_every_cell(data: bytes, name: str) -> Book:
    """The cells of a file, with those that lopa wrote beside the user's."""
    with damage_refused():
        if reader := open_xlsx(data, name):
            return reader.book()
        if data.startswith(_ZIP):
            return _read_other_zip(Archive(data))
    if data.startswith((_COMPOUND_FILE, *_BARE_XLS)):
        return _read_compound_file(data)
    for signature, kind in _OTHER_FILES.items():
        if data.startswith(signature):
            raise _other_kind(kind)
    return _read_text(data, PureWindowsPath(name))


def open_xlsx(data: bytes, name: str) -> XlsxReader | None:
    """A reader for an .xlsx or .xlsm file; None for any other."""
    _check_whole_file(data, PureWindowsPath(name))
    if not data.startswith(_ZIP):
        return None
    archive = Archive(data)
    part = _main_part(archive)
    if part.lower().endswith(".xml") and local_name(archive.tree(part)) == "workbook":
        return XlsxReader(archive, part)
    return None


def _check_whole_file(data: bytes, path: PureWindowsPath) -> None:
    if len(data) > limits.FILE_BYTES:
        message = Text(
            "the file is larger than {limit} MB; remove pictures and unused sheets, "
            "or split the study",
            limit=limits.FILE_BYTES // 2**20,
        )
        raise refusal(None, message)
    if path.name.startswith("~$") and len(data) < 1000:
        message = Text(
            "this is the lock file that Excel keeps beside an open workbook; "
            "choose the workbook itself, whose name has no ~$"
        )
        raise refusal(None, message)
    if not data.strip():
        raise refusal(None, Text("the file is empty; choose the workbook that holds the study"))


def _main_part(archive: Archive) -> str:
    usual = [part for part in ("xl/workbook.xml", "xl/workbook.bin") if part in archive]
    return next(iter(archive.related("", "officeDocument") + usual), "")


def _read_other_zip(archive: Archive) -> Book:
    part = _main_part(archive)
    if part.lower().endswith(".bin"):
        from lopa.reader.cells.xlsb import XlsbReader

        return XlsbReader(archive, part).book()
    media_type = archive.read("mimetype") if "mimetype" in archive else b""
    if b"opendocument.spreadsheet" in media_type or (not media_type and "content.xml" in archive):
        from lopa.reader.cells.ods import read_ods

        return read_ods(archive)
    folders = {"word": "Word", "ppt": "PowerPoint"}
    kind = folders.get(part.partition("/")[0], "OpenDocument" if media_type else "ZIP")
    raise _other_kind(kind)


def _read_compound_file(data: bytes) -> Book:
    def has_stream(name: str) -> bool:
        return f"{name}\0".encode("utf-16-le") in data

    if has_stream("EncryptedPackage"):
        raise password_protected()
    if has_stream("WordDocument") and not has_stream("Workbook"):
        raise _other_kind("Word")
    from lopa.reader.cells.xls import read_xls

    return read_xls(data)


def _read_text(data: bytes, path: PureWindowsPath) -> Book:
    from lopa.reader.cells.decoding import decode
    from lopa.reader.cells.delimited import read_delimited

    text = decode(data)
    if text is not None:
        for kind, opening in _OTHER_TEXTS.items():
            if re.match(opening, text):
                raise _other_kind(kind)
        book = read_delimited(text, path.stem or "LOPA")
        is_table = any(len(cells) > 1 for cells in book.sheets[0].rows.values())
        if is_table or path.suffix.lower() not in _WORKBOOK_SUFFIXES:
            return book
    message = Text(
        "the file is not a workbook; choose an .xlsx, .xlsm, .xls, .xlsb, .ods or .csv file"
    )
    raise refusal(None, message)


def _other_kind(kind: str) -> InputError:
    message = Text(
        "the file is not a workbook but {kind}; put its table into Excel and save that as .xlsx",
        kind=kind,
    )
    return refusal(None, message)
