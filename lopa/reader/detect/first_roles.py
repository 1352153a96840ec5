"""A first role for each field, from its header and its cells. Arithmetic may overrule it."""

import re
from collections import Counter

from lopa.model.cells import column_letters
from lopa.model.text import Text
from lopa.reader.build.sheets.columns import LOPA
from lopa.reader.build.sheets.form import compact
from lopa.reader.detect.cues import by_words
from lopa.reader.detect.pairing import pair_layers
from lopa.reader.detect.subjects import fill_absences, keep_the_sifs
from lopa.reader.detect.survey import Survey
from lopa.reader.detect.words import Cue, has_time_unit, period_in, scale_in
from lopa.reader.layout import NOTE, Field, ScenarioTable
from lopa.reader.mapping import Mapping
from lopa.reader.roles import FACTORS, LIKELIHOODS, PER_CATEGORY, SCALES_OF, TIME_SHARES, Role

_SINGLE = (
    "frequency", "probability", "cause", "id", "scenario", "category", "frequency unit",
    "error factor", "count", *PER_CATEGORY,
)  # fmt: skip
"""Roles that one field has, or one for each category."""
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
        by_words(field, survey)
    _by_template(survey)
    for field in table.fields:
        _by_mapping(field, mapping)
    fill_absences(survey)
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


def _by_template(survey: Survey) -> None:
    """A table that has only the inputs of lopa's own workbook is read as that workbook is."""
    table = survey.table
    exact = {
        field: _TEMPLATE.get(compact(re.sub(r"^((?:SIF|ПАЗ|ФБ|PFD).*) \d+$", r"\1", field.text)))
        for field in table.fields
        if field.origin == "column"
    }
    inputs = (*FACTORS, *LIKELIHOODS, *PER_CATEGORY, "cause", "hazard", "sif")
    foreign = (f for f, role in exact.items() if not role and not survey[f].hint.prefixed)
    table.template = "cause" in exact.values() and not any(f.role.name in inputs for f in foreign)
    table.template = (
        table.template
        and table.shape == "table"
        and len(set(exact.values()) - {None}) + sum(survey[f].hint.prefixed for f in exact) > 2
    )
    for field, role in exact.items():
        if survey[field].hint.prefixed or (table.template and role):
            field.role = Role(role) if table.template and role else field.role
            field.fixed, field.reason = True, Text("a header of lopa's own workbook")
            survey.cues[field] = Cue(field.role.name, "")


def _by_mapping(field: Field, mapping: Mapping) -> None:
    plain = re.sub(r" #\d+$", "", field.header)
    role = field.pointed or mapping.role(field.header, plain, plain.rpartition(" / ")[2])
    if role is None or (field.source and role == mapping.role(field.source.header)):
        return
    named = scale_in(field.path, role.name)
    if role.name == "frequency part":
        named = period_in(field.text)
    if not role.scale and named in SCALES_OF.get(role.name, ()):
        # A unit in the header still holds; PFD, RRF and credits are for the mapping to say.
        unit = role.name not in FACTORS or named == "percent" or named in TIME_SHARES
        role = role._replace(scale=named if unit else "")
    if not role.categories and (role.name not in FACTORS or role.name == field.role.name):
        role = role._replace(categories=field.role.categories)
    field.role, field.fixed, field.reason = role, True, Text("your answer or mapping file")


def _strength(field: Field, survey: Survey) -> tuple[object, ...]:
    """Among rivals for one role, the greatest wins."""
    cells, cue = survey[field], survey.cues.get(field)
    role = field.role.name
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
        -len(cells.words.unknown),
        -survey.place(field),
    )


def _keep_one(role: str, survey: Survey) -> None:
    table = survey.table
    keyed = {field.source for field in table.having(role) if field.source in survey.classes}
    rivals = sorted(
        (f for f in table.having(role) if f not in keyed),
        key=lambda f: _strength(f, survey),
        reverse=True,
    )
    kept: dict[tuple[str, ...], Field] = {}
    for field in rivals:
        first = kept.setdefault(field.role.categories, field)
        if first is field or field.role.scale == "class":
            continue
        listed = table.shape == "form" or field.origin == first.origin == "label"
        if (
            role == "tolerable frequency"
            and listed
            and field.origin != "key"
            and survey[field].numeric
        ):
            continue  # of several criteria, the lowest holds
        field.role = NOTE
        field.reason = Text("{other} has the role that its header suggests", other=first.title)
        if role == "frequency" and survey[field].numeric and not survey[field].whole:
            later = survey.place(field) > survey.place(first) and field.origin != "key"
            field.role = (
                Role("mitigated frequency", "", survey[field].hint.categories) if later else NOTE
            )
            survey.cues[field] = Cue("mitigated frequency", "", firm=False)
        elif role == "consequence" and not table.having("hazard") and field.origin == first.origin:
            field.role = Role("hazard") if survey.place(field) < survey.place(first) else NOTE


def _share_the_scale(survey: Survey) -> None:
    """Where the target is a power of ten, whole numbers with no unit are so too."""
    table = survey.table
    if any(
        f.role.scale == "power of ten" and f.origin != "key"
        for f in table.having("tolerable frequency")
    ):
        for field in table.having("frequency"):
            if (
                survey[field].numeric
                and survey[field].whole
                and not (field.fixed or field.role.scale or has_time_unit(field.text))
            ):
                field.role = field.role._replace(scale="power of ten")
