"""Adding to a table what keys, registers and lists elsewhere say of its cells."""

from lopa.language.vocabulary import words_of
from lopa.reader.cell_kinds import number_in
from lopa.reader.cells.merges import Entry
from lopa.reader.detect.header_scales import has_time_unit
from lopa.reader.detect.keys import SEPARATORS, STATED_COLUMN, Keys, Listing
from lopa.reader.detect.survey import FieldSample, Survey, says_something
from lopa.reader.detect.words import LAYER_ROLES, hint_of
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.roles import CATEGORIES, COMPANIONS, FACTORS, LIKELIHOODS, RESULTS

_NAMES = ("id", "scenario", "sif", "consequence", "hazard", "cause")
"""The roles whose cells another table may be listed by."""
_DETAILS = ("layer credited", "status", "layer type", "justification", "layer source")
_TARGET = "tolerable frequency"


def join_lists(survey: Survey, keys: Keys) -> bool:
    """Add what other tables say of each scenario, SIF or cause. Whether there was anything."""
    table, before = survey.table, len(survey.table.fields)
    if table.template and table.having(*LAYER_ROLES):
        return False
    names = table.having(*_NAMES) + [f for f in table.having("note") if _holds_names(survey[f])]
    for field in (name for name in names if name.origin != "key"):
        filled = (each for each in table.fields if survey[each].contents)
        taken = {f.role.name for f in filled if not (f.role.name == "hazard" and survey[f].codes)}
        for listing in keys.listings(_texts(table, field)):
            if not listing.turned and _lists_the_same(listing, field, survey, taken):
                columns = _wanted_columns(listing, field, table, taken)
                joined = {each.cell for each in table.fields if each.origin == "key"}
                _join(table, field, listing, [c for c in columns if listing.cell(c) not in joined])
                taken |= set(map(listing.role, columns)) - {*FACTORS, *COMPANIONS}
    return len(table.fields) > before


def _holds_names(cells: FieldSample) -> bool:
    headed = cells.hint.roles & {"id", "cause", "scenario", "hazard"}
    return bool(headed) and (cells.codes or cells.every(lambda c: " " not in c.text))


def _lists_the_same(listing: Listing, field: Field, survey: Survey, taken: set[str]) -> bool:
    """Small numbers recur everywhere, so a list of those must say that it is of the same things."""
    cells, path = survey[field], listing.path(listing.column)
    gives_rates = "frequency" in map(listing.role, listing.columns) and taken.isdisjoint(
        LIKELIHOODS
    )
    if gives_rates or path == field.path or cells.sif_tags:
        return True
    heading = hint_of(path)
    if cells.length <= 3:
        return bool(heading.words.concepts & cells.words.concepts & set(_NAMES))
    roles = {*_NAMES, "layer description", field.role.name}
    return bool(heading.roles & roles) or heading.words.has("trip", "applies")


def _wanted_columns(
    listing: Listing, field: Field, table: ScenarioTable, taken: set[str]
) -> list[int]:
    """The columns of a list that add something to a table which has these roles already."""
    role, own = listing.role, field.role.name
    columns = [c for c in listing.columns if _is_wanted(role(c), field, taken)]
    numeric = list(filter(listing.is_numeric, listing.columns))
    has_a_pfd = any(f.source is field and _is_as_built(f.path) for f in table.fields)
    if own == "sif" and not has_a_pfd and "sif pfd" not in taken:
        pfds = (c for c in numeric if role(c) in ("ipl", "sif pfd"))
        columns += [c for c in pfds if _is_as_built(listing.path(c))][:1]
    if own in ("sif", "hazard", "consequence") and _TARGET not in (*taken, *map(role, columns)):
        # Any of its unknown numbers may turn out to be the target.
        columns = sorted({*columns, *(c for c in numeric if role(c) in ("", "frequency"))})
    if any(role(c) in FACTORS and c in numeric for c in columns):
        return columns
    return [c for c in columns if role(c) not in (*FACTORS, *COMPANIONS)]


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
    of_an_event = role in (_TARGET, "severity", "consequence", "hazard", "sif")
    return of_an_event and role not in taken and own != "cause"


def join_classes(survey: Survey, keys: Keys) -> bool:
    """Add the number of each severity, frequency class and layer's tag. Whether there was any."""
    table = survey.table
    before = len(table.fields)
    for field in list(table.fields):
        role = _looked_up(field, survey) or _keyed_to_targets(field, survey, keys)
        if role is None:
            continue
        texts = _texts(table, field)
        if role in FACTORS and survey[field].length < 60:  # a cell may list several layers
            texts = [part for text in texts for part in SEPARATORS.split(text) if part]
        found = (each for each in keys.listings(texts) if _columns_for(role, each, field))
        listing = next(found, None)
        columns = _columns_for(role, listing, field) if listing else [STATED_COLUMN]
        if listing := listing or keys.stated(texts, role):
            if role != _TARGET or field.role.name == role:
                field.role = survey.classes[field] = field.role._replace(name=role, scale="class")
            _join(table, field, listing, columns, role)
    return len(table.fields) > before


def _keyed_to_targets(field: Field, survey: Survey, keys: Keys) -> str | None:
    """Classes under any header are severities, if a key gives each a target."""
    table, length = survey.table, survey[field].length
    is_free = field.role.name == "note" and not field.fixed and field.key > 0
    if not is_free or table.having(_TARGET) or not 0 < length < 40:
        return None
    for listing in keys.listings(_texts(table, field)):
        same = length > 3 or listing.path(listing.column)[-1:] == field.path[-1:]
        if same and _TARGET in map(listing.role, listing.columns):
            return _TARGET
    return None


def _looked_up(field: Field, survey: Survey) -> str | None:
    """The role of the number that a field's cells would have in a key."""
    cells, cue = survey[field], survey.cues[field]
    role = field.role.name if field.fixed or not cue else cue.role
    if field.owner or field in survey.classes or field.role.name == "sif":
        return None
    if not cells.contents or field.origin in ("title", "tag"):
        return None
    if field.role.scale == "class":
        return role
    if role == "category" and survey.table.having("severity"):
        return None
    if role in ("severity", _TARGET, "category"):
        return None if _has_its_target(field, survey) else _TARGET
    if role == "frequency":
        return role if _holds_frequency_classes(field, survey) else None
    ours = survey.table.template and field.fixed
    in_words = role in FACTORS and field.origin == "column" and not cells.valued
    return role if in_words and not ours else None


def _has_its_target(severity: Field, survey: Survey) -> bool:
    """Whether the table gives a target for this category, other than through a severity."""
    wanted = survey[severity].hint.categories or severity.role.categories
    targets = (field for field in survey.table.having(_TARGET) if survey[field].numeric)
    own = (f for f in targets if f.source is None or f.source.role.name != "severity")
    return any(not wanted or field.role.categories in ((), wanted) for field in own)


def _holds_frequency_classes(field: Field, survey: Survey) -> bool:
    """Whether it has words, or whole numbers with no unit, and no other field has frequencies."""
    cells = survey[field]
    others = (survey[f] for f in survey.table.having("frequency") if f is not field)
    if any(other.numeric and not other.whole for other in others):
        return False
    if not cells.numeric:
        return True
    bare = cells.whole and not (has_time_unit(field.text) or field.role.scale)
    return bare and (len(set(cells.numbers)) > 1 or cells.says("grade", "category"))


def _columns_for(role: str, listing: Listing, field: Field) -> list[int]:
    """The columns of a key that give the number asked for."""
    if role in FACTORS:
        return _columns_of_a_factor(listing)
    return _column_of_rates(listing) if role == "frequency" else _columns_of_targets(listing, field)


def _columns_of_a_factor(listing: Listing) -> list[int]:
    """The PFD, or else another of its numbers; then what else the register says of each."""
    words = {c: hint_of(listing.path(c)).words for c in listing.columns if listing.is_numeric(c)}
    values = [
        c for c in words if listing.role(c) in (*FACTORS, "probability") or words[c].only("value")
    ]
    values.sort(key=lambda c: not words[c].has("pfd"))
    details = [c for c in listing.columns if listing.role(c) in _DETAILS]
    return [values[0], *details] if values else []


def _column_of_rates(listing: Listing) -> list[int]:
    """Where a key gives each class a range, its upper end."""
    heading = hint_of(listing.path(listing.column)).roles
    numeric = list(filter(listing.is_numeric, listing.columns))
    small = [c for c in numeric if _is_small(listing, c)]
    named = [c for c in numeric if listing.role(c) == "frequency"]
    if not named or heading & {"severity", "consequence"}:
        named = small if heading & {"frequency", "cause"} else []

    def size(column: int) -> float:
        return sum(number_in(c) or 0 for c in listing.contents(column)) if column in small else 0

    return [max(named, key=size)] if named else []


def _columns_of_targets(listing: Listing, field: Field) -> list[int]:
    heading = hint_of(listing.path(listing.column)).roles
    numeric = list(filter(listing.is_numeric, listing.columns))
    small = [c for c in numeric if _is_small(listing, c)]
    named = [c for c in numeric if listing.role(c) == _TARGET]
    if not named and (heading & {"severity", "consequence", "category"} or not heading):
        roles = ("frequency", "mitigated frequency", *([""] if heading else []))
        named = [c for c in small if listing.role(c) in roles]
    if not named and len(small) == 1 and listing.is_titled_as_targets:
        named = small
    if not (wanted := field.role.categories):
        return named
    categories = {c: hint_of(listing.path(c)).categories for c in named}
    return [c for c in named if categories[c] == wanted] or [c for c in named if not categories[c]]


def _is_small(listing: Listing, column: int) -> bool:
    return any(0 < (number_in(content) or 0) < 1 for content in listing.contents(column))


def _texts(table: ScenarioTable, field: Field) -> list[str]:
    """What a field's cells say, each once."""
    cells = {content.text: content for content in table.contents(field.key)}
    return [text for text, content in cells.items() if says_something(content)]


def _join(
    table: ScenarioTable, source: Field, listing: Listing, columns: list[int], role: str = ""
) -> None:
    """Add the columns as fields. A key with several rows adds a line for each further one."""
    if not columns:
        return
    keys = {column: _add_field(table, source, listing, column, role).key for column in columns}
    if role:
        table.fields[-len(columns)].role = source.role._replace(scale="")
    results = {c for c in columns if listing.role(c) in RESULTS and not role}
    of_layers = role in FACTORS or any(listing.role(c) in FACTORS for c in columns)
    lines: list[Line] = []
    last: dict[int, Line] = {}
    for line in table.lines:
        lines.append(line)
        entry = line.entries.get(source.key)
        if entry is None:
            continue
        if of_layers and entry.carried and source.origin == "column" and not _has_rate(line, table):
            continue  # it continues a cause that has its layers already
        text = entry.content.text
        parts = [text] if text in listing.found or role not in FACTORS else SEPARATORS.split(text)
        rows = [row for part in parts for row in listing.found.get(part, ())]
        rows = rows if of_layers else _of_category(rows, listing, line, source, table)[:1]
        for place, row in enumerate(rows):
            if place:
                lines.append(Line(line.cell, {}, section=line.section, adds=True))
            entries, listed = lines[-1].entries, listing.rows[row]
            if len(parts) > 1:
                entries[source.key] = entry.replace(content=listed[listing.column].content)
            for column, value in listed.items():
                if column in keys and column not in results:
                    cell = value.cell if value.cell.sheet else entry.cell  # none in a mapping file
                    entries[keys[column]] = Entry(
                        value.content, cell, entry.carried and not of_layers
                    )
            last[row] = line
    for row, line in last.items():
        line.entries |= {keys[c]: entry for c, entry in listing.rows[row].items() if c in results}
    table.lines = lines


def _add_field(
    table: ScenarioTable, source: Field, listing: Listing, column: int, role: str
) -> Field:
    """A field for a column of a list. A target gets a header that says what it is, and for whom."""
    path = listing.full_path(column)
    if role == _TARGET and listing.role(column) != role:
        path = ("TMEL", *(text for text in path if len(text) < 60))
    if role == _TARGET and source.role.categories and not hint_of(path).categories:
        path = (*source.path[-1:], *path)
    field = table.add_field(listing.cell(column), path or source.path, "key")
    field.source = source
    return field


def _has_rate(line: Line, table: ScenarioTable) -> bool:
    entries = (line.entries.get(field.key) for field in table.having(*LIKELIHOODS))
    return any(entry and not entry.carried for entry in entries)


def _of_category(
    rows: list[int], listing: Listing, line: Line, source: Field, table: ScenarioTable
) -> list[int]:
    """Of a severity's rows in a key, those of the line's category."""
    if len(rows) < 2:
        return rows
    entries = (line.entries.get(field.key) for field in table.having("category"))
    named = [entry.content.text for entry in entries if entry]
    meant = [name for name in CATEGORIES if any(words_of(text).has(name) for text in named)]
    wanted = source.role.categories or meant or ["people"]

    def is_wanted(text: str) -> bool:
        words = words_of(text)
        return len(text) < 30 and (text in named or (words.has(*wanted) and not words.unknown))

    texts = {row: [entry.content.text for entry in listing.rows[row].values()] for row in rows}
    return [row for row in rows if any(map(is_wanted, texts[row]))] or rows
