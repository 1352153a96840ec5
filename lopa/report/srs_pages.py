"""The safety requirements specification: a section of the report, and a document of its own."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.submission_results import SrsItem
from lopa.language import Language
from lopa.model.text import Text
from lopa.report.tabulate import Tabulator, text_cell
from lopa.report.templates import content_policy, environment, inline_sources, macros
from lopa.tables import srs_tables as tables
from lopa.tables.verdict import cautions, verdict

_ELEMENTS_ACROSS = 6


def srs(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """The report's section."""
    yield from _state(assessment, tabulate)
    yield from _matrix(assessment, tabulate, caption=True)
    yield from _data_sheets(assessment, tabulate)
    yield from tabulate.pieces(tables.EQUIPMENT, assessment.submission.equipment)


def render_srs(assessment: Assessment, language: Language) -> str:
    """The document, as one self-contained page."""
    tabulate = Tabulator(language, leads={})
    equipment = tabulate.pieces(tables.EQUIPMENT, assessment.submission.equipment, caption=False)
    parts = [
        (tables.OVERVIEW.title, "", list(_state(assessment, tabulate, caption=False))),
        (tables.CAUSE_EFFECT.title, "", list(_matrix(assessment, tabulate, caption=False))),
        (tables.EQUIPMENT.title, "", list(equipment)),
        (Text("Data sheets"), "fresh", list(_data_sheets(assessment, tabulate))),
    ]
    page = environment(language.code).get_template("srs_document.html")
    return page.render(
        policy=content_policy(),
        **{kind: Markup(source) for kind, source in inline_sources().items()},
        study=assessment.study,
        provisional=bool(assessment.questions),
        cautions=cautions(assessment),
        verdict=verdict(assessment),
        parts=[part for part in parts if part[2]],
    )


def _state(assessment: Assessment, tabulate: Tabulator, caption: bool = True) -> Iterator[Markup]:
    if sheets := assessment.submission.data_sheets:
        status, headline = tables.srs_verdict(sheets)
        yield macros("parts", tabulate.language.code).panel(status, headline, [])
        yield from tabulate.pieces(tables.OVERVIEW, sheets, caption=caption)


def _matrix(assessment: Assessment, tabulate: Tabulator, caption: bool) -> Iterator[Markup]:
    marks = assessment.submission.cause_effect
    for table, lines in tables.matrices(marks, _ELEMENTS_ACROSS):
        yield tabulate(table, lines, caption=caption)
    marked = {mark.sif for mark in marks}
    if absent := [s.sif for s in assessment.submission.data_sheets if s.sif not in marked]:
        words = Text(
            "Not in the matrix, for lack of sensors or final elements: {sifs}.", sifs=absent
        )
        yield macros("parts", tabulate.language.code).remark(words)


def _data_sheets(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    for sheet in assessment.submission.data_sheets:
        topics = [
            (topic, [(item, _shown(item, tabulate.language)) for item in own])
            for topic, own in groupby(sheet.items, attrgetter("topic"))
        ]
        checks = tabulate(tables.CHECKS, sheet.checks, omit=("sif",))
        yield macros("srs", tabulate.language.code).data_sheet(sheet, topics, checks)


def _shown(item: SrsItem, language: Language) -> Markup:
    """As in a table's cell, where no line breaks inside 1E-5. What was typed is not rounded."""
    words = language(tables.requirement(item), "" if item.key == "demand_rate" else "6")
    return Markup(text_cell(words).partition(">")[2])
