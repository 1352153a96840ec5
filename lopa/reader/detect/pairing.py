"""Which columns together describe one layer: its number, its words, and whether it is credited."""

import re
from itertools import pairwise

from lopa.language.kinds import layer_kind
from lopa.language.vocabulary import words_of
from lopa.model.text import Text
from lopa.reader.detect.header_scales import scale_in
from lopa.reader.detect.survey import Survey
from lopa.reader.detect.words import (
    LAYER_ROLES,
    PART_WORDS,
    Cue,
    factor_name,
    hint_of,
    names_no_layer,
)
from lopa.reader.layout import NOTE, Field
from lopa.reader.mapping import name_key
from lopa.reader.roles import COMPANIONS, CONDITIONS, FACTORS, RESULTS, SCALES_OF, Role
from lopa.reader.values import is_blank


def pair_layers(survey: Survey) -> None:
    """Join each field of words to the factor that it speaks of, and name the factors."""
    table = survey.table
    for field in table.fields:
        _settle_bare_number(field, survey)
        _settle_unknown_number(field, survey)
    values = [
        f
        for f in table.having(*FACTORS)
        if survey[f].numeric
        or f.role.scale == "sil"
        or 2 * len(survey[f].numbers) > len(survey[f].contents)
        or (f.fixed and not _describes(f, survey))
        or _is_empty_value(f, survey)
    ]
    for field in table.fields:
        worded = field.role.name in (*FACTORS, *COMPANIONS, "justification", "sif")
        if field not in values and field.owner is None and (worded or _may_describe(field, survey)):
            _join(field, _owner(field, values, survey), survey)
    for field in table.having(*FACTORS):
        name_factor(field, survey)
    _one_number_each(survey)


def _describes(field: Field, survey: Survey) -> bool:
    """Whether a column that the mapping calls a layer has its number in the next one."""
    after = survey.beside(field, 1)
    return not survey[field].valued and bool(
        after and survey[after].hint.general and survey[after].numeric
    )


def _is_empty_value(field: Field, survey: Survey) -> bool:
    hint = survey[field].hint
    return (
        hint.words.has("pfd", "rrf", "credits", "probability", "value")
        and not survey[field].valued
        and not hint.words.has("description", "tag")
        and (not survey[field].contents or hint.general)
    )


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
    cells, role = survey[field], field.role.name
    listed = field.source and not ((left := survey.beside(field, -1)) and left.role.name in RESULTS)
    if field.fixed or listed or not cells.numeric or not _is_bare(field, survey):
        return
    if role not in (*LAYER_ROLES, "note") or (not field.path and not cells.fractions):
        return
    before = survey.beside(field, -1)
    while (
        before
        and before.role.name in ("layer type", "layer credited", "justification", "layer source")
    ) or (
        before
        and _is_bare(before, survey)
        and not survey[before].numeric
        and (earlier := survey.beside(before, -1))
        and earlier.role.name in (*FACTORS, "sif")
        and not survey[earlier].numeric
    ):
        before = survey.beside(before, -1)
    lead = before.role.name if before else ""
    if before and lead == "note" and survey[before].says("proposed", "not_credited"):
        field.role, survey.cues[field] = NOTE, Cue("note", "")
        field.reason = Text("it belongs with {other}, which earns no credit", other=before.title)
        return
    words = cells.words
    scaled = words.has("pfd", "rrf", "credits")
    if (
        before
        and lead in FACTORS
        and (not survey[before].numeric or (scaled and before.role.scale != field.role.scale))
    ):
        name = lead
    elif words.has("achieved") and lead != "sif" and scaled:
        name = "total pfd"
    elif lead == "sif":
        name = "required rrf" if words.has("rrf") and not words.has("achieved") else "sif pfd"
        name = name if scaled else "note"
        if name == "sif pfd" and before and _varies_within(field, before, survey):
            name = "total pfd"
    elif lead in (*RESULTS, "tolerable frequency") and words.has("pfd", "rrf"):
        name = "required rrf" if words.has("rrf") else "required pfd"
    elif (
        before
        and not survey[before].numeric
        and (lead == "layer description" or survey.cues[before] is None)
        and role in FACTORS
    ):
        name = role
    elif scaled and (
        _mark(field)
        or re.search(r"\d", field.text)
        or not any(f is not field and f.role.name == "ipl" for f in survey.left_of(field))
    ):
        name = "ipl"
    else:
        name = "note"
    scale = scale_in(field.path, name)
    field.role = Role(name, scale if scale in SCALES_OF.get(name, ()) else "")
    survey.cues[field] = Cue(name, "", firm=name in FACTORS) if name != "note" else None
    if before and name != "note":
        field.reason = Text("it follows {other}", other=before.title)


def _settle_unknown_number(field: Field, survey: Survey) -> None:
    """Under any header, probabilities that stand only beside safeguards are theirs."""
    before, cells = survey.beside(field, -1), survey[field]
    cue = survey.cues[field]
    if (
        field.fixed
        or (cue and cue.firm)
        or not (before and cells.probabilities)
        or cells.says("success", "measure")
    ):
        return
    if before.role.name in FACTORS and not survey[before].valued:
        said = [
            [
                (e := line.entries.get(f.key)) is not None
                and not is_blank(e.content)
                and e.content.number != 1
                for f in (before, field)
            ]
            for line in survey.table.lines[:200]
        ]
        numbered = re.findall(r"\d", field.text) == re.findall(r"\d", before.text) != []
        if all(described or not valued for described, valued in said) and (
            numbered or not all(valued for _, valued in said)
        ):
            field.role, field.reason = (
                Role(before.role.name),
                Text("it follows {other}", other=before.title),
            )
            survey.cues[field] = Cue(before.role.name, "")
            before.role, before.owner = Role("layer description"), field


def _varies_within(field: Field, sif: Field, survey: Survey) -> bool:
    """`Achieved RRF` is not the SIF's if it differs between the rows of one SIF."""
    lines = (line.entries for line in survey.table.lines[:500])
    pairs = {
        (e[sif.key].content.text, e[field.key].content.text)
        for e in lines
        if sif.key in e and field.key in e
    }
    return len(pairs) > len(dict(pairs)) and survey[field].says("achieved")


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


def _owner(field: Field, values: list[Field], survey: Survey) -> Field | None:
    place, role = survey.place(field), field.role.name
    if role == "sif":
        values = [v for v in values if v.role.name == "sif pfd"]
        number = re.findall(r"\d", field.text)
        alone = (
            len(survey.table.having("sif")) == 1
            and len(values) == 1
            and not survey[values[0]].says("layer")
        )
        fitting = [
            v
            for v in values
            if alone
            or (
                re.findall(r"\d", v.text) == number and (number or abs(survey.place(v) - place) < 3)
            )
        ]
        return min(fitting, key=lambda v: abs(survey.place(v) - place - 0.1), default=None)
    if field.role.scale == "class":
        return next((v for v in values if v.source is field), None)
    described = role in (*FACTORS, "layer description", "note")
    stem = _stem(field)
    namesakes = [
        v
        for v in values
        if stem and _stem(v) == stem and v.origin == field.origin and v.source == field.source
    ]
    if not namesakes and described and (mark := _mark(field)) and names_no_layer(field.text[:-1]):
        namesakes = [v for v in values if _mark(v) == mark and _is_bare(v, survey)]
    if namesakes:
        return min(
            namesakes, key=lambda v: abs(survey.place(v) - place - (0.1 if described else -0.1))
        )
    right, left = _next_value(field, 1, values, survey), _next_value(field, -1, values, survey)
    if described:
        free = left and not any(
            f.owner is left and f.role.name == "layer description" for f in survey.table.fields
        )
        return next(
            (v for v in (right, left if free else None) if v and _fits(field, v, survey)), None
        )
    before = survey.beside(field, -1)
    if before and before.owner and before.owner is right:
        return right
    if kind := layer_kind(field.text):
        return next((v for v in values if layer_kind(v.text) == kind), None)
    if role == "justification":
        several = (
            sum(survey[f].hint.roles == survey[field].hint.roles for f in survey.table.fields) > 1
        )
        return left if several and survey[field].hint.general else None
    return left or (right if role != "layer source" else None)


def _next_value(field: Field, step: int, values: list[Field], survey: Survey) -> Field | None:
    """The nearest factor on one side, if only its own further columns stand between."""
    near = survey.beside(field, step)
    while near and near not in values:
        own = near.role.name in (*COMPANIONS, "justification") or (
            near.role.name in FACTORS and _stem(near) == _stem(field)
        )
        aside = near.role.name == "note" and survey[near].says("measure")
        if not (own or aside):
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
    if (text.role.name in CONDITIONS) != (
        value.role.name in CONDITIONS
    ) and text.role.name in FACTORS:
        return False
    if names_no_layer(second):
        return (numbers[0] == numbers[1] != []) or (not numbers[1] and not survey[text].numbers)
    own, other = words_of(first), words_of(second)
    shared = set(own.unknown) & set(other.unknown) or (own.concepts & other.concepts) - {
        "filler",
        "layer",
        "neutral",
        *PART_WORDS,
    }
    return bool(shared)


def _join(field: Field, owner: Field | None, survey: Survey) -> None:
    role, cells = field.role.name, survey[field]
    if owner:
        field.owner = owner
        if role != "sif" and field.role.scale != "class":
            part = {"justification": "layer source"}.get(
                role, role if role in COMPANIONS else "layer description"
            )
            field.role = Role(part)
            field.reason = (
                field.reason if field.fixed else Text("it belongs with {other}", other=owner.title)
            )
    elif role == "layer source":
        field.role = Role("justification")
    elif role in FACTORS and not (cells.valued or field.fixed):
        field.role = NOTE
        field.reason = Text("it lists safeguards in words, with no number")
    elif role in COMPANIONS and not field.fixed:
        field.role = (
            Role("ipl")
            if role == "layer description" and cells.valued and cells.says("layer")
            else NOTE
        )
        survey.cues[field] = (
            None if field.role == NOTE and not cells.answers else survey.cues[field]
        )


def name_factor(field: Field, survey: Survey) -> None:
    """Give a factor its name and kind, from its own header or from that of its description."""
    paths = [field.path, *(f.path for f in survey.table.fields if f.owner is field)]
    if field.source:
        paths = [field.source.path, *paths]
    whole = {field.path} if field.role.name in FACTORS and not _is_bare(field, survey) else set()
    names = [name for path in paths if (name := factor_name(path, whole=path in whole))]
    field.name = next((name for name in names if not names_no_layer(name)), next(iter(names), ""))
    prefixed = survey[field].hint.prefixed
    field.unnamed = (
        not prefixed
        and field.role.name != "sif pfd"
        and names_no_layer(re.sub(r" [A-F]$", "", field.name))
    )
    field.name = field.name or ("SIF" if field.role.name == "sif pfd" else field.header)
    field.kind = None if field.role.name in CONDITIONS else layer_kind(field.name)


def _one_number_each(survey: Survey) -> None:
    """Where a layer has its PFD beside its credits or its RRF, the second is only compared."""
    factors = [f for f in survey.table.having(*FACTORS) if survey[f].numeric and not f.owner]
    for first, second in pairwise(factors):
        near = survey.place(second) - survey.place(first) <= 2 and first.owner is None
        same = _stem(first) == _stem(second) or _is_bare(second, survey)
        scales = {first.role.scale, second.role.scale}
        if (
            near
            and same
            and len(scales) == 2
            and scales <= {"", "rrf", "credits", "sil"}
            and first.role.name == second.role.name
        ):
            main, again = (second, first) if not second.role.scale else (first, second)
            for field in survey.table.fields:
                field.owner = main if field is again or field.owner is again else field.owner
            main.name, main.kind, main.unnamed = first.name, first.kind, first.unnamed
