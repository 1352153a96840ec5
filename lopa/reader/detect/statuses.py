"""Rows that do not count: those marked deleted or not credible, and HAZOP rows with no LOPA."""

from collections import defaultdict
from collections.abc import Iterator

from lopa.language.vocabulary import words_of
from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.reader.build.records import Record, Recorder
from lopa.reader.cell_kinds import answer_in, is_value, number_in
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry
from lopa.reader.detect.asking import does_it_count
from lopa.reader.detect.survey import FieldSample, Survey
from lopa.reader.layout import NOTE, Field
from lopa.reader.log import Log
from lopa.reader.mapping import Mapping, name_key
from lopa.reader.roles import FACTORS, LIKELIHOODS, RESULTS, Role
from lopa.reader.values import is_blank

_OF_A_ROW = ("unmitigated frequency", "frequency before sif", "mitigated frequency")
_NOT_TAKEN = Text("the sheet did not take this row to LOPA, so it does not count")
_BY_ANSWER = Text("this cause is left out by your answer or mapping file")


class Statuses:
    """Finds the rows that do not count. To leave a row out is lenient, so it needs evidence."""

    def __init__(self, survey: Survey, mapping: Mapping) -> None:
        self.survey, self.table, self.mapping = survey, survey.table, mapping
        self.questions: list[Question] = []
        self._of_actions: set[Field] = set()
        """Statuses that may be those of the actions beside them, and not of the rows."""
        self._rates = self.table.having(*LIKELIHOODS, "frequency part")
        self._results = [
            f for f in self.table.having(*RESULTS) if f.origin == "column" and survey[f].numeric
        ]
        self._notes = [
            f
            for f in self.table.having("note", "justification")
            if f.origin == "column" and not survey[f].numeric
        ]

    def settle(self) -> list[Question]:
        """Mark the rows that do not count. Gives the questions about those in doubt."""
        table = self.table
        table.left_out, table.unrated = {}, {}
        self._find_the_field()
        given = self.mapping.section("causes")
        if table.template and not (table.having("status") or given):
            return []
        records = list(Recorder(table, Log()).all()) if self._needs_a_look() or given else []
        for field in table.having("status"):
            self._by_status(field, records)
        counted = {self._event(r) for r in records if self._is_rated(r)}
        for cause in table.having("cause")[:1]:
            for record in records:
                if entry := record.first(cause):
                    self._by_cause(cause, entry, record, counted)
        return self.questions

    def _needs_a_look(self) -> bool:
        """False for the usual large table, in which every line has its frequency and no status."""
        table = self.table
        if table.having("status") or len(table.lines) < 2000:
            return True
        return not all(any(f.key in line.entries for f in self._rates) for line in table.lines)

    def _find_the_field(self) -> None:
        """A column of statuses may have any header; one beside the actions may be theirs."""
        survey = self.survey
        for field in self.table.having("status", "note"):
            cells, before = survey[field], survey.beside(field, -1)
            if field.fixed or field.origin != "column" or cells.length > 60:
                continue
            if field.role == NOTE and _holds_statuses(cells):
                field.role, field.reason = Role("status"), Text("what its cells hold")
            late = self._rates and survey.is_after(field, self._rates[0])
            if late and before and survey[before].says("proposed", "remark", "document"):
                self._of_actions.add(field)

    def _by_status(self, field: Field, records: list[Record]) -> None:
        marked: dict[str, list[tuple[Entry, Record]]] = defaultdict(list)
        for record in records:
            if entry := record.first(field):
                marked[name_key(entry.content.text)].append((entry, record))
        usual = max(marked, key=lambda key: len(marked[key]), default=None)
        for key, rows in marked.items():
            entry = rows[0][0]
            text = entry.content.text.strip()
            answer = self.mapping.get("statuses", text)
            if answer is None:
                idle = all(not self._is_rated(r) or self._is_zeroed(r) for _, r in rows)
                answer = self._meaning(field, entry.content, idle=idle, usual=key == usual)
            if answer == "ignore":
                self.table.left_out[field.key, key] = Text(
                    'this row is marked "{status}", so it does not count', status=text[:60]
                )
            elif answer is None:
                question = Text(
                    'Some rows are marked "{status}" in {header}. Do they count in the study?',
                    status=text[:60],
                    header=field.title,
                )
                self.questions.append(does_it_count(entry.cell, question, "statuses", text))

    def _meaning(self, field: Field, status: Content, *, idle: bool, usual: bool) -> str | None:
        """`count` or `ignore`, or None if a status is in doubt.

        `idle` if the sheet gives its rows no frequency or no result; `usual` if most rows have it.
        """
        words = words_of(status.text)
        denied = answer_in(status) is False and not words.has("met", "tolerable")
        withdrawn = words.has("left_out") or (denied and self.survey[field].says("included"))
        if withdrawn and field not in self._of_actions:
            return "ignore"
        if idle and (withdrawn or denied or not usual):
            return "ignore"
        if is_blank(status):
            return "count"
        accepted = words.has("counts") or answer_in(status) or usual or self._results
        return "count" if accepted and not (withdrawn or denied) else None

    def _by_cause(self, field: Field, entry: Entry, record: Record, counted: set[object]) -> None:
        text, key = entry.content.text.strip(), (field.key, name_key(entry.content.text))
        answer = self.mapping.get("causes", text)
        if answer == "ignore":
            self.table.left_out[key] = _BY_ANSWER
        if answer or self.table.template or self.survey.tags.find(text):
            return
        marks = ((f.key, e) for f in self.table.having("status") for e in record.entries(f))
        if any((status, name_key(e.content.text)) in self.table.left_out for status, e in marks):
            return
        remark = next(self._dismissals(record, entry), None)
        if not self._is_rated(record):
            if remark or not (self._has_a_layer(record) or self._event(record) in counted):
                self.table.unrated[record.origin] = _NOT_TAKEN
        elif remark and self._is_zeroed(record):
            self.table.unrated[record.origin] = _NOT_TAKEN
        elif remark and not entry.content.struck:
            self._by_remark(entry, remark, record)

    def _by_remark(self, cause: Entry, remark: Entry, record: Record) -> None:
        """The answer names the remark too, so it holds for no other row, and lapses with it."""
        text, words = cause.content.text.strip(), remark.content.text.strip()[:80]
        name = text if remark is cause else f"{text} ({words})"
        answer = self.mapping.get("causes", name)
        if answer == "ignore":
            self.table.unrated[record.origin] = _BY_ANSWER
        elif answer is None:
            question = Text(
                'The row of "{cause}" says "{words}". Does this cause count in the study?',
                cause=text[:60],
                words=words,
            )
            self.questions.append(does_it_count(cause.cell, question, "causes", name))

    def _dismissals(self, record: Record, cause: Entry) -> Iterator[Entry]:
        """Those of a row's remarks that begin by withdrawing it."""
        rated = self._is_rated(record)
        remarks = (
            e for f in (*self._notes, *self._rates) for e in record.entries(f) if not e.carried
        )
        for entry in (cause, *remarks):
            place = words_of(entry.content.text).first("left_out")
            if place is None or is_blank(entry.content):
                continue
            bracketed = place == 0 and entry.content.text[:1] in "[("
            if not rated or bracketed or (place < 2 and entry is not cause):
                yield entry

    def _is_rated(self, record: Record) -> bool:
        entries = (e.content for f in self._rates for e in record.entries(f))
        return any(
            is_value(content) or not words_of(content.text).has("left_out") for content in entries
        )

    def _has_a_layer(self, record: Record) -> bool:
        entries = (e for f in self.table.having(*FACTORS) for e in record.entries(f))
        return any(
            is_value(e.content) and number_in(e.content) != 1 for e in entries if not e.carried
        )

    def _is_zeroed(self, record: Record) -> bool:
        """Whether the sheet itself gives a row no result, though it gives others one."""
        rowwise = (field for field in self._results if field.role.name in _OF_A_ROW)
        return any(not any(number_in(e.content) for e in record.entries(f)) for f in rowwise)

    def _event(self, record: Record) -> object:
        fields = self.table.having("consequence") or self.table.having("hazard", "sif")
        names = (entry.content.text for field in fields for entry in record.entries(field))
        return record.origin.cell.sheet, *names


def _holds_statuses(cells: FieldSample) -> bool:
    return (
        not cells.says("proposed", "remark")
        and cells.most(lambda c: words_of(c.text).has("left_out", "counts"), 0.7)
        and cells.some(lambda c: words_of(c.text).first("left_out") == 0)
    )
