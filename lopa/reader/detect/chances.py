"""A cause that is given as a probability, with the number of chances that it has."""

import re
from collections.abc import Iterator

from lopa.language.vocabulary import prose_of
from lopa.model.text import Text
from lopa.reader.detect.header_scales import has_time_unit, period_in
from lopa.reader.detect.pairing import name_factor
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import NOTE, Field
from lopa.reader.mapping import Mapping
from lopa.reader.roles import Role
from lopa.reader.values.cell_text import whole_words

Doubt = tuple[Field, Text, dict[Role, Text]]
"""A field, the question about it, and the roles that answer it. The first is assumed."""


def settle_chances(survey: Survey) -> None:
    """A probability for each opportunity, times the opportunities in a period, is a frequency."""
    table = survey.table
    unproved = (f for f in table.having("note", "modifier") if f not in survey.proved)
    errors = [field for field in unproved if _is_chance_of_error(field, survey)]
    for field in (f for f in table.having("probability") + errors if not f.fixed):
        counts = [
            f
            for f in table.having("count")
            if has_time_unit(f.text) or survey[f].says("opportunity")
        ]
        rates = [f for f in table.having("frequency") if survey[f].contents]
        both = bool(rates) and any(
            {field.key, rates[0].key} <= line.entries.keys() for line in table.lines[:200]
        )
        if (
            field in errors
            and both
            and not counts
            and min(survey[rates[0]].numbers, default=0) >= 1
        ):
            counts, both = rates[:1], False  # "Times per year" counts the chances, not the errors
        if counts and not (both and any(f in survey.proved for f in counts)):
            for part in (field, *counts):
                part.role = Role("frequency part", period_in(part.text))
        elif both and field not in errors:
            field.role = Role("enabling", field.role.scale)
            name_factor(field, survey)
    for field in table.having("count"):
        if not (field.fixed or field in survey.proved):
            field.role = field.role._replace(scale=period_in(field.text).replace("per year", ""))


def _is_chance_of_error(field: Field, survey: Survey) -> bool:
    """Whether `Probability of error` stands beside the cause's frequency or its count."""
    cells = survey[field]
    near = (survey.beside(field, step) for step in (-1, 1))
    return (
        cells.fractions
        and cells.says("probability")
        and prose_of(field.text).has("erring")
        and any(other and other.role.name in ("frequency", "count") for other in near)
    )


def doubts_of_counts(survey: Survey, mapping: Mapping, proved: bool) -> Iterator[Doubt]:
    """`proved` if the sheet's own results show what it multiplies."""
    table = survey.table
    chances = [number for f in table.having("probability") for number in survey[f].numbers]
    judged = table.having("tolerable frequency", "severity")
    either = any(survey[f].says("probability") for f in table.having("frequency"))
    for field in table.having("count", "note"):
        cells = survey[field]
        most = max(cells.numbers, default=1)
        settled = proved or field.fixed or field in survey.proved
        if field.role == NOTE:
            if either and most > 1 and has_time_unit(field.text) and not settled:
                yield _does_it_multiply(field, Role("count", period_in(field.text)))
        elif chances and judged and most > 1 and max(chances) * most > 0.02:
            if not (field.role.scale or mapping.role(field.header)):
                yield _is_it_a_frequency(field)
        elif cells.contents and not settled:
            strange = cells.words.unknown and not cells.says("opportunity")
            if strange or (table.having("frequency") and has_time_unit(field.text)):
                yield _does_it_multiply(field, field.role)


def unusable_counts(survey: Survey) -> Iterator[Field]:
    """Counts that cannot be made chances a year: per quarter or shift, or a second such column."""
    table = survey.table
    if survey.proved or not table.having("probability", "frequency part"):
        return
    for field in table.having("note", "count", "frequency part"):
        cells = survey[field]
        periodic = has_time_unit(field.text) or re.search(whole_words("per"), field.text.lower())
        counting = periodic and cells.says("opportunity") and cells.numbers
        if counting and not field.fixed and (field.role == NOTE or not period_in(field.text)):
            yield field


def _does_it_multiply(field: Field, role: Role) -> Doubt:
    text = Text("Does {column} multiply the frequency?", column=field.title)
    return field, text, {role: Text("Yes"), NOTE: Text("No")}


def _is_it_a_frequency(field: Field) -> Doubt:
    """A probability never passes 1, however often the chance comes. A frequency does."""
    text = Text(
        "Is {column} the number of times a year that the cause has its chance?", column=field.title
    )
    choices = {
        Role("count"): Text("No; all its chances together make one demand at most"),
        Role("count", "per year"): Text("Yes; probability × count is a frequency"),
    }
    return field, text, choices
