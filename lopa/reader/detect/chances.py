"""A cause that is given as a probability per opportunity, with the number of opportunities."""

import re
from collections.abc import Iterator

from lopa.language.vocabulary import prose_of
from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.reader.detect.asking import NO, does_it_multiply, which_period, which_role
from lopa.reader.detect.header_scales import has_time_unit, period_in, periods_of, time_counted
from lopa.reader.detect.pairing import name_factor
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import NOTE, Field
from lopa.reader.log import Log
from lopa.reader.mapping import Mapping
from lopa.reader.roles import RATES, SCALES, TIME_SHARES, Role
from lopa.reader.values.cell_text import whole_words


def settle_chances(survey: Survey, mapping: Mapping, log: Log) -> Iterator[Question]:
    """Make a frequency of each probability and its opportunities, and ask what is unclear."""
    _take_as_parts(survey)
    for field in survey.table.having("count"):
        if not survey.is_settled(field):
            field.role = field.role._replace(scale=period_in(field.text).replace("per year", ""))
    for field in _unusable_counts(survey):
        message = Text(
            '"{header}" cannot be turned into a number of times a year; give each cause one '
            "count, in one column, per year, month, week, day or hour",
            header=field.header,
        )
        log.refuse(field.cell, message)
    yield from _multiply_by_operating_time(survey)
    for field in survey.table.having("count", "note"):
        yield from _doubts_of_a_count(field, survey, mapping)


def _take_as_parts(survey: Survey) -> None:
    table = survey.table
    unproved = (f for f in table.having("note", "modifier") if f not in survey.proved)
    errors = [field for field in unproved if _is_chance_of_error(field, survey)]
    for field in (f for f in table.having("probability") + errors if not f.fixed):
        counts = table.having("count")
        counts = [f for f in counts if has_time_unit(f.text) or survey[f].says("opportunity")]
        rate = _frequency_beside(field, survey)
        if rate and field in errors and not counts and min(survey[rate].numbers, default=0) >= 1:
            counts, rate = [rate], None  # "Times per year" counts the chances, not the errors
        if counts and not (rate and survey.proved.intersection(counts)):
            for part in (field, *counts):
                part.role = Role("frequency part", period_in(part.text))
        elif rate and field not in errors:
            field.role = Role("enabling", field.role.scale)
            name_factor(field, survey)


def _frequency_beside(field: Field, survey: Survey) -> Field | None:
    """The field of frequencies, if some row has both a frequency and a value of this field."""
    rate = next((f for f in survey.table.having("frequency") if survey[f].contents), None)
    rows = (line.entries for line in survey.table.lines[:200])
    return rate if rate and any(field.key in row and rate.key in row for row in rows) else None


def _is_chance_of_error(field: Field, survey: Survey) -> bool:
    """Whether `Probability of error` stands beside the cause's frequency or its count."""
    cells = survey[field]
    if not (cells.says("probability") and cells.fractions and prose_of(field.text).has("erring")):
        return False
    near = (survey.beside(field, step) for step in (-1, 1))
    return any(other and other.role.name in ("frequency", "count") for other in near)


def _multiply_by_operating_time(survey: Survey) -> Iterator[Question]:
    """Batches a day × days a week × weeks a year: each column counts the period of the last."""
    table = survey.table
    scales = (field.role.scale for field in table.having("frequency part") if field.role.scale)
    period = min(scales, key=RATES.__getitem__, default="per year")
    while period != "per year":
        unit = period.removeprefix("per ")
        field = next((f for f in table.fields if _counts_time(f, unit, survey)), None)
        if field is None:
            return
        cells = survey[field]
        periods = [f"per {name}" for name in periods_of(field.text, cells.numbers)]
        if not set(periods) <= RATES.keys():
            return
        period = periods[0]
        if field.role.scale in TIME_SHARES and len(periods) == 1 and table.having("frequency"):
            survey.proved.add(field)  # as a share of time it gives the same, and serves those too
            continue
        choices = {Role("frequency part", scale): SCALES[scale] for scale in periods}
        if cells.words.unknown and not cells.says("time_at_risk"):
            text = Text(
                "Is {column} the time for which the plant runs, so that it multiplies the count "
                "of opportunities?",
                column=field.title,
            )
            yeses = {role: Text("Yes: {meaning}", meaning=words) for role, words in choices.items()}
            yield which_role(table, field, text, {NOTE: NO, **yeses})
            return
        if len(choices) > 1:
            yield which_period(table, field, choices)
        else:
            field.role, field.reason = (
                Role("frequency part", period),
                Text("the words of its header"),
            )


def _counts_time(field: Field, unit: str, survey: Survey) -> bool:
    """Whether a field is such as `Operating days` or `Days per year`, for this unit of time."""
    cells, role = survey[field], field.role.name
    if role not in ("note", "enabling", "frequency", "count") or not (
        cells.numeric and cells.numbers
    ):
        return False
    if field.fixed or field in survey.unused or (field in survey.proved and role != "count"):
        return False
    part, whole = time_counted(field.text)
    counted = part == unit and (whole or not has_time_unit(field.text))
    return bool(counted) and not cells.says("measure", "interval", "presence", "opportunity")


def _unusable_counts(survey: Survey) -> Iterator[Field]:
    """Counts that cannot be made chances a year: per quarter or shift, or a second such column."""
    table = survey.table
    if survey.proved or not table.having("probability", "frequency part"):
        return
    for field in table.having("note", "count", "frequency part"):
        if field.fixed or not (survey[field].says("opportunity") and survey[field].numbers):
            continue
        periodic = has_time_unit(field.text) or re.search(whole_words("per"), field.text.lower())
        if periodic and (field.role == NOTE or not period_in(field.text)):
            yield field


def _doubts_of_a_count(field: Field, survey: Survey, mapping: Mapping) -> Iterator[Question]:
    table, cells = survey.table, survey[field]
    most, periodic = max(cells.numbers, default=1), has_time_unit(field.text)
    is_open = not (survey.has_likelihoods or survey.is_settled(field) or field.unclear)
    if field.role == NOTE:
        either = any(survey[f].says("probability") for f in table.having("frequency"))
        if is_open and either and periodic and most > 1:
            yield does_it_multiply(table, field, Role("count", period_in(field.text)))
        return
    chance = max((n for f in table.having("probability") for n in survey[f].numbers), default=0)
    if most > 1 and chance * most > 0.02 and table.having("tolerable frequency", "severity"):
        if not (field.role.scale or mapping.role(field.header)):
            yield _is_it_per_year(survey, field)
    elif is_open and cells.contents:
        strange = cells.words.unknown and not cells.says("opportunity")
        if strange or (periodic and table.having("frequency")):
            yield does_it_multiply(table, field, field.role)


def _is_it_per_year(survey: Survey, field: Field) -> Question:
    """A probability never passes 1, however often the chance comes. A frequency does."""
    text = Text("Is {column} the number of opportunities in a year?", column=field.title)
    choices = {
        Role("count"): Text("No: the cause occurs once at most, however many there are"),
        Role("count", "per year"): Text("Yes: probability × count is its frequency per year"),
    }
    return which_role(survey.table, field, text, choices)
