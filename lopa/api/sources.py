"""What `lopa.read` takes, each turned into the content of a file."""

import re
import sys
from collections.abc import Mapping
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from lopa.inputs import read_bytes
from lopa.language import language
from lopa.model import limits
from lopa.model.problems import refusal
from lopa.model.questions import Answer
from lopa.model.text import Text
from lopa.reader.mapping import build_mapping, parse_mapping

if TYPE_CHECKING:
    import pandas

FilePath: TypeAlias = str | PathLike[str]
StudySource: TypeAlias = (
    "FilePath | bytes | IO[bytes] | IO[str] | pandas.DataFrame | Mapping[str, pandas.DataFrame]"
)
MappingSource: TypeAlias = FilePath | Mapping[str, Any]

_BLANK = rb"(?:\xef\xbb\xbf)?\s*"
_OPENINGS = {
    ".xlsx": rb"PK",
    ".xls": rb"\xd0\xcf\x11\xe0",
    ".xml": _BLANK + rb"<[\s\S]{0,4000}opsa-mef",
    ".opha": _BLANK + rb'\{\s*"',
    ".dft": _BLANK + rb"(?:(?://|param\b)[^\n]*\n\s*)*(?i:toplevel)\s",
}


def named_content(source: StudySource, name: str | None) -> tuple[str, bytes]:
    """A file's name, without its folder, and its content. Raises InputError or TypeError."""
    if isinstance(source, str | PathLike):
        own, content = Path(source).name, read_bytes(Path(source))
    elif isinstance(source, bytes | bytearray | memoryview):
        own, content = "", bytes(source)
    elif (frames := _frames(source)) is not None:
        from lopa.api.frames import workbook_of

        own, content = "", workbook_of(frames)
    elif callable(getattr(source, "read", None)):
        own, content = PureWindowsPath(path_of(source) or "").name, _read_stream(source)
    else:
        raise TypeError(
            "lopa.read takes a path, bytes, an open file, a pandas DataFrame or a dict of "
            f"DataFrames by sheet, not {type(source).__name__}"
        )
    if own and not name and (isinstance(source, str | PathLike) or Path(own).suffix):
        return own, content
    chosen = PureWindowsPath(name or "study").name or "study"
    if not re.search(r"\.(xls[xmb]?|ods|[ct]sv|txt|xml|dft|opha)$", chosen, re.IGNORECASE):
        chosen += Path(own).suffix or _suffix_of(content)
    return chosen, content


def path_of(source: object) -> Path | None:
    """Where a source lies on disk, if it is a path or a file that was opened by one."""
    path = source if isinstance(source, str | PathLike) else getattr(source, "name", None)
    return Path(path) if isinstance(path, str | PathLike) else None


def mapping_content(mapping: MappingSource | None) -> bytes | None:
    """The content of a mapping file, or InputError.

    A dict has the file's sections. A line outside any section gives a column its role.
    """
    if not mapping:
        return None
    if not isinstance(mapping, Mapping):
        content = read_bytes(Path(mapping))
        parse_mapping(content, str(mapping))
        return content
    answers = []
    for key, given in mapping.items():
        section, lines = (key, given) if isinstance(given, Mapping) else ("columns", {key: given})
        answers += [Answer(section, str(name), str(value)) for name, value in lines.items()]
    return build_mapping(answers).render(language("en")).encode()


def _frames(source: object) -> "Mapping[object, pandas.DataFrame] | None":
    loaded = sys.modules.get("pandas")  # whoever has a DataFrame has imported pandas
    frame = loaded.DataFrame if loaded else ()
    if isinstance(source, frame):
        return {"LOPA": source}
    if not isinstance(source, Mapping):
        return None
    for name, table in source.items():
        if not isinstance(table, frame):
            raise TypeError(f"the sheet {name!r} is a {type(table).__name__}, not a DataFrame")
    return source


def _read_stream(stream: Any) -> bytes:
    """All of an open file, from its start, since a part of a study would look like a study."""
    seekable = getattr(stream, "seekable", lambda: False)()
    content = bytearray()
    try:
        if seekable:
            stream.seek(0)
        while len(content) <= limits.FILE_BYTES and (part := stream.read(2**20)):
            content += part.encode() if isinstance(part, str) else part
    except UnicodeError:
        raise refusal(None, Text('the file was opened as text; open it with "rb"')) from None
    return bytes(content)


def _suffix_of(content: bytes) -> str:
    """Workbooks are told apart by their content later, so any zip may pass as .xlsx here."""
    return next((suffix for suffix, start in _OPENINGS.items() if re.match(start, content)), ".csv")
