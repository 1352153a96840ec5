"""The report and the comparison of two revisions, as self-contained HTML pages."""

from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.report.pages import Passage, cross_link, file_names, paginate
from lopa.report.sections import Section, sections
from lopa.report.tabulate import Tabulator
from lopa.report.templates import content_policy, environment, inline_sources

if TYPE_CHECKING:
    from lopa.analysis.diff import Diff

__all__ = ["content_policy", "inline_sources", "render_diff", "render_report", "render_whole"]

_MANY_HAZARDS = 30
"""With more, the browser lays a chapter out only when it comes into view."""


def render_report(
    assessment: Assessment, language: Language, stem: str, *, complete: bool = False
) -> dict[str, str]:
    """The report by file name: `<stem>.report.html`, and further pages for a very large study.

    Past a thousand hazards it is abridged, unless it is to be `complete`.
    """
    outline = sections(assessment, language, complete)
    pages = paginate(_blocks(outline))
    names = file_names(stem, len(pages))
    addresses = [quote(name, errors="replace") for name in names]
    return cross_link(
        {
            name: _page(assessment, language, outline, blocks, addresses, place)
            for place, (name, blocks) in enumerate(zip(names, pages, strict=True))
        }
    )


def render_whole(assessment: Assessment, language: Language, *, complete: bool = False) -> str:
    """The same report as one page, however large."""
    outline = sections(assessment, language, complete)
    return _page(assessment, language, outline, _blocks(outline), [""], 0)


def render_diff(diff: "Diff", language: Language) -> str:
    """The comparison of two revisions."""
    from lopa.tables.diff_tables import TABLES, records

    tabulate = Tabulator(language, leads={})
    tables = [
        (table.title, tabulate(table, records(table, diff), caption=False)) for table in TABLES
    ]
    return _render("diff.html", language, diff=diff, tables=tables)


def _blocks(outline: list[Section]) -> list[Passage]:
    return [
        Passage(section.id, html, not place)
        for section in outline
        for place, html in enumerate(section.blocks)
    ]


def _page(
    assessment: Assessment,
    language: Language,
    outline: list[Section],
    blocks: list[Passage],
    addresses: list[str],
    place: int,
) -> str:
    by_id = {section.id: section for section in outline}
    shown = []
    for id_, group in groupby(blocks, attrgetter("section")):
        own = list(group)
        shown.append((by_id[id_], own[0].first, [block.html for block in own]))
    return _render(
        "report.html",
        language,
        study=assessment.study,
        provisional=bool(assessment.questions),
        outline=outline,
        shown=shown,
        addresses=addresses,
        place=place,
        many=len(assessment.hazards) > _MANY_HAZARDS,
    )


def _render(template: str, language: Language, **fields: Any) -> str:
    sources = {kind: Markup(source) for kind, source in inline_sources().items()}
    page = environment(language.code).get_template(template)
    return page.render(policy=content_policy(), **sources, **fields)
