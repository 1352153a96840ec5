"""Signs of a misreading that need no result to show: SIFs that get no cause, or no work."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.model.questions import Question
from lopa.model.text import Text, some
from lopa.reader.build.row_builder import Draft
from lopa.reader.cell_kinds import names_a_trip, sif_name
from lopa.reader.cells.grid import Book
from lopa.reader.detect.groups import likelihood_of
from lopa.reader.layout import Layout, ScenarioTable, doubt
from lopa.reader.mapping import Mapping
from lopa.reader.values import tag_key

_ROWS_SEARCHED = 2000


def lost_sifs(rows: list[Draft], layout: Layout, book: Book, mapping: Mapping) -> list[Question]:
    """Ask about the SIFs that stand on a LOPA sheet, outside its rows, and cover no cause."""
    if mapping.get("checked", "other sifs"):
        return []
    named = dict(tag for table in layout.tables for tag in _tags_around(table, book))
    read = " ".join({tag_key(name) for row in rows for name in _names(row)}) if named else ""
    lost = {tag: cell for tag, cell in named.items() if tag_key(tag) not in read}
    if not lost:
        return []
    text = Text(
        "The sheet names {sifs}, but no cause was found for it, so it has no target. Is that "
        "right? If not, give the causes a column with the tag of their SIF",
        sifs=some(list(lost), 4),
    )
    return [doubt(next(iter(lost.values())), text, "checked", "other sifs", {"yes": Text("Yes")})]


def idle_sifs(rows: list[Draft], mapping: Mapping) -> list[Question]:
    """Ask if none of a sheet's several SIFs is needed, as when a result is taken for a layer."""
    studied = [row for row in rows if row.sifs and not row.table.template]
    shares: dict[object, float] = defaultdict(float)
    for row in studied:
        target = row.fields.get("tolerable_frequency")
        likelihood = likelihood_of(row, with_sif=False)
        if not (target and target.value and likelihood):
            return []
        shares[row.sifs, row.fields.get("category")] += likelihood / target.value
    sifs = sorted({tag for row in studied for tag in row.sifs})
    if len(sifs) < 2 or max(shares.values()) > 0.999 or mapping.get("checked", "no sif needed"):
        return []
    text = Text(
        "As the sheet was read, none of {sifs} needs to reduce any risk. Is that what the study "
        "found? If not, check the role of each column",
        sifs=some(sifs, 4),
    )
    choices = {"yes": Text("Yes")}
    return [doubt(studied[0].fields["cell"], text, "checked", "no sif needed", choices)]


def _names(row: Draft) -> Iterator[str]:
    fields = row.fields
    yield from (fields["id"], fields["hazard"], row.scenario)
    for factor in fields["factors"]:
        yield from (factor.tag or "", factor.name, factor.description)


def _tags_around(table: ScenarioTable, book: Book) -> Iterator[tuple[str, Cell]]:
    """The cells that hold just a SIF's tag. Those in a table's rows are the rows' own business."""
    own = {line.cell[:2] for line in table.lines} if table.shape == "table" else set()
    for sheet in (s for s in book.sheets if s.name in table.headers and not table.template):
        for row, cells in islice(sheet.rows.items(), _ROWS_SEARCHED):
            for column, content in cells.items() if (sheet.name, row) not in own else ():
                text = content.text.rpartition(":")[2].strip()
                if not content.struck and 5 < len(text) < 25 and _is_a_sif(text):
                    yield text, Cell(sheet.name, row, column)


def _is_a_sif(text: str) -> bool:
    coded = text.isupper() and sif_name(text) == text
    return coded and names_a_trip(text) and words_of(text).has("sif")
