"""The report and the comparison of two revisions, as self-contained HTML pages."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING
from urllib.parse import quote

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.model.text import Text
from lopa.report.markup import HtmlWriter
from lopa.report.page_frame import (
    WHAT_IF,
    content_policy,
    page,
    shortened_to,
    study_page,
    title_block,
)
from lopa.report.pagination import Passage, cross_link, file_names, paginate
from lopa.report.sections import Section, sections
from lopa.report.tabulate import Tabulator

if TYPE_CHECKING:
    from lopa.analysis.diff import Diff

__all__ = ["content_policy", "render_diff", "render_report", "render_whole"]

_MANY_HAZARDS = 30
"""With more, the browser lays a chapter out only when it comes into view."""


def render_report(
    assessment: Assessment, language: Language, stem: str, *, complete: bool = False
) -> dict[str, str]:
    """The report by file name: `<stem>.report.html`, and further pages for a very large study.

    The report of a large study is abridged (see `scope.py`), unless it is to be `complete`.
    """
    report = _ReportPages(assessment, language, complete)
    pages = paginate(report.passages)
    names = file_names(stem, len(pages))
    return cross_link({name: report.page(pages[n], names, n) for n, name in enumerate(names)})


def render_whole(assessment: Assessment, language: Language, *, complete: bool = False) -> str:
    """The same report as one page, however large."""
    report = _ReportPages(assessment, language, complete)
    return report.page(report.passages, [""], 0)


def render_diff(diff: "Diff", language: Language) -> str:
    """The comparison of two revisions."""
    from lopa.tables.diff_tables import TABLES, records

    h, tabulate = HtmlWriter(language), Tabulator(language)
    files = h.field(Text("Before"), diff.old_file), h.field(Text("Now"), diff.new_file)
    content = [
        h("header", h("h1", Text("What changed between two revisions")), h("dl.facts", *files)),
        h.panel("", diff.summary),
    ]
    for table in TABLES:
        if shown := tabulate(table, records(table, diff), caption=False):
            content += h("h2", table.title), shown
    title = f"{diff.old_file} → {diff.new_file}"
    return page(h, "diff", title, shortened_to(120, title), [h("section.wide", *content)])


class _ReportPages:
    """Puts the sections of one report on its pages."""

    def __init__(self, assessment: Assessment, language: Language, complete: bool) -> None:
        self.assessment, self.h = assessment, HtmlWriter(language)
        self.sections = {s.id: s for s in sections(assessment, language, complete)}
        self.passages = [
            Passage(section.id, html, first=not place)
            for section in self.sections.values()
            for place, html in enumerate(section.blocks)
        ]

    def page(self, passages: list[Passage], names: list[str], place: int) -> str:
        """The page that holds these passages, and is at `place` among the files with `names`."""
        files = self._files(names, place)
        content: list[str] = [self._title_block(), files]
        if place:
            content.append(self._contents())
        for id_, own in groupby(passages, attrgetter("section")):
            content += self._section(self.sections[id_], list(own))
            if id_ == "verdict":
                content.append(self._contents())
        kind = "report many" if len(self.assessment.hazards) > _MANY_HAZARDS else "report"
        return study_page(self.h, self.assessment, kind, [*content, files])

    def _title_block(self) -> Markup:
        h, warning = self.h, None
        if self.assessment.study.what_if:
            words = Text(
                "Some of the file's values were replaced to try a what-if. This is not the "
                "study's result, and is not for approval."
            )
            warning = h("p.panel.what-if", h("b", WHAT_IF, "."), " ", words)
        kind = Text("Layer of protection analysis and SIL allocation")
        return title_block(h, self.assessment, kind, warning)

    def _section(self, section: Section, passages: list[Passage]) -> Iterator[str]:
        """In pieces, so that megabytes of tables are copied only once."""
        paper = ' class="wide"' if section.appendix else ""
        if passages[0].first:
            yield f'<section{paper} id="{section.id}">'
            title = section.title
        else:
            yield f"<section{paper}>"
            title = Text("{title} (continued)", title=section.title)
        tag = "h2.unseen" if section.id == "verdict" else "h2"
        yield self.h.heading(tag, section.number, title)
        yield from (passage.html for passage in passages)
        yield "</section>"

    def _contents(self) -> Markup:
        h = self.h

        def entry(tag: str, id_: str, *words: object) -> Markup:
            return h(tag, h("a", *words, h("span.page", data_page=id_), href=f"#{id_}"))

        entries = []
        for appendix, group in groupby(self.sections.values(), attrgetter("appendix")):
            if appendix:
                entries.append(h("li.part", Text("Appendices")))
            for section in group:
                number = h("span.number", section.number)
                entries.append(entry("li", section.id, number, section.title))
                entries += [entry("li.within", id_, name) for id_, name in section.parts]
        heading = h("h2", Text("Contents"), id="contents")
        return h("nav.contents", heading, h("ol", *entries), aria_labelledby="contents")

    def _files(self, names: list[str], place: int) -> Markup:
        """The links between the files of a report that has several."""
        if len(names) == 1:
            return Markup()
        h = self.h
        links = [h("a", n, href=quote(name, errors="replace")) for n, name in enumerate(names, 1)]
        links[place] = h("b", place + 1, aria_current="page")
        words = Text("This report is in several files; keep them in one folder:")
        return h("nav.pages", h.join([words, *links], " "))
