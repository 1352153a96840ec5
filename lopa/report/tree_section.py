"""The section of the fault trees: each with its diagram, cut sets and importance."""

from collections.abc import Callable, Iterator
from typing import Any

from markupsafe import Markup

from lopa.analysis.trees.tree_results import TreeResult
from lopa.language import Language
from lopa.model.text import Text
from lopa.model.tree_models import Gate
from lopa.reader.build.sheets.choices import EVENT_KINDS, GATES
from lopa.report.drawing.fault_tree_diagram import FaultTrees
from lopa.report.drawing.svg import figures
from lopa.report.markup import HtmlWriter, anchor
from lopa.report.page_frame import required_field
from lopa.report.scope import ReportScope
from lopa.report.tabulate import Tabulator
from lopa.tables.bowtie_tables import CELL
from lopa.tables.table import Column, Table
from lopa.tables.tree_tables import BASES, CUT_SETS, IMPORTANCE

MOST_SHEETS = 600
"""For all trees together; each gets at least its first."""


def fault_trees(scope: ReportScope, tabulate: Tabulator, number: str) -> Iterator[Markup]:
    """The trees, as parts of the section with this number; then the data behind them."""
    h, language, assessment = tabulate.h, tabulate.language, scope.assessment
    drawer, left = FaultTrees(assessment.study, language), MOST_SHEETS
    cut_short = Text(
        "The tree is too large to draw whole: a transfer marked … leads to a part that is not "
        "drawn. The table of gates lists all of it."
    )
    for place, tree in enumerate(scope.trees, 1):
        sheets, whole = drawer.draw(tree.id, _figures(tree, language), max(left // 2, 1))
        left -= len(sheets)
        yield h(
            "article",
            h.heading("h3", f"{number}.{place}", tree.id),
            _facts(h, tree),
            *figures(h, Text("Fault tree {tag}", tag=tree.id), sheets),
            h.each("p", tree.notes if whole else [cut_short, *tree.notes]),
            *tabulate.pieces(CUT_SETS, tree.cut_sets, omit=("tree",)),
            *tabulate.pieces(IMPORTANCE, tree.importance, omit=("tree",)),
            id=anchor("tree", tree.id),
        )
    for table in _input_tables(language.code):
        yield from tabulate.pieces(table, table.records(assessment))


def _facts(h: HtmlWriter, tree: TreeResult) -> Markup:
    facts = [
        (Text("Probability"), tree.probability),
        (Text("Frequency (/yr)"), tree.frequency),
        (Text("Basis"), BASES.get(tree.basis)),
        (Text("Minimal cut sets"), tree.cut_set_count),
        (Text("Cell"), tree.cell),
    ]
    known = [h.field(label, h.language(value, "4")) for label, value in facts if value is not None]
    return h("dl.facts", required_field(h, Text("Top event"), tree.description), *known)


def _figures(tree: TreeResult, language: Language) -> dict[str, str]:
    per_year = language(Text("/yr"))
    return {
        tag: f"{language(value)} {per_year}" if tag in tree.frequencies else language(value)
        for tag, value in tree.values.items()
    }


def _given(field: str, heading: Text) -> Column:
    return Column(field, heading, "amount", lambda e: getattr(e, field) and getattr(e, field).value)


def _input_tables(code: str) -> tuple[Table, ...]:
    """Basic events, gates and common-cause groups, for a reader who does not have the workbook."""

    def gate_kind(gate: Gate) -> str:
        if gate.kind == "atleast":
            return f"{gate.minimum}oo{len(gate.inputs)}"
        return GATES.wordings[gate.kind].spelling(code)

    def start(kind: Callable[[Any], str]) -> tuple[Column, ...]:
        return (
            Column("tag", Text("Tag")),
            Column("description", Text("Description")),
            Column("kind", Text("Kind"), get=kind),
        )

    events = Table(
        "basic_events",
        Text("Basic events and their data"),
        lambda assessment: assessment.study.events,
        (
            *start(lambda event: EVENT_KINDS.wordings[event.kind].spelling(code)),
            _given("probability", Text("Probability")),
            _given("frequency", Text("Frequency (/yr)")),
            _given("rate", Text("Failure rate (/h)")),
            _given("mission_time", Text("Mission time (h)")),
            _given("repair_time", Text("Repair time (h)")),
            _given("test_interval", Text("Test interval (h)")),
            _given("first_test", Text("First test (h)")),
            _given("dormancy", Text("Dormancy")),
            Column("source", Text("Source")),
            CELL,
        ),
    )
    gates = Table(
        "gates",
        Text("Gates"),
        lambda assessment: assessment.study.gates,
        (*start(gate_kind), Column("inputs", Text("Inputs")), CELL),
    )
    groups = Table(
        "common_causes",
        Text("Common-cause groups"),
        lambda assessment: assessment.study.common_causes,
        (
            *start(lambda group: GATES.wordings[group.model].spelling(code)),
            Column("members", Text("Events")),
            Column(
                "factors", Text("Factors"), get=lambda g: [factor.value for factor in g.factors]
            ),
            CELL,
        ),
    )
    return events, groups, gates
