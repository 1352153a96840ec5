"""Values that a table only refers to: a key of classes, a register of layers, a list of SIFs.

Wherever the cells of a field recur down a column elsewhere in the workbook, or along a row, what
stands beside them there becomes further fields of the table.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.cells.merges import Entry, Grid
from lopa.reader.contents import answer_in, is_value, names_a_trip, number_in
from lopa.reader.detect.survey import Survey
from lopa.reader.detect.words import Hint, has_time_unit, hint_of
from lopa.reader.layout import Field, Line, Table
from lopa.reader.mapping import Mapping
from lopa.reader.roles import CATEGORIES, COMPANIONS, FACTORS, LIKELIHOODS, RESULTS
from lopa.reader.values import is_blank, is_ditto, tag_key
from lopa.reader.values.text import tidy

MOST_CELLS = 60_000
"""Of one sheet, that are searched."""
_PARTS = re.compile(r"\s[-–—=]\s|[:：(（)）]\s*|\.\s")
_LIST = re.compile(r"\s*(?:[,;\n+&、]|\s/\s|\band\b)\s*")
_IN_PROSE = re.compile(
    r"(?:^|[;,:.\n]\s*|\s{2,})(?:[^\W\d]+ )?([^\W_]{1,12})\s*(?:\([^()]{0,40}\))?\s*(?:=|:|→|->|[-–—] )\s*"
    r"(?:[^\W\d][^=;\d]{0,40}?)?((?:\d+(?:[.,]\d+)?(?:[eEеЕ]-?\d+| ?[×x] ?10\S+)?|10[⁻^-]\S+)"
    r"(?: ?(?:/|per |in \d+ ) ?[^\W\d]+)?)(?=[;,.)]?(?:\s|$))"
)


def _spellings(text: str) -> list[str]:
    """A key whole, then its code and its name alone: `4 - Major`, `4`, `major`."""
    text = tidy(text)
    parts = [text, *(_PARTS.split(text)[:2] if len(text) < 120 else ())]
    words = text.split()
    if len(words) == 2 and words_of(words[0]).only("severity", "grade", "category", "scenario"):
        parts.append(words[1])
    return [key for key in dict.fromkeys(tag_key(part) for part in parts) if key]


@dataclass(eq=False)
class Listing:
    """Rows elsewhere, each with a key. With `turned`, they are columns there."""

    rows: dict[int, dict[int, Entry]]
    column: int
    found: dict[str, list[int]]
    """The rows of each key that was asked for."""
    turned: bool = False

    @cached_property
    def columns(self) -> list[int]:
        """Those that adjoin the keys."""
        filled = {c for rows in self.found.values() for row in rows for c in self.rows[row]}
        filled |= {c for row in self._header_rows for c in self.rows[row]}
        first = last = self.column
        while first - 1 in filled:
            first -= 1
        while last + 1 in filled:
            last += 1
        return [c for c in range(first, last + 1) if c != self.column]

    @cached_property
    def _header_rows(self) -> list[int]:
        """The rows of words at the top of the list, with its title."""
        top = min(row for rows in self.found.values() for row in rows)
        first = top
        while first - 1 in self.rows and top - first < 400:
            first -= 1
        near = range(self.column - 1, self.column + 6)
        for row in range(top - 1, first - 1, -1):
            cells = [e.content for c, e in self.rows[row].items() if c in near]
            hints = [hint_of((c.text,)) for c in cells]
            topmost = len(cells) > 2 and len(self.rows.get(row - 1, ())) < 2
            if (
                cells
                and not any(map(is_value, cells))
                and (
                    topmost
                    or 2 * sum(h.formal or h.general for h in hints) >= len(cells) - (row == first)
                )
            ):
                above = [
                    r
                    for r in (row - 2, row - 1)
                    if r in self.rows
                    and not any(is_value(e.content) for c, e in self.rows[r].items() if c in near)
                ]
                return [*above[-1:], row]
        return []

    def path(self, column: int) -> tuple[str, ...]:
        """A column's header; with the title above it, if it does not say what it holds."""
        rows = self._header_rows
        own = tuple(
            tidy(self.rows[r][column].content.text) for r in rows[-1:] if column in self.rows[r]
        )
        hint = hint_of(own)
        if len(rows) > 1 and (
            not own
            or (
                hint.general
                and not hint.words.has("number", "sil", "pfd", "rrf", "description", "tag")
            )
        ):
            above = [e for c, e in self.rows[rows[0]].items() if c <= column]
            return (*(tidy(e.content.text)[:100] for e in above[-1:]), *own)
        return own

    @property
    def is_titled_as_targets(self) -> bool:
        """Whether the words above it speak of targets."""
        top = min(row for rows in self.found.values() for row in rows)
        above = (self.rows[row].values() for row in range(top - 1, top - 8, -1) if row in self.rows)
        title = next((cells for cells in above if not any(is_value(e.content) for e in cells)), ())
        return any(words_of(e.content.text).has("tolerable", "target") for e in title)

    def cell(self, column: int) -> Cell:
        rows = [*self._header_rows[::-1], *(row for rows in self.found.values() for row in rows)]
        return next(
            self.rows[r][c].cell for c in (column, self.column) for r in rows if c in self.rows[r]
        )

    def contents(self, column: int) -> list[Content]:
        cells = (self.rows[row].get(column) for rows in self.found.values() for row in rows)
        return [entry.content for entry in cells if entry and not is_blank(entry.content)]

    def is_numeric(self, column: int) -> bool:
        contents = self.contents(column)
        return 2 * sum(map(is_value, contents)) > len(contents)

    def full_path(self, column: int) -> tuple[str, ...]:
        """`Description` beside the codes of hazards describes those."""
        path, heading = self.path(column), self.path(self.column)
        described = hint_of(path).general and hint_of(path).words.has("description")
        subject = hint_of(heading).words.has("hazard", "consequence")
        return (heading[-1].split()[0], *path[-1:]) if described and subject else path

    def role(self, column: int) -> str:
        hint = hint_of(self.full_path(column))
        cue = hint.number if self.is_numeric(column) else hint.word
        contents = self.contents(column)
        if contents and not self.is_numeric(column):
            if (not cue or hint.words.has("trip")) and all(names_a_trip(c.text) for c in contents):
                return "sif"
            if not cue and all(answer_in(content) is not None for content in contents):
                return "layer credited"
        return cue.role if cue and contents else ""


class Keys:
    """The cells of a workbook that are no scenarios, by what they say."""

    def __init__(self, sheets: Iterable[Sheet], tables: Iterable[Table], mapping: Mapping) -> None:
        self._sheets, self._mapping = list(sheets), mapping
        self._data: dict[str, dict[int, int]] = defaultdict(dict)
        """For each row of scenarios, the last column of its table."""
        self._taken: set[Cell] = set()
        """The values of the tables' own labels."""
        for table in tables:
            last = (
                max(field.key for field in table.fields) if table.shape == "table" else table.width
            )
            for line in table.lines:
                rows = (
                    [line.cell.row]
                    if table.shape == "table"
                    else [e.cell.row for e in line.entries.values()]
                )
                self._data[line.cell.sheet].update(dict.fromkeys(rows, last))
            for name, headers in table.headers.items():
                self._data[name].update({row: last for a, b in headers for row in range(a, b + 1)})
            labels = [field.key for field in table.fields if field.origin == "label"]
            self._taken |= {
                line.entries[key].cell
                for line in table.lines
                for key in labels
                if key in line.entries
            }

    @cached_property
    def views(self) -> list[dict[int, dict[int, Entry]]]:
        """Each sheet's other cells, as they stand and turned."""
        views = []
        for sheet in self._sheets:
            data, grid, room = self._data[sheet.name], Grid(sheet), MOST_CELLS
            rows: dict[int, dict[int, Entry]] = {}
            turned: dict[int, dict[int, Entry]] = {}
            for row, cells in sheet.rows.items():
                last = data.get(row, 0)
                if next(reversed(cells)) > last and (room := room - len(cells)) > 0:
                    rows[row] = {c: e for c, e in grid.entries(row).items() if c > last}
                    for column, entry in rows[row].items():
                        turned.setdefault(column, {})[row] = entry
            views += [rows, dict(sorted(turned.items()))]
        return views

    @cached_property
    def _index(self) -> dict[str, list[tuple[int, int, int, int]]]:
        """For each spelling: the view, column and row of each cell, and how whole the match is."""
        index = defaultdict(list)
        for place, rows in enumerate(self.views):
            for row, entries in rows.items():
                for column, entry in entries.items() if len(entries) > 1 else ():
                    if (
                        len(entry.content.text) < 400
                        and not entry.content.struck
                        and entry.cell not in self._taken
                    ):
                        for rank, key in enumerate(_spellings(entry.content.text)):
                            index[key].append((place, column, row, rank))
                        several = (
                            _LIST.split(entry.content.text) if len(entry.content.text) < 80 else []
                        )
                        for part in (
                            several
                            if len(several) > 1 and all(re.search(r"\d", p) for p in several)
                            else ()
                        ):
                            index[tag_key(part)].append((place, column, row, 0))
        return index

    def listings(self, texts: Iterable[str]) -> list[Listing]:
        """The lists that hold most of these keys, the fullest first."""
        wanted = list(dict.fromkeys(texts))
        hits: dict[tuple[int, int, int], dict[str, dict[int, int]]] = defaultdict(
            lambda: defaultdict(dict)
        )
        for text in wanted:
            for own, key in enumerate(_spellings(text)):
                for view, column, row, rank in self._index.get(key, ())[:2000]:
                    found = hits[view, column, self._top(view, column, row)][text]
                    found.setdefault(row, own + rank)
        listings = []
        for (view, column, _), found_rows in sorted(
            hits.items(), key=lambda hit: (-len(hit[1]), hit[0][0] % 2)
        ):
            if 2 * len(found_rows) >= len(wanted):
                rows = {
                    t: [r for r, rank in f.items() if rank == min(f.values())]
                    for t, f in found_rows.items()
                }
                listings.append(Listing(self.views[view], column, rows, turned=bool(view % 2)))
        return listings[:12]

    def _top(self, view: int, column: int, row: int) -> int:
        """The first row of the list that a cell stands in."""
        tops = self._tops.setdefault((view, column), {})
        if not tops:
            previous = top = -9
            for number, entries in self.views[view].items():
                headed = (
                    column in entries
                    and not any(is_value(e.content) for e in entries.values())
                    and sum(hint_of((e.content.text,)).formal for e in entries.values()) > 1
                )
                top = number if number > previous + 2 or (headed and number > previous + 1) else top
                tops[number], previous = top, number
        return tops[row]

    @cached_property
    def _tops(self) -> dict[tuple[int, int], dict[int, int]]:
        return {}

    def stated(self, texts: Iterable[str], role: str) -> Listing | None:
        """A key in the mapping file, or in a sentence such as `F1 = 1/yr; F2 = 0.1/yr`."""
        texts = list(dict.fromkeys(texts))
        about = (
            ("tolerable", "target")
            if role == "tolerable frequency"
            else ("frequency", "pfd", "year")
        )
        given = {
            tag_key(k): Entry(Content("text", v), Cell(""))
            for k, v in self._mapping.section("classes").items()
            if v != "?"
        }
        for rows in self.views[::2]:
            for entry in (entry for entries in rows.values() for entry in entries.values()):
                text = entry.content.text
                if (
                    12 < len(text) < 1500
                    and len(pairs := _IN_PROSE.findall(text)) > 1
                    and words_of(text).has(*about)
                ):
                    if (role == "tolerable frequency") == words_of(text).has("tolerable", "target"):
                        for key, value in pairs:
                            given.setdefault(
                                tag_key(key), Entry(Content("text", value), entry.cell)
                            )
        rows, found = {}, {}
        for row, text in enumerate(texts, 1):
            if value := next((given[key] for key in _spellings(text) if key in given), None):
                rows[2 * row], found[text] = {1: value, 2: value}, [2 * row]
        return Listing(rows, 1, found) if found and 2 * len(found) >= len(texts) else None


def join_lists(survey: Survey, keys: Keys) -> bool:
    """Add what other tables say of each scenario, SIF or cause. Whether there was anything."""
    table = survey.table
    before = len(table.fields)
    for field in table.having("id", "scenario", "sif", "consequence", "hazard", "cause") + [
        f
        for f in table.having("note")
        if survey[f].codes and survey[f].hint.roles & {"id", "cause", "scenario", "hazard"}
    ]:
        taken = {
            each.role.name
            for each in table.fields
            if survey[each].contents and not (each.role.name == "hazard" and survey[each].codes)
        }
        for listing in (
            keys.listings(_texts(table, field))
            if field.origin != "key" and not (table.template and table.having(*FACTORS[:4]))
            else ()
        ):
            heading = hint_of(listing.path(listing.column))
            same = listing.path(listing.column) == field.path or survey[field].sif_tags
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
            _join(table, field, listing, columns)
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
        & survey[field].hint.words.concepts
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
        role = _looked_up(field, survey)
        if role is None:
            continue
        several = role in FACTORS
        texts = [
            part
            for text in _texts(table, field)
            for part in (_LIST.split(text) if several and survey[field].length < 60 else [text])
            if part
        ]
        for listing in keys.listings(texts):
            if columns := _columns_for(role, listing, field):
                break
        else:
            listing, columns = keys.stated(texts, role), [2]  # type: ignore[assignment]
        if listing:
            if role != "tolerable frequency" or field.role.name == role:
                field.role = field.role._replace(name=role, scale="class")
                survey.classes[field] = field.role
            _join(table, field, listing, columns, role)
    return len(table.fields) > before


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
            not cells.numeric
            or len(set(cells.numbers)) > 1
            or cells.hint.words.has("grade", "category")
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


def _texts(table: Table, field: Field) -> Iterator[str]:
    seen: set[str] = set()
    for line in table.lines:
        entry = line.entries.get(field.key)
        if (
            entry
            and entry.content.text not in seen
            and not (is_blank(entry.content) or is_ditto(entry.content))
        ):
            seen.add(entry.content.text)
            yield entry.content.text


def _join(
    table: Table, source: Field, listing: Listing, columns: list[int], role: str = ""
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
        parts = [text] if text in listing.found or role not in FACTORS else _LIST.split(text)
        rows = [row for part in parts for row in listing.found.get(part, ())]
        rows = rows if listed else _of_category(rows, listing, line, source, table)[:1]
        for place, row in enumerate(rows):
            if place:
                lines.append(Line(line.cell, {}, section=line.section, adds=True))
            if len(parts) > 1:
                lines[-1].entries[source.key] = entry._replace(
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


def _has_rate(line: Line, table: Table) -> bool:
    entries = (line.entries.get(field.key) for field in table.having(*LIKELIHOODS))
    return any(entry and not entry.carried for entry in entries)


def _of_category(
    rows: list[int], listing: Listing, line: Line, source: Field, table: Table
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
