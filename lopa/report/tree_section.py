"""The section of the fault trees: each with its diagram, cut sets and importance."""

from collections.abc import Iterator

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.trees.tree_results import TreeResult
from lopa.language import Language
from lopa.model.text import Text
from lopa.report.drawing.fault_tree_diagram import FaultTrees
from lopa.report.tabulate import Tabulator
from lopa.report.templates import macros
from lopa.report.tree_inputs import input_tables
from lopa.tables.tree_tables import BASES, CUT_SETS, IMPORTANCE

MOST_SHEETS = 600
"""For all trees together; each gets at least its first."""


def fault_trees(assessment: Assessment, tabulate: Tabulator, number: str) -> Iterator[Markup]:
    """The trees, as parts of the section with this number."""
    language = tabulate.language
    drawer, left = FaultTrees(assessment.study, language), MOST_SHEETS
    for place, tree in enumerate(assessment.trees, 1):
        sheets, whole = drawer.draw(tree.id, _figures(tree, language), max(left // 2, 1))
        left -= len(sheets)
        yield macros("tree", language.code).chapter(
            tree,
            f"{number}.{place}",
            BASES.get(tree.basis),
            sheets,
            whole,
            [
                *tabulate.pieces(CUT_SETS, tree.cut_sets, omit=("tree",)),
                *tabulate.pieces(IMPORTANCE, tree.importance, omit=("tree",)),
            ],
        )
    for table in input_tables(language.code):
        yield from tabulate.pieces(table, table.records(assessment))


def _figures(tree: TreeResult, language: Language) -> dict[str, str]:
    per_year = language(Text("/yr"))
    return {
        tag: f"{language(value)} {per_year}" if tag in tree.frequencies else language(value)
        for tag, value in tree.values.items()
    }
