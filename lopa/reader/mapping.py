"""The mapping file, in which the user says how a layout is read. It overrules detection."""

import codecs
import collections.abc
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.problems import InputError, Problem
from lopa.model.questions import Answer, Question
from lopa.model.sheet_reading import SheetReading
from lopa.model.text import Text
from lopa.reader.roles import CATEGORIES, ROLES, SCALES, SCALES_OF, UNSETTLED, Role, parse_role

ANY = "*"
"""As a name, it stands for every sheet or group that has no line of its own."""

SHEET_ROLES: collections.abc.Mapping[str, Text] = {
    "lopa": Text("LOPA rows"),
    "table": Text("LOPA rows, with the headers on top"),
    "causes as columns": Text("LOPA rows, with a column for each cause"),
    "form": Text("LOPA rows, with the labels down the side"),
    "ignore": Text("left out"),
}
_COUNTING = ("count", "ignore")
_ROWS = re.compile(r"([1-9]\d{0,6})(?: ?[-:–] ?([1-9]\d{0,6}))?")
_NUMBER = re.compile(r"\d*[.,]?\d+(?:e[-+]?\d{1,2})?")


class MappingSection(NamedTuple):
    """A section of the file."""

    purpose: Text
    values: tuple[str, ...]
    """The values that its lines may have; only examples, where `accepts` tests them."""
    accepts: Callable[[str], object] | None = None


_ALL_ROLES = (*ROLES, *(str(Role(r, scale)) for r, scales in SCALES_OF.items() for scale in scales))
SECTIONS: collections.abc.Mapping[str, MappingSection] = {
    "columns": MappingSection(Text("The role of each header or label"), _ALL_ROLES, parse_role),
    "sheets": MappingSection(Text("What each sheet holds"), tuple(SHEET_ROLES)),
    "headers": MappingSection(
        Text("The rows of each sheet's header"), ("4", "4-5"), _ROWS.fullmatch
    ),
    "cells": MappingSection(
        Text("Single cells whose value applies to a whole sheet"), _ALL_ROLES, parse_role
    ),
    "statuses": MappingSection(Text("Whether the rows with this status count"), _COUNTING),
    "causes": MappingSection(Text("Whether the rows with this cause count"), _COUNTING),
    "credits": MappingSection(
        Text("Whether to credit a layer that a remark calls into doubt"), ("credit", "no credit")
    ),
    "classes": MappingSection(Text("The number of each class"), ("0.1", "1e-5"), _NUMBER.fullmatch),
    "groups": MappingSection(
        Text("Whether the causes of this SIF or consequence are summed"),
        ("together", "apart", "each"),
    ),
    "faults": MappingSection(Text("What this SIF does on a detected fault"), ("trip", "alarm")),
    "checked": MappingSection(Text("What you have checked, and accept as it was read"), ("yes",)),
}


def name_key(text: str) -> str:
    """A header or another name as it is compared: without case, spaces and punctuation."""
    return "".join(re.findall(r"[\w%#№?]+", text.casefold().replace("ё", "е"))) or text.strip()


class Mapping:
    """The lines of a mapping file. Case, spaces and punctuation do not matter in their names."""

    def __init__(self, answers: Iterable[Answer] = ()) -> None:
        self._lines = {(answer.section, name_key(answer.name)): answer for answer in answers}
        self.answers = tuple(self._lines.values())

    def get(self, section: str, *names: str) -> str | None:
        """What the file says of the first of these names that it settles."""
        for name in names if self._lines else ():
            line = self._lines.get((section, name_key(name)))
            if line and line.value != UNSETTLED:
                return line.value
        return None

    def section(self, section: str) -> dict[str, str]:
        """The lines of one section, by their names as they were typed."""
        return {line.name: line.value for line in self.answers if line.section == section}

    def role(self, *headers: str) -> Role | None:
        """The role of the first of these spellings of a header that has one."""
        spelled = self.get("columns", *headers)
        return parse_role(spelled) if spelled else None

    def header_rows(self, sheet: str) -> tuple[int, int] | None:
        """The first and last row of a sheet's header, if they are given."""
        match = _ROWS.fullmatch(self.get("headers", sheet, ANY) or "")
        rows = [int(number) for number in match.groups() if number] if match else []
        return (min(rows), max(rows)) if rows else None

    def with_answers(self, answers: Iterable[Answer]) -> "Mapping":
        """This mapping with further lines, which overrule its own unless they are `?`."""
        given = (a for a in answers if a.value != UNSETTLED or not self.get(a.section, a.name))
        return Mapping([*self.answers, *given])

    def unsettled(self) -> "Mapping | None":
        """The lines that still have `?`, if there are any."""
        lines = [answer for answer in self.answers if answer.value == UNSETTLED]
        return Mapping(lines) if lines else None

    def render(self, say: Language) -> str:
        """The text of the mapping file, with instructions in this language."""
        lines = [f"# {say(sentence)}" for sentence in _INSTRUCTIONS]
        for name, section in SECTIONS.items():
            if given := self.section(name):
                choices = "" if section.accepts else f": {', '.join(section.values)}"
                lines += ["", f"# {say(section.purpose)}{choices}", f"[{name}]"]
                lines += [f'{_quoted(key)} = "{value}"' for key, value in given.items()]
        for title, listed in _LISTS:
            lines += ["", f"# {say(title)}"]
            lines += [f"#   {word:<22} {say(meaning)}" for word, meaning in listed.items()]
        return "\n".join(lines) + "\n"


_INSTRUCTIONS = (
    Text('Each line says how something is read. Replace every "?" with one of the choices.'),
    Text("Then add --map and this file's name to the command, for every study in this layout."),
)
_LISTS = (
    (Text("Roles of columns:"), ROLES),
    (Text('A scale may follow the role, as in "ipl credits":'), SCALES),
    (Text('A category may come last, as in "modifier for people":'), CATEGORIES),
)


def _quoted(text: str) -> str:
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08X}" for c in text)
    return '"' + "".join(escaped).replace("\\U00000022", '\\"').replace("\\U0000005C", "\\\\") + '"'


def build_mapping(answers: Iterable[Answer]) -> Mapping:
    """A mapping from a user's lines; InputError if any cannot be used."""
    lines: dict[tuple[str, str], Answer] = {}
    problems = []
    for section, name, typed in answers:
        line = Answer(section, name, " ".join(typed.lower().replace("_", " ").split()))
        message = _fault(line)
        if not message and lines.setdefault((section, name_key(name)), line).value != line.value:
            message = Text('"{name}" is given two roles; keep one line for it', name=name)
        problems += [Problem(None, message)] if message else []
    if problems:
        raise InputError(problems)
    return Mapping(lines.values())


def _fault(line: Answer) -> Text | None:
    section = SECTIONS.get(line.section)
    if section is None:
        return _out_of_place(line.section)
    if line.section == "cells" and not Cell.parse(line.name):
        return Text('"{name}" is not the address of a cell; write it as Sheet!B5', name=line.name)
    if line.value in (UNSETTLED, *section.values) or (
        section.accepts and section.accepts(line.value)
    ):
        return None
    from difflib import get_close_matches

    return Text(
        '"{name}" is given the role "{role}", which does not exist; choose one of: {roles}',
        name=line.name,
        role=line.value,
        roles=get_close_matches(line.value, section.values, 4) or section.values[: len(ROLES)],
    )


def _out_of_place(name: str) -> Text:
    return Text(
        '"{name}" is out of place in a mapping file; write "Header" = "role" under [columns], '
        "or use one of the other sections: {sections}",
        name=name,
        sections=list(SECTIONS)[1:],
    )


def draft_mapping(
    readings: Iterable[SheetReading],
    questions: Iterable[Question] = (),
    given: Iterable[Answer] = (),
) -> Mapping:
    """The roles that were read, with `?` for what is unclear, and all that is already settled."""
    columns: dict[str, Answer] = {}
    open_lines = [question.assumed.answer._replace(value=UNSETTLED) for question in questions]
    for reading in readings:
        if reading.unclear:
            open_lines.append(Answer("sheets", reading.name, UNSETTLED))
        for column in reading.columns if reading.role == "lopa" or reading.unclear else ():
            line = Answer("columns", column.header, UNSETTLED if column.unclear else column.role)
            earlier = columns.setdefault(name_key(column.header), line)
            if earlier.value != line.value:  # one header with two roles is left to be detected
                columns[name_key(column.header)] = line._replace(value=UNSETTLED * column.unclear)
    read = [line for line in columns.values() if line.value]
    return Mapping([*read, *open_lines]).with_answers(given)


def parse_mapping(data: bytes | str, name: str = "") -> Mapping:
    """The mapping in a file's content; InputError, naming the file, if it cannot be used."""
    try:
        return build_mapping(_lines(data if isinstance(data, str) else _decoded(data)))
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


def _lines(text: str) -> list[Answer]:
    import tomllib

    try:
        document = tomllib.loads(text.removeprefix("\ufeff"))
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        message = Text(
            'the mapping file cannot be read here; write each header once, as "Header" = "role", '
            "with straight quotes"
        )
        raise InputError([Problem(Cell("", int(line[1])) if line else None, message)]) from None
    stray = [
        name
        for name, section in document.items()
        if name not in SECTIONS or not isinstance(section, dict)
    ]
    if stray:
        raise InputError(Problem(None, _out_of_place(name)) for name in stray)
    return [
        Answer(section, name, str(value))
        for section, lines in document.items()
        for name, value in lines.items()
    ]
