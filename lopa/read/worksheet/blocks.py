"""The LOPA blocks of a sheet, in whichever layout it has, with their columns settled."""

from dataclasses import dataclass, field
from enum import IntEnum

from lopa.read.cells.grid import Sheet
from lopa.read.mapping import Mapping
from lopa.read.values import Names
from lopa.read.worksheet.columns import apply_mapping, name_apart, settle
from lopa.read.worksheet.context import add_context
from lopa.read.worksheet.doubts import keep_one_of_each, mark_doubts
from lopa.read.worksheet.forms import read_forms
from lopa.read.worksheet.layers import LayerColumns, group_layers
from lopa.read.worksheet.lines import LineSorter
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.parts import Block, Grid, is_value
from lopa.read.worksheet.roles import (
    FACTOR_ROLES,
    LIKELIHOOD_ROLES,
    SUBJECT_ROLES,
    TARGET_ROLES,
)
from lopa.read.worksheet.survey import Survey
from lopa.read.worksheet.tables import read_tables

MOST_TURNED_ROWS = 200


class Evidence(IntEnum):
    """How surely a block holds LOPA rows."""

    NONE = 0
    NO_LIKELIHOOD = 1
    """Causes with layers or targets, but no column for how often they occur."""
    CAUSES_ONLY = 2
    """Causes and their likelihoods, as a summary or a table of reference data has too."""
    ROWS = 3


@dataclass
class Layout:
    """One way to read a sheet. Its log counts only if the sheet is read."""

    sheet: Sheet
    layers: dict[Block, list[LayerColumns]] = field(default_factory=dict)
    evidence: dict[Block, Evidence] = field(default_factory=dict)
    log: Log = field(default_factory=Log)

    @property
    def best(self) -> Evidence:
        return max(self.evidence.values(), default=Evidence.NONE)

    def add(self, block: Block, tags: Names) -> None:
        survey = Survey(block, tags)
        self.layers[block] = group_layers(survey)
        mark_doubts(survey)
        self.evidence[block] = _evidence(survey, self.layers[block])


def _evidence(survey: Survey, groups: list[LayerColumns]) -> Evidence:
    block = survey.block

    def valued(*roles: str) -> bool:
        return any(is_value(c) for column in block.having(*roles) for c in survey.sample(column))

    written = any(group.heading.prefixed or group.heading.role == "sif" for group in groups)
    named = (group for group in groups if group.value and not group.is_slot)
    layered = valued(*FACTOR_ROLES) or any(survey.sample(g.value) for g in named if g.value)
    targeted = valued(*TARGET_ROLES)
    if any(map(survey.has_tags, block.having("cause"))):
        return Evidence.ROWS
    if not block.having(*LIKELIHOOD_ROLES):
        lacking = valued(*FACTOR_ROLES) or (block.having("cause") and (written or targeted))
        return Evidence.NO_LIKELIHOOD if lacking else Evidence.NONE
    if not block.having(*SUBJECT_ROLES, "id"):
        if not (layered and block.having("ipl", "sif")):
            return Evidence.NONE
        if len(groups) == 1 and not (written or targeted):  # the lists behind drop-downs
            return Evidence.CAUSES_ONLY
    if not block.headers and not valued(*LIKELIHOOD_ROLES, *FACTOR_ROLES):
        return Evidence.NONE
    results = valued("mitigated frequency", "total frequency", "total pfd")
    if block.headers and results and all(group.heading.role == "sif" for group in groups):
        return Evidence.CAUSES_ONLY
    return Evidence.ROWS if written or layered or targeted else Evidence.CAUSES_ONLY


def read_layout(sheet: Sheet, tags: Names, mapping: Mapping) -> Layout:
    """The likeliest reading of a sheet: a table, a table on its side, or a form."""
    grid = Grid(sheet)
    upright = _as_tables(grid, tags, mapping)
    whole = [block for block, evidence in upright.evidence.items() if evidence == Evidence.ROWS]
    if any(map(_is_plainly_a_table, whole)):
        return upright
    if len(sheet.rows) <= MOST_TURNED_ROWS:
        turned = _as_tables(Grid(sheet, turned=True), tags, mapping)
        if any(e == Evidence.ROWS and _causes(block) > 1 for block, e in turned.evidence.items()):
            return turned
    form = Layout(sheet)
    for block in read_forms(grid, (lambda *n: mapping.get("columns", *n)), form.log):
        _settle(block, tags, mapping)
        form.add(block, tags)
    return form if form.best and (whole or form.best >= upright.best) else upright


def _is_plainly_a_table(block: Block) -> bool:
    """A form too may have `Description | Probability | Frequency` over its values."""
    roles = {column.role for column in block.columns if column.place is None}
    return bool(roles & SUBJECT_ROLES) and not roles.isdisjoint((*FACTOR_ROLES, *TARGET_ROLES))


def _causes(block: Block) -> int:
    keys = [column.key for column in block.having(*LIKELIHOOD_ROLES)]
    entries = (line.entries.get(key) for line in block.lines for key in keys)
    return sum(is_value(entry.content) for entry in entries if entry)


def _as_tables(grid: Grid, tags: Names, mapping: Mapping) -> Layout:
    layout = Layout(grid.sheet)
    tables = read_tables(grid, (lambda *n: mapping.get("columns", *n)), tags)
    for block in tables.blocks:
        _settle(block, tags, mapping)
        sorter = LineSorter(block, tags, (lambda *n: mapping.get("columns", *n)), layout.log)
        sorter.sort()
        tables.labels += sorter.labels
    add_context(tables.blocks, tables.labels, layout.log)
    for block in tables.blocks:
        layout.add(block, tags)
    return layout


def _settle(block: Block, tags: Names, mapping: Mapping) -> None:
    name_apart(block)
    survey = Survey(block, tags)
    settle(survey)
    apply_mapping(block, mapping)
    keep_one_of_each(survey)
