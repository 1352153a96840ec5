"""The sheets that lopa adds: which tables stand on each, and in what order."""

from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.model.text import Text
from lopa.tables.index import TABLES
from lopa.tables.questions import choices_text, marked
from lopa.tables.table import Table
from lopa.tables.verdict import HOW_TO_ANSWER, Status, cautions, verdict
from lopa.write.filled.page import Page
from lopa.write.xlsx.entries import Encoder
from lopa.write.xlsx.new_sheet import NewSheet
from lopa.write.xlsx.styles import BODY, REMARK, Look, Tone, toned


class Group(NamedTuple):
    """Tables that share a sheet while they are short."""

    name: Text
    keys: tuple[str, ...]
    short: int = 40
    """The most rows that a table may have and still share the sheet."""


_ALWAYS = ("sifs", "barriers", "findings")
_ON_THE_SUMMARY = ("categories",)
_PLACED_OTHERWISE = ("rows", "nodes", "questions")
_GROUPS = (
    Group(Text("Targets"), ("targets", "consequences", "hazards")),
    Group(Text("SIF verification"), ("verification", "subsystems", "voted_groups")),
    Group(Text("What to build"), ("plan", "steps", "options", "shortfalls")),
    Group(Text("Sensitivity"), ("margins", "sensitivities")),
    Group(Text("Uncertainty"), ("target_uncertainty", "sif_uncertainty", "damage_uncertainty")),
    Group(Text("Fault tree results"), ("trees", "cut_sets", "importance")),
    Group(Text("Sequences"), ("sequences",)),
    Group(Text("Tolerable causes"), ("causes",)),
    Group(Text("Layer register"), ("layers",)),
    Group(Text("Contributions"), ("contributions",)),
    Group(Text("How the file was read"), ("sheets", "columns"), short=300),
)
_SIFS_ON_THE_SUMMARY = 40
_MOST_ROWS = 1_000
_MORE_ROWS = {"barriers": 2_000, **dict.fromkeys(("sifs", "findings", "targets"), 50_000)}
_BRIEF_SIF_KEYS = ("id", "required_pfd", "required_rrf", "required_pfh", "met")
_STATUS_TONES: dict[Status, Tone] = {
    "provisional": "doubtful",
    "not-met": "bad",
    "violations": "bad",
    "open": "doubtful",
    "met": "good",
}

Filled = tuple[Table, list[Any]]


def result_sheets(assessment: Assessment, language: Language, encode: Encoder) -> list[NewSheet]:
    """The summary, the SIL targets, the ranking, the findings, and each other table with rows."""
    tables = {
        key: (table, list(table.records(assessment)))
        for key, table in TABLES.items()
        if key not in _PLACED_OTHERWISE
    }
    sheets = [_summary(assessment, tables, Page(Text("Summary"), language, encode))]
    for name, group in _pages(tables):
        page = Page(name, language, encode)
        page.title(name if len(group) > 1 else group[0][0].title)
        for caution in cautions(assessment):
            page.paragraph(caution, toned(BODY, "doubtful"))
        for table, records in group:
            most = _MORE_ROWS.get(table.key, _MOST_ROWS)
            if table.key == "barriers" and len(records) > most:  # the best of every category
                records.sort(key=attrgetter("rank"))
            page.table(table, records, most, alone=len(group) == 1)
        sheets.append(page.finish())
    return sheets


def _pages(tables: dict[str, Filled]) -> Iterator[tuple[Text, list[Filled]]]:
    for key in _ALWAYS:
        yield tables[key][0].title, [tables[key]]
    placed = {*_ALWAYS, *_ON_THE_SUMMARY, *(key for group in _GROUPS for key in group.keys)}
    others = [Group(table.title, (key,)) for key, (table, _) in tables.items() if key not in placed]
    for name, keys, short in (*_GROUPS, *others):
        group = [tables[key] for key in keys if key in tables and tables[key][1]]
        if all(len(records) <= short for _, records in group):
            yield from [(name, group)] if group else []
        else:  # only a table with a sheet to itself can keep its header in view
            yield name, group[:1]
            yield from ((filled[0].title, [filled]) for filled in group[1:])


def _summary(assessment: Assessment, tables: dict[str, Filled], page: Page) -> NewSheet:
    about, result = assessment.study.about, verdict(assessment)
    page.title(about.title or Text("Summary"))
    headline = Look(size=12, bold=True, vertical="center", wrap=True)
    page.paragraph(result.headline, toned(headline, _STATUS_TONES.get(result.status)))
    for question in assessment.questions:
        asked = Text("{place}: {message}", place=question.cell, message=question.text)
        page.paragraph(asked, toned(Look(bold=True, wrap=True), "doubtful"))
        page.paragraph(choices_text(question), toned(Look(wrap=True), "doubtful"))
    if assessment.questions:
        page.paragraph(HOW_TO_ANSWER, toned(Look(wrap=True), "doubtful"))
    for detail in result.details:
        page.paragraph(detail, Look(wrap=True))
    if about.revision:
        page.paragraph(Text("Revision: {revision}", revision=about.revision), REMARK)
    sifs, records = tables["sifs"]
    if records:
        brief = (c for c in sifs.columns if c.key in _BRIEF_SIF_KEYS or c.key is None)
        worst_first = sorted(
            records,
            key=lambda sif: (sif.attainable is not False, sif.met is not False, -(sif.sil or 0)),
        )
        page.table(
            replace(marked(sifs, assessment), columns=tuple(brief), note=None),
            worst_first,
            _SIFS_ON_THE_SUMMARY,
            alone=False,
        )
    for key in _ON_THE_SUMMARY:
        if tables[key][1]:
            page.table(*tables[key], _MOST_ROWS, alone=False)
    return page.finish()
