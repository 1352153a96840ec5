"""A first role for each field, from its header and its cells. Arithmetic may overrule it."""

import re
from collections import Counter

from lopa.model.cells import column_letters
from lopa.model.text import Text
from lopa.reader.build.sheets.columns import LOPA
from lopa.reader.build.sheets.form import compact
from lopa.reader.detect.cue_tables import Cue
from lopa.reader.detect.cues import by_words
from lopa.reader.detect.header_scales import has_time_unit, period_in, scale_in
from lopa.reader.detect.pairing import pair_layers
from lopa.reader.detect.sif_fields import keep_the_sifs
from lopa.reader.detect.subjects import find_the_rate, name_the_words
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import NOTE, Field, ScenarioTable
from lopa.reader.mapping import Mapping
from lopa.reader.roles import FACTORS, LIKELIHOODS, PER_CATEGORY, SCALES_OF, TIME_SHARES, Role

_SINGLE = (
    "frequency", "probability", "cause", "id", "scenario", "category", "frequency unit",
    "error factor", "count", *PER_CATEGORY,
)  # fmt: skip
"""Roles that one field has, or one for each category."""
_INPUTS = (*FACTORS, *LIKELIHOODS, *PER_CATEGORY, "cause", "hazard", "sif")
_TEMPLATE = {
    compact(spelling): column.key.replace("_", " ")
    for column in LOPA.columns
    for spelling in column.header[:2]
}


def guess_roles(survey: Survey, mapping: Mapping) -> None:
    """Give every field a role and its reason."""
    table = survey.table
    _name_apart(table)
    for field in table.fields:
        field.owner, field.fixed, field.unclear = None, False, False
    _by_headers(survey)
    for field in table.fields:
        _by_mapping(field, mapping)
    find_the_rate(survey)
    name_the_words(survey, _likeliest_rate(survey))
    for role in _SINGLE:
        _keep_one(role, survey)
    keep_the_sifs(survey)
    _share_the_scale(survey)
    pair_layers(survey)


def _name_apart(table: ScenarioTable) -> None:
    """Number the headers that repeat, and name by its letters a column that has none."""
    seen: Counter[str] = Counter()
    for field in table.fields:
        header = " / ".join(field.path) or f"[{column_letters(field.cell.column)}]"
        header = {"title": "[title]", "tag": "[tag in the title]"}.get(field.origin, header)
        seen[header.casefold()] += 1
        count = seen[header.casefold()]
        field.header = f"{header} #{count}" if count > 1 else header


def _by_headers(survey: Survey) -> None:
    """A table that has only the inputs of lopa's own workbook is read as that workbook is."""
    table = survey.table
    columns = [field for field in table.fields if field.origin == "column"]
    exact = {field: role for field in columns if (role := _template_role(field.text))}
    prefixed = [field for field in columns if survey[field].hint.prefixed]
    for field in columns:
        if field not in exact:
            by_words(field, survey)
    foreign = (f for f in table.having(*_INPUTS) if f in columns and f not in (*exact, *prefixed))
    known = len(set(exact.values())) + len(prefixed)
    ours = table.shape == "table" and "cause" in exact.values() and known > 2
    table.template = ours and not any(foreign)
    for field, role in exact.items():
        if table.template:
            field.role = Role(role)
        else:
            by_words(field, survey)
    for field in [*exact, *prefixed] if table.template else prefixed:
        field.fixed, field.reason = True, Text("a header of lopa's own workbook")
        survey.cues[field] = Cue(field.role.name, "")
    for field in table.fields:
        if field.origin != "column":  # a field from a key depends on the column that looks it up
            by_words(field, survey)


def _template_role(header: str) -> str | None:
    """The role of this header in lopa's own workbook, where a SIF's columns may be numbered."""
    return _TEMPLATE.get(compact(re.sub(r"^((?:SIF|ПАЗ|ФБ|PFD).*) \d+$", r"\1", header)))


def spellings_of(header: str) -> tuple[str, str, str]:
    """The names by which a mapping may call a header: whole, without its number, or its last part.

    >>> spellings_of("BPCS / PFD #2")
    ('BPCS / PFD #2', 'BPCS / PFD', 'PFD')
    """
    plain = re.sub(r" #\d+$", "", header)
    return header, plain, plain.rpartition(" / ")[2]


def _by_mapping(field: Field, mapping: Mapping) -> None:
    role = field.pointed or mapping.role(*spellings_of(field.header))
    if role is None or (field.source and role == mapping.role(field.source.header)):
        return
    named = scale_in(field.path, role.name)
    if role.name == "frequency part":
        named = period_in(field.text)
    if role.scale == "fraction":  # the plain scale, named so that it can overrule a header's %
        role = role._replace(scale="")
    elif not role.scale and named in SCALES_OF.get(role.name, ()):
        # A unit in the header still holds; PFD, RRF and credits are for the mapping to say.
        unit = role.name not in FACTORS or named == "percent" or named in TIME_SHARES
        role = role._replace(scale=named if unit else "")
    if not role.categories and (role.name not in FACTORS or role.name == field.role.name):
        role = role._replace(categories=field.role.categories)
    field.role, field.fixed, field.reason = role, True, Text("your answer or mapping file")


def _strength(field: Field, survey: Survey) -> tuple[object, ...]:
    """Among rivals for one role, the greatest wins."""
    cells, cue = survey[field], survey.cues.get(field)
    role, unknown = field.role.name, len(cells.words.unknown)
    numbered = role in (*LIKELIHOODS, "tolerable frequency")
    return (
        field.fixed,
        bool(cells.contents),
        numbered and cells.numeric and field.role.scale != "class",
        numbered and not (cells.whole and not field.role.scale and not has_time_unit(field.text)),
        role == "cause" and not cells.codes,
        field.origin == "column",
        bool(cue and cue.firm),
        role == "frequency" and cells.says("cause"),
        # Where headers are not understood, the cause's frequency is in every row, before results.
        (not unknown, len(cells.contents) if unknown else 0) if role == "frequency" else -unknown,
        -survey.place(field),
    )


def _likeliest_rate(survey: Survey) -> Field | None:
    """The first frequency or probability; the strongest, if only its unit makes it a frequency."""
    first = next(iter(survey.table.having(*LIKELIHOODS)), None)
    if first is None or first.role.name != "frequency" or survey[first].says("frequency", "cause"):
        return first
    return max(survey.table.having("frequency"), key=lambda field: _strength(field, survey))


def _keep_one(role: str, survey: Survey) -> None:
    """Leave a role to the strongest of the fields that have it, in each category."""
    table = survey.table
    keyed = {field.source for field in table.having(role) if field.source in survey.classes}
    rivals = [field for field in table.having(role) if field not in keyed]
    if len(rivals) < 2:
        return
    kept: dict[tuple[str, ...], Field] = {}
    for field in sorted(rivals, key=lambda f: _strength(f, survey), reverse=True):
        first, cells = kept.setdefault(field.role.categories, field), survey[field]
        if first is field or field.role.scale == "class":
            continue
        listed = table.shape == "form" or field.origin == first.origin == "label"
        if role == "tolerable frequency" and listed and field.origin != "key" and cells.numeric:
            continue  # of several criteria, the lowest holds
        field.role = NOTE
        field.reason = Text("{other} has the role that its header suggests", other=first.title)
        later = survey.is_after(field, first)
        if role == "frequency" and cells.numeric and not cells.whole:
            survey.cues[field] = Cue("mitigated frequency", "", firm=False)
            if later and field.origin != "key":
                field.role = Role("mitigated frequency", "", cells.hint.categories)
        elif role == "consequence" and not table.having("hazard") and field.origin == first.origin:
            field.role = NOTE if later else Role("hazard")


def _share_the_scale(survey: Survey) -> None:
    """Where the target is a power of ten, whole frequencies with no unit are so too."""
    table = survey.table
    scales = {f.role.scale for f in table.having("tolerable frequency") if f.origin != "key"}
    for field in table.having("frequency") if "power of ten" in scales else ():
        has_a_unit = field.fixed or field.role.scale or has_time_unit(field.text)
        if survey[field].numeric and survey[field].whole and not has_a_unit:
            field.role = field.role._replace(scale="power of ten")
