"""The sheets that lopa adds: which tables stand on each, and in what order."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from heapq import nsmallest
from operator import attrgetter
from typing import Any, NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.model.text import Text
from lopa.tables.attention import by_attention
from lopa.tables.bowtie_tables import CATEGORY
from lopa.tables.index import TABLES
from lopa.tables.question_table import choices_text, marked
from lopa.tables.srs_tables import matrices
from lopa.tables.table import Table
from lopa.tables.verdict import HOW_TO_ANSWER, Status, cautions, verdict
from lopa.write.filled.column_cells import stored_number
from lopa.write.filled.result_page import Context, ResultPage
from lopa.write.live.ledger import BARS
from lopa.write.live.working_sheet import WORKING, WorkingSheet
from lopa.write.xlsx.addresses import on_sheet
from lopa.write.xlsx.new_sheet import NewSheet
from lopa.write.xlsx.sheet_list import free_name
from lopa.write.xlsx.styles import BODY, REMARK, SUBTITLE, Look, Tone, toned


class TableGroup(NamedTuple):
    """Tables that share a sheet while they are short."""

    name: Text
    keys: tuple[str, ...]
    short: int = 40
    """The most rows that a table may have and still share the sheet."""


_ALWAYS = ("sifs", "barriers", "findings")
_ON_THE_SUMMARY = ("categories",)
_PLACED_OTHERWISE = ("rows", "nodes", "questions")
_GROUPS = (
    TableGroup(Text("Targets"), ("targets", "consequences", "hazards")),
    TableGroup(Text("SIF verification"), ("verification", "subsystems", "voted_groups")),
    TableGroup(Text("What to build"), ("plan", "steps", "options", "shortfalls")),
    TableGroup(Text("Action register"), ("actions",)),
    TableGroup(
        Text("Site risk"), ("expected_deaths", "individual_risk", "fn", "site_contributions")
    ),
    TableGroup(Text("ALARP"), ("alarp_basis", "alarp")),
    TableGroup(Text("SRS checks"), ("srs", "srs_checks")),
    TableGroup(Text("SRS data sheets"), ("srs_items",)),
    TableGroup(Text("Cause-and-effect matrix"), ("cause_effect",)),
    TableGroup(Text("Critical equipment"), ("critical_equipment",)),
    TableGroup(Text("Sensitivity"), ("margins", "sensitivities")),
    TableGroup(
        Text("Uncertainty"), ("target_uncertainty", "sif_uncertainty", "damage_uncertainty")
    ),
    TableGroup(Text("Fault tree results"), ("trees", "cut_sets", "importance")),
    TableGroup(Text("Sequences"), ("sequences",)),
    TableGroup(Text("Tolerable causes"), ("causes",)),
    TableGroup(Text("Layer register"), ("layers",)),
    TableGroup(Text("Contributions"), ("contributions",)),
    TableGroup(Text("How the file was read"), ("sheets", "columns"), short=300),
)
_SIFS_ON_THE_SUMMARY = 40
_LONGEST_LABEL = 44
_WIDEST_IN_THE_WORKING = 24
_MOST_ROWS = 1_000
_MOST_ROWS_OF = {
    **dict.fromkeys(("sifs", "findings", "targets", "actions", "srs_items"), 50_000),
    **dict.fromkeys(("consequences", "hazards", "margins", "sensitivities", "causes"), 200),
    "contributions": 200,
}
"""A table that a review needs is listed whole. Of one that only explains, less is."""
_BRIEF_SIF_KEYS = ("id", "required_pfd", "required_rrf", "required_pfh", "met")
_STATUS_TONES: dict[Status, Tone] = {
    "provisional": "doubtful",
    "not-met": "bad",
    "violations": "bad",
    "open": "doubtful",
    "met": "good",
}

Filled = tuple[Table, list[Any]]


def result_sheets(
    assessment: Assessment, context: Context, taken: Collection[str], further: Sequence[str]
) -> list[NewSheet]:
    """The summary, the SIL targets, the ranking, the findings, and each other table with rows.

    Their names keep clear of those `taken`. The summary also links to the `further` sheets.
    """
    tables = {
        key: (table, list(table.records(assessment)))
        for key, table in TABLES.items()
        if key not in _PLACED_OTHERWISE
    }
    for matrix in matrices(assessment.submission.cause_effect, _MOST_ROWS):
        tables["cause_effect"] = matrix
    names = [*taken, *further]

    def new_page(name: Text) -> ResultPage:
        names.append(free_name(context.language(name), names))
        return ResultPage(names[-1], context)

    summary, sheets = new_page(Text("Summary")), []
    for name, group in _pages(tables):
        page = new_page(name)
        page.title(name if len(group) > 1 else group[0][0].title)
        for caution in cautions(assessment):
            page.paragraph(caution, toned(BODY, "doubtful"))
        page.banner()
        for table, records in group:
            most = _MOST_ROWS_OF.get(table.key, _MOST_ROWS)
            if table.key == "barriers" and len(records) > most:  # the best of every category
                records.sort(key=attrgetter("rank"))
            page.table(table, records, most, alone=len(group) == 1)
        sheets.append(page.finish())
    _summarize(assessment, tables, summary, context)
    _add_chart(assessment, summary, context)
    summary.row += 1
    summary.paragraph(Text("The other sheets"), SUBTITLE)
    for title in (*(sheet.name for sheet in sheets), *further):
        summary.paragraph(title, Look(), link=f"{on_sheet(title)}A1")
    return [summary.finish(), *sheets]


def working_sheet(working: WorkingSheet, name: str, context: Context) -> NewSheet | None:
    """The sheet behind the live results, unless there are none."""
    page = ResultPage(name, context, is_working=True)
    page.title(WORKING)
    page.banner()
    sections = working.build(page.row)
    for section in sections:
        page.row += 1
        page.paragraph(section.title, SUBTITLE)
        page.paragraph(section.note, REMARK)
        page.grid(section.columns, [line.values for line in section.lines], _WIDEST_IN_THE_WORKING)
    return page.finish() if sections else None


def _pages(tables: dict[str, Filled]) -> Iterator[tuple[Text, list[Filled]]]:
    for key in _ALWAYS:
        yield tables[key][0].title, [tables[key]]
    placed = {*_ALWAYS, *_ON_THE_SUMMARY, *(key for group in _GROUPS for key in group.keys)}
    others = [
        TableGroup(table.title, (key,)) for key, (table, _) in tables.items() if key not in placed
    ]
    for name, keys, short in (*_GROUPS, *others):
        group = [tables[key] for key in keys if key in tables and tables[key][1]]
        if all(len(records) <= short for _, records in group):
            yield from [(name, group)] if group else []
        else:  # only a table with a sheet to itself can keep its header in view
            yield name, group[:1]
            yield from ((filled[0].title, [filled]) for filled in group[1:])


def _summarize(
    assessment: Assessment, tables: dict[str, Filled], page: ResultPage, context: Context
) -> None:
    about, result = assessment.study.about, verdict(assessment)
    page.title(about.title or Text("Summary"))
    headline = Look(size=12, bold=True, vertical="center", wrap=True)
    page.headline(result.headline, toned(headline, _STATUS_TONES.get(result.status)))
    page.banner()
    for question in assessment.questions:
        asked = Text("{place}: {message}", place=question.cell, message=question.text)
        look = toned(Look(bold=True, wrap=True), "doubtful")
        page.paragraph(asked, look, question.cell and context.link_to(question.cell))
        page.finding(choices_text(question), toned(Look(wrap=True), "doubtful"))
    if assessment.questions:
        page.paragraph(HOW_TO_ANSWER, toned(Look(wrap=True), "doubtful"))
    for detail in result.details:
        page.finding(detail, Look(wrap=True), instead='""')
    if about.revision:
        page.paragraph(Text("Revision: {revision}", revision=about.revision), REMARK)
    sifs, records = tables["sifs"]
    if records:
        brief = (c for c in sifs.columns if c.key in _BRIEF_SIF_KEYS or c.key is None)
        page.table(
            replace(marked(sifs, assessment), columns=tuple(brief), note=None),
            by_attention(assessment),
            _SIFS_ON_THE_SUMMARY,
            alone=False,
        )
    for key in _ON_THE_SUMMARY:
        if tables[key][1]:
            page.table(*tables[key], _MOST_ROWS, alone=False)


def _add_chart(assessment: Assessment, page: ResultPage, context: Context) -> None:
    """The best barriers, by the share of its category's expected damage that each could remove."""
    say = context.language
    ranked = [barrier for barrier in assessment.barriers if barrier.limit_share > 0]
    best = nsmallest(BARS, ranked, key=lambda barrier: (barrier.rank, -barrier.limit_share))
    if not best:
        return
    order = [category.id for category in assessment.categories]
    best.sort(key=lambda barrier: order.index(barrier.category))
    labels = [_shortened(barrier.id, _LONGEST_LABEL) for barrier in best]
    if len(order) > 1:
        categories = (CATEGORY.show(barrier.category, say) for barrier in best)
        labels = [f"{label} ({name})" for label, name in zip(labels, categories, strict=True)]
    title = say(Text("Share of the expected damage that would go if the barrier never failed"))
    page.bar_chart(title, labels, [stored_number(barrier.limit_share, "share") for barrier in best])


def _shortened(text: str, most: int) -> str:
    """A text less its middle, since a barrier's name ends with its column's."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"
