"""The role that a header suggests, as far as the cells under it bear it out."""

import re

from lopa.language.vocabulary import words_of
from lopa.model.text import Text
from lopa.reader.cell_kinds import is_fraction, names_a_trip
from lopa.reader.cells.grid import Content
from lopa.reader.detect.survey import FieldSample, Survey
from lopa.reader.detect.words import Cue, factor_name, has_time_unit, scale_in
from lopa.reader.layout import NOTE, Field
from lopa.reader.roles import CATEGORIES, FACTORS, PER_CATEGORY, RESULTS, SCALES_OF, Role

_LETTERS = dict.fromkeys("SPH", "people") | dict.fromkeys("BACF", "asset")
_LETTERS |= {"E": "environment", "R": "reputation"}


def by_words(field: Field, survey: Survey) -> None:
    cells = survey[field]
    cue = _cue(field, cells, survey)
    survey.cues[field] = cue
    field.role = NOTE
    field.reason = Text("neither its header nor its cells suggest a role")
    if field in survey.classes:
        field.role, field.reason = survey.classes[field], Text("a key gives the number of each")
    if cue is None or field in survey.classes:
        return
    name, scale = cue.role, ""
    if name == "sif sil":
        name, scale = "sif pfd", "sil"
    elif name in SCALES_OF:
        scale = scale_of(field, name, cells)
    field.role = Role(name, scale, _categories(field, name, survey))
    field.reason = Text("the words of its header") if field.path else Text("what its cells hold")


def scale_of(field: Field, role: str, cells: FieldSample) -> str:
    """The scale that a header or its cells give. `1 in X` over small numbers is no interval."""
    scale = scale_in(field.path, role) or scale_by_cells(role, cells)
    small = min(cells.numbers, default=1) < 0.5 and not cells.says("interval")
    unlikely = scale == "years between" and small
    return scale if scale in SCALES_OF[role] and not unlikely else ""


def _cue(field: Field, cells: FieldSample, survey: Survey) -> Cue | None:
    """What the header suggests, as far as the cells bear it out."""
    hint = cells.hint
    if field.origin in ("title", "tag"):
        return Cue("sif" if field.origin == "tag" else "note", "", firm=False)
    if field.source and (listed := _for_a_listed(field, survey)):
        return listed
    if (
        field.origin == "label"
        and hint.words.has("credits")
        and hint.words.only("credits", "layer")
    ):
        return Cue("note", "", firm=False)  # as in "One credit = 0.1"
    if hint.prefixed:
        namesakes = (
            f
            for f in survey.table.fields
            if (f is not field and survey[f].hint.prefixed and field.text.startswith(f"{f.text} "))
            or (
                f is not field
                and survey[f].hint.prefixed
                and factor_name(f.path) == factor_name(field.path)
                and survey[f].numeric
            )
        )
        described = not cells.numeric and hint.words.has("description", "tag") and any(namesakes)
        return Cue("layer description", "") if described else hint.number
    if not cells.contents:
        numbered = hint.number and (
            hint.number.firm or not hint.word or hint.words.has("frequency")
        )
        return (
            hint.number
            if numbered
            and not (
                hint.word
                and hint.word.role == "sif"
                and not hint.words.has("pfd", "rrf", "credits")
            )
            else hint.word
        )
    if (
        field.origin == "column"
        and cells.units
        and not hint.roles - {"frequency unit", "frequency"}
    ):
        before = survey.beside(field, -1)
        if "frequency" not in hint.roles or (before and before.path == field.path):
            return Cue("frequency unit", "")
    twins = (f for f in survey.left_of(field) if f.path == field.path and survey[f].numeric)
    if survey.table.shape == "form" and cells.numeric and hint.roles & set(FACTORS) and any(twins):
        return None  # a second number after one label
    if survey.tags.find(field.text):
        return Cue("ipl", "")
    if cells.numeric and not (
        cells.answers
        and hint.word
        and hint.word.role in ("layer credited", "status", "target met")
        and not hint.words.has("pfd", "rrf", "credits", "probability")
    ):
        return _for_numbers(field, cells)
    if _is_a_layer_all_the_same(field, survey):
        return Cue("ipl", "")
    return _for_words(field, cells)


def _for_a_listed(field: Field, survey: Survey) -> Cue | None:
    """What a field from another table is, by what it was looked up with."""
    cells, hint = survey[field], survey[field].hint
    if field.source in survey.classes and cells.numeric:
        return Cue(survey.classes[field.source].name, "")
    if field.source in survey.classes and hint.word and hint.word.role == "status":
        return Cue("layer credited", "")
    if (
        field.source
        and survey[field.source].most(lambda c: names_a_trip(c.text), 0.6)
        and field.source not in survey.classes
        and cells.numeric
        and hint.number
        and hint.number.role == "ipl"
        and not hint.words.has("layer")
    ):
        return Cue("sif pfd", "")  # it is listed by SIF, so it is no layer of a cause
    if (
        field.source
        and hint.roles == {"ipl"}
        and hint.words.has("rrf")
        and _follows_a_sum(field, survey)
    ):
        return Cue("required rrf", "")
    return None


def _is_a_layer_all_the_same(field: Field, survey: Survey) -> bool:
    """`Alarm and operator action` is no column of actions, if PFDs stand in it or beside it."""
    cells, after = survey[field], survey.beside(field, 1)
    words = cells.words
    if not (words.has("layer", "alarm", "bpcs", "relief") and words.has("remark")) or words.has(
        "source", "proposed", "not_credited"
    ):
        return False
    if after and survey[after].numeric and survey[after].hint.general:
        return survey[after].says("pfd", "rrf", "credits")
    return cells.most(lambda c: re.search(r"\((?:PFD|RRF)", c.text))


def _follows_a_sum(field: Field, survey: Survey) -> bool:
    earlier = survey.left_of(field)
    return any(f.source is field.source and f.role.name == "total frequency" for f in earlier)


def _for_numbers(field: Field, cells: FieldSample) -> Cue | None:
    cue, words = cells.hint.number, cells.words
    small = any(map(is_fraction, cells.contents))
    if cells.every(lambda c: re.fullmatch(r"E-\d+", c.text)) and not (
        cue and cue.firm and cue.role != "id"
    ):
        return Cue("id", "")  # E-01 is no power of ten here
    if words.tokens in (("s",), ("c",)) and not small:
        return Cue("severity", "", firm=False)
    if cue is None or (words.has("success") and cue.role in FACTORS):
        return None
    match cue.role:
        case "required sil" if small:
            return Cue("required pfd" if words.has("required", "target") else "sif pfd", "")
        case "sif pfd" if not small and not words.has("rrf", "credits", "pfd"):
            return Cue("sif", "") if min(cells.numbers, default=0) > 9 else cue
        case "id" | "severity" | "sif" if small:
            return None
        case "count" if small and not cue.firm:
            return None
        case "note" if not cue.firm and cells.fractions and not words.has("frequency", "demand"):
            return None
        case "note" if (
            words.has("measure")
            and words.unknown
            and cells.fractions
            and not re.search(r"[(\[,]", field.text)
        ):
            return None
        case "modifier" | "enabling" if not cue.firm and max(cells.numbers, default=0) > 1:
            return cue if scale_in(field.path, cue.role) else None
        case "frequency" if words.has("source"):
            return None
    return cue


def _could_be(role: str, field: Field, cells: FieldSample) -> bool:
    """Whether words fit a role that has answers, statuses or classes in its cells."""
    if role in ("layer credited", "status", "target met"):
        if cells.answers:
            return True
        return cells.length < 60 and (cells.says("status") or cells.most(_is_a_status))
    if role in ("frequency", "tolerable frequency"):
        described = words_of(field.path[-1]).has("description", "tag")
        return not described and (
            cells.valued or cells.length < 18 or cells.says("frequency", "grade")
        )
    return True


def _is_a_status(content: Content) -> bool:
    return words_of(content.text).has(
        "left_out", "counts", "proposed", "yes", "no", "met", "tolerable"
    )


def _for_words(field: Field, cells: FieldSample) -> Cue | None:
    cue, words = cells.hint.word, cells.words
    if cue and not _could_be(cue.role, field, cells):
        cue = cells.hint.prose
    role = cue.role if cue else ""
    slot = role in ("ipl", "mitigation") and not words.has("trip")
    if (
        words.has("sif", "trip")
        and cells.codes
        and cells.tagged
        and role in ("cause", "consequence", "hazard")
    ):
        return Cue("sif", "")
    if (
        role == "sif"
        and words.has("required")
        and words.has("pfd", "rrf")
        and not cells.some(lambda c: re.search(r"\d|[A-Z]{2}", c.text))
    ):
        return Cue("note", "")
    if role == "sif" and cells.most(lambda c: words_of(c.text).first("sil") == 0):
        return Cue("required sil", "")
    if role == "sif" and words.has("source") and not (cells.tagged and cells.length < 40):
        return Cue("layer source", "")
    if (
        cells.sif_tags
        and cells.length < 400
        and not slot
        and role not in ("cause", "consequence", "hazard")
    ):
        named = role == "sif" or (
            cells.length < 25 and not words.has("place", "remark", "not_credited")
        )
        return Cue("sif", "", firm=named)
    if cells.units or (
        role == "frequency unit" and cells.most(lambda c: has_time_unit(f"/{c.text}"))
    ):
        return Cue("frequency unit", "")
    if (
        cells.answers
        and role in ("", "ipl", "sif", "layer description", "note")
        and field.origin == "column"
    ):
        if words.has("required") or role == "sif":
            return Cue("note", "")
        return Cue("layer credited", "", firm=False) if role != "note" else cue
    if cue is None:
        graded = words.has("grade") and words.only("grade") and cells.length < 15
        if graded or (words.tokens in (("s",), ("c",)) and cells.codes):
            return Cue("severity", "", firm=False)
        return Cue("category", "", firm=False) if cells.categories else None
    return _borne_out(cue, cells)


def _borne_out(cue: Cue, cells: FieldSample) -> Cue:
    """What a header suggests for words, or the role that such cells have under it."""
    role, words = cue.role, cells.words
    if role == "layer type" and not cells.some(
        lambda c: words_of(c.text).has("environment", "asset")
    ):
        return cue  # "Human" may be the type of a cause
    match role:
        case "category" | "severity" | "consequence" | "layer type" | "tolerable frequency" if (
            cells.categories and cells.length < 30 and not words.has("layer")
        ):
            return Cue("category", "")
        case "category":
            return (
                Cue("severity", "", firm=False) if words.has("consequence") or cells.codes else cue
            )
        case "consequence" if cells.codes and cells.length < 5:
            return Cue("severity", "", firm=False)
        case "scenario" | "cause" | "hazard" if (
            cells.codes
            and cells.length > 1
            and cells.every(lambda c: re.search(r"\d", c.text))
            and not cells.valued
        ):
            return Cue("id", "", firm=False) if role == "scenario" else cue._replace(firm=False)
        case "id" if cells.length > 20 and words.has("hazard", "consequence"):
            return Cue("hazard" if words.has("hazard") else "consequence", "")
        case "frequency unit":
            return Cue("note", "", firm=False)
        case "required sil" if cells.most(lambda c: re.search(r"\d{2}", c.text)):
            return Cue("note", "", firm=False)
        case "target met" | "status" if cells.length > 80:
            return Cue("note", "", firm=False)
    return cue


def scale_by_cells(role: str, cells: FieldSample) -> str:
    """The scale of a column whose header names none, where its numbers allow only one."""
    numbers = cells.numbers
    if not numbers or role not in ("frequency", "tolerable frequency"):
        return ""
    if min(numbers) < 0:
        return "power of ten"
    if role == "tolerable frequency" and min(numbers) >= 1:
        return "power of ten" if max(numbers) < 10 else "years between"
    return ""


def _categories(field: Field, role: str, survey: Survey) -> tuple[str, ...]:
    """The categories that a header names, by a word or as one of the letters S, E and B."""
    if role not in (*PER_CATEGORY, *RESULTS, *FACTORS):
        return ()
    letters = [f.path[-1] for f in survey.table.fields if f.path[:-1] == field.path[:-1] and f.path]
    if len(field.path) > 1 and len(letters) > 1 and "E" in letters and field.path[-1] in _LETTERS:
        return (_LETTERS[field.path[-1]],)
    named = survey[field].hint.categories
    if field.source and not named:
        return field.source.role.categories
    if role in FACTORS and named != ("people",):
        apart = any(words_of(text).only(*CATEGORIES) for text in field.path) or "(" in field.text
        twins = sum(
            bool(survey[f].hint.categories) and survey[f].hint.number == survey[field].hint.number
            for f in survey.table.fields
        )
        return named if apart or twins > 1 else ()
    return named
