"""Rows that do not count: those marked deleted or not credible, and HAZOP rows with no LOPA."""

from collections import Counter
from collections.abc import Iterator

from lopa.language.vocabulary import words_of
from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.reader.build.records import Record, Recorder
from lopa.reader.cell_kinds import answer_in, is_value, number_in
from lopa.reader.cells.merges import Entry
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import COUNTS, LEAVE_OUT, NOTE, Field, doubt
from lopa.reader.log import Log
from lopa.reader.mapping import Mapping, name_key
from lopa.reader.roles import FACTORS, LIKELIHOODS, RESULTS, Role
from lopa.reader.values import is_blank

_CHOICES = {"count": COUNTS, "ignore": LEAVE_OUT}

_NOT_TAKEN = Text("this row is not taken to LOPA by the sheet, so it does not count")
_BY_ANSWER = Text("this cause is left out by your answer or mapping file")


class Statuses:
    """Fills in `Table.left_out`. To leave a row out is lenient, so it needs evidence."""

    def __init__(self, survey: Survey, mapping: Mapping) -> None:
        self.survey, self.table, self.mapping = survey, survey.table, mapping
        self.questions: list[Question] = []
        self._rates = self.table.having(*LIKELIHOODS, "frequency part")
        self._results = [
            f for f in self.table.having(*RESULTS) if f.origin == "column" and survey[f].numeric
        ]
        self._notes = [
            f
            for f in self.table.having("note", "justification")
            if f.origin == "column" and not survey[f].numeric
        ]

    def settle(self) -> None:
        table = self.table
        table.left_out, table.unrated = {}, {}
        self._find_the_field()
        given = self.mapping.section("causes")
        if not (table.having("status") or given or not table.template):
            return
        records = list(Recorder(table, Log()).all()) if self._needs_a_look() or given else []
        for field in table.having("status"):
            self._by_status(field, records)
        counted = {self._event(r) for r in records if self._is_rated(r)}
        for cause in table.having("cause")[:1]:
            for record in records:
                if entry := record.first(cause):
                    self._by_cause(cause, entry, record, counted)

    def _needs_a_look(self) -> bool:
        """False for the usual large table, in which every line has its frequency and no status."""
        table = self.table
        if table.having("status") or len(table.lines) < 2000:
            return True
        return not all(any(f.key in line.entries for f in self._rates) for line in table.lines)

    def _find_the_field(self) -> None:
        """A column of statuses may have any header; one beside the actions is theirs."""
        survey = self.survey
        for field in self.table.having("status", "note"):
            cells, before = survey[field], survey.beside(field, -1)
            if field.fixed or field.origin != "column" or cells.length > 60:
                continue
            of_actions = (
                before
                and survey[before].hint.words.has("proposed", "remark", "document")
                and survey.place(field) > survey.place(self._rates[0])
                if self._rates
                else False
            )
            marked = cells.share(lambda c: words_of(c.text).first("left_out") == 0)
            known = cells.share(lambda c: words_of(c.text).has("left_out", "counts"))
            if (
                field.role == NOTE
                and marked
                and known > 0.7
                and not cells.hint.words.has("proposed", "remark")
            ):
                field.role, field.reason = Role("status"), Text("what its cells hold")
            if field.role.name == "status" and of_actions:
                survey.doubted.add(field)

    def _by_status(self, field: Field, records: list[Record]) -> None:
        marked: dict[str, list[tuple[Entry, Record]]] = {}
        for record in records:
            if entry := record.first(field):
                marked.setdefault(name_key(entry.content.text), []).append((entry, record))
        usual = Counter({key: len(rows) for key, rows in marked.items()}).most_common(1)
        for key, rows in marked.items():
            entry = rows[0][0]
            text, words = entry.content.text.strip(), words_of(entry.content.text)
            answer = self.mapping.get("statuses", text)
            idle = all(not self._is_rated(r) or self._is_zeroed(r) for _, r in rows)
            denied = answer_in(entry.content) is False and not words.has("met", "tolerable")
            includes = self.survey[field].hint.words.has("included")
            said = words.has("left_out") or (denied and includes)
            sure = said and (field not in self.survey.doubted or idle)
            if answer == "ignore" or (
                answer is None and (sure or (idle and key != usual[0][0]) or (idle and denied))
            ):
                reason = Text(
                    'this row is marked "{status}", so it does not count', status=text[:60]
                )
                self.table.left_out[field.key, key] = reason
            elif (
                answer is None
                and not is_blank(entry.content)
                and (
                    said
                    or denied
                    or not (
                        words.has("counts")
                        or answer_in(entry.content)
                        or key == usual[0][0]
                        or self._results
                    )
                )
            ):
                question = Text(
                    'Does a row marked "{status}" under {header} count?',
                    status=text[:60],
                    header=field.title,
                )
                self.questions.append(doubt(entry.cell, question, "statuses", text, _CHOICES))

    def _by_cause(self, field: Field, entry: Entry, record: Record, counted: set[object]) -> None:
        text, key = entry.content.text.strip(), (field.key, name_key(entry.content.text))
        answer = self.mapping.get("causes", text)
        if answer == "ignore":
            self.table.left_out[key] = _BY_ANSWER
        if answer or self.table.template or self.survey.tags.find(text):
            return
        if any(
            (f.key, name_key(e.content.text)) in self.table.left_out
            for f in self.table.having("status")
            for e in record.entries(f)
        ):
            return
        remark = next(self._dismissals(record, entry), None)
        if not self._is_rated(record):
            layered = any(
                is_value(e.content) and not e.carried and number_in(e.content) != 1
                for f in self.table.having(*FACTORS)
                for e in record.entries(f)
            )
            if remark or not (layered or self._event(record) in counted):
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
                'The row of "{cause}" says "{words}". Does it count?', cause=text[:60], words=words
            )
            self.questions.append(doubt(cause.cell, question, "causes", name, _CHOICES))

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

    def _is_zeroed(self, record: Record) -> bool:
        """Whether the sheet itself gives a row no result, though it gives others one."""
        rowwise = [
            f
            for f in self._results
            if "frequency" in f.role.name and f.role.name != "total frequency"
        ]
        return bool(rowwise) and any(
            not any(number_in(e.content) for e in record.entries(f)) for f in rowwise
        )

    def _event(self, record: Record) -> object:
        fields = self.table.having("consequence") or self.table.having("hazard", "sif")
        return record.origin.cell.sheet, *(
            e.content.text for f in fields for e in record.entries(f)
        )
