"""The role that a header suggests, as far as the cells under it bear it out."""

import re

from lopa.language.vocabulary import words_of
from lopa.model.text import Text
from lopa.reader.cell_kinds import is_fraction, names_a_trip
from lopa.reader.cells.grid import Content
from lopa.reader.detect.cue_tables import Cue
from lopa.reader.detect.header_scales import has_time_unit, scale_in
from lopa.reader.detect.survey import FieldSample, Survey
from lopa.reader.detect.words import factor_name
from lopa.reader.layout import NOTE, Field
from lopa.reader.roles import CATEGORIES, FACTORS, PER_CATEGORY, RESULTS, SCALES_OF, Role

_LETTERS = dict.fromkeys("SPH", "people") | dict.fromkeys("BACF", "asset")
_LETTERS |= {"E": "environment", "R": "reputation"}
_SEVERITY_LETTERS = (("s",), ("c",))
_ANSWERED = ("layer credited", "status", "target met")
"""The roles whose cells say yes or no."""


def by_words(field: Field, survey: Survey) -> None:
    """Give a field the role that its header and its cells suggest, or else make it a note."""
    cue = survey.cues[field] = _cue(field, survey[field], survey)
    if field in survey.classes:
        field.role, field.reason = survey.classes[field], Text("a key gives the number of each")
    elif cue is None:
        field.role, field.reason = NOTE, Text("neither its header nor its cells suggest a role")
    else:
        name, scale = cue.role, ""
        if name == "sif sil":
            name, scale = "sif pfd", "sil"
        elif name in SCALES_OF:
            scale = scale_of(field, name, survey[field])
        field.role = Role(name, scale, _categories(field, name, survey))
        field.reason = (
            Text("the words of its header") if field.path else Text("what its cells hold")
        )


def scale_of(field: Field, role: str, cells: FieldSample) -> str:
    """The scale that a header or its cells give. `1 in X` over small numbers is no interval."""
    scale = scale_in(field.path, role) or _scale_by_cells(field, role, cells.numbers)
    small = min(cells.numbers, default=1) < 0.5 and not cells.says("interval")
    unlikely = scale == "years between" and small
    return scale if scale in SCALES_OF[role] and not unlikely else ""


def _scale_by_cells(field: Field, role: str, numbers: list[float]) -> str:
    """The scale of a column whose header names none, where its numbers allow only one."""
    if not numbers or role not in ("frequency", "tolerable frequency"):
        return ""
    # A stray minus makes no exponents of numbers that otherwise read as frequencies.
    plain = [
        n for n in numbers if 0 < n < 1 or -0.2 <= n < 0 or (n > 0 and has_time_unit(field.text))
    ]
    if sum(number < -0.2 for number in numbers) > len(plain):
        return "power of ten"
    if role == "tolerable frequency" and min(numbers) >= 1:
        return "power of ten" if max(numbers) < 10 else "years between"
    return ""


def _cue(field: Field, cells: FieldSample, survey: Survey) -> Cue | None:
    """What the header suggests, as far as the cells bear it out."""
    if field.origin in ("title", "tag"):
        return Cue("sif" if field.origin == "tag" else "note", "", firm=False)
    if field.source and (listed := _for_a_listed(field, field.source, survey)):
        return listed
    if field.origin == "label" and cells.says("credits") and cells.words.only("credits", "layer"):
        return Cue("note", "", firm=False)  # as in "One credit = 0.1"
    if cells.hint.prefixed:
        return Cue("layer description", "") if _describes(field, survey) else cells.hint.number
    if not cells.contents:
        return _for_an_empty(cells)
    if _holds_units(field, survey):
        return Cue("frequency unit", "")
    if _is_a_second_number(field, survey):
        return None
    if survey.tags.find(field.text):
        return Cue("ipl", "")
    if cells.numeric and not _answers_in_figures(cells):
        return _for_numbers(field, cells)
    if _is_a_layer_all_the_same(field, survey):
        return Cue("ipl", "")
    return _for_words(field, cells)


def _describes(field: Field, survey: Survey) -> bool:
    """Whether a header such as `IPL: Alarm tag` speaks of a layer that has another column."""
    if not survey[field].says("description", "tag") or survey[field].numeric:
        return False
    others = [f for f in survey.table.fields if f is not field and survey[f].hint.prefixed]
    namesakes = (f for f in others if factor_name(f.path) == factor_name(field.path))
    extended = any(field.text.startswith(f"{other.text} ") for other in others)
    return extended or any(survey[other].numeric for other in namesakes)


def _for_an_empty(cells: FieldSample) -> Cue | None:
    number, word = cells.hint.number, cells.hint.word
    if word and word.role == "sif" and not cells.says("pfd", "rrf", "credits"):
        return word
    return number if number and (number.firm or not word or cells.says("frequency")) else word


def _holds_units(field: Field, survey: Survey) -> bool:
    """Whether a column gives the unit of each frequency. `1/yr` alone may be the frequency."""
    roles, before = survey[field].hint.roles, survey.beside(field, -1)
    if field.origin != "column" or roles - {"frequency unit", "frequency"}:
        return False
    shares_the_header = before is not None and before.path == field.path
    return ("frequency" not in roles or shares_the_header) and survey[field].units


def _is_a_second_number(field: Field, survey: Survey) -> bool:
    """Whether a form has an earlier number after the same label of a factor."""
    cells = survey[field]
    if not (survey.table.shape == "form" and cells.numeric and cells.hint.roles & set(FACTORS)):
        return False
    return any(f.path == field.path and survey[f].numeric for f in survey.left_of(field))


def _answers_in_figures(cells: FieldSample) -> bool:
    """Whether 1 and 0 mean yes and no."""
    asks = cells.hint.word and cells.hint.word.role in _ANSWERED
    return bool(asks) and cells.answers and not cells.says("pfd", "rrf", "credits", "probability")


def _for_a_listed(field: Field, source: Field, survey: Survey) -> Cue | None:
    """What a field from another table is, by what it was looked up with."""
    cells, hint = survey[field], survey[field].hint
    if source in survey.classes:
        if cells.numeric:
            return Cue(survey.classes[source].name, "")
        if hint.word and hint.word.role == "status":
            return Cue("layer credited", "")
    bare_pfd = (
        cells.numeric and hint.number and hint.number.role == "ipl" and not cells.says("layer")
    )
    if bare_pfd and survey[source].most(lambda c: names_a_trip(c.text), 0.6):
        return Cue("sif pfd", "")  # it is listed by SIF, so it is no layer of a cause
    if hint.roles == {"ipl"} and cells.says("rrf"):
        earlier = (f.role.name for f in survey.left_of(field) if f.source is source)
        return Cue("required rrf", "") if "total frequency" in earlier else None
    return None


def _is_a_layer_all_the_same(field: Field, survey: Survey) -> bool:
    """`Alarm and operator action` is no column of actions, if PFDs stand in it or beside it."""
    cells, after = survey[field], survey.beside(field, 1)
    ambiguous = cells.says("layer", "alarm", "bpcs", "relief") and cells.says("remark")
    if not ambiguous or cells.says("source", "proposed", "not_credited"):
        return False
    if after and survey[after].numeric and survey[after].hint.general:
        return survey[after].says("pfd", "rrf", "credits")
    return cells.most(lambda c: "(PFD" in c.text or "(RRF" in c.text)


def _for_numbers(field: Field, cells: FieldSample) -> Cue | None:
    cue, small = cells.hint.number, cells.some(is_fraction)
    if cells.hint.firm_role in ("", "id") and cells.every(lambda c: re.fullmatch(r"E-\d+", c.text)):
        return Cue("id", "")  # E-01 is no power of ten here
    if cells.words.tokens in _SEVERITY_LETTERS and not small:
        return Cue("severity", "", firm=False)
    if cue is None or (cells.says("success") and cue.role in FACTORS):
        return None
    match cue.role:
        case "required sil" if small:
            return Cue("required pfd" if cells.says("required", "target") else "sif pfd", "")
        case "sif pfd" if not small and not cells.says("rrf", "credits", "pfd"):
            return Cue("sif", "") if min(cells.numbers, default=0) > 9 else cue
        case "id" | "severity" | "sif" if small:
            return None
        case "count" if small and not cue.firm:
            return None
        case "note" if cells.fractions:  # it may be a layer all the same, as "Leak test" is
            weak = not cue.firm and not cells.says("frequency", "demand")
            named = cells.says("measure") and cells.words.unknown
            return None if weak or (named and not re.search(r"[(\[,]", field.text)) else cue
        case "modifier" | "enabling" if not cue.firm and max(cells.numbers, default=0) > 1:
            return cue if scale_in(field.path, cue.role) else None
        case "frequency" if cells.says("source"):
            return None
    return cue


def _could_be(role: str, field: Field, cells: FieldSample) -> bool:
    """Whether words fit a role that has answers, statuses or classes in its cells."""
    if role in _ANSWERED:
        if cells.answers:
            return True
        return cells.length < 60 and (cells.says("status") or cells.most(_is_a_status))
    if role in ("frequency", "tolerable frequency"):
        if words_of(field.path[-1]).has("description", "tag"):
            return False
        return cells.valued or cells.length < 18 or cells.says("frequency", "grade")
    return True


def _is_a_status(content: Content) -> bool:
    statuses = ("left_out", "counts", "proposed", "yes", "no", "met", "tolerable")
    return words_of(content.text).has(*statuses)


def _for_words(field: Field, cells: FieldSample) -> Cue | None:
    cue = cells.hint.word
    if cue and not _could_be(cue.role, field, cells):
        cue = cells.hint.prose
    role = cue.role if cue else ""
    if of_a_sif := _for_words_on_a_sif(role, cells):
        return of_a_sif
    if cells.units or (
        role == "frequency unit" and cells.most(lambda c: has_time_unit(f"/{c.text}"))
    ):
        return Cue("frequency unit", "")
    may_ask = role in ("", "ipl", "sif", "layer description", "note") and field.origin == "column"
    if may_ask and cells.answers:
        if cells.says("required") or role == "sif":
            return Cue("note", "")
        return cue if role == "note" else Cue("layer credited", "", firm=False)
    if cue:
        return _borne_out(cue, cells)
    graded = cells.says("grade") and cells.words.only("grade") and cells.length < 15
    if graded or (cells.words.tokens in _SEVERITY_LETTERS and cells.codes):
        return Cue("severity", "", firm=False)
    return Cue("category", "", firm=False) if cells.categories else None


def _for_words_on_a_sif(role: str, cells: FieldSample) -> Cue | None:
    """Whether cells name a SIF under another header, or say something else under that of a SIF."""
    if role in ("cause", "consequence", "hazard"):
        coded = cells.says("sif", "trip") and cells.codes and cells.tagged
        return Cue("sif", "") if coded else None
    if role == "sif":
        asks = cells.says("required") and cells.says("pfd", "rrf")
        if asks and not cells.some(lambda c: re.search(r"\d|[A-Z]{2}", c.text)):
            return Cue("note", "")
        if cells.most(lambda c: words_of(c.text).first("sil") == 0):
            return Cue("required sil", "")
        if cells.says("source") and not (cells.tagged and cells.length < 40):
            return Cue("layer source", "")
    is_a_layer = role in ("ipl", "mitigation") and not cells.says("trip")
    if is_a_layer or cells.length >= 400 or not cells.sif_tags:
        return None
    only_tags = cells.length < 25 and not cells.says("place", "remark", "not_credited")
    return Cue("sif", "", firm=role == "sif" or only_tags)


def _borne_out(cue: Cue, cells: FieldSample) -> Cue:
    """What a header suggests for words, or the role that such cells have under it."""
    match cue.role:
        case "layer type" if not cells.some(lambda c: words_of(c.text).has("environment", "asset")):
            return cue  # "Human" may be the type of a cause
        case "category" | "severity" | "consequence" | "layer type" | "tolerable frequency" if (
            cells.length < 30 and not cells.says("layer") and cells.categories
        ):
            return Cue("category", "")
        case "category" if cells.says("consequence") or cells.codes:
            return Cue("severity", "", firm=False)
        case "consequence" if cells.length < 5 and cells.codes:
            return Cue("severity", "", firm=False)
        case "scenario" if _are_numbered_codes(cells):
            return Cue("id", "", firm=False)
        case "cause" | "hazard" if _are_numbered_codes(cells):
            return cue._replace(firm=False)
        case "id" if cells.length > 20 and cells.says("hazard", "consequence"):
            return Cue("hazard" if cells.says("hazard") else "consequence", "")
        case "frequency unit":
            return Cue("note", "", firm=False)
        case "required sil" if cells.most(lambda c: re.search(r"\d{2}", c.text)):
            return Cue("note", "", firm=False)
        case "target met" | "status" if cells.length > 80:
            return Cue("note", "", firm=False)
    return cue


def _are_numbered_codes(cells: FieldSample) -> bool:
    numbered = cells.codes and cells.every(lambda c: re.search(r"\d", c.text))
    return numbered and cells.length > 1 and not cells.valued


def _categories(field: Field, role: str, survey: Survey) -> tuple[str, ...]:
    """The categories that a header names, by a word or as one of the letters S, E and B."""
    if role not in (*PER_CATEGORY, *RESULTS, *FACTORS):
        return ()
    fields, hint = survey.table.fields, survey[field].hint
    if len(field.path) > 1 and field.path[-1] in _LETTERS:
        letters = [f.path[-1] for f in fields if f.path[:-1] == field.path[:-1]]
        if len(letters) > 1 and "E" in letters:
            return (_LETTERS[field.path[-1]],)
    if not hint.categories:
        return field.source.role.categories if field.source else ()
    if role in FACTORS and hint.categories != ("people",):  # "Production trip" is for all
        apart = "(" in field.text or any(words_of(text).only(*CATEGORIES) for text in field.path)
        alike = (survey[f].hint for f in fields if survey[f].hint.number == hint.number)
        return hint.categories if apart or sum(bool(h.categories) for h in alike) > 1 else ()
    return hint.categories
