"""Adding to a table what keys, registers and lists elsewhere say of its cells."""

from lopa.language.vocabulary import words_of
from lopa.reader.cell_kinds import number_in
from lopa.reader.cells.merges import Entry
from lopa.reader.detect.header_scales import has_time_unit
from lopa.reader.detect.keys import SEPARATORS, Keys, Listing
from lopa.reader.detect.survey import Survey, contents_of
from lopa.reader.detect.words import LAYER_ROLES, Hint, hint_of
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.roles import CATEGORIES, COMPANIONS, FACTORS, LIKELIHOODS, RESULTS


def join_lists(survey: Survey, keys: Keys) -> bool:
    """Add what other tables say of each scenario, SIF or cause. Whether there was anything."""
    table = survey.table
    before = len(table.fields)
    for field in table.having("id", "scenario", "sif", "consequence", "hazard", "cause") + [
        f
        for f in table.having("note")
        if (survey[f].codes or survey[f].every(lambda c: " " not in c.text))
        and survey[f].hint.roles & {"id", "cause", "scenario", "hazard"}
    ]:
        taken = {
            each.role.name
            for each in table.fields
            if survey[each].contents and not (each.role.name == "hazard" and survey[each].codes)
        }
        for listing in (
            keys.listings(_texts(table, field))
            if field.origin != "key" and not (table.template and table.having(*LAYER_ROLES))
            else ()
        ):
            heading = hint_of(listing.path(listing.column))
            rated = "frequency" in map(listing.role, listing.columns) and not taken & set(
                LIKELIHOODS
            )
            same = rated or listing.path(listing.column) == field.path or survey[field].sif_tags
            if listing.turned or not (same or _heads_the_same(heading, field, survey)):
                continue
            columns = [c for c in listing.columns if _is_wanted(listing.role(c), field, taken)]
            if (
                field.role.name == "sif"
                and not any(f.source is field and _is_as_built(f.path) for f in table.fields)
                and "sif pfd" not in taken
            ):
                columns += [
                    c
                    for c in listing.columns
                    if listing.role(c) in ("ipl", "sif pfd")
                    and listing.is_numeric(c)
                    and _is_as_built(listing.path(c))
                ][:1]
            if "tolerable frequency" not in taken and field.role.name in (
                "sif",
                "hazard",
                "consequence",
            ):
                unknown = [
                    c
                    for c in listing.columns
                    if listing.is_numeric(c) and listing.role(c) in ("", "frequency")
                ]
                columns = (
                    sorted({*columns, *unknown})
                    if "tolerable frequency" not in map(listing.role, columns)
                    else columns
                )
            if not any(listing.role(c) in FACTORS and listing.is_numeric(c) for c in columns):
                columns = [c for c in columns if listing.role(c) not in (*FACTORS, *COMPANIONS)]
            joined = {each.cell for each in table.fields if each.origin == "key"}
            _join(table, field, listing, [c for c in columns if listing.cell(c) not in joined])
            taken |= {listing.role(c) for c in columns} - {*FACTORS, *COMPANIONS}
    return len(table.fields) > before


def _heads_the_same(heading: Hint, field: Field, survey: Survey) -> bool:
    """Small numbers recur everywhere, so a list of those must say that it is of the same things."""
    if survey[field].length > 3:
        return bool(
            heading.roles
            & {
                "id",
                "scenario",
                "sif",
                "consequence",
                "hazard",
                "cause",
                "layer description",
                field.role.name,
            }
            or heading.words.has("trip", "applies")
        )
    return bool(
        heading.words.concepts
        & survey[field].words.concepts
        & {"scenario", "cause", "sif", "hazard", "consequence"}
    )


def _is_as_built(path: tuple[str, ...]) -> bool:
    return hint_of(path).words.has("achieved", "credited")


def _is_wanted(role: str, field: Field, taken: set[str]) -> bool:
    own = field.role.name
    if role in (*FACTORS, *COMPANIONS):
        return own != "sif" and role != "sif pfd" and (own != "cause" or "frequency" in taken)
    if role in LIKELIHOODS:
        return own in ("cause", "id", "note") and not taken & set(LIKELIHOODS)
    if role in RESULTS:
        return own != "cause" and ("frequency" not in role or role not in taken or own == "sif")
    return (
        role in ("tolerable frequency", "severity", "consequence", "hazard", "sif")
        and role not in taken
        and own != "cause"
    )


def join_classes(survey: Survey, keys: Keys) -> bool:
    """Add the number of each severity, frequency class and layer's tag. Whether there was any."""
    table = survey.table
    before = len(table.fields)
    for field in list(table.fields):
        role = _looked_up(field, survey) or _keyed_to_targets(field, survey, keys)
        if role is None:
            continue
        several = role in FACTORS
        texts = [
            part
            for text in _texts(table, field)
            for part in (
                SEPARATORS.split(text) if several and survey[field].length < 60 else [text]
            )
            if part
        ]
        found = (each for each in keys.listings(texts) if _columns_for(role, each, field))
        listing = next(found, None)
        columns = _columns_for(role, listing, field) if listing else [2]
        listing = listing or keys.stated(texts, role)
        if listing:
            if role != "tolerable frequency" or field.role.name == role:
                field.role = field.role._replace(name=role, scale="class")
                survey.classes[field] = field.role
            _join(table, field, listing, columns, role)
    return len(table.fields) > before


def _keyed_to_targets(field: Field, survey: Survey, keys: Keys) -> str | None:
    """Classes under any header are severities, if a key gives each a target."""
    table = survey.table
    if (
        field.role.name != "note"
        or field.fixed
        or field.key < 0
        or table.having("tolerable frequency")
    ):
        return None
    listings = keys.listings(_texts(table, field)) if 0 < survey[field].length < 40 else []
    for listing in (
        each
        for each in listings
        if each.path(each.column)[-1:] == field.path[-1:] or survey[field].length > 3
    ):
        if "tolerable frequency" in map(listing.role, listing.columns):
            return "tolerable frequency"
    return None


def _looked_up(field: Field, survey: Survey) -> str | None:
    """The role of the number that a field's cells would have in a key."""
    table, cells, cue = survey.table, survey[field], survey.cues[field]
    role = field.role.name if field.fixed or not cue else cue.role
    if (
        not cells.contents
        or field.owner
        or field in survey.classes
        or field.origin in ("title", "tag")
    ):
        return None
    if field.role.name == "sif":
        return None
    if field.role.scale == "class":
        return role
    if role in ("severity", "tolerable frequency", "category"):
        given = [f for f in table.having("tolerable frequency") if survey[f].numeric]
        wanted = cells.hint.categories or field.role.categories
        has = any(
            not wanted or f.role.categories in ((), wanted)
            for f in given
            if f.source is None or f.source.role.name != "severity"
        )
        lone = role != "category" or not table.having("severity")
        return "tolerable frequency" if not has and lone else None
    if role == "frequency":
        rivals = [
            f
            for f in table.having("frequency")
            if f is not field and survey[f].numeric and not survey[f].whole
        ]
        classed = not cells.numeric or (
            cells.whole and not has_time_unit(field.text) and not field.role.scale
        )
        classed = classed and (
            not cells.numeric or len(set(cells.numbers)) > 1 or cells.says("grade", "category")
        )
        return role if classed and not rivals else None
    return (
        role
        if role in FACTORS
        and field.origin == "column"
        and not cells.valued
        and not (table.template and field.fixed)
        else None
    )


def _columns_for(role: str, listing: Listing, field: Field) -> list[int]:
    """The columns of a list that give the number asked for."""
    numeric = [c for c in listing.columns if listing.is_numeric(c)]
    if role in FACTORS:
        values = [
            c
            for c in numeric
            if listing.role(c) in (*FACTORS, "probability")
            or hint_of(listing.path(c)).words.only("value")
        ]
        values.sort(key=lambda c: not hint_of(listing.path(c)).words.has("pfd"))
        more = [
            c
            for c in listing.columns
            if listing.role(c)
            in ("layer credited", "status", "layer type", "justification", "layer source")
        ]
        return [*values[:1], *more] if values else []
    named = [c for c in numeric if listing.role(c) == role]
    heading = hint_of(listing.path(listing.column))
    if role == "frequency":
        fits = not heading.roles & {"severity", "consequence"}
        named = [c for c in named if fits] or [
            c for c in numeric if heading.roles & {"frequency", "cause"} and _is_small(listing, c)
        ]
        return sorted(
            named,
            key=lambda c: (
                -sum(number_in(x) or 0 for x in listing.contents(c) if _is_small(listing, c))
            ),
        )[:1]
    if not named and (heading.roles & {"severity", "consequence", "category"} or not heading.roles):
        named = [
            c
            for c in numeric
            if listing.role(c) in ("frequency", "mitigated frequency", "")
            and _is_small(listing, c)
            and (heading.roles or listing.role(c))
        ]
    small = [c for c in numeric if _is_small(listing, c)]
    if not named and len(small) == 1 and listing.is_titled_as_targets:
        named = small
    wanted = field.role.categories
    own = [c for c in named if hint_of(listing.path(c)).categories == wanted]
    return (
        (own or [c for c in named if not hint_of(listing.path(c)).categories]) if wanted else named
    )


def _is_small(listing: Listing, column: int) -> bool:
    return any(0 < (number_in(content) or 0) < 1 for content in listing.contents(column))


def _texts(table: ScenarioTable, field: Field) -> list[str]:
    """What a field's cells say, each once."""
    return list(dict.fromkeys(content.text for content in contents_of(table, field)))


def _join(
    table: ScenarioTable, source: Field, listing: Listing, columns: list[int], role: str = ""
) -> None:
    """Add the columns as fields. A key with several rows adds a line for each further one."""
    if not columns:
        return
    fields = {}
    for place, column in enumerate(columns):
        path = listing.full_path(column)
        if role == "tolerable frequency" and listing.role(column) != role:
            path = ("TMEL", *(text for text in path if len(text) < 60))
        if role == "tolerable frequency" and source.role.categories:
            path = (*source.path[-1:], *path) if not hint_of(path).categories else path
        fields[column] = table.add_field(listing.cell(column), path or source.path, "key")
        fields[column].source = source
        fields[column].role = (
            source.role._replace(scale="") if role and not place else fields[column].role
        )
    results = {c for c in columns if listing.role(c) in RESULTS and not role}
    listed = role in FACTORS or any(listing.role(c) in FACTORS for c in columns)
    lines: list[Line] = []
    last: dict[int, Line] = {}
    for line in table.lines:
        lines.append(line)
        entry = line.entries.get(source.key)
        if entry is None or (
            listed and entry.carried and source.origin == "column" and not _has_rate(line, table)
        ):
            continue
        text = entry.content.text
        parts = [text] if text in listing.found or role not in FACTORS else SEPARATORS.split(text)
        rows = [row for part in parts for row in listing.found.get(part, ())]
        rows = rows if listed else _of_category(rows, listing, line, source, table)[:1]
        for place, row in enumerate(rows):
            if place:
                lines.append(Line(line.cell, {}, section=line.section, adds=True))
            if len(parts) > 1:
                lines[-1].entries[source.key] = entry.replace(
                    content=listing.rows[row][listing.column].content
                )
            for column, value in listing.rows[row].items():
                if column in fields and column not in results:
                    own = entry.cell if not value.cell.sheet else value.cell
                    lines[-1].entries[fields[column].key] = Entry(
                        value.content, own, entry.carried and not listed
                    )
            last[row] = line
    for row, line in last.items():
        line.entries |= {fields[c].key: e for c, e in listing.rows[row].items() if c in results}
    table.lines = lines


def _has_rate(line: Line, table: ScenarioTable) -> bool:
    entries = (line.entries.get(field.key) for field in table.having(*LIKELIHOODS))
    return any(entry and not entry.carried for entry in entries)


def _of_category(
    rows: list[int], listing: Listing, line: Line, source: Field, table: ScenarioTable
) -> list[int]:
    """Of a severity's rows in a key, those of the line's category."""
    if len(rows) < 2:
        return rows
    named = [
        line.entries[f.key].content.text for f in table.having("category") if f.key in line.entries
    ]
    wanted = (
        set(source.role.categories)
        or {c for text in named for c in CATEGORIES if words_of(text).has(c)}
        or {"people"}
    )

    def fits(row: int) -> bool:
        cells = (e.content.text for e in listing.rows[row].values() if len(e.content.text) < 30)
        return any(
            text in named or (words_of(text).has(*wanted) and not words_of(text).unknown)
            for text in cells
        )

    return [row for row in rows if fits(row)] or rows
