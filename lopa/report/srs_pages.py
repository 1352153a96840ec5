"""The safety requirements specification: a section of the report, and a document of its own."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.submission_results import SrsItem
from lopa.language import Language
from lopa.model.text import Text
from lopa.report.markup import HtmlWriter
from lopa.report.page_frame import approval, study_page, title_block
from lopa.report.tabulate import Tabulator, unbroken
from lopa.tables import srs_tables as tables
from lopa.tables.verdict import cautions, verdict

_ELEMENTS_ACROSS = 6
_ORIGIN_MARKS = {"study": "\xa0†", "common": "\xa0‡", "own": ""}


def srs(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """The report's section."""
    yield from _state(assessment, tabulate)
    yield from _matrix(assessment, tabulate, caption=True)
    yield from _data_sheets(assessment, tabulate)
    yield from tabulate.pieces(tables.EQUIPMENT, assessment.submission.equipment)


def render_srs(assessment: Assessment, language: Language) -> str:
    """The document, as one self-contained page."""
    h, tabulate = HtmlWriter(language), Tabulator(language)
    equipment = tabulate.pieces(tables.EQUIPMENT, assessment.submission.equipment, caption=False)
    parts = [
        (tables.OVERVIEW.title, "section", list(_state(assessment, tabulate, caption=False))),
        (tables.CAUSE_EFFECT.title, "section", list(_matrix(assessment, tabulate, caption=False))),
        (tables.EQUIPMENT.title, "section", list(equipment)),
        (Text("Data sheets"), "section.fresh", list(_data_sheets(assessment, tabulate))),
        (Text("Revision and approval"), "section", [approval(h, assessment)]),
    ]
    remarks = [h("p.panel.provisional", h("b", caution)) for caution in cautions(assessment)]
    brief = verdict(assessment).brief
    remarks.append(h("p", Text("The study that sets these requirements: {verdict}", verdict=brief)))
    content = [title_block(h, assessment, Text("Safety requirements specification"), *remarks)]
    for title, tag, blocks in parts:
        if blocks:
            content.append(h(tag, h.heading("h2", str(len(content)), title), *blocks))
    return study_page(h, assessment, "srs", content, prefix=language(Text("SRS")))


def _state(assessment: Assessment, tabulate: Tabulator, caption: bool = True) -> Iterator[Markup]:
    if sheets := assessment.submission.data_sheets:
        status, headline = tables.srs_verdict(sheets)
        yield tabulate.h.panel(status, headline)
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
        yield tabulate.h("p", words)


def _data_sheets(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    h = tabulate.h
    for sheet in assessment.submission.data_sheets:
        remark: list[object] = [Text("† From the study. ‡ Common to all SIFs.")]
        count, total = len(sheet.missing), len(sheet.items)
        if count:
            missing = Text("Items missing: {count} of {total}.", count=count, total=total)
            remark.insert(0, h("span.bad", missing))
        topics: list[Markup] = []
        for topic, items in groupby(sheet.items, attrgetter("topic")):
            topics += h("h4", topic), h("dl.fields", *(_field(h, item) for item in items))
        yield h(
            "article.datasheet",
            h("h3", Text("Data sheet of {sif}", sif=sheet.sif)),
            h("p.note.lead-in", h.join(remark, " ")),
            h("div.topics", *topics),
            tabulate(tables.CHECKS, sheet.checks, omit=("sif",)),
        )


def _field(h: HtmlWriter, item: SrsItem) -> Markup:
    """What was typed is not rounded."""
    words = h.language(tables.requirement(item), "" if item.key == "demand_rate" else "6")
    if item.origin is None or item.value is None:
        return h.field(item.label, Markup(unbroken(words)), "dd.bad")
    return h.field(item.label, Markup(unbroken(words + _ORIGIN_MARKS[item.origin])))
