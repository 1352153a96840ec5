"""What the evidence leaves open. Each doubt takes the stricter reading, and offers the other."""

import math
import re
from collections.abc import Iterator
from itertools import groupby, islice, pairwise

from lopa.language.vocabulary import words_of
from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.reader.build.records import Record
from lopa.reader.cell_kinds import number_in, states_a_number
from lopa.reader.detect.asking import (
    NO,
    YES,
    confirmation,
    does_it_multiply,
    is_it_a_factor,
    which_period,
    which_role,
)
from lopa.reader.detect.chances import settle_chances
from lopa.reader.detect.first_roles import spellings_of
from lopa.reader.detect.formula_evidence import Workings
from lopa.reader.detect.header_scales import has_time_unit, periods_of, time_counted
from lopa.reader.detect.sif_fields import REQUIREMENTS
from lopa.reader.detect.survey import FieldSample
from lopa.reader.detect.words import LAYER_ROLES
from lopa.reader.layout import NOTE, Field
from lopa.reader.log import Log
from lopa.reader.mapping import Mapping
from lopa.reader.roles import (
    CATEGORIES,
    CONDITIONS,
    FACTORS,
    LIKELIHOODS,
    SCALES,
    TIME_SHARES,
    Role,
)
from lopa.reader.values import frequency_unit
from lopa.reader.values.numerals import is_percentage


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
        survey = self.survey
        yield from settle_chances(survey, self.mapping, self.log)
        for field in self.table.having(*FACTORS, "count"):
            if field.hidden and survey[field].contents:
                message = Text(
                    'the column "{header}" is hidden, and it counts', header=field.header
                )
                self.log.add("hidden-column", "warning", field.cell, message, field.header)
        if not (
            self.table.template or self.table.having("tolerable frequency", "tolerable damage")
        ):
            yield from self._of_the_target()
        for field in list(self.table.fields):
            if survey[field].contents and not (field.fixed or field.unclear):
                self._remark_on(field)
                yield from self._of_a_field(field)
            if self._may_hold_fractions(field):
                yield self._of_per_cent(field)
        yield from self._of_categories()
        yield from self._of_safeguards_in_words()
        for field in self.table.having("sif"):
            if field.origin == "column" and not (field.fixed or self.table.template):
                yield from self._of_blank_sifs(field)

    def _ask(self, field: Field, text: Text, choices: dict[Role, Text]) -> Question:
        return which_role(self.table, field, text, choices)

    def _may_hold_fractions(self, field: Field) -> bool:
        """Under a header in per cent no number is above 1, as when cells lose their % format."""
        if field.role.scale != "percent" or field in self.survey.proved or field.unclear:
            return False
        cells, answer = self.survey[field], self.mapping.role(*spellings_of(field.header))
        bare = cells.some(lambda c: number_in(c) and "%" not in c.text and not is_percentage(c))
        highest_fraction = 0.1 if field.role.name == "sif pfd" else 1  # no SIF fails more often
        fits = max(cells.numbers, default=math.inf) <= highest_fraction
        return bare and fits and not (answer and answer.scale)

    def _of_per_cent(self, field: Field) -> Question:
        text = Text(
            "{column} is headed in per cent, but no number in it is above 1. What are they?",
            column=field.title,
        )
        choices = {
            field.role._replace(scale="fraction"): Text("Fractions: 0.5 is 50 %"),
            field.role: Text("Per cent: 0.5 is 0.5 %"),
        }
        question = self._ask(field, text, choices)
        field.role = field.role._replace(scale="")
        return question

    def _remark_on(self, field: Field) -> None:
        """Say why a column of proposals earns nothing, and what a column of classes lacks."""
        cells = self.survey[field]
        if field.role == NOTE and cells.says("proposed", "not_credited") and cells.probabilities:
            message = Text("the sheet says that this layer does not count, so it earns no credit")
            self.log.add("uncredited", "note", field.cell, message)
        elif field.role == Role("frequency") and not cells.valued and cells.codes:
            self._refuse_classes(field)

    def _refuse_classes(self, field: Field) -> None:
        message = Text(
            '"{header}" holds classes, and no key in the workbook gives their frequencies; add a '
            "table with the frequency of each class",
            header=field.header,
        )
        self.log.refuse(field.cell, message)

    def _of_a_field(self, field: Field) -> Iterator[Question]:
        role = field.role
        if field in self.survey.unused:
            why = Text("Your sheet's results are calculated without this column")
            if role.name == "count":
                yield does_it_multiply(self.table, field, role, why)
            else:
                yield is_it_a_factor(self.table, field, role, why)
        elif field in self.survey.proved:
            return
        elif role.name in LAYER_ROLES and not field.owner and role.scale != "class":
            yield from self._of_a_factor(field) if self.survey[field].numbers else ()
        elif role.name == "note" and not self.survey.cues.get(field):
            yield from self._of_an_unknown(field)
        elif role.name == "frequency":
            yield from self._of_the_rate(field)

    def _of_a_factor(self, field: Field) -> Iterator[Question]:
        """A factor that has only its header to show for it."""
        cells, role = self.survey[field], field.role
        unscaled = not (role.scale or cells.says("probability", "pfd"))
        if unscaled and cells.says("frequency") and has_time_unit(field.text):
            message = Text(
                '"{header}" is a frequency, and two frequencies are never multiplied; give a '
                "probability in this column, or give it another role",
                header=field.header,
            )
            self.log.refuse(field.cell, message)
        elif role.scale in TIME_SHARES and (question := self._of_a_share_of_time(field)):
            yield question
        elif field.origin in ("label", "list"):
            yield from self._of_an_outsider(field)
        elif unscaled and _has_no_probabilities(cells):
            yield from self._of_whole_numbers(field)
        elif not self._is_plain(field):
            yield is_it_a_factor(self.table, field, role)

    def _of_a_share_of_time(self, field: Field) -> Question | None:
        """`Operating hours` may be a test interval, be in a count already, or be those of a day."""
        cells, role = self.survey[field], field.role
        if cells.says("measure", "interval"):
            return is_it_a_factor(self.table, field, role)
        counted = any(part.role.scale for part in self.table.having("frequency part"))
        if counted and role.name == "enabling":
            why = Text("The count of opportunities may already allow for this time")
            return is_it_a_factor(self.table, field, role, why)
        unit = time_counted(field.text)[0]
        scales = [f"{unit}s a {period}" for period in periods_of(field.text, cells.numbers)]
        choices = {role._replace(scale=s): SCALES[s] for s in scales if s in TIME_SHARES}
        return which_period(self.table, field, choices) if len(choices) > 1 else None

    def _of_an_outsider(self, field: Field) -> Iterator[Question]:
        """A clear condition on the table's own sheet counts, with a warning. Else it is asked."""
        clear = field.origin == "list" or len(self.survey[field].words.unknown) < 2
        near = field.cell.sheet in self.table.headers
        if clear and near and field.role.name in CONDITIONS and self.survey.is_firm(field):
            message = Text(
                '"{header}" stands outside the table, and is applied to each of its causes',
                header=field.header,
            )
            self.log.add("sheet-value", "warning", field.cell, message)
        else:
            why = Text("This number stands outside the table, and would apply to every cause")
            yield is_it_a_factor(self.table, field, field.role, why)

    def _is_plain(self, field: Field) -> bool:
        """Whether a header and its numbers leave no fair doubt that it is a factor."""
        cells, role = self.survey[field], field.role
        sized = any(f.role.name in REQUIREMENTS and f.key > 0 for f in self.survey.left_of(field))
        if role.name == "ipl" and sized:
            return False  # after the SIF's target, a PFD is likelier the SIF's own
        described = any(other.owner is field for other in self.table.fields)
        if described or field.source or not cells.numeric:
            return True
        if not self.survey.is_firm(field):
            return (
                cells.says("harm", "condition") and len(cells.words.unknown) < 2 and cells.fractions
            )
        if role.scale or cells.says("pfd", "probability") or role.name in CONDITIONS:
            return True
        return cells.hint.formal or len(field.path) > 1 or all(map(_is_a_usual_pfd, cells.numbers))

    def _of_whole_numbers(self, field: Field) -> Iterator[Question]:
        """Numbers of 1 and more are credits, risk reduction factors or per cent."""
        numbers, role, having = self.survey[field].numbers, field.role, self.table.having
        scales = {f.role.scale for f in having(*FACTORS, *LIKELIHOODS, "tolerable frequency")}
        logarithmic = "credits" in self.concepts or bool(scales & {"credits", "power of ten"})
        if max(numbers) == 1:  # it gives no credit, unless 1 is one credit
            barriers = [n for f in having("ipl", "mitigation") for n in self.survey[f].numbers]
            among_pfds = any(0 < number < 1 for number in barriers)
            among_rrfs = min(numbers) == 1 and max(barriers, default=1) > 5
            if among_pfds or among_rrfs or (role.name in CONDITIONS and not logarithmic):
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
            yield is_it_a_factor(self.table, field, role._replace(scale=likely))

    def _of_an_unknown(self, field: Field) -> Iterator[Question]:
        """Numbers that could be a factor, where the sheet has no arithmetic to say otherwise."""
        if field.origin in ("key", "title") or field in self.survey.explained:
            return
        if self.survey.shows_factors or self.workings.is_result(field):
            field.reason = Text("it is no part of the sheet's own arithmetic")
        elif role := _role_by_cells(field, self.survey[field]):
            yield is_it_a_factor(self.table, field, role)

    def _of_the_rate(self, field: Field) -> Iterator[Question]:
        """A frequency that no header names, or that has no unit."""
        cells = self.survey[field]
        if not (cells.hint.roles or has_time_unit(field.text)) and field.origin == "column":
            text = Text(
                "Is {column} the frequency of the cause, in events a year?", column=field.title
            )
            yield self._ask(field, text, {field.role: YES, NOTE: NO})
        elif field.role.scale or frequency_unit(field.text) or not cells.numeric:
            return
        elif cells.some(lambda c: c.kind == "text" and re.search(r"[^\W\deE]", c.text)):
            return  # its cells have their own units
        elif cells.whole and cells.numbers:
            yield from self._of_whole_rates(field)
        elif max(cells.numbers, default=1) < 0.01 and not self.table.having("frequency unit"):
            hourly = (e for e in self.table.remarks if _speaks_of_hourly_rates(e.content.text))
            for remark in islice(hourly, 1):
                text = Text(
                    "{cell} mentions frequencies per hour, and {column} has no unit. Which is it?",
                    cell=remark.cell,
                    column=field.title,
                )
                units = {Role("frequency", unit): SCALES[unit] for unit in ("per hour", "per year")}
                yield self._ask(field, text, units)

    def _of_whole_rates(self, field: Field) -> Iterator[Question]:
        """Whole numbers with no unit have the target's scale, are classes, or are asked about."""
        cells = self.survey[field]
        scales = {target.role.scale for target in self.table.having("tolerable frequency")}
        if "power of ten" in scales or ("credits" in self.concepts and cells.says("value")):
            field.role = field.role._replace(scale="power of ten")
        elif "years between" in scales:
            field.role = field.role._replace(scale="years between")
        elif cells.says("grade", "category"):
            self._refuse_classes(field)
        elif max(cells.numbers) > 1 and not self.table.having("frequency unit"):
            other = Role("frequency", "power of ten" if max(cells.numbers) < 8 else "years between")
            text = Text(
                "{column} has whole numbers and no unit. What do they mean?", column=field.title
            )
            choices = {Role("frequency", "per year"): Text("Events a year"), other: other.meaning}
            yield self._ask(field, text, choices)

    def _of_the_target(self) -> Iterator[Question]:
        """Small round numbers that are no result may be the target.

        A frequency that stays the same over the causes of each event can be nothing else.
        """
        survey, table = self.survey, self.table
        field = next(
            filter(self._may_be_the_target, table.having("note", "mitigated frequency")), None
        )
        if field is None:
            return
        survey.proved.add(field)
        events = table.having("hazard", "consequence", "sif")
        runs = survey.runs(events[0]) if events else []
        steady = any(len(run) > 1 for run in runs) and survey.is_constant(field, runs)
        meant = survey.cues.get(field) or self.workings.is_used(field)
        called_a_result = survey[field].says("mitigated", "total")
        if (steady or field.origin != "column") and meant and not called_a_result:
            field.role = Role("tolerable frequency")
            field.reason = Text("it is a round frequency that holds for all causes of an event")
        else:
            text = Text("Is {column} the tolerable frequency?", column=field.title)
            yield self._ask(field, text, {Role("tolerable frequency"): YES, field.role: NO})

    def _may_be_the_target(self, field: Field) -> bool:
        cue, numbers = self.survey.cues.get(field), self.survey[field].numbers
        if self.survey.is_settled(field) or field.arithmetic is not None or not numbers:
            return False
        if cue and ("frequency" not in cue.role or (cue.firm and field.role != NOTE)):
            return False
        return all(map(_is_round, numbers)) and 0 < min(numbers) <= 1e-4 and max(numbers) <= 1e-2

    def _of_safeguards_in_words(self) -> Iterator[Question]:
        """Where layers are named and none has a number, the numbers may stand elsewhere."""
        survey, table = self.survey, self.table
        if survey.has_likelihoods or self.mapping.get("checked", "no layers"):
            return
        if survey.has_barriers() or any(field.owner for field in table.having("layer type")):
            return
        for field in table.having("note"):
            cue = survey.cues.get(field)
            of_layers = cue and cue.role in ("ipl", "mitigation", "layer credited")
            is_open = field.origin == "column" and not (field.fixed or field.unclear)
            if of_layers and is_open and survey[field].contents:
                text = Text(
                    "{column} names safeguards, but no PFD was found for any, so none is "
                    "credited. Is that right? If not, point at the column that has their PFDs",
                    column=field.title,
                )
                yield from confirmation(field.cell, text, "no layers")
                return

    def _of_categories(self) -> Iterator[Question]:
        """With a target for each category, a condition on people does not lower the others."""
        named = self.survey.categories()
        several = len(named) > 1
        for field in (
            self.table.having("modifier") if several or self.table.having("category") else ()
        ):
            mapped = field.fixed and not self.table.template and self.mapping.role(field.header)
            if mapped or field.role.categories or field in self.survey.placed:
                continue
            words, role = words_of(f"{field.name} {field.text}"), field.role
            if words.has("presence", "harm") and not self.table.template:
                field.role = role._replace(categories=("people", "public"))
                if several:
                    message = Text(
                        '"{name}" is applied to harm to people only, not to other categories',
                        name=field.name,
                    )
                    self.log.add("category-factor", "note", field.cell, message)
            elif several and "environment" in named and words.has("ignition"):
                text = Text(
                    "Does {column} also lower the frequency of harm to the environment?",
                    column=field.title,
                )
                rest = tuple(c for c in CATEGORIES if c in named - {"environment"})
                every = role._replace(categories=(*rest, "environment"))
                yield self._ask(field, text, {role._replace(categories=rest): NO, every: YES})

    def _of_blank_sifs(self, field: Field) -> Iterator[Question]:
        """A SIF that is typed once, on the first of its causes, may be meant for them all."""
        survey, table = self.survey, self.table
        events = _events(self.workings.records, table.having("hazard", "consequence"))
        once = sum(_is_typed_once(field, records) for records in events)
        if not once or any(_is_typed_again(field, records) for records in events):
            return
        rate = next(iter(table.having(*LIKELIHOODS)), field)
        sums = table.having("total frequency", "required rrf", "required pfd")
        summed = any(result.arithmetic is None and survey[result].numeric for result in sums)
        continued = field.role._replace(continued=True)
        if once > 1 or summed or survey.is_after(rate, field):
            field.role = continued
        else:
            text = Text(
                "In {column}, a SIF is given only for the first cause of its event. Does it also "
                "protect against the causes below, whose cells are blank?",
                column=field.title,
            )
            yield self._ask(field, text, {field.role: NO, continued: YES})


def _has_no_probabilities(cells: FieldSample) -> bool:
    """Whether a column has plain numbers, and none between 0 and 1 or below."""
    if not cells.numeric or any(number < 1 and number != 0 for number in cells.numbers):
        return False
    return not cells.some(lambda c: c.kind == "text" and states_a_number(c.text))


def _is_a_usual_pfd(number: float) -> bool:
    return number in (0.5, 0.2, 0.05) or (number > 0 and math.log10(number) % 1 == 0)


def _is_round(number: float) -> bool:
    """Whether a number has at most two significant figures."""
    return len(f"{number:.6e}".partition("e")[0].rstrip("0")) < 4


def _role_by_cells(field: Field, cells: FieldSample) -> Role | None:
    """The factor that these cells could be, under a header that is not understood."""
    if cells.probabilities and cells.says("success"):
        return Role("ipl", "success")
    if cells.probabilities:
        return Role(
            "modifier" if cells.says("escalation", "harm", "probability", "value") else "ipl"
        )
    if field.origin != "column":
        return None
    if cells.numeric:
        powers_of_ten = set(cells.numbers) <= {1, 10, 100, 1000}
        return Role("ipl", "rrf") if powers_of_ten and max(cells.numbers, default=1) > 1 else None
    described = cells.length < 80 and cells.most(lambda c: states_a_number(c.text))
    return Role("ipl") if described else None


def _speaks_of_hourly_rates(text: str) -> bool:
    return words_of(text).has("frequency") and frequency_unit(text) == 8760


def _is_typed_once(field: Field, records: list[Record]) -> bool:
    """Whether only the first of several records has a value, and no other even a dash."""
    first, *others = records
    return bool(others and first.entries(field)) and not any(r.first(field) for r in others)


def _is_typed_again(field: Field, records: list[Record]) -> bool:
    """Whether several records have a value, and none through a merge or a ditto mark."""
    given = [entries for record in records if (entries := record.entries(field))]
    return len(given) > 1 and not any(entry.carried for entries in given for entry in entries)


def _events(records: list[Record], names: list[Field]) -> list[list[Record]]:
    """The records, cut where the hazard or the consequence changes."""
    if not names:
        starts = [place for place, record in enumerate(records) if record.opens or not place]
        return [records[a:b] for a, b in pairwise([*starts, len(records)])]

    def event(record: Record) -> list[str]:
        return [entry.content.text for field in names for entry in record.entries(field)]

    return [list(same) for _, same in groupby(records, event)]
