"""Which columns together describe one layer: its number, its words, and whether it is credited."""

import re
from itertools import pairwise

from lopa.language.kinds import layer_kind
from lopa.language.vocabulary import words_of
from lopa.model.text import Text
from lopa.reader.detect.cue_tables import Cue
from lopa.reader.detect.header_scales import scale_in
from lopa.reader.detect.survey import Survey
from lopa.reader.detect.words import LAYER_ROLES, PART_WORDS, factor_name, hint_of, names_no_layer
from lopa.reader.layout import NOTE, Field, Line
from lopa.reader.mapping import name_key
from lopa.reader.roles import COMPANIONS, CONDITIONS, FACTORS, RESULTS, SCALES_OF, Role
from lopa.reader.values import is_blank


def pair_layers(survey: Survey) -> None:
    """Join each field of words to the factor that it speaks of, and name the factors."""
    table = survey.table
    for field in table.fields:
        _settle_bare_number(field, survey)
        _settle_unknown_number(field, survey)
    values = [field for field in table.having(*FACTORS) if _gives_the_number(field, survey)]
    for field in table.fields:
        worded = field.role.name in (*FACTORS, *COMPANIONS, "justification", "sif")
        if field not in values and field.owner is None and (worded or _may_describe(field, survey)):
            _join(field, _owner(field, values, survey), survey)
    for field in table.having(*FACTORS):
        name_factor(field, survey)
    _one_number_each(survey)


def _gives_the_number(factor: Field, survey: Survey) -> bool:
    """Whether a factor's field is meant for its number, and not for its description."""
    cells = survey[factor]
    if cells.numeric or factor.role.scale == "sil" or 2 * len(cells.numbers) > len(cells.contents):
        return True
    if cells.valued:
        return factor.fixed
    after = survey.beside(factor, 1)
    number_follows = after and survey[after].hint.general and survey[after].numeric
    if factor.fixed and not number_follows:
        return True
    for_a_number = cells.says("pfd", "rrf", "credits", "probability", "value")
    for_words = cells.says("description", "tag") or (cells.contents and not cells.hint.general)
    return for_a_number and not for_words


def _is_bare(field: Field, survey: Survey) -> bool:
    """Whether a header only names a quantity, as `PFD` does, and not whose it is."""
    hint = survey[field].hint
    if words_of(field.text).has("sif"):
        return False
    if _mark(field).isalpha():
        hint = hint_of((field.text.rpartition(" ")[0],))
    return hint.general or (hint.formal and hint.words.only(*PART_WORDS, "achieved"))


def _settle_bare_number(field: Field, survey: Survey) -> None:
    """A bare `PFD` or `Value` takes its role from the words to its left."""
    cells, left = survey[field], survey.beside(field, -1)
    listed = field.source and not (left and left.role.name in RESULTS)
    if field.fixed or listed or field.role.name not in (*LAYER_ROLES, "note"):
        return
    if not (cells.numeric and _is_bare(field, survey) and (field.path or cells.fractions)):
        return
    while left and _only_adds_detail(left, survey):
        left = survey.beside(left, -1)
    if left and left.role.name == "note" and survey[left].says("proposed", "not_credited"):
        field.role, survey.cues[field] = NOTE, Cue("note", "")
        field.reason = Text("it belongs with {other}, which earns no credit", other=left.title)
        return
    name = _role_after(left, field, survey)
    scale = scale_in(field.path, name)
    field.role = Role(name, scale if scale in SCALES_OF.get(name, ()) else "")
    survey.cues[field] = Cue(name, "", firm=name in FACTORS) if name != "note" else None
    if left and name != "note":
        field.reason = Text("it follows {other}", other=left.title)


def _only_adds_detail(field: Field, survey: Survey) -> bool:
    """Whether a field, such as `Type` or `Tag`, stands between a layer's name and its number."""
    if field.role.name in ("layer type", "layer credited", "justification", "layer source"):
        return True
    name = survey.beside(field, -1)
    if name is None or name.role.name not in (*FACTORS, "sif") or survey[name].numeric:
        return False
    return _is_bare(field, survey) and not survey[field].numeric


def _role_after(left: Field | None, field: Field, survey: Survey) -> str:
    """The role of a bare number that follows this field."""
    cells, lead = survey[field], left.role.name if left else ""
    scaled, achieved = cells.says("pfd", "rrf", "credits"), cells.says("achieved")
    after_words = left is not None and not survey[left].numeric
    restated = left is not None and scaled and left.role.scale != field.role.scale
    if lead in FACTORS and (after_words or restated):
        return lead
    if left and lead == "sif":
        if cells.says("rrf") and not achieved:
            return "required rrf"
        if scaled and achieved and _varies_within(field, left, survey):
            return "total pfd"
        return "sif pfd" if scaled else "note"
    if scaled and achieved:
        return "total pfd"
    if lead in (*RESULTS, "tolerable frequency") and cells.says("pfd", "rrf"):
        return "required rrf" if cells.says("rrf") else "required pfd"
    may_describe = left is not None and (lead == "layer description" or survey.cues[left] is None)
    if after_words and may_describe and field.role.name in FACTORS:
        return field.role.name
    numbered = _mark(field) or re.search(r"\d", field.text)
    first = not any(other.role.name == "ipl" for other in survey.left_of(field))
    return "ipl" if scaled and (numbered or first) else "note"


def _settle_unknown_number(field: Field, survey: Survey) -> None:
    """Under any header, probabilities that stand only beside safeguards are theirs."""
    before, cells = survey.beside(field, -1), survey[field]
    if survey.is_firm(field) or not cells.probabilities or cells.says("success", "measure"):
        return
    if before is None or before.role.name not in FACTORS or survey[before].valued:
        return
    lines = survey.table.lines[:200]
    rated = [line for line in lines if _claims(line, field)]
    numbered_alike = _digits(field) == _digits(before) != []
    if all(_claims(line, before) for line in rated) and (numbered_alike or len(rated) < len(lines)):
        field.role, survey.cues[field] = Role(before.role.name), Cue(before.role.name, "")
        field.reason = Text("it follows {other}", other=before.title)
        before.role, before.owner = Role("layer description"), field


def _claims(line: Line, field: Field) -> bool:
    """Whether a line has anything but a blank or 1 for a field."""
    entry = line.entries.get(field.key)
    return entry is not None and not is_blank(entry.content) and entry.content.number != 1


def _varies_within(field: Field, sif: Field, survey: Survey) -> bool:
    """`Achieved RRF` is not the SIF's if it differs between the rows of one SIF."""
    rows = (line.entries for line in survey.table.lines[:500])
    both = (row for row in rows if sif.key in row and field.key in row)
    pairs = {(row[sif.key].content.text, row[field.key].content.text) for row in both}
    return len(pairs) > len(dict(pairs))


def _may_describe(field: Field, survey: Survey) -> bool:
    """Whether words under an unknown header stand before a bare `PFD`."""
    after = survey.beside(field, 1)
    unknown = survey.cues[field] is None and not survey[field].numeric and not field.fixed
    return bool(unknown and after and after.role.name in FACTORS and _is_bare(after, survey))


def _stem(field: Field) -> str:
    return name_key(factor_name(field.path))


def _mark(field: Field) -> str:
    """The letter or number that tells `IPL A` from `IPL B`, and `PFD A` from `PFD B`."""
    found = re.search(r"(?: [A-FА-Е]|\d| \([A-F\d]\))$", field.text)
    return found[0].strip(" ()") if found else ""


def _digits(field: Field) -> list[str]:
    return re.findall(r"\d", field.text)


def _nearest(values: list[Field], field: Field, step: int, survey: Survey) -> Field | None:
    """The nearest to a field; of two as near, that to its left (-1) or right (1)."""
    place = survey.place(field) + step / 10
    return min(values, key=lambda value: abs(survey.place(value) - place), default=None)


def _owner(field: Field, values: list[Field], survey: Survey) -> Field | None:
    """The factor that a field of words speaks of."""
    role = field.role.name
    if role == "sif":
        return _pfd_of(field, [value for value in values if value.role.name == "sif pfd"], survey)
    if field.role.scale == "class":
        return next((value for value in values if value.source is field), None)
    describes = role in (*FACTORS, "layer description", "note")
    near = (v for v in values if v.origin == field.origin and v.source == field.source)
    namesakes = [value for value in near if _stem(value) == _stem(field) != ""]
    if not namesakes and describes and (mark := _mark(field)) and names_no_layer(field.text[:-1]):
        namesakes = [value for value in values if _mark(value) == mark and _is_bare(value, survey)]
    if namesakes:
        return _nearest(namesakes, field, 1 if describes else -1, survey)
    right, left = _next_value(field, 1, values, survey), _next_value(field, -1, values, survey)
    if describes:
        taken = any(other.owner is left for other in survey.table.having("layer description"))
        sides = filter(None, (right, None if taken else left))
        return next((value for value in sides if _fits(field, value, survey)), None)
    before = survey.beside(field, -1)
    if before and before.owner and before.owner is right:
        return right
    if kind := layer_kind(field.text):
        return next((value for value in values if layer_kind(value.text) == kind), None)
    if role == "justification":  # a lone one is that of the whole row
        alike = sum(survey[f].hint.roles == survey[field].hint.roles for f in survey.table.fields)
        return left if alike > 1 and survey[field].hint.general else None
    return left or (right if role != "layer source" else None)


def _pfd_of(sif: Field, pfds: list[Field], survey: Survey) -> Field | None:
    """The only PFD of the only SIF; else that with its number, or with none and close by."""
    if len(survey.table.having("sif")) == len(pfds) == 1 and not survey[pfds[0]].says("layer"):
        return pfds[0]
    alike = [pfd for pfd in pfds if _digits(pfd) == _digits(sif)]
    if not _digits(sif):
        alike = [pfd for pfd in alike if abs(survey.place(pfd) - survey.place(sif)) < 3]
    return _nearest(alike, sif, 1, survey)


def _next_value(field: Field, step: int, values: list[Field], survey: Survey) -> Field | None:
    """The nearest factor on one side, if only its own further columns stand between."""
    near = survey.beside(field, step)
    while near and near not in values:
        namesake = near.role.name in FACTORS and _stem(near) == _stem(field)
        measure = near.role.name == "note" and survey[near].says("measure")
        if not (near.role.name in (*COMPANIONS, "justification") or namesake or measure):
            return None
        near = survey.beside(near, step)
    return near


def _fits(text: Field, value: Field, survey: Survey) -> bool:
    """Whether a description's header may speak of the same layer as a number's."""
    if _is_bare(value, survey) or (_is_bare(text, survey) and not survey[text].valued):
        return True
    first, second = factor_name(text.path), factor_name(value.path)
    numbers = [re.findall(r"\d+", name) for name in (first, second)]
    if all(numbers) and numbers[0] != numbers[1]:
        return False
    unlike = (text.role.name in CONDITIONS) != (value.role.name in CONDITIONS)
    if unlike and text.role.name in FACTORS:
        return False
    if names_no_layer(second):
        return numbers[0] == numbers[1] if numbers[1] else not survey[text].numbers
    own, other = words_of(first), words_of(second)
    concepts = (own.concepts & other.concepts) - {"filler", "layer", "neutral", *PART_WORDS}
    return bool(concepts or set(own.unknown) & set(other.unknown))


def _join(field: Field, owner: Field | None, survey: Survey) -> None:
    """Give a field of words its role beside its factor, or without one."""
    role, cells = field.role.name, survey[field]
    if owner:
        field.owner = owner
        if role == "sif" or field.role.scale == "class":
            return
        if role not in COMPANIONS:
            role = "layer source" if role == "justification" else "layer description"
        field.role = Role(role)
        if not field.fixed:
            field.reason = Text("it belongs with {other}", other=owner.title)
    elif role == "layer source":
        field.role = Role("justification")
    elif field.fixed:
        return
    elif role in FACTORS and not cells.valued:
        field.role, field.reason = NOTE, Text("it lists safeguards in words, with no number")
    elif role == "layer description" and cells.says("layer") and cells.valued:
        field.role = Role("ipl")
    elif role in COMPANIONS:
        field.role = NOTE
        survey.cues[field] = survey.cues[field] if cells.answers else None


def name_factor(field: Field, survey: Survey) -> None:
    """Give a factor its name and kind, from its own header or from that of its description."""
    paths = [field.path, *(f.path for f in survey.table.fields if f.owner is field)]
    if field.source:
        paths = [field.source.path, *paths]
    whole = {field.path} if field.role.name in FACTORS and not _is_bare(field, survey) else set()
    names = [name for path in paths if (name := factor_name(path, whole=path in whole))]
    field.name = next((name for name in names if not names_no_layer(name)), next(iter(names), ""))
    own_name = survey[field].hint.prefixed or field.role.name == "sif pfd"
    field.unnamed = not own_name and names_no_layer(re.sub(r" [A-F]$", "", field.name))
    field.name = field.name or ("SIF" if field.role.name == "sif pfd" else field.header)
    field.kind = None if field.role.name in CONDITIONS else layer_kind(field.name)


def _one_number_each(survey: Survey) -> None:
    """Where a layer has its PFD beside its credits or its RRF, the second is only compared."""
    factors = [f for f in survey.table.having(*FACTORS) if survey[f].numeric and not f.owner]
    for first, second in pairwise(factors):
        near = survey.place(second) - survey.place(first) <= 2 and first.owner is None
        same = _stem(first) == _stem(second) or _is_bare(second, survey)
        scales = {first.role.scale, second.role.scale}
        two_scales = len(scales) == 2 and scales <= {"", "rrf", "credits", "sil"}
        if near and same and two_scales and first.role.name == second.role.name:
            main, again = (second, first) if not second.role.scale else (first, second)
            for field in survey.table.fields:
                field.owner = main if field is again or field.owner is again else field.owner
            main.name, main.kind, main.unnamed = first.name, first.kind, first.unnamed
