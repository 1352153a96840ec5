"""The mapping file: a user's word on what the columns and sheets of a layout are."""

import codecs
import collections.abc
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches

from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.layout import SheetReading
from lopa.model.problems import InputError, Problem
from lopa.model.text import Text
from lopa.read.worksheet.roles import ROLES, SHEET_ROLES, UNSETTLED

__all__ = ["ROLES", "UNSETTLED", "Mapping", "build_mapping", "draft_mapping", "parse_mapping"]

Choices = collections.abc.Mapping[str, str]


def _key(text: str) -> str:
    """A header or sheet name, less what differs between two copies of one form."""
    return "".join(re.findall(r"[\w%#№?]+", text.casefold().replace("ё", "е"))) or text.strip()


@dataclass
class Mapping:
    """Roles by header and by sheet name. Case, spaces and punctuation do not matter."""

    columns: dict[str, str] = field(default_factory=dict)
    sheets: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._columns = {_key(header): role for header, role in self.columns.items()}
        self._sheets = {_key(name): role for name, role in self.sheets.items()}

    def column_role(self, *headers: str) -> str | None:
        """The role of the first of these spellings of a header that has one."""
        for header in headers if self._columns else ():
            if role := self._columns.get(_key(header)):
                return None if role == UNSETTLED else role
        return None

    def sheet_role(self, name: str) -> str | None:
        role = self._sheets.get(_key(name))
        return None if role == UNSETTLED else role

    def unsettled(self) -> "Mapping | None":
        """The lines that still have `?`, if there are any."""
        columns = {name: role for name, role in self.columns.items() if role == UNSETTLED}
        sheets = {name: role for name, role in self.sheets.items() if role == UNSETTLED}
        return Mapping(columns, sheets) if columns or sheets else None

    def render(self, say: Language) -> str:
        """The text of the mapping file, with instructions in this language."""
        lines = [f"# {say(sentence)}" for sentence in _INSTRUCTIONS]
        for section, choices in (("columns", self.columns), ("sheets", self.sheets)):
            if choices:
                lines += ["", f"[{section}]"]
                lines += [f'{_quoted(name)} = "{role}"' for name, role in choices.items()]
        for title, roles in ((_COLUMN_ROLES, ROLES), (_SHEET_ROLES, SHEET_ROLES)):
            lines += ["", f"# {say(title)}"]
            lines += [f"#   {role:<22} {say(words)}" for role, words in roles.items()]
        return "\n".join(lines) + "\n"


_INSTRUCTIONS = (
    Text('Each line gives a header its role. Replace every "?" with a role from the list below.'),
    Text("Then add --map and this file's name to the command, for every study in this layout."),
)
_COLUMN_ROLES = Text("Roles of columns:")
_SHEET_ROLES = Text("Roles of sheets, under [sheets]:")


def _quoted(text: str) -> str:
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08X}" for c in text)
    return '"' + "".join(escaped).replace("\\U00000022", '\\"').replace("\\U0000005C", "\\\\") + '"'


def build_mapping(columns: Choices, sheets: Choices | None = None) -> Mapping:
    """A mapping from {header: role} and {sheet name: role}; InputError on an unknown role."""
    problems: list[Problem] = []
    mapping = Mapping(_roles(columns, ROLES, problems), _roles(sheets or {}, SHEET_ROLES, problems))
    if problems:
        raise InputError(problems)
    return mapping


def _roles(choices: Choices, known: Iterable[str], problems: list[Problem]) -> dict[str, str]:
    roles: dict[str, str] = {}
    earlier: dict[str, str] = {}
    for name, chosen in choices.items():
        role = roles[name] = " ".join(str(chosen).lower().replace("_", " ").split())
        if role != UNSETTLED and role not in known:
            message = Text(
                '"{name}" is given the role "{role}", which does not exist; choose one of: {roles}',
                name=name,
                role=str(chosen),
                roles=get_close_matches(role, list(known), 4) or list(known),
            )
            problems.append(Problem(None, message))
        elif earlier.setdefault(_key(name), role) != role:
            message = Text('"{name}" is given two roles; keep one line for it', name=name)
            problems.append(Problem(None, message))
    return roles


def draft_mapping(readings: Iterable[SheetReading], given: Mapping | None = None) -> Mapping:
    """The roles that were read, with `?` for what is unclear, and all that `given` settles."""
    columns: dict[str, tuple[str, str]] = {}
    sheets = dict(given.sheets) if given else {}
    for reading in readings:
        if reading.unclear:
            sheets[reading.name] = UNSETTLED
        if reading.role == "lopa" or reading.unclear:
            for column in reading.columns:
                role = UNSETTLED if column.unclear else column.role
                header, other = columns.setdefault(_key(column.header), (column.header, role))
                if other != role:  # one header with two roles is left to be read as before
                    columns[_key(header)] = (header, UNSETTLED if column.unclear else "")
    for header, role in given.columns.items() if given else ():
        if role != UNSETTLED:
            columns[_key(header)] = (header, role)
    return Mapping({header: role for header, role in columns.values() if role}, sheets)


def parse_mapping(data: bytes | str, name: str = "") -> Mapping:
    """The mapping in a file's content; InputError, naming the file, if it cannot be used."""
    try:
        sections = _sections(data if isinstance(data, str) else _decoded(data))
        return build_mapping(sections.get("columns", {}), sections.get("sheets", {}))
    except InputError as error:
        raise InputError(error.problems, name) from None


def _decoded(data: bytes) -> str:
    """Text in any encoding that Notepad or a shell's `>` saves."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        message = Text("the mapping file is not in UTF-8; save it again with that encoding")
        raise InputError([Problem(None, message)]) from None


def _sections(text: str) -> dict[str, dict[str, str]]:
    try:
        document = tomllib.loads(text.removeprefix("\ufeff"))
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        message = Text(
            'the mapping file cannot be read here; write each header once, as "Header" = "role", '
            "with straight quotes"
        )
        raise InputError([Problem(Cell("", int(line[1])) if line else None, message)]) from None
    problems = [
        Problem(
            None,
            Text(
                '"{name}" is out of place in a mapping file; write "Header" = "role" under '
                "[columns], or under [sheets] for a sheet",
                name=name,
            ),
        )
        for name, section in document.items()
        if name not in ("columns", "sheets") or not isinstance(section, dict)
    ]
    if problems:
        raise InputError(problems)
    return document
