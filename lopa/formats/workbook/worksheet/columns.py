"""Settling what a header leaves open, by the cells under it, its neighbours and the mapping file."""

import re
from collections import Counter
from dataclasses import replace

from lopa.formats.workbook.grid import Content
from lopa.formats.workbook.mapping import Mapping
from lopa.formats.workbook.values import Names, is_open
from lopa.formats.workbook.worksheet import vocabulary as v
from lopa.formats.workbook.worksheet.headers import heading_for
from lopa.formats.workbook.worksheet.parts import Block, Column, is_value, number_in
from lopa.formats.workbook.worksheet.roles import (
    FACTOR_ROLES,
    NOTE,
    REMARK,
    RESULT_KINDS,
    UNKNOWN,
    UNSETTLED,
    VALUE_PARTS,
    Heading,
)
from lopa.formats.workbook.worksheet.words import Words
from lopa.model.text import Text

SAMPLE = 300
PER_CATEGORY = ("tolerable frequency", "tolerable damage", "severity", "damage", "consequence")
_REPEATABLE = (*FACTOR_ROLES, "layer", "note", "ignore", "justification", UNSETTLED)
_NUMERIC = (
    "frequency",
    "probability",
    "count",
    "damage",
    "tolerable frequency",
    "tolerable damage",
)


def name_apart(block: Block) -> None:
    """Number the headers that repeat, and name by its letters a column that has none."""
    seen: Counter[str] = Counter()
    for column in block.columns:
        column.unit_text = column.units
        if not column.header:
            column.header = f"[{str(column.cell).rpartition('!')[2].rstrip('0123456789')}]"
        seen[column.header.casefold()] += 1
        if (count := seen[column.header.casefold()]) > 1:
            column.header = f"{column.header} #{count}"


def apply_mapping(block: Block, mapping: Mapping) -> None:
    """Give each column the role that the mapping file gives its header."""
    for column in block.columns:
        plain = re.sub(r" #\d+$", "", column.header)
        role = mapping.column_role(column.header, plain, plain.rpartition(" / ")[2])
        if role:
            column.mapped, column.doubt = True, None
            if role != column.heading.spelled:
                leaf = plain.rpartition(" / ")[2]
                column.heading = heading_for(
                    role, plain if Words(leaf).general else leaf, column.heading
                )


class Settler:
    """Decides the columns of one block whose words allow more than one role."""

    def __init__(self, block: Block, tags: Names) -> None:
        self.block, self.tags = block, tags
        self._samples: dict[Column, list[Content]] = {}

    def sample(self, column: Column) -> list[Content]:
        if column not in self._samples:
            contents = self.block.contents(column)
            self._samples[column] = [c for c, _ in zip(contents, range(SAMPLE), strict=False)]
        return self._samples[column]

    def numbers(self, column: Column) -> list[float]:
        return [n for n in map(number_in, self.sample(column)) if n is not None]

    def is_numeric(self, column: Column) -> bool:
        sample = [content for content in self.sample(column) if not is_open(content)]
        return bool(sample) and 2 * sum(map(is_value, sample)) >= len(sample)

    def has_fractions(self, column: Column) -> bool:
        return any(0 < number < 1 for number in self.numbers(column))

    def settle(self) -> None:
        """Settle by contents and neighbours."""
        for step in (self._by_contents, self._by_neighbour, self._by_absence):
            for place, column in enumerate(self.block.columns):
                if heading := step(column, place):
                    column.heading = heading

    def _by_contents(self, column: Column, place: int) -> Heading | None:
        heading, sample = column.heading, self.sample(column)
        if not sample:
            return None
        numeric = self.is_numeric(column)
        severity = replace(heading, role="severity", firm=False)
        if heading.role == "category":
            return self._category(column)
        if heading.role == "consequence" and all(map(is_value, sample)):
            return UNKNOWN if self.has_fractions(column) else severity
        if heading.role == "damage" and not any(re.search(r"\d", c.text) for c in sample):
            return severity if Words(column.header).text not in ("damage", "ущерб") else None
        if heading.role == "cause" and numeric and self.block.headers:
            return Heading("frequency", firm=False) if self.has_fractions(column) else None
        if heading.role == "required sil" and any(_FRACTION.match(c.text) for c in sample):
            return Heading("required pfd") if heading.firm else Heading("sif", "pfd", kind="sif")
        if heading.role in ("tolerable frequency", "count") and not heading.firm and not numeric:
            return REMARK
        if heading.role == "count" and not heading.firm and self.has_fractions(column):
            return UNKNOWN
        if heading.role == "frequency unit" and not heading.firm:
            return None if any(Words(f"/ {c.text}").per_time for c in sample) else REMARK
        if heading.role in ("id", "hazard", "scenario") and numeric and self.has_fractions(column):
            return UNKNOWN if all(number < 1 for number in self.numbers(column)) else None
        return None

    def _category(self, column: Column) -> Heading | None:
        """`Consequence category` holds people and assets in one form, and classes 1 to 5 in another."""
        texts = [content.text for content in self.sample(column)]
        words = Words(column.header)
        if any(Words(text).category for text in texts) and not any(
            re.search(r"\d", t) for t in texts
        ):
            return replace(column.heading, firm=True)
        if not words.only(v.CATEGORY, v.CONSEQUENCE, v.DAMAGE, v.TYPE, v.DESCRIPTION):
            return REMARK
        if self.block.having("severity") or (column.heading.firm and not self.is_numeric(column)):
            return None
        return Heading("severity", firm=False)

    def _by_neighbour(self, column: Column, place: int) -> Heading | None:
        columns, heading = self.block.columns, column.heading
        before = columns[place - 1] if place else None
        if before is None or heading.prefixed or before.heading.prefixed:
            return None
        beside = before.heading.is_factor
        unvalued = beside and before.heading.part not in VALUE_PARTS and not self.is_numeric(before)
        later = columns[place + 1 :]
        if heading.role == "probability" and not heading.firm and unvalued and self.sample(before):
            others = [c for c in self.block.having("frequency", "probability") if c is not column]
            return Heading("layer", "pfd") if others else None
        if heading.role == "id" and not heading.firm and beside:
            return Heading("layer", "description") if not self.is_numeric(column) else None
        if heading.role == "justification" and beside and Words(column.header).general:
            paired = any(c.heading.part == "source" for c in columns[:place])
            followed = any(c.heading.is_factor or c.role == "justification" for c in later)
            return Heading("layer", "source") if paired or followed else None
        if heading.role == "layer" and heading.part in VALUE_PARTS and not unvalued:
            return self._lone_value(column, place)
        if heading.spelled == "layer" and heading.part == "rrf" and before.role == "sif":
            alike = any(c.heading.part == "rrf" for c in columns[:place])
            return None if alike else Heading("required rrf")
        return None

    def _lone_value(self, column: Column, place: int) -> Heading | None:
        """A bare `PFD` or `RRF` that follows no layer's description."""
        columns, heading = self.block.columns, column.heading
        before = columns[place - 1]
        if before.role == "cause" and not self.block.having("frequency", "probability"):
            return Heading("frequency", firm=False) if not heading.firm else None
        if not heading.firm and Words(column.header).has(v.ACHIEVED) and self.block.having("sif"):
            return Heading("sif", heading.part, kind="sif")
        resulting = any(
            c.role in (*RESULT_KINDS, "tolerable frequency") for c in columns[place - 1 : place + 2]
        )
        if resulting and any(c.role in FACTOR_ROLES for c in columns[:place]):
            if heading.part == "rrf" or (heading.part == "pfd" and before.role in RESULT_KINDS):
                return Heading(f"required {heading.part}", firm=False)
        return None

    def _by_absence(self, column: Column, place: int) -> Heading | None:
        """A general header stands in for a column that the block would otherwise lack."""
        block, heading = self.block, column.heading
        earlier = {other.role for other in block.columns[:place]}
        if not block.having("frequency", "probability") and earlier.isdisjoint(FACTOR_ROLES):
            unsure = heading.role in RESULT_KINDS and not heading.firm
            if (unsure or heading.role == "unmitigated frequency") and self.is_numeric(column):
                return Heading("frequency")
        if heading.role == "frequency" and not heading.firm and "frequency" in earlier:
            last = max(
                (i for i, c in enumerate(block.columns) if c.role in FACTOR_ROLES), default=place
            )
            if last < place and block.columns[place - 1].role in (
                *RESULT_KINDS,
                "layer",
                *FACTOR_ROLES,
            ):
                return (
                    Heading("mitigated frequency", firm=False) if self._is_lower(column) else None
                )
        if heading.role == "probability" and not block.having("frequency"):
            if any(Words(count.header).per_time for count in block.having("count")):
                return Heading("frequency")
        if (
            heading.spelled == "layer description"
            and not heading.firm
            and not block.having("cause")
        ):
            following = block.columns[place + 1 : place + 2]
            if following and following[0].role in ("frequency", "probability"):
                return Heading("cause")
        if heading.role == "consequence" and not heading.firm and not block.having("hazard"):
            return Heading("hazard") if len(block.having("consequence")) > 1 else None
        if heading.role == "hazard" and not heading.firm and len(block.having("hazard")) > 1:
            return Heading("consequence")
        return self._sil(column) if heading.role == "required sil" and not heading.firm else None

    def _is_lower(self, column: Column) -> bool:
        """Whether a second `Frequency` never passes the first, as a result would not."""
        first = self.block.having("frequency")[0]
        pairs = (
            (line.entries.get(first.key), line.entries.get(column.key)) for line in self.block.lines
        )
        return all(
            (number_in(last.content) or 0.0) <= (number_in(given.content) or 0.0)
            for given, last in pairs
            if given and last
        )

    def _sil(self, column: Column) -> Heading | None:
        """`SIF SIL` may be what the SIF achieves or what it needs."""
        block = self.block
        valued = any(c.heading.part in VALUE_PARTS for c in block.having("sif"))
        if valued:
            return NOTE if any(c.heading.firm for c in block.having("required sil")) else None
        if not Words(column.header).has(v.SIF) or not self.sample(column):
            return None
        if any(other.heading.firm for other in block.having("required sil")):
            return Heading("sif", "sil", kind="sif")
        column.doubt = Text(
            '"{header}" is taken for the SIL that the SIF needs, and earns no credit. If it is '
            'the SIL that the SIF achieves, give it the role "sif sil" in a mapping file (--map); '
            'if not, "required sil"',
            header=column.header,
        )
        return None

    def keep_one_of_each(self) -> None:
        """Of two columns with one role, the less likely is no longer calculated with."""
        rivals: dict[tuple[str, str], list[Column]] = {}
        for column in self.block.columns:
            if column.role not in _REPEATABLE:
                apart = column.role in (*PER_CATEGORY, *RESULT_KINDS)
                rivals.setdefault((column.role, column.heading.category * apart), []).append(column)
        for (role, _), columns in rivals.items():
            best = max(columns, key=self._standing)
            for column in columns:
                if column is best:
                    continue
                if role in _NUMERIC and self.is_numeric(column):
                    column.doubt = Text(
                        '"{header}" has the same role as "{other}", and is not used. Give each '
                        'its role in a mapping file (--map): "{role}", "note" or another',
                        header=column.header,
                        other=best.header,
                        role=role,
                    )
                column.heading = NOTE

    def _standing(self, column: Column) -> tuple[bool, ...]:
        columns = self.block.columns
        place = columns.index(column)
        if column.role not in _NUMERIC:
            worded = column.role != "id" and not self.is_numeric(column)
            return column.mapped, bool(self.sample(column)), worded, column.heading.firm
        after_cause = bool(place) and columns[place - 1].role == "cause"
        per_time = Words(column.header).per_time
        numeric, fractions = self.is_numeric(column), self.has_fractions(column)
        return column.mapped, numeric, fractions, column.heading.firm, per_time, after_cause

    def doubt(self) -> None:
        """Mark each column that is not calculated with but could be a factor."""
        for column in self.block.columns:
            if column.doubt or column.mapped:
                continue
            if column.role in FACTOR_ROLES and not column.heading.firm and self.is_numeric(column):
                column.doubt = Text(
                    '"{header}" is credited because it follows the layers under one heading. '
                    'Confirm that in a mapping file (--map) with the role "{role}", or write "note"',
                    header=column.header,
                    role=column.heading.spelled,
                )
            elif self._is_unused(column) and self._could_be_factor(column):
                column.doubt = Text(
                    '"{header}" holds numbers that could be a factor, and is not used. Settle it in '
                    "a mapping file (lopa check gives a draft; use it with --map), with a line such "
                    'as "{header}" = "modifier", or "ipl", "enabling", "count" or "note"',
                    header=column.header,
                )
            elif column.role == "frequency" and self._looks_like_classes(column):
                column.doubt = Text(
                    '"{header}" has no unit and only small whole numbers, which are taken as events '
                    "a year. If they are classes of a risk matrix, give real frequencies; if not, "
                    'add "(/yr)" to the header or give it the role "frequency" with --map',
                    header=column.header,
                )

    def _is_unused(self, column: Column) -> bool:
        """Whether a column is unknown, or is taken for a result although layers follow it."""
        if (
            column.role in RESULT_KINDS
            and not column.heading.firm
            and column.role != "required sil"
        ):
            later = self.block.columns[self.block.columns.index(column) :]
            return any(other.role in FACTOR_ROLES and other.role != "sif" for other in later)
        return column.role == UNSETTLED or column.heading == REMARK

    def _could_be_factor(self, column: Column) -> bool:
        sample, numbers = self.sample(column), self.numbers(column)
        if column.heading == REMARK:
            return (
                self.is_numeric(column)
                and all(n <= 1 for n in numbers)
                and self.has_fractions(column)
            )
        if len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1)):
            return len(numbers) < sum(column.key in line.entries for line in self.block.lines)
        stated = any(_STATES_A_FACTOR.search(content.text) for content in sample)
        dates = all(content.kind == "date" for content in sample)
        tagged = any(self.tags.find(content.text) for content in sample if content.kind == "text")
        return (
            stated
            or tagged
            or self.has_fractions(column)
            or (self.is_numeric(column) and not dates)
        )

    def _looks_like_classes(self, column: Column) -> bool:
        numbers = self.numbers(column)
        bare = all(content.text.strip().isdigit() for content in self.sample(column))
        unitless = not Words(column.units).per_time and not self.block.having("frequency unit")
        return bare and unitless and not column.heading.part and 1 < max(numbers, default=0) < 10


_FRACTION = re.compile(r"\s*(?:0[.,]\d|\d[\d.,]* ?(?:[eе]-|[×x*]))", re.I)
_STATES_A_FACTOR = re.compile(r"\b(?:pfd|rrf)\W{0,3}\d|\(\s*0[.,]\d+\s*\)|\d[eе]-\d", re.I)
