"""The fields that no header names: the frequency, the cause and the event."""

from lopa.model.text import Text
from lopa.reader.detect.cues import scale_of
from lopa.reader.detect.header_scales import has_time_unit, scale_in
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import NOTE, Field
from lopa.reader.roles import FACTORS, LIKELIHOODS, RESULTS, Role

_BY_PLACE = Text("its place beside the other columns")


def find_the_rate(survey: Survey) -> None:
    """Where no header names the frequency, take numbers that stand where it would."""
    table = survey.table
    for field in _free_columns(survey):
        if any(survey[f].numeric and f.origin != "label" for f in table.having(*LIKELIHOODS)):
            break
        if _may_be_the_rate(field, survey):
            probable = survey[field].says("probability") and not has_time_unit(field.text)
            name = "probability" if probable else "frequency"
            field.role, field.reason = Role(name, scale_of(field, name, survey[field])), _BY_PLACE
    for field in table.having("count") if not table.having(*LIKELIHOODS) else ():
        if has_time_unit(field.text) and not field.fixed and survey[field].fractions:
            field.role = Role("frequency", scale_in(field.path, "frequency"))


def _free_columns(survey: Survey) -> list[Field]:
    return [field for field in survey.table.fields if field.origin == "column" and not field.fixed]


def _may_be_the_rate(field: Field, survey: Survey) -> bool:
    """Whether numbers stand after the causes and before all factors, or are called a frequency."""
    cells, before = survey[field], survey.beside(field, -1)
    if not (cells.numeric or (cells.hint.general and not cells.contents)):
        return False
    cue = survey.cues[field]
    if cue and cue.firm and cue.role != "unmitigated frequency":
        return False
    if any(survey[f].numeric for f in survey.left_of(field) if f.role.name in FACTORS):
        return False
    if field.role.name in RESULTS and field.role.name.endswith(" frequency"):
        return True
    if before is None:
        return False
    if before.role.name == "count" and cells.hint.general and cells.says("probability"):
        before = next(iter(survey.table.having("cause")), before)
    if before.role.name == "cause":
        return True
    unknown_words = survey.cues[before] is None and not survey[before].numeric
    in_size = field.role == NOTE and max(cells.numbers, default=0) > 1e-3
    layered = bool(survey.table.having("sif", "ipl"))
    return unknown_words and survey[before].length > 12 and in_size and layered


def name_the_words(survey: Survey, rate: Field | None) -> None:
    """The words before the frequencies are the causes and their event, whatever their headers."""
    table = survey.table
    if rate:
        _find_the_cause(rate, survey)
        _tell_event_from_cause(rate, survey)
        if not table.having("hazard", "consequence"):
            events = [f for f in _free_columns(survey) if _may_be_the_event(f, rate, survey)]
            for field in sorted(events, key=lambda f: survey[f].length)[-1:]:
                field.role, field.reason = Role("consequence"), _BY_PLACE
    hazards = table.having("hazard")
    for field in hazards:
        spells_out_a_code = field.source is hazards[0] and survey[hazards[0]].codes
        if field.origin != hazards[0].origin and not (field.fixed or spells_out_a_code):
            field.role = NOTE
    hazards = table.having("hazard")
    if len(hazards) > 1 and not (table.having("consequence") or hazards[-1].fixed):
        hazards[-1].role = Role("consequence")


def _find_the_cause(rate: Field, survey: Survey) -> None:
    """With no cause, or only its code, take the words near the frequency that change most often."""
    table = survey.table
    if not any(_names_causes(field, survey) for field in table.having("cause")):
        near = [f for f in survey.left_of(rate)[:-6:-1] if _may_be_the_cause(f, rate, survey)]
        if cause := max(near, key=lambda field: len(survey.runs(field)), default=None):
            cause.role, cause.reason = Role("cause"), _BY_PLACE
    before, hazards = survey.beside(rate, -1), table.having("hazard")
    if before and before.role.name == "consequence" and hazards and not table.having("cause"):
        new_in_each_row = all(len(run) == 1 for run in survey.runs(before))
        shared_hazards = any(len(run) > 1 for run in survey.runs(hazards[0]))
        if new_in_each_row and shared_hazards and not before.fixed:
            before.role, before.reason = Role("cause"), _BY_PLACE


def _names_causes(field: Field, survey: Survey) -> bool:
    cells = survey[field]
    return field.fixed or survey.cues[field] == cells.hint.word or not cells.codes or cells.valued


def _may_be_the_cause(field: Field, rate: Field, survey: Survey) -> bool:
    cells, role = survey[field], field.role.name
    if (
        field.fixed
        or field.origin != "column"
        or not cells.contents
        or cells.numeric
        or cells.codes
    ):
        return False
    if survey.cues[field] is None or role in ("layer description", "cause"):
        return True
    if role == "scenario":
        return len(survey.runs(field)) >= len(survey.runs(rate)) > 1
    adjoins = survey.beside(field, 1) is rate
    return field.role == NOTE and adjoins and not cells.says("remark", "source")


def _tell_event_from_cause(rate: Field, survey: Survey) -> None:
    """Words that repeat over several frequencies are the event, if new words stand by each."""
    own = survey.beside(rate, -1)
    if not own or own.fixed or survey.cues[own] or survey[own].codes or survey[own].valued:
        return
    for cause in survey.table.having("cause"):
        runs = survey.runs(cause)
        repeats = not survey.is_constant(rate, runs) and len(survey.runs(own)) > len(runs)
        if repeats and not cause.fixed and not survey.table.having("consequence"):
            cause.role, cause.reason = Role("consequence"), _BY_PLACE
            own.role, own.reason = Role("cause"), _BY_PLACE


def _may_be_the_event(field: Field, rate: Field, survey: Survey) -> bool:
    """Whether words before the causes speak of harm, or hold for the rows of one target."""
    cells = survey[field]
    if survey.is_after(field, rate) or cells.length < 15 or cells.codes or cells.valued:
        return False
    free = field.role.name in ("note", "ipl", "layer description")
    if not free or cells.says("place", "remark", "source"):
        return False
    if cells.says("harm", "damage"):
        return True
    runs = survey.runs(field)
    repeats = 0 < len(runs) < sum(map(len, runs))
    unknown_prose = survey.cues[field] is None and cells.length > 25
    if cells.says("layer") or not (repeats or unknown_prose):
        return False
    aims = survey.table.having("tolerable frequency", "sif", "severity")
    return all(survey.is_constant(aim, runs) for aim in aims)
