"""Which field names the SIF under study, whether it is headed as a SIF, a trip or a mere tag."""

import re

from lopa.language.vocabulary import words_of
from lopa.model.text import Text
from lopa.reader.cell_kinds import names_a_trip, sif_tag_in
from lopa.reader.cells.grid import Content
from lopa.reader.detect.survey import Survey
from lopa.reader.detect.words import LAYER_ROLES, SCALE_WORDS
from lopa.reader.layout import NOTE, Field
from lopa.reader.roles import FACTORS, Role

REQUIREMENTS = ("required pfd", "required rrf", "required sil")
"""The results that say what a SIF must achieve."""


def keep_the_sifs(survey: Survey) -> None:
    """Find the field that names the SIF under study. Further ones describe it, or are numbered."""
    table = survey.table
    _take_the_trips_pfd(survey)
    named = [field for field in table.having("sif") if survey[field].contents or field.fixed]
    for field in table.fields:
        rivals = (other for other in named if other.origin != "tag" and survey[other].tagged)
        if _is_headed_as_a_trip(field, survey) and not any(rivals):
            field.role, field.reason = Role("sif"), Text("its header, and the tags in its cells")
            named.append(field)
    for field in table.having("ipl", "note", "layer description"):
        if not named and _holds_tags_of_sifs(field, survey):
            field.role, field.reason = Role("sif"), Text("what its cells hold")
            named.append(field)
    if len(named) < 2:
        return
    best = max(named, key=lambda field: _strength(field, survey))
    for field in named:
        if not (field is best or field.fixed or _is_a_further_sif(field, best, survey)):
            cells = survey[field]
            describes = field.origin != "tag" and cells.says("sif", "trip") and not cells.codes
            field.role, field.owner = (
                (Role("layer description"), best) if describes else (NOTE, None)
            )


def name_the_sif(survey: Survey) -> None:
    """On a sheet with targets, a tag that each event has to itself is its SIF's."""
    table = survey.table
    events = table.having("hazard", "consequence")
    aims = table.having(*REQUIREMENTS, "tolerable frequency")
    if table.having("sif", "sif pfd") or not (events and aims):
        return
    runs = survey.runs(events[0])
    for field in filter(survey.is_unknown, table.having("note")):
        if field.origin != "column" or not survey[field].every(_is_a_plain_tag):
            continue
        if survey.is_constant(field, runs) and 1 < len(survey.runs(field)) < sum(map(len, runs)):
            field.role, field.reason = Role("sif"), Text("what its cells hold")
            return


def _take_the_trips_pfd(survey: Survey) -> None:
    """Where the sheet sizes a trip, `Trip PFD` is that of the SIF, and no other layer's."""
    table = survey.table
    sizing = table.having("sif", *REQUIREMENTS, "frequency before sif")
    if table.having("sif pfd") or not any(survey[field].says("trip") for field in sizing):
        return
    for field in table.having("ipl"):
        cells = survey[field]
        bare = cells.says("trip") and cells.words.only("trip", "achieved", "credited", *SCALE_WORDS)
        if bare and cells.numeric and not field.fixed:
            field.role = field.role._replace(name="sif pfd")


def _is_headed_as_a_trip(field: Field, survey: Survey) -> bool:
    """Whether tags stand under `Interlock` or a bare `Tag`, with no layer's number after them."""
    cells, after = survey[field], survey.beside(field, 1)
    if field.fixed or field.role.name in ("cause", "consequence", "hazard", "required sil"):
        return False
    if cells.says("layer", "bpcs", "place", "measure"):
        return False
    if not (cells.says("trip") or _is_a_free_tag(field, survey)):
        return False
    number = survey[after] if after and after.role.name in LAYER_ROLES else None
    if number and number.numeric and (number.hint.general or number.says("trip")):
        return False
    return cells.tagged and not cells.valued


def _is_a_free_tag(field: Field, survey: Survey) -> bool:
    """Whether a bare `Tag` is neither that of the cause nor that of the layer after it."""
    cells, after = survey[field], survey.beside(field, 1)
    if not (cells.says("tag") and cells.words.only("tag", "number")):
        return False
    if after and after.role.name == "cause":
        all_differ = len({content.text for content in cells.contents}) == len(cells.contents) > 1
        return not all_differ or cells.some(_is_trip_tag)
    of_a_layer = (*FACTORS, "layer description", "layer type", "layer credited")
    return after is None or after.role.name not in of_a_layer


def _holds_tags_of_sifs(field: Field, survey: Survey) -> bool:
    """Under a header that leaves it open, the tags of trips will do; else only such as SIF-101."""
    cells, after = survey[field], survey.beside(field, 1)
    has_a_pfd = after and after.role.name in LAYER_ROLES and survey[after].hint.general
    if field.fixed or field.origin == "title" or has_a_pfd or cells.valued:
        return False
    of_another = cells.says("place", "layer", "cause", "hazard", "scenario", "consequence")
    is_open = (
        survey.cues[field] is None
        or (cells.says("tag", "number", "proposed") and not of_another)
        or (cells.says("trip") and not (after and survey[after].numeric))
    )
    tagged = cells.most(_is_trip_tag if is_open else _is_sif_tag, 0.6)
    return tagged and not _numbers_the_rows(field, survey)


def _numbers_the_rows(field: Field, survey: Survey) -> bool:
    """Whether each row has a code of its own, even among the causes of one event."""
    names = survey.table.having("hazard", "consequence")
    events = survey.runs(names[0]) if names else []
    shared = sum(len(run) > 1 for run in events)
    return shared > 1 and len(survey.runs(field)) == sum(map(len, events))


def _strength(field: Field, survey: Survey) -> tuple[object, ...]:
    """Of several fields that name a SIF, the greatest names the one under study."""
    cells = survey[field]
    return (
        field.fixed,
        cells.tagged or cells.sif_tags,
        field.origin != "tag",
        not cells.says("achieved", "layer"),
        cells.sif_tags,
        bool((cue := survey.cues[field]) and cue.firm),
        field.origin == "column",
        -cells.length,
    )


def _is_a_further_sif(field: Field, best: Field, survey: Survey) -> bool:
    """Whether a column is such as `SIF 2`, or `Existing SIF` beside `Proposed SIF`."""
    cells = survey[field]
    if field.origin != "column" or cells.length >= 25:
        return False
    contrasts = survey[best].says("achieved", "proposed") != cells.says("achieved", "proposed")
    numbered = bool(re.search(r"\d", field.text))
    return numbered or (cells.tagged and (contrasts or cells.says("achieved")))


def _is_trip_tag(content: Content) -> bool:
    return names_a_trip(content.text)


def _is_sif_tag(content: Content) -> bool:
    return sif_tag_in(content.text) == content.text.strip()


def _is_a_plain_tag(content: Content) -> bool:
    tag = re.fullmatch(r"(?:\d+-)?[A-ZА-Я]{3,5}[- ]?\d{2,}\w?", content.text)
    return bool(tag) and not words_of(content.text).has("hazard", "scenario")
