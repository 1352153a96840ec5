"""What the evidence leaves open. Each doubt takes the stricter reading, and offers the other."""

import math
import re
from collections.abc import Iterator
from itertools import groupby, pairwise

from lopa.language.vocabulary import words_of
from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.reader.build.records import Record
from lopa.reader.cell_kinds import states_a_number
from lopa.reader.detect.chances import doubts_of_counts, settle_chances, unusable_counts
from lopa.reader.detect.formula_evidence import Workings
from lopa.reader.detect.header_scales import has_time_unit
from lopa.reader.layout import NOTE, Field, doubt
from lopa.reader.log import Log
from lopa.reader.mapping import Mapping
from lopa.reader.roles import CONDITIONS, FACTORS, LIKELIHOODS, Role
from lopa.reader.values import frequency_unit

_NO = Text("No")


class Doubts:
    """Goes over the roles that the sheet's arithmetic has not proved."""

    def __init__(self, workings: Workings, mapping: Mapping, log: Log) -> None:
        self.workings, self.mapping, self.log = workings, mapping, log
        self.survey, self.table = workings.survey, workings.survey.table
        remarks = [entry.content.text for entry in self.table.remarks[:40]]
        title = " ".join(text[:200] for text in remarks[:3])
        self.concepts = {concept for t in (title, *remarks) for concept in words_of(t).concepts}
        """What the words around the table speak of."""

    def questions(self) -> Iterator[Question]:
        settle_chances(self.survey)
        for field in unusable_counts(self.survey):
            message = Text(
                '"{header}" cannot be turned into chances a year; give the count of each cause in '
                "one column, per year, month, week, day or hour",
                header=field.header,
            )
            self.log.refuse(field.cell, message)
        for field in self.table.having(*FACTORS, "count"):
            if field.hidden and self.survey[field].contents:
                message = Text(
                    'the column "{header}" is hidden, and it counts', header=field.header
                )
                self.log.add("hidden-column", "warning", field.cell, message, field.header)
        yield from self._of_the_target()
        for field, text, choices in doubts_of_counts(
            self.survey, self.mapping, self.survey.has_likelihoods
        ):
            yield self._ask(field, text, choices)
        for field in list(self.table.fields):
            if field.fixed or field.unclear or not self.survey[field].contents:
                continue
            self._remark_on(field)
            role = field.role.name
            if field in self.survey.unused:
                yield self._unused(field)
            elif field in self.survey.proved:
                continue
            elif role in FACTORS and not field.owner and field.role.scale != "class":
                yield from self._of_a_factor(field)
            elif role == "note":
                yield from self._of_an_unknown(field)
            elif role == "frequency":
                yield from self._of_the_rate(field)
        yield from self._of_categories()
        yield from self._of_safeguards_in_words()
        yield from self._of_blank_sifs()

    def _remark_on(self, field: Field) -> None:
        """Say why a column of proposals earns nothing, and what a column of classes lacks."""
        cells = self.survey[field]
        if field.role == NOTE and cells.probabilities and cells.says("proposed", "not_credited"):
            message = Text("the sheet says that this layer does not count, so it earns no credit")
            self.log.add("uncredited", "note", field.cell, message)
        elif field.role == Role("frequency") and cells.codes and not cells.valued:
            self._refuse_classes(field)

    def _refuse_classes(self, field: Field) -> None:
        message = Text(
            '"{header}" holds classes, and no key in the workbook gives their frequencies; add a '
            "table with the frequency of each class",
            header=field.header,
        )
        self.log.refuse(field.cell, message)

    def _ask(self, field: Field, text: Text, choices: dict[Role, Text]) -> Question:
        field.role, field.unclear = next(iter(choices)), True
        field.reason = Text("it is unclear, so the stricter reading is taken")
        if field.role == NOTE:
            for own in self.table.fields:
                own.role, own.owner = (NOTE, None) if own.owner is field else (own.role, own.owner)
        spelled = {str(role): label for role, label in choices.items()}
        return doubt(field.cell, text, "columns", field.header, spelled)

    def _is_it_a_factor(self, field: Field, role: Role, text: Text | None = None) -> Question:
        if role.name in CONDITIONS:
            asked = Text(
                "Is {column} a condition whose probability lowers the frequency?",
                column=field.title,
            )
        else:
            asked = Text("Is {column} a protection layer?", column=field.title)
        asked = Text("{remark}. {question}", remark=text, question=asked) if text else asked
        yes = Text("Yes: {meaning}", meaning=role.meaning) if role.scale else Text("Yes")
        return self._ask(field, asked, {NOTE: _NO, role: yes})

    def _unused(self, field: Field) -> Question:
        if field.role.name == "count":
            text = Text(
                "The sheet's own results leave it out. Does {column} multiply the frequency?",
                column=field.title,
            )
            return self._ask(field, text, {field.role: Text("Yes"), NOTE: _NO})
        return self._is_it_a_factor(field, field.role, Text("The sheet's own results leave it out"))

    def _of_a_factor(self, field: Field) -> Iterator[Question]:
        """A factor that has only its words to show for it."""
        cells, role, cue = self.survey[field], field.role, self.survey.cues.get(field)
        numbers, words = cells.numbers, cells.words
        if not numbers or role.name == "sif pfd":
            return
        if (
            has_time_unit(field.text)
            and words.has("frequency")
            and not words.has("probability", "pfd")
            and not role.scale
        ):
            message = Text(
                '"{header}" is a frequency, and two frequencies are never multiplied; give a '
                "probability in this column, or give it another role",
                header=field.header,
            )
            self.log.refuse(field.cell, message)
        elif (
            field.origin not in ("label", "list")
            and not role.scale
            and cells.numeric
            and not words.has("pfd", "probability")
            and min(numbers) >= 0
            and not any(0 < n < 1 for n in numbers)
            and not cells.some(lambda c: c.kind == "text" and states_a_number(c.text))
        ):
            yield from self._of_whole_numbers(field)
        elif field.origin in ("label", "list"):
            if (
                role.name in CONDITIONS
                and field.cell.sheet in self.table.headers
                and cue
                and cue.firm
                and (len(words.unknown) < 2 or field.origin == "list")
            ):
                message = Text(
                    '"{header}" stands outside the table, and is applied to each of its causes',
                    header=field.header,
                )
                self.log.add("sheet-value", "warning", field.cell, message)
            else:
                yield self._is_it_a_factor(field, role, Text("It stands outside the table"))
        elif not self._is_plain(field):
            yield self._is_it_a_factor(field, role)

    def _is_plain(self, field: Field) -> bool:
        """Whether a header and its numbers leave no fair doubt that it is a factor."""
        cells, cue = self.survey[field], self.survey.cues.get(field)
        words = cells.words
        before = self.survey.left_of(field)
        sized = any(f.role.name.startswith("required") and f.key > 0 for f in before)
        if field.role.name == "ipl" and sized:
            return False  # after the SIF's target, a PFD is likelier the SIF's own
        described = any(other.owner is field for other in self.table.fields)
        if described or field.source or not cells.numeric:
            return True
        if not (cue and cue.firm):
            return words.has("harm", "condition") and len(words.unknown) < 2 and cells.fractions
        if field.role.scale or words.has("pfd", "probability") or field.role.name in CONDITIONS:
            return True
        usual = all(
            n in (0.5, 0.2, 0.05) or (n > 0 and math.log10(n) % 1 == 0) for n in cells.numbers
        )
        return cells.hint.formal or len(field.path) > 1 or usual

    def _of_whole_numbers(self, field: Field) -> Iterator[Question]:
        """Numbers of 1 and more are credits, risk reduction factors or per cent."""
        numbers, role = self.survey[field].numbers, field.role
        others = [
            f
            for f in self.table.having(*FACTORS, *LIKELIHOODS, "tolerable frequency")
            if f is not field
        ]
        scales = {f.role.scale for f in others}
        logarithmic = "credits" in self.concepts or bool(scales & {"credits", "power of ten"})
        barriers = [
            n for f in self.table.having("ipl", "mitigation") for n in self.survey[f].numbers
        ]
        if max(numbers) == 1 and (
            any(0 < n < 1 for n in barriers)
            or (min(numbers) == 1 and max(barriers, default=1) > 5)
            or (role.name in CONDITIONS and not logarithmic)
        ):
            return
        if max(numbers) <= 5 and not ("rrf" in self.concepts and min(numbers) >= 1):
            likely, sure = "credits", logarithmic
        elif role.name in CONDITIONS and "rrf" not in self.concepts | scales:
            likely, sure = "percent" if max(numbers) <= 100 else "hours a year", False
        else:
            likely, sure = "rrf", bool({"rrf", "years between"} & (self.concepts | scales))
        if sure:
            field.role = role._replace(scale=likely)
            field.reason = Text("its header, and the scale that the rest of the sheet uses")
        else:
            yield self._is_it_a_factor(field, role._replace(scale=likely))

    def _of_an_unknown(self, field: Field) -> Iterator[Question]:
        """Numbers that could be a factor, where the sheet has no arithmetic to say otherwise."""
        cells = self.survey[field]
        if (
            self.survey.cues.get(field)
            or field.origin in ("key", "title")
            or field in self.survey.explained
        ):
            return
        if self.survey.shows_factors or self.workings.is_result(field):
            field.reason = Text("it is no part of the sheet's own arithmetic")
            return
        words = cells.words
        if cells.probabilities:
            name = (
                "modifier"
                if words.has("escalation", "harm", "probability", "value")
                and not words.has("success")
                else "ipl"
            )
            yield self._is_it_a_factor(field, Role(name, "success" if words.has("success") else ""))
        elif (
            cells.numeric
            and cells.numbers
            and all(n in (1, 10, 100, 1000) for n in cells.numbers)
            and max(cells.numbers) > 1
            and field.origin == "column"
        ):
            yield self._is_it_a_factor(field, Role("ipl", "rrf"))
        elif (
            not cells.numeric
            and cells.length < 80
            and cells.most(lambda c: states_a_number(c.text))
            and field.origin == "column"
        ):
            yield self._is_it_a_factor(field, Role("ipl"))

    def _of_the_rate(self, field: Field) -> Iterator[Question]:
        cells = self.survey[field]
        if not (cells.hint.roles or has_time_unit(field.text)) and field.origin == "column":
            text = Text(
                "Is {column} the frequency of the cause, in events a year?", column=field.title
            )
            yield self._ask(field, text, {field.role: Text("Yes"), NOTE: _NO})
            return
        if field.role.scale or frequency_unit(field.text) or not cells.numeric:
            return
        scales = {f.role.scale for f in self.table.having("tolerable frequency")}
        typed = cells.some(lambda c: c.kind == "text" and re.search(r"[^\W\deE]", c.text))
        if cells.whole and not typed and cells.numbers:
            if "power of ten" in scales or ("credits" in self.concepts and cells.says("value")):
                field.role = field.role._replace(scale="power of ten")
            elif "years between" in scales:
                field.role = field.role._replace(scale="years between")
            elif cells.says("grade", "category"):
                self._refuse_classes(field)
            elif max(cells.numbers) > 1 and not self.table.having("frequency unit"):
                other = "power of ten" if max(cells.numbers) < 8 else "years between"
                text = Text(
                    "{column} has no unit, and only whole numbers. What are they?",
                    column=field.title,
                )
                yield self._ask(
                    field,
                    text,
                    {
                        Role("frequency", "per year"): Text("Events a year"),
                        Role("frequency", other): Role("frequency", other).meaning,
                    },
                )
            return
        for entry in (
            self.table.remarks if not typed and not self.table.having("frequency unit") else ()
        ):
            remark = entry.content.text
            if (
                words_of(remark).has("frequency")
                and frequency_unit(remark) == 8760
                and max(cells.numbers, default=1) < 0.01
            ):
                asked = Text(
                    "{cell} speaks of frequencies per hour. In what unit is {column}?",
                    cell=entry.cell,
                    column=field.title,
                )
                yield self._ask(
                    field,
                    asked,
                    {
                        Role("frequency", "per hour"): Text("per hour"),
                        Role("frequency", "per year"): Text("per year"),
                    },
                )
                return

    def _of_the_target(self) -> Iterator[Question]:
        """Small round numbers that are no result may be the target.

        A frequency that stays the same over the causes of each event can be nothing else.
        """
        survey, table = self.survey, self.table
        if table.having("tolerable frequency", "tolerable damage") or table.template:
            return
        for field in filter(self._may_be_the_target, table.having("note", "mitigated frequency")):
            survey.proved.add(field)
            divided = any(field in self.workings.uses.get(result, ()) for result in table.fields)
            runs = [
                run
                for event in table.having("hazard", "consequence", "sif")[:1]
                for run in survey.runs(event)
            ]
            steady = field.origin != "column" or (
                any(len(run) > 1 for run in runs) and survey.is_constant(field, runs)
            )
            if (
                steady
                and (survey.cues.get(field) or divided)
                and not survey[field].says("mitigated", "total")
            ):
                field.role = Role("tolerable frequency")
                field.reason = Text("it is a round frequency that holds for all causes of an event")
            else:
                text = Text("Is {column} the tolerable frequency?", column=field.title)
                yield self._ask(
                    field, text, {Role("tolerable frequency"): Text("Yes"), field.role: _NO}
                )
            return

    def _may_be_the_target(self, field: Field) -> bool:
        cue, numbers = self.survey.cues.get(field), self.survey[field].numbers
        if (
            field.fixed
            or field in self.survey.proved
            or field.arithmetic is not None
            or (cue and "frequency" not in cue.role)
        ):
            return False
        if field.role != NOTE and cue and cue.firm:
            return False
        plain = all(
            0 < n <= 1e-2 and len(f"{n:.6e}".split("e")[0].rstrip("0")) < 4 for n in numbers
        )
        return bool(numbers) and plain and min(numbers) <= 1e-4

    def _of_safeguards_in_words(self) -> Iterator[Question]:
        """Where layers are named and none has a number, the numbers may stand elsewhere."""
        survey = self.survey
        if (
            survey.has_likelihoods
            or self.mapping.get("checked", "no layers")
            or survey.has_barriers()
            or any(f.owner for f in self.table.having("layer type"))
        ):
            return
        for field in self.table.having("note"):
            cue = survey.cues.get(field)
            if (
                cue
                and cue.role in ("ipl", "mitigation", "layer credited")
                and survey[field].contents
                and field.origin == "column"
                and not (field.fixed or field.unclear)
            ):
                text = Text(
                    "{column} names safeguards, but no PFD was found for any, so none is "
                    "credited. Does the workbook give their PFDs? If so, point at them",
                    column=field.title,
                )
                yield doubt(
                    field.cell, text, "checked", "no layers", {"yes": Text("No, it gives none")}
                )
                return

    def _of_categories(self) -> Iterator[Question]:
        """With a target for each category, a condition on people does not lower the others."""
        named = {
            c
            for f in self.table.having("tolerable frequency", "severity")
            for c in f.role.categories
        }
        for field in (
            self.table.having("modifier") if len(named) > 1 or self.table.having("category") else ()
        ):
            if (
                field in self.survey.placed
                or field.role.categories
                or (field.fixed and not self.table.template and self.mapping.role(field.header))
            ):
                continue
            words = words_of(f"{field.name} {field.text}")
            if words.has("presence", "harm") and not self.table.template:
                field.role = field.role._replace(categories=("people", "public"))
                if len(named) > 1:
                    message = Text(
                        '"{name}" is applied to harm to people only, not to other categories',
                        name=field.name,
                    )
                    self.log.add("category-factor", "note", field.cell, message)
            elif "environment" in named and words.has("ignition") and len(named) > 1:
                text = Text(
                    "Does {column} also lower the frequency of harm to the environment?",
                    column=field.title,
                )
                rest = tuple(c for c in ("people", "public", "asset", "reputation") if c in named)
                yield self._ask(
                    field,
                    text,
                    {
                        field.role._replace(categories=rest): _NO,
                        field.role._replace(categories=(*rest, "environment")): Text("Yes"),
                    },
                )

    def _of_blank_sifs(self) -> Iterator[Question]:
        """A SIF that is typed once, on the first of its causes, may be meant for them all."""
        table = self.table
        for field in table.having("sif"):
            if field.origin != "column" or field.fixed or table.template:
                continue
            groups = _events(self.workings.records, table.having("hazard", "consequence"))
            tags = [
                [
                    bool(r.entries(field)) if r.first(field) is None or r.entries(field) else None
                    for r in group
                ]
                for group in groups
            ]
            once = [
                own
                for own in tags
                if own[0] and len(own) > 1 and not any(own[1:]) and None not in own
            ]
            if not once or any(
                sum(map(bool, own)) > 1
                and not any(e.carried for r in group for e in r.entries(field))
                for own, group in zip(tags, groups, strict=True)
            ):
                continue
            rate = next(iter(table.having(*LIKELIHOODS)), field)
            summed = any(
                f.arithmetic is None and self.survey[f].numeric
                for f in table.having("total frequency", "required rrf", "required pfd")
            )
            if len(once) > 1 or summed or self.survey.place(field) < self.survey.place(rate):
                field.role = field.role._replace(continued=True)
            else:
                text = Text(
                    "In {column}, does a SIF also cover the causes under it whose cell is blank?",
                    column=field.title,
                )
                yield self._ask(
                    field, text, {field.role: _NO, field.role._replace(continued=True): Text("Yes")}
                )


def _events(records: list[Record], names: list[Field]) -> list[list[Record]]:
    """The records, cut where the hazard or the consequence changes."""
    if not names:
        starts = [place for place, record in enumerate(records) if record.opens or not place]
        return [records[a:b] for a, b in pairwise([*starts, len(records)])]

    def event(record: Record) -> list[str]:
        return [entry.content.text for field in names for entry in record.entries(field)]

    return [list(same) for _, same in groupby(records, event)]
