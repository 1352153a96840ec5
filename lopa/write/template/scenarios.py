"""A study's rows as the LOPA sheet."""

from collections.abc import Iterable, Sequence

from lopa.language import Language
from lopa.model.cells import Number
from lopa.model.rows import DEFAULT_CATEGORY, Factor, Role, Row
from lopa.model.study import Study
from lopa.reader.build.sheets.columns import LOPA, NOTES
from lopa.reader.build.sheets.form import Header
from lopa.reader.cells.grid import Content
from lopa.reader.values import FactorReader, Names, Unreadable
from lopa.write.template.quoting import NameQuoter
from lopa.write.template.sheet_content import SheetContent, Value

Slot = tuple[Role, str]
"""A factor's column: its role and name."""

_ROLES: tuple[Role, ...] = ("enabling", "ipl", "sif", "modifier", "mitigation")
_BEFORE = [column for column in LOPA.columns if column.kind != "factor"][:-2]
_NUMBERS = ("frequency", "probability", "count", "error_factor", "tolerable_damage")


def scenario_columns(slots: Iterable[Slot], language: str) -> list[tuple[str, Header]]:
    """The headers of a LOPA sheet with these factors."""
    columns = [(column.header.spelling(language), column) for column in _BEFORE]
    sifs = 0
    for role, name in slots:
        column = LOPA.by_key[role]
        if role == "sif":
            sifs += 1
            for part in (column, LOPA.by_key["sif_pfd"]):
                header = part.header.spelling(language)
                columns.append((f"{header} {sifs}" if sifs > 1 else header, part))
        else:
            columns.append((f"{column.header.spelling(language)}: {name}", column))
    last = LOPA.by_key["justification"]
    return [*columns, (last.header.spelling(language), last)]


def _slots(row: Row) -> tuple[Slot, ...]:
    return tuple((f.role, "" if f.role == "sif" else f.name or "-") for f in row.factors)


def _merged(sequences: Iterable[tuple[Slot, ...]]) -> list[Slot]:
    """Columns in which every row finds its factors in their own order."""
    slots: list[Slot] = []
    for sequence in dict.fromkeys(sequences):
        place = 0
        for position, slot in enumerate(sequence):
            if slot not in slots[place:]:
                later = sequence[position + 1 :]
                rank = _ROLES.index(slot[0])
                while place < len(slots) and slots[place] not in later:
                    if _ROLES.index(slots[place][0]) > rank:
                        break
                    place += 1
                slots.insert(place, slot)
            place = slots.index(slot, place) + 1
    return slots


class ScenarioWriter:
    """Writes rows, and notes the tags that only a row of the Layers sheet would make tags."""

    def __init__(self, study: Study, say: Language, tags: NameQuoter, hazards: NameQuoter) -> None:
        self._study, self._say, self._tags, self._hazards = study, say, tags, hazards
        defined = [layer.tag for layer in study.layers] + [event.tag for event in study.events]
        defined += [gate.tag for gate in study.gates] + [group.sif for group in study.designs]
        self._names = Names(map(tags, defined))
        self._reader = FactorReader(self._names)
        self._criteria = {(c.category, c.severity): c for c in study.criteria}
        self._has_categories = any(row.category != DEFAULT_CATEGORY for row in study.rows)
        self._has_consequences = any(row.consequence for row in study.rows)
        self.undefined: list[Factor] = []
        for factor in (factor for row in study.rows for factor in row.factors):
            if factor.tag and self._meaning(tags(factor.tag), factor.role)[0] != factor.tag:
                self.undefined.append(factor)
                self._names.define(tags(factor.tag))
                self._reader = FactorReader(self._names)

    def page(self) -> SheetContent:
        rows = self._study.rows
        slots = _merged(map(_slots, rows))
        extras = list(dict.fromkeys(header for row in rows for header, _ in row.extra))
        columns = scenario_columns(slots, self._say.code) + [(header, NOTES) for header in extras]
        page = SheetContent(LOPA, columns, [self._row(row, slots, extras) for row in rows])
        return page.without_empty_columns()

    def _row(self, row: Row, slots: Sequence[Slot], extras: list[str]) -> list[Value]:
        values: dict[str, Value] = {
            "id": row.id,
            "hazard": self._hazards(row.hazard),
            # A blank would repeat the consequence of the row above.
            "consequence": row.consequence or ("-" if self._has_consequences else ""),
            "category": row.category if self._has_categories else "",
            "severity": row.severity,
            "cause": self._tags(row.cause)
            if self._names.find(self._tags(row.cause))
            else row.cause,
        }
        criterion = self._criteria.get((row.category, row.severity))
        for key in (*_NUMBERS, "damage", "tolerable_frequency"):
            number: Number | None = getattr(row, key)
            if number and number != getattr(criterion, key, None):
                values[key] = number.value
        cells = [values.get(column.key) for column in _BEFORE]
        waiting = list(zip(_slots(row), row.factors, strict=True))
        for slot in slots:
            factor = waiting.pop(0)[1] if waiting and waiting[0][0] == slot else None
            if slot[0] == "sif":
                cells += self._sif(factor) if factor else [None, None]
            else:
                cells.append(self._factor(factor) if factor else None)
        sources = [f"{f.tag or f.name}: {f.source}" for f in row.factors if f.source]
        cells.append("\n".join(filter(None, [row.justification, *sources])))
        return cells + [dict(row.extra).get(header) for header in extras]

    def _sif(self, factor: Factor) -> list[Value]:
        return [self._tags(factor.tag or ""), "?" if factor.open else _number(factor)]

    def _factor(self, factor: Factor) -> Value:
        """The fullest wording that reads back as the same tag and number."""
        tag, words = self._tags(factor.tag or ""), " ".join(factor.description.split())
        number = "?" if factor.open else _number(factor)
        labels = [words if factor.tag and factor.tag in words else f"{tag} {words}".strip(), tag]
        for label in filter(None, labels):
            text = label
            if number is not None:
                typed = str(number).upper().replace(".", self._say.decimal).removeprefix("PFD ")
                text += f" ({'P =' if factor.role in ('enabling', 'modifier') else 'PFD'} {typed})"
            if self._meaning(text, factor.role) == (factor.tag, factor.value, factor.open):
                return text
        return text if tag else number

    def _meaning(self, text: str, role: Role) -> tuple[str | None, float | None, bool]:
        try:
            read = self._reader.read(Content("text", text), "pfd", role)
        except Unreadable:
            read = None
        return (read.tag, read.value, read.open) if read else (None, None, False)


def _number(factor: Factor) -> Value:
    return "PFD 0" if factor.value == 0 else factor.value
