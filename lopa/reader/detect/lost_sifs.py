"""Signs of a misreading that need no result to show: SIFs that get no cause, or no work."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.model.questions import Question
from lopa.model.text import Text, some
from lopa.reader.build.drafts import Draft
from lopa.reader.cell_kinds import names_a_trip, sif_name
from lopa.reader.cells.grid import Book
from lopa.reader.detect.asking import confirmation
from lopa.reader.detect.groups import likelihood_of
from lopa.reader.layout import Layout, ScenarioTable
from lopa.reader.mapping import Mapping
from lopa.reader.values import tag_key
from lopa.reader.values.cell_text import DASHES, latin, narrow, tidy

_ROWS_SEARCHED = 2000


def lost_sifs(rows: list[Draft], layout: Layout, book: Book, mapping: Mapping) -> list[Question]:
    """Ask about the SIFs that stand on a LOPA sheet, outside its rows, and cover no cause."""
    if mapping.get("checked", "other sifs"):
        return []
    named = dict(tag for table in layout.tables for tag in _tags_around(table, book))
    lost = _unmentioned(list(named), rows) if named else []
    if not lost:
        return []
    text = Text(
        "The sheet names {sifs}, but no row was found that it protects against, so no SIL is "
        "assigned to it. Is that right? If not, add a column with the tag of each cause's SIF",
        sifs=some(lost, 4),
    )
    return confirmation(named[lost[0]], text, "other sifs")


def idle_sifs(rows: list[Draft], mapping: Mapping) -> list[Question]:
    """Ask if none of a sheet's several SIFs is needed, as when a result is taken for a layer."""
    studied = [row for row in rows if row.sifs and not row.table.template]
    shares: dict[object, float] = defaultdict(float)
    for row in studied:
        target = row.tolerable_frequency
        likelihood = likelihood_of(row, with_sif=False)
        if not (target and target.value and likelihood):
            return []
        judged = row.sifs, row.category
        shares[judged] += likelihood / target.value
        if shares[judged] > 0.999:
            return []
    sifs = sorted({tag for row in studied for tag in row.sifs})
    if len(sifs) < 2 or mapping.get("checked", "no sif needed"):
        return []
    text = Text(
        "As lopa reads the sheet, every target is met even without {sifs}. Is that what your "
        "study found? If not, a column of results may have been taken for a layer: check the role "
        "of each column",
        sifs=some(sifs, 4),
    )
    return confirmation(studied[0].cell, text, "no sif needed")


def _unmentioned(tags: list[str], rows: list[Draft]) -> list[str]:
    """The tags that no row mentions. A longer tag is another: SIF-10 and SIF-1A are not SIF-1."""
    studied = {tag_key(tag) for row in rows for tag in row.sifs}
    others = [tag for tag in tags if tag_key(tag) not in studied]
    names = {name for row in rows for name in _names(row)} if others else ()
    mentioned = "\n".join(map(_folded, names))
    return [tag for tag in others if not re.search(_whole_tag(tag), mentioned)]


def _whole_tag(tag: str) -> str:
    """A regular expression for a tag, with any dashes or spaces, that no longer tag matches."""
    parts = re.findall(r"\d+|[^\W\d]+|[^-\s]", _folded(tag))
    longer = r"\d|[-./]\d|[-.]?[a-zа-я]{1,2}(?![a-zа-я])"
    return rf"(?<![\da-zа-я]){'[- ]*'.join(map(re.escape, parts))}(?!{longer})"


def _folded(text: str) -> str:
    return re.sub(f"[{DASHES}]", "-", latin(narrow(tidy(text)).casefold()))


def _names(row: Draft) -> Iterator[str]:
    yield from (row.id, row.hazard, row.scenario)
    for factor in row.factors:
        yield from (factor.tag or "", factor.name, factor.description)


def _tags_around(table: ScenarioTable, book: Book) -> Iterator[tuple[str, Cell]]:
    """The cells that hold just a SIF's tag. Those in a table's rows are the rows' own business."""
    if table.template:
        return
    lines = table.lines if table.shape == "table" else []
    for sheet in (sheet for sheet in book.sheets if sheet.name in table.headers):
        own = {line.cell.row for line in lines if line.cell.sheet == sheet.name}
        for row, cells in islice(sheet.rows.items(), _ROWS_SEARCHED):
            for column, content in cells.items() if row not in own else ():
                text = content.text.rpartition(":")[2].strip()
                if not content.struck and 4 < len(text) < 25 and _is_a_sif(text):
                    yield text, Cell(sheet.name, row, column)


def _is_a_sif(text: str) -> bool:
    coded = text.isupper() and sif_name(text) == text
    return coded and names_a_trip(text) and words_of(text).has("sif")
