"""A first role for each field, from its header and its cells. Arithmetic may overrule it."""

import re
from collections import Counter

from lopa.language.vocabulary import words_of
from lopa.model.cells import column_letters
from lopa.model.text import Text
from lopa.reader.build.sheets.columns import LOPA
from lopa.reader.build.sheets.form import compact
from lopa.reader.contents import is_fraction, may_be_unit, names_a_trip, sif_tag_in
from lopa.reader.detect.pairing import pair_layers
from lopa.reader.detect.survey import Cells, Survey
from lopa.reader.detect.words import SCALE_WORDS, Cue, factor_name, has_time_unit, scale_in
from lopa.reader.layout import NOTE, Field, Table
from lopa.reader.mapping import Mapping
from lopa.reader.roles import (
    CATEGORIES,
    FACTORS,
    LIKELIHOODS,
    PER_CATEGORY,
    RESULTS,
    SCALES_OF,
    TIME_SHARES,
    Role,
)

_SINGLE = (
    "frequency", "probability", "cause", "id", "scenario", "category", "frequency unit",
    "error factor", "count", *PER_CATEGORY,
)  # fmt: skip
"""Roles that one field has, or one for each category."""
_LETTERS = dict.fromkeys("SPH", "people") | dict.fromkeys("BACF", "asset")
_LETTERS |= {"E": "environment", "R": "reputation"}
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
        _by_words(field, survey)
    _by_template(survey)
    for field in table.fields:
        _by_mapping(field, mapping)
    _fill_absences(survey)
    for role in _SINGLE:
        _keep_one(role, survey)
    _keep_the_sifs(survey)
    _share_the_scale(survey)
    pair_layers(survey)


def _name_apart(table: Table) -> None:
    """Number the headers that repeat, and name by its letters a column that has none."""
    seen: Counter[str] = Counter()
    for field in table.fields:
        header = " / ".join(field.path) or f"[{column_letters(field.cell.column)}]"
        header = {"title": "[title]", "tag": "[tag in the title]"}.get(field.origin, header)
        seen[header.casefold()] += 1
        count = seen[header.casefold()]
        field.header = f"{header} #{count}" if count > 1 else header


def _by_words(field: Field, survey: Survey) -> None:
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
        scale = scale_in(field.path, name) or _scale_by_cells(name, cells)
        scale = scale if scale in SCALES_OF[name] else ""
        if (
            scale == "years between"
            and min(cells.numbers, default=1) < 0.5
            and not cells.hint.words.has("interval")
        ):
            scale = ""
    field.role = Role(name, scale, _categories(field, name, survey))
    field.reason = Text("the words of its header") if field.path else Text("what its cells hold")


def _cue(field: Field, cells: Cells, survey: Survey) -> Cue | None:
    """What the header suggests, as far as the cells bear it out."""
    hint = cells.hint
    if field.origin in ("title", "tag"):
        return Cue("sif" if field.origin == "tag" else "note", "", firm=False)
    if field.source in survey.classes and cells.numeric:
        return Cue(survey.classes[field.source].name, "")
    if field.source in survey.classes and hint.word and hint.word.role == "status":
        return Cue("layer credited", "")
    if (
        field.source
        and survey[field.source].share(lambda c: names_a_trip(c.text)) > 0.6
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
        and cells.share(may_be_unit) == 1
        and not hint.roles - {"frequency unit", "frequency"}
    ):
        before = survey.beside(field, -1)
        if "frequency" not in hint.roles or (before and before.path == field.path):
            return Cue("frequency unit", "")
    twins = (
        f
        for f in survey.table.fields[: survey.place(field)]
        if f.path == field.path and survey[f].numeric
    )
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
    return _for_words(field, cells)


def _follows_a_sum(field: Field, survey: Survey) -> bool:
    earlier = survey.table.fields[: survey.place(field)]
    return any(f.source is field.source and f.role.name == "total frequency" for f in earlier)


def _for_numbers(field: Field, cells: Cells) -> Cue | None:
    cue, words = cells.hint.number, cells.hint.words
    small = any(map(is_fraction, cells.contents))
    if cells.share(lambda c: re.fullmatch(r"E-\d+", c.text)) == 1 and not (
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


def _could_be(role: str, field: Field, cells: Cells) -> bool:
    """Whether words fit a role that has answers, statuses or classes in its cells."""
    if role in ("layer credited", "status", "target met"):
        states = cells.share(
            lambda c: words_of(c.text).has(
                "left_out", "counts", "proposed", "yes", "no", "met", "tolerable"
            )
        )
        return cells.answers or (
            cells.length < 60 and (states > 0.5 or cells.hint.words.has("status"))
        )
    if role in ("frequency", "tolerable frequency"):
        described = words_of(field.path[-1]).has("description", "tag")
        return not described and (
            cells.valued or cells.length < 18 or cells.hint.words.has("frequency", "grade")
        )
    return True


def _for_words(field: Field, cells: Cells) -> Cue | None:
    cue, words = cells.hint.word, cells.hint.words
    if cue and not _could_be(cue.role, field, cells):
        cue = cells.hint.prose
    role = cue.role if cue else ""
    slot = role in ("ipl", "mitigation") and not words.has("trip")
    if (
        words.has("sif")
        and cells.codes
        and cells.tagged
        and role in ("cause", "consequence", "hazard")
    ):
        return Cue("sif", "")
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
    if cells.share(may_be_unit) == 1 or (
        role == "frequency unit" and cells.share(lambda c: has_time_unit(f"/{c.text}")) > 0.5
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
            and cells.share(lambda c: re.search(r"\d", c.text)) == 1
            and not cells.valued
        ):
            return Cue("id", "", firm=False) if role == "scenario" else cue._replace(firm=False)
        case "frequency unit":
            return Cue("note", "", firm=False)
        case "required sil" if cells.share(lambda c: re.search(r"\d{2}", c.text)) > 0.5:
            return Cue("note", "", firm=False)
        case "target met" | "status" if cells.length > 80:
            return Cue("note", "", firm=False)
    return cue


def _scale_by_cells(role: str, cells: Cells) -> str:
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
        role == "frequency" and cells.hint.words.has("cause"),
        -len(cells.hint.words.unknown),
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


def _fill_absences(survey: Survey) -> None:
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
            and survey[field].hint.words.has("probability")
            and before
            and before.role.name == "count"
        ):
            before = next(iter(table.having("cause")), before)
        first = not any(
            survey[f].numeric for f in table.fields[: survey.place(field)] if f.role.name in FACTORS
        )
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
            probable = survey[field].hint.words.has("probability") and not has_time_unit(field.text)
            name = "probability" if probable else "frequency"
            scale = scale_in(field.path, name) or _scale_by_cells(name, survey[field])
            scale = (
                ""
                if scale == "years between" and min(survey[field].numbers, default=1) < 0.5
                else scale
            )
            field.role, field.reason = Role(name, scale if scale in SCALES_OF[name] else ""), reason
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
        near = table.fields[: survey.place(rate)][:-6:-1]
        for field in sorted(near, key=lambda f: -len(survey.runs(f))):
            free = (
                survey.cues[field] is None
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
    if len(hazards := table.having("hazard")) > 1 and not table.having("consequence"):
        if not hazards[-1].fixed:
            hazards[-1].role = Role("consequence")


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
    if field.role.name not in ("note", "ipl", "layer description") or cells.hint.words.has(
        "place", "remark", "source"
    ):
        return False
    if cells.hint.words.has("harm", "damage"):
        return True
    runs = survey.runs(field)
    shared = (
        0 < len(runs) < sum(map(len, runs)) or (survey.cues[field] is None and cells.length > 25)
    ) and not cells.hint.words.has("layer")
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
        tags = survey[field].share(
            lambda c: (
                re.fullmatch(r"(?:\d+-)?[A-ZА-Я]{3,5}[- ]?\d{2,}\w?", c.text)
                and not words_of(c.text).has("hazard", "scenario")
            )
        )
        own = survey.is_constant(field, runs) and 1 < len(survey.runs(field)) < sum(map(len, runs))
        if (
            tags == 1
            and own
            and not (field.fixed or survey.cues.get(field))
            and field.origin == "column"
        ):
            field.role, field.reason = Role("sif"), Text("what its cells hold")
            return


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


def _keep_the_sifs(survey: Survey) -> None:
    """Find the field that names the SIF under study. Further ones describe it, or are numbered."""
    table = survey.table
    named = [f for f in table.having("sif") if survey[f].contents or f.fixed]
    sized = any(
        survey[f].hint.words.has("trip")
        for f in table.having(
            "required pfd", "required rrf", "required sil", "frequency before sif"
        )
    )
    for field in table.having("ipl") if sized and not table.having("sif pfd") else ():
        words = survey[field].hint.words
        if (
            survey[field].numeric
            and not field.fixed
            and words.has("trip")
            and words.only("trip", "achieved", "credited", *SCALE_WORDS)
        ):
            field.role = field.role._replace(name="sif pfd")
    for field in table.fields:
        cells, after = survey[field], survey.beside(field, 1)
        trips = cells.hint.words.has("trip") or (
            cells.hint.words.only("tag", "number")
            and cells.hint.words.has("tag")
            and not (
                after
                and after.role.name
                in (*FACTORS, "layer description", "layer type", "layer credited")
            )
        )
        valued = (
            after
            and survey[after].numeric
            and after.role.name in FACTORS[:4]
            and (survey[after].hint.general or survey[after].hint.words.has("trip"))
        )
        if (
            trips
            and not (field.fixed or cells.numeric or cells.valued or valued)
            and cells.tagged
            and field.role.name not in ("cause", "consequence", "hazard", "required sil")
        ):
            if not any(
                survey[f].tagged and f.origin != "tag" for f in named
            ) and not cells.hint.words.has("layer", "bpcs", "place", "measure"):
                field.role, field.reason = (
                    Role("sif"),
                    Text("its header, and the tags in its cells"),
                )
                named.append(field)

    for field in table.having("ipl", "note", "layer description") if not named else ():
        cells, after = survey[field], survey.beside(field, 1)
        numbered = after and after.role.name in FACTORS[:4] and survey[after].hint.general
        unknown = survey.cues[field] is None or (
            cells.hint.words.has("tag", "number", "proposed")
            and not cells.hint.words.has(
                "place", "layer", "cause", "hazard", "scenario", "consequence"
            )
        )
        tags = cells.share(
            lambda c: names_a_trip(c.text) if unknown else sif_tag_in(c.text) == c.text.strip()
        )
        if (
            tags > 0.6
            and field.origin != "title"
            and not (field.fixed or cells.valued or numbered or named)
        ):
            field.role, field.reason = Role("sif"), Text("what its cells hold")
            named.append(field)

    def strength(field: Field) -> tuple[object, ...]:
        cells, cue = survey[field], survey.cues[field]
        studied = not cells.hint.words.has("achieved", "layer")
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
            or cells.hint.words.has("achieved")
            or (
                best
                and survey[best].hint.words.has("achieved", "proposed")
                != cells.hint.words.has("achieved", "proposed")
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
        described = (
            field.origin != "tag" and cells.hint.words.has("sif", "trip") and not cells.codes
        )
        field.role = Role("layer description") if described else NOTE
        field.owner = best if described else None
