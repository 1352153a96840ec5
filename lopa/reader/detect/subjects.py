"""The fields that no header names: the frequency, the cause, the event and the SIF under study."""

import re

from lopa.language.vocabulary import words_of
from lopa.model.text import Text
from lopa.reader.cell_kinds import names_a_trip, sif_tag_in
from lopa.reader.cells.grid import Content
from lopa.reader.detect.cues import scale_of
from lopa.reader.detect.survey import Survey
from lopa.reader.detect.words import LAYER_ROLES, SCALE_WORDS, has_time_unit, scale_in
from lopa.reader.layout import NOTE, Field
from lopa.reader.roles import FACTORS, LIKELIHOODS, Role


def fill_absences(survey: Survey) -> None:
    """A general header stands in for a field that the table would otherwise lack."""
    table = survey.table
    columns = [field for field in table.fields if field.origin == "column" and not field.fixed]
    reason = Text("its place beside the other columns")
    for field in columns:
        before, cue = survey.beside(field, -1), survey.cues[field]
        if not (
            survey[field].numeric or (not survey[field].contents and survey[field].hint.general)
        ) or any(survey[f].numeric and f.origin != "label" for f in table.having(*LIKELIHOODS)):
            continue
        if (
            survey[field].hint.general
            and survey[field].says("probability")
            and before
            and before.role.name == "count"
        ):
            before = next(iter(table.having("cause")), before)
        first = not any(survey[f].numeric for f in survey.left_of(field) if f.role.name in FACTORS)
        unsure = cue is None or not cue.firm or cue.role == "unmitigated frequency"
        worded = (
            before
            and survey.cues[before] is None
            and not survey[before].numeric
            and survey[before].length > 12
            and max(survey[field].numbers, default=0) > 1e-3
            and table.having("sif", "ipl")
            and field.role == NOTE
        )
        if (
            unsure
            and first
            and (
                worded
                or (before and before.role.name == "cause")
                or (
                    "frequency" in field.role.name.split()[1:]
                    and "tolerable" not in field.role.name
                )
            )
        ):
            probable = survey[field].says("probability") and not has_time_unit(field.text)
            name = "probability" if probable else "frequency"
            field.role, field.reason = Role(name, scale_of(field, name, survey[field])), reason
    for field in table.having("count") if not table.having(*LIKELIHOODS) else ():
        if has_time_unit(field.text) and not field.fixed and survey[field].fractions:
            field.role = Role("frequency", scale_in(field.path, "frequency"))
    name_the_words(survey)


def name_the_words(survey: Survey) -> None:
    """The words before the frequencies are the causes and their event, whatever their headers."""
    table = survey.table
    columns = [field for field in table.fields if field.origin == "column" and not field.fixed]
    reason = Text("its place beside the other columns")
    rate = next(iter(table.having(*LIKELIHOODS)), None)
    if rate and not any(
        not survey[f].codes or f.fixed or survey[f].valued or survey.cues[f] == survey[f].hint.word
        for f in table.having("cause")
    ):
        near = survey.left_of(rate)[:-6:-1]
        for field in sorted(near, key=lambda f: -len(survey.runs(f))):
            free = (
                survey.cues[field] is None
                or (
                    field.role == NOTE
                    and survey.beside(field, 1) is rate
                    and not survey[field].says("remark", "source")
                )
                or field.role.name in ("layer description", "cause")
                or (
                    field.role.name == "scenario"
                    and len(survey.runs(field)) >= len(survey.runs(rate)) > 1
                )
            )
            if (
                free
                and field in columns
                and survey[field].contents
                and not survey[field].numeric
                and not survey[field].codes
            ):
                field.role, field.reason = Role("cause"), reason
                break
    if rate and not table.having("cause") and table.having("hazard"):
        for field in table.having(
            "consequence"
        ):  # words that are new in each row, by its frequency
            if (
                not field.fixed
                and survey.beside(field, 1) is rate
                and all(len(run) == 1 for run in survey.runs(field))
                and any(len(run) > 1 for run in survey.runs(table.having("hazard")[0]))
            ):
                field.role, field.reason = Role("cause"), reason
    if rate:
        _tell_event_from_cause(rate, survey)
    if not table.having("hazard", "consequence"):
        events = [field for field in columns if _may_be_the_event(field, survey)]
        for field in sorted(events, key=lambda f: survey[f].length)[-1:]:
            field.role, field.reason = Role("consequence"), reason
    for field in table.having("hazard"):
        first = table.having("hazard")[0]
        if (
            field.origin != first.origin
            and not field.fixed
            and not (field.source is first and survey[first].codes)
        ):
            field.role = NOTE
    hazards = table.having("hazard")
    if len(hazards) > 1 and not (table.having("consequence") or hazards[-1].fixed):
        hazards[-1].role = Role("consequence")


def _tell_event_from_cause(rate: Field, survey: Survey) -> None:
    """Words that repeat over several frequencies are the event, if new words stand by each."""
    own = survey.beside(rate, -1)
    if not own or own.fixed or survey.cues[own] or survey[own].codes or survey[own].valued:
        return
    for cause in survey.table.having("cause"):
        runs = survey.runs(cause)
        repeats = not survey.is_constant(rate, runs) and len(survey.runs(own)) > len(runs)
        if repeats and not cause.fixed and not survey.table.having("consequence"):
            reason = Text("its place beside the other columns")
            cause.role, cause.reason = Role("consequence"), reason
            own.role, own.reason = Role("cause"), reason


def _may_be_the_event(field: Field, survey: Survey) -> bool:
    """Whether words before the causes speak of harm, or hold for the rows of one target."""
    table, cells = survey.table, survey[field]
    rates = table.having(*LIKELIHOODS)
    if (
        not rates
        or survey.place(field) > survey.place(rates[0])
        or cells.numeric
        or cells.codes
        or cells.valued
        or cells.length < 15
    ):
        return False
    if field.role.name not in ("note", "ipl", "layer description") or cells.says(
        "place", "remark", "source"
    ):
        return False
    if cells.says("harm", "damage"):
        return True
    runs = survey.runs(field)
    shared = (
        0 < len(runs) < sum(map(len, runs)) or (survey.cues[field] is None and cells.length > 25)
    ) and not cells.says("layer")
    others = table.having("tolerable frequency", "sif", "severity")
    return shared and all(survey.is_constant(other, runs) for other in others)


def name_the_sif(survey: Survey) -> None:
    """On a sheet with targets, a tag that each event has to itself is its SIF's."""
    table = survey.table
    events = table.having("hazard", "consequence")
    if table.having("sif", "sif pfd") or not (
        events
        and table.having("required pfd", "required rrf", "required sil", "tolerable frequency")
    ):
        return
    runs = survey.runs(events[0])
    for field in table.having("note"):
        tags = survey[field].every(
            lambda c: (
                re.fullmatch(r"(?:\d+-)?[A-ZА-Я]{3,5}[- ]?\d{2,}\w?", c.text)
                and not words_of(c.text).has("hazard", "scenario")
            )
        )
        own = survey.is_constant(field, runs) and 1 < len(survey.runs(field)) < sum(map(len, runs))
        if (
            tags
            and own
            and not (field.fixed or survey.cues.get(field))
            and field.origin == "column"
        ):
            field.role, field.reason = Role("sif"), Text("what its cells hold")
            return


def _numbers_the_rows(field: Field, survey: Survey) -> bool:
    """Whether each row has a code of its own, even among the causes of one event."""
    events = [
        run for f in survey.table.having("hazard", "consequence")[:1] for run in survey.runs(f)
    ]
    shared = sum(len(run) > 1 for run in events)
    return shared > 1 and len(survey.runs(field)) == sum(map(len, events))


def _differs_in_each_row(field: Field, survey: Survey) -> bool:
    """Whether a field gives each row a code of its own, and none that reads like a trip's."""
    cells = survey[field]
    codes = {content.text for content in cells.contents}
    return len(codes) == len(cells.contents) > 1 and not cells.some(_is_trip_tag)


def _is_trip_tag(content: Content) -> bool:
    return names_a_trip(content.text)


def _is_sif_tag(content: Content) -> bool:
    return sif_tag_in(content.text) == content.text.strip()


def keep_the_sifs(survey: Survey) -> None:
    """Find the field that names the SIF under study. Further ones describe it, or are numbered."""
    table = survey.table
    named = [f for f in table.having("sif") if survey[f].contents or f.fixed]
    sized = any(
        survey[f].says("trip")
        for f in table.having(
            "sif", "required pfd", "required rrf", "required sil", "frequency before sif"
        )
    )
    for field in table.having("ipl") if sized and not table.having("sif pfd") else ():
        words = survey[field].words
        if (
            survey[field].numeric
            and not field.fixed
            and words.has("trip")
            and words.only("trip", "achieved", "credited", *SCALE_WORDS)
        ):
            field.role = field.role._replace(name="sif pfd")
    for field in table.fields:
        cells, after = survey[field], survey.beside(field, 1)
        trips = cells.says("trip") or (
            cells.words.only("tag", "number")
            and cells.says("tag")
            and not (after and after.role.name == "cause" and _differs_in_each_row(field, survey))
            and not (
                after
                and after.role.name
                in (*FACTORS, "layer description", "layer type", "layer credited")
            )
        )
        valued = (
            after
            and survey[after].numeric
            and after.role.name in LAYER_ROLES
            and (survey[after].hint.general or survey[after].says("trip"))
        )
        taken = field.fixed or field.role.name in ("cause", "consequence", "hazard", "required sil")
        if not trips or taken or cells.numeric or cells.valued or valued or not cells.tagged:
            continue
        rivalled = any(survey[f].tagged and f.origin != "tag" for f in named)
        if not (rivalled or cells.says("layer", "bpcs", "place", "measure")):
            field.role, field.reason = Role("sif"), Text("its header, and the tags in its cells")
            named.append(field)

    for field in table.having("ipl", "note", "layer description") if not named else ():
        cells, after = survey[field], survey.beside(field, 1)
        numbered = after and after.role.name in LAYER_ROLES and survey[after].hint.general
        unknown = survey.cues[field] is None or (
            cells.says("tag", "number", "proposed")
            and not cells.says("place", "layer", "cause", "hazard", "scenario", "consequence")
        )
        unknown = unknown or (cells.says("trip") and not (after and survey[after].numeric))
        tags = cells.most(_is_trip_tag if unknown else _is_sif_tag, 0.6)
        if (
            tags
            and field.origin != "title"
            and not _numbers_the_rows(field, survey)
            and not (field.fixed or cells.valued or numbered or named)
        ):
            field.role, field.reason = Role("sif"), Text("what its cells hold")
            named.append(field)

    def strength(field: Field) -> tuple[object, ...]:
        cells, cue = survey[field], survey.cues[field]
        studied = not cells.says("achieved", "layer")
        return (
            field.fixed,
            cells.tagged or cells.sif_tags,
            field.origin != "tag",
            studied,
            cells.sif_tags,
            bool(cue and cue.firm),
            field.origin == "column",
            -cells.length,
        )

    best = max(named, key=strength, default=None)
    for field in named:
        cells = survey[field]
        further = (
            re.search(r"\d", field.text)
            or cells.says("achieved")
            or (
                best
                and survey[best].says("achieved", "proposed") != cells.says("achieved", "proposed")
            )
        )
        if (
            field is best
            or field.fixed
            or (
                further
                and field.origin == "column"
                and (cells.tagged or re.search(r"\d", field.text))
                and cells.length < 25
            )
        ):
            continue
        described = field.origin != "tag" and cells.says("sif", "trip") and not cells.codes
        field.role = Role("layer description") if described else NOTE
        field.owner = best if described else None
