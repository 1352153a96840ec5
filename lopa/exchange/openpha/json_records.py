"""The JSON of an Open-PHA study, as records that know their places.

A place reads like the worksheet's numbering: `Causes 2.1.3` is node 2, deviation 1, cause 3.
"""

import json
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from lopa.model import limits
from lopa.model.cells import Cell, Number
from lopa.model.problems import Finding, InputError, Problem, Severity, refusal
from lopa.model.text import Text
from lopa.reader.cells.decoding import decode
from lopa.reader.cells.grid import Content
from lopa.reader.values import Unreadable, Value

_UNSET = ("", "null", "empty")
_ESCAPES = {"&lt;": "<", "&gt;": ">", "&amp;": "&", "&nbsp;": " "}
_ESCAPE = re.compile("|".join(_ESCAPES))


@dataclass
class OpenPhaLog:
    """The problems and findings of one file."""

    problems: list[Problem] = field(default_factory=list)
    notes: dict[tuple[str, Severity, Text], dict[Cell, None]] = field(default_factory=dict)

    def note(self, code: str, severity: Severity, cell: Cell, message: Text) -> None:
        """Add a finding. Findings with the same message become one, with several places."""
        self.notes.setdefault((code, severity, message), {})[cell] = None

    def findings(self) -> tuple[Finding, ...]:
        return tuple(
            Finding(code=code, severity=level, cell=first, other_cells=tuple(rest), message=message)
            for (code, level, message), (first, *rest) in self.notes.items()
        )


@dataclass(frozen=True, eq=False)
class JsonRecord:
    """One JSON object. A field that is missing, null, "null" or "empty" is unset."""

    fields: dict[str, Any]
    log: OpenPhaLog
    collection: str = ""
    number: str = ""

    def cell(self, key: str = "") -> Cell:
        """The place of the record, or of one of its fields."""
        place = f"{self.collection} {self.number}".strip()
        return Cell(", ".join(filter(None, (place, key))))

    def refuse(self, key: str, message: Text) -> None:
        self.log.problems.append(Problem(self.cell(key), message))

    def _malformed(self, key: str) -> None:
        message = Text("this field is not as Open-PHA writes it; save the study again in Open-PHA")
        self.refuse(key, message)

    def text(self, key: str) -> str:
        """A field as text; empty if it is unset."""
        value = self.fields.get(key)
        if isinstance(value, dict | list):
            self._malformed(key)
            return ""
        text = value if isinstance(value, str) else json.dumps(value)
        text = _ESCAPE.sub(lambda match: _ESCAPES[match[0]], text[: limits.CELL_CHARACTERS])
        text = " ".join(text.encode("utf-8", "replace").decode().split())
        return "" if text in _UNSET else text

    def flag(self, key: str) -> bool | None:
        """A yes-or-no field; None if it is unset."""
        text = self.text(key).lower()
        if text not in ("", "true", "false"):
            self._malformed(key)
        return {"true": True, "false": False}.get(text)

    def value(self, key: str, read: Callable[[Content], Value | None]) -> Number | None:
        """A numeric field, read as a workbook's cell would be."""
        text = self.text(key)
        try:
            value = read(Content("text", text)) if text else None
        except Unreadable as error:
            self.refuse(key, error.message)
            return Number(1.0, self.cell(key))  # so that it is not reported as missing too
        if value and value.note:
            self.log.note(value.note.code, value.note.severity, self.cell(key), value.note.message)
        return Number(value.number, self.cell(key)) if value else None

    def part(self, key: str) -> "JsonRecord":
        """A field that is an object."""
        value = self.fields.get(key) or {}
        if not isinstance(value, dict):
            self._malformed(key)
            value = {}
        return JsonRecord(value, self.log, key)

    def children(self, key: str) -> list["JsonRecord"]:
        """The records of a list, without the blank one that Open-PHA puts in an empty list."""
        items = self.fields.get(key) or []
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            self._malformed(key)
            return []
        prefix = f"{self.number}." if self.number else ""
        return [
            JsonRecord(item, self.log, key, f"{prefix}{number}")
            for number, item in enumerate(items, 1)
            if item.get("ID") != "empty" or not _is_blank(item)
        ]

    def by_id(self, key: str) -> dict[str, "JsonRecord"]:
        """The records of a list that others refer to."""
        found: dict[str, JsonRecord] = {}
        for record in self.children(key):
            if found.setdefault(record.text("ID"), record) is not record and record.text("ID"):
                record._malformed("ID")
        return found

    def target(self, key: str, library: dict[str, "JsonRecord"]) -> "JsonRecord | None":
        """The record that a field refers to; None if the field is unset."""
        identity = self.text(key)
        if identity and identity not in library:
            message = Text("this refers to a record that the study lacks; choose it again in "
                           "Open-PHA")  # fmt: skip
            self.refuse(key, message)
        return library.get(identity) if identity else None

    def targets(self, key: str, library: dict[str, "JsonRecord"]) -> list["JsonRecord"]:
        """The records that a list of references names, each once."""
        found = (reference.target("ID", library) for reference in self.children(key))
        return list(dict.fromkeys(filter(None, found)))


def _is_blank(item: dict[str, Any]) -> bool:
    pending: list[object] = [item]
    while pending:
        value = pending.pop()
        if isinstance(value, dict | list):
            pending += value.values() if isinstance(value, dict) else value
        elif value not in (*_UNSET, None, "0", "true", "false"):
            return False
    return True


def parse(data: bytes) -> JsonRecord:
    """The study's top record."""
    try:
        fields = json.loads(decode(data) or "", object_pairs_hook=_unique)
    except (ValueError, RecursionError) as error:
        if isinstance(error, InputError):
            raise
        message = Text(
            "the file is not valid JSON: it may be cut short, encrypted or not an Open-PHA study; "
            "save it again in Open-PHA, without a password"
        )
        line = error.lineno if isinstance(error, json.JSONDecodeError) else 0
        raise refusal(Cell("", line) if line > 1 else None, message) from None
    study = JsonRecord(fields if isinstance(fields, dict) else {}, OpenPhaLog())
    if study.part("Settings").fields.get("Encrypt") in (True, "true"):
        raise refusal(None, Text("the study is encrypted; save it in Open-PHA without a password"))
    if "Nodes" not in study.fields:
        raise refusal(None, Text("the file is not an Open-PHA study: it has no Nodes"))
    return study


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key = next(key for key, count in Counter(key for key, _ in pairs).items() if count > 1)
        message = Text("the field {key} stands twice in one record; keep one", key=key[:60])
        raise refusal(None, message)
    return fields
