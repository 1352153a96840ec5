"""Inputs that a formula looks up or converts, where one cell departs from that formula."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress

from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.reader.build.records import Record
from lopa.reader.cell_kinds import number_in
from lopa.reader.cells.grid import Book, Content
from lopa.reader.cells.merges import Entry
from lopa.reader.cells.references import References
from lopa.reader.detect.asking import confirmation
from lopa.reader.detect.formula_evidence import Workings
from lopa.reader.layout import Field
from lopa.reader.mapping import Mapping
from lopa.reader.roles import FACTORS, LIKELIHOODS
from lopa.reader.values import tag_key

_CONVERSIONS: tuple[Callable[[float], float], ...] = (
    lambda x: x,
    lambda x: 1 / x,
    lambda x: 10.0**-x,
    lambda x: 10.0**x,
    lambda x: x / 100,
    lambda x: x / 8760,
    lambda x: x * 8760,
)


def restore_inputs(workings: Workings, book: Book, mapping: Mapping) -> Iterator[Question]:
    """Take what the formula would give. A typed number that is stricter stays, with a question."""
    table = workings.survey.table
    for field in table.having(*FACTORS, *LIKELIHOODS, "tolerable frequency"):
        uses = workings.uses.get(field)
        if not uses or any(source.role.name == "frequency part" for source in uses):
            continue
        for entry, key, typed, right in _departures(field, workings, book):
            if _is_lenient(field, typed, right):
                table.restored[entry.cell] = Content("number", f"{right:.12g}", right)
            elif not mapping.get("checked", f"typed {key}"):
                text = Text(
                    "{cell} has {typed}, but the formula in the rest of its column would give "
                    "{right}. lopa uses {typed}, which is stricter. Is that number intended? If "
                    "not, restore the formula",
                    cell=entry.cell,
                    typed=typed,
                    right=right,
                )
                yield from confirmation(entry.cell, text, f"typed {key}")


def _departures(
    field: Field, workings: Workings, book: Book
) -> Iterator[tuple[Entry, str, float, float]]:
    """Each cell that departs, what its formula starts from, its number and the formula's."""
    uses = workings.uses[field].items()
    sources = [f for f, count in uses if 2 * count > workings.counts[field] and f.origin != "key"]
    cells = [(entry, record) for record in workings.records for entry in record.results(field)]
    usual = _usual(cells, workings)
    worked = [(entry, _keys(record, entry, sources)) for entry, record in cells if entry in usual]
    for entry, record in cells if sources and 2 * len(worked) >= len(cells) else ():
        typed, keys = number_in(entry.content), _keys(record, entry, sources)
        if typed is not None and keys and entry not in usual:
            right = _would_give(keys, worked, workings, book)
            if right is not None and not math.isclose(typed, right, rel_tol=0.02):
                yield entry, keys[0].text, typed, right


def _usual(cells: list[tuple[Entry, Record]], workings: Workings) -> set[Entry]:
    """The cells that have the formula of most of their column."""
    shapes: dict[object, set[Entry]] = defaultdict(set)
    for entry, record in cells:
        if entry.content.formula:
            own = {e.cell: key for line in record.lines for key, e in line.entries.items()}
            shapes[workings.formulas.shape(entry.cell, own)].add(entry)
    commonest = max(shapes.values(), key=len, default=set[Entry]())
    every = set[Entry]().union(*shapes.values())
    return commonest if len(commonest) > max(len(every) / 2, 1) else every


def _is_lenient(field: Field, typed: float, right: float) -> bool:
    """Whether the typed number asks for less risk reduction than the formula's."""
    unsigned_power = field.role.scale == "power of ten" and right > 0
    inverse = unsigned_power or field.role.scale in ("rrf", "credits", "years between", "success")
    lower = (typed < right) != inverse
    return not lower if field.role.name == "tolerable frequency" else lower


def _keys(record: Record, entry: Entry, sources: list[Field]) -> list[Content]:
    """What a cell's formula would start from; nothing if any of that is blank."""
    line = next(line for line in record.lines if entry in line.entries.values())
    found = [line.entries.get(source.key) or record.first(source) for source in sources]
    return [key.content for key in found if key] if all(found) else []


def _would_give(
    keys: list[Content], worked: list[tuple[Entry, list[Content]]], workings: Workings, book: Book
) -> float | None:
    """What the column's formula gives for these inputs, as far as its other cells show."""
    numbers = ((entry, own, number_in(entry.content)) for entry, own in worked if own)
    known = [(entry, own, number) for entry, own, number in numbers if number is not None]
    alike = {number for _, own, number in known if [c.text for c in own] == [c.text for c in keys]}
    if alike or len(keys) > 1 or not known:
        return alike.pop() if len(alike) == 1 else None
    pairs = [(own[0], number) for _, own, number in known]
    references = workings.formulas.at(known[0][0].cell)
    if references and references.looks_up:
        return _looked_up(keys[0], pairs, list(_rows_searched(references, book)))
    for convert in _CONVERSIONS:
        with suppress(ArithmeticError):
            if all(math.isclose(convert(number_in(c) or 0), n, rel_tol=1e-6) for c, n in pairs):
                return convert(number_in(keys[0]) or 0)
    return None


def _rows_searched(references: References, book: Book) -> Iterator[dict[int, Content]]:
    for sheet in book.sheets:
        spans = (area.span for area in references.areas if area.sheet == sheet.name)
        lists = [
            (span.first_row, span.last_row) for span in spans if span.last_row > span.first_row
        ]
        for row, cells in sheet.rows.items() if lists else ():
            if any(first <= row <= last for first, last in lists):
                yield cells


def _looked_up(
    key: Content, known: list[tuple[Content, float]], rows: list[dict[int, Content]]
) -> float | None:
    """A key's number in the column of a list that gives the other keys theirs."""

    def numbers(wanted: Content) -> set[tuple[int, int, float]]:
        return {
            (place, column, number)
            for cells in rows
            for place, content in cells.items()
            if tag_key(content.text) == tag_key(wanted.text)
            for column, other in cells.items()
            if column != place and (number := number_in(other)) is not None
        }

    places = set.intersection(
        *({found[:2] for found in numbers(own) if found[2] == value} for own, value in known[:20])
    )
    given = {number for *place, number in numbers(key) if tuple(place) in places}
    return given.pop() if len(given) == 1 else None
