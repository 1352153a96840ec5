"""Which rows under a header are data, and which are subtotals, labels and notes."""

import math
import re
from collections.abc import Iterable
from itertools import takewhile

from lopa.model.text import Text
from lopa.read.values import Names, find_tags, header_key, is_blank, is_ditto
from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.bands import RoleOf
from lopa.read.worksheet.labels import Label, labels_in
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.parts import (
    Block,
    Entry,
    Line,
    is_value,
    may_be_unit,
    number_in,
)
from lopa.read.worksheet.roles import (
    CONDITION_ROLES,
    LIKELIHOOD_ROLES,
    RESULT_KINDS,
    UNSETTLED,
)
from lopa.read.worksheet.words import Words

_TOTAL = r"(?:sub[- ]?|grand )?totals?|sum|σ|итого?|всего|сумма|суммарн\w+|подытог"
_MAY_BE_TOTAL = re.compile(rf"^\W*(?:{_TOTAL})\b|\b(?:{_TOTAL})\W*$", re.I)
_SURELY_TOTAL = re.compile(
    rf"^\W*(?:(?:{_TOTAL})(?:\W*$|\s*[:(–—-]\s|\s*[:(]|\s+(?:for|of|over|across|по|для)\b)"
    r"|sub[- ]?total|итого|подытог)|\b(?:sub[- ]?total|total|итого?)\W*$",
    re.I,
)
_FOOTNOTE = re.compile(
    r"\s*(?:(?:[*†¹²³⁴-⁹]|\(\d{1,2}\)).{12}|(?:notes?|n\.?b|примечани\w+|прим|continued|продолжение)\b"
    r"|(?:prepared|checked|reviewed|approved|issued|signed) (?:by|on|for)\b"
    r"|(?:legend|key|abbreviations?|references?|page|assumptions?|sources?|prepared|checked|reviewed"
    r"|approved|signature|date|rev|revision|team|источник\w*|разработа\w+|провери\w+|состави\w+"
    r"|утверд\w+|утвержд\w+|согласова\w+|подпись|дата|стр|лист|сокращения|обозначения)"
    r"\.?\s*(?::|$|\d))",
    re.I,
)
_GIVEN_ONCE = ("tolerable frequency", "tolerable damage", *RESULT_KINDS)
"""Labels whose value may stand in the column of frequencies."""


class LineSorter:
    """Tells a table's data from the other rows under its header."""

    def __init__(self, block: Block, tags: Names, role_of: RoleOf, log: Log) -> None:
        self.block, self.tags, self.role_of, self.log = block, tags, role_of, log
        self.labels: list[tuple[int, Label]] = []
        self._likelihoods = [c.key for c in block.having(*LIKELIHOOD_ROLES)]
        self._causes = [c.key for c in block.having("cause")]
        self._factors = [c.key for c in block.columns if c.heading.is_factor]
        self._results = block.having(*RESULT_KINDS)
        self._numbering = [c.key for c in block.having("id", "scenario")]
        others = ("note", "ignore", "justification", UNSETTLED, *RESULT_KINDS)
        self._inputs = {c.key for c in block.columns if c.role not in others}
        self._since_total = 0
        self._under_notes = False
        grid, (top, _), *repeated = block.grid, *block.headers
        above = takewhile(lambda row: row < top, grid.numbers)
        self._titles = (
            {_title_key(grid.entries(row).values()) for row in above} if repeated else set()
        )
        self._before_headers = {
            row for first, _ in repeated for row in range(first - min(top, 30), first)
        }

    def sort(self) -> None:
        """Leave only the data in `block.lines`."""
        lines, self.block.lines = self.block.lines, []
        last = next((line.number for line in reversed(lines) if self._is_whole(line)), 0)
        previous = 0
        foreign = ended = False
        for line in lines:
            apart = ended or 0 < previous < line.number - 1
            previous, count, own = line.number, len(self.block.lines), line.entries
            if line.number in self.block.grid.covered:
                own = {key: entry for key, entry in own.items() if not entry.carried}
            if self._is_signature(own) or self._is_page_title(line, own):
                self._under_notes = line.number > last
                foreign = foreign or (line.number > last and self._heads_another_table(own))
            elif self._holds_units(own):
                self._leave_out(own, doubtful=True)
            elif self._is_total(line, own):
                self._take_totals(own)
            elif self._is_whole(line) and (not foreign or self._has_value(own, self._factors)):
                foreign = False
                self.block.lines.append(line)
            elif self._is_labelled(own):
                self.labels += [(line.number, label) for label in labels_in(own, self.role_of)]
            elif foreign or (apart and self._heads_another_table(own)):
                foreign = True
                self._leave_out(
                    own, doubtful=self._has_value(own, self._likelihoods + self._factors)
                )
            elif not self._is_aside(line, own, trailing=line.number > last, apart=apart):
                self.block.lines.append(line)
            ended = line.number > last and count == len(self.block.lines)

    def _is_signature(self, own: dict[int, Entry]) -> bool:
        """A line such as `Approved by`, whose date may stand under any header."""
        if not own or not _FOOTNOTE.match(own[min(own)].content.text):
            return False
        contents = (own[key].content for key in self._likelihoods + self._factors if key in own)
        return not any(number_in(c) or c.kind in ("error", "uncalculated") for c in contents)

    def _is_page_title(self, line: Line, own: dict[int, Entry]) -> bool:
        """A line of the title block, printed again over a repeated header."""
        if line.number not in self._before_headers or self._has_value(own, self._likelihoods):
            return False
        return _title_key(own.values()) in self._titles and not self._is_labelled(own)

    def _holds_units(self, own: dict[int, Entry]) -> bool:
        """A line with `1/yr` for its frequency, and neither a cause nor any other number."""
        if not any(key in own and may_be_unit(own[key].content) for key in self._likelihoods):
            return False
        named = any(key in own and not is_blank(own[key].content) for key in self._causes)
        numbers = (entry.content for entry in own.values() if is_value(entry.content))
        return bool(self._causes) and not named and all(map(may_be_unit, numbers))

    def _has_value(self, entries: dict[int, Entry], keys: list[int]) -> bool:
        return any(key in entries and is_value(entries[key].content) for key in keys)

    def _is_whole(self, line: Line) -> bool:
        """Whether a line has a likelihood or a gate's tag, and more than a label would have."""
        entries = line.entries
        if not self._has_value(entries, self._likelihoods):
            causes = (entries[key].content.text for key in self._causes if key in entries)
            return any(map(self.tags.find, causes))
        if len(entries) > 4 and self._has_value(entries, self._factors):
            return True
        if self._causes and not any(key in entries for key in self._causes + self._factors):
            return False
        return not self._is_labelled(entries)

    def _is_labelled(self, own: dict[int, Entry]) -> bool:
        """Whether a line is `Hazard: overfill` or `Tolerable frequency | 1E-5`, and no row."""
        if not own or len(own) > 8 or min(own) in self._factors + self._likelihoods:
            return self._is_result_label(own)
        first = own[min(own)].content
        if first.kind != "text" or len(first.text.partition(":")[0]) > 60:
            return False
        label = next(iter(labels_in(own, self.role_of)), None)
        if label is None or label.heading.role in (UNSETTLED, "cause", *LIKELIHOOD_ROLES):
            return False
        role, formal = label.heading.role, Words(label.text).formal
        numbered = self._has_value(label.values, self._likelihoods + self._factors)
        caused = any(key in label.values and key != label.key for key in self._causes)
        if numbered and role in _GIVEN_ONCE:
            return formal and not caused
        if numbered:
            return role in CONDITION_ROLES and label.key not in self._causes and not caused
        if label.key in label.values:
            return formal or role == "note"
        return (
            formal and (":" in first.text or not re.search(r"\d", first.text)) and role != "layer"
        )

    def _is_result_label(self, own: dict[int, Entry]) -> bool:
        """A label such as `Required RRF` may stand in any column, beside its value."""
        labels = labels_in(own, self.role_of)[:1] if 0 < len(own) <= 4 else []
        return any(
            label.key == min(own) and label.heading.role in _GIVEN_ONCE and Words(label.text).formal
            for label in labels
        )

    def _is_total(self, line: Line, own: dict[int, Entry]) -> bool:
        cause = next((own[key].content for key in self._causes if key in own), None)
        if cause and not (_MAY_BE_TOTAL.search(cause.text) or is_value(cause) or is_blank(cause)):
            return False
        if cause and self.tags.find(cause.text):
            return False
        valued = self._has_value(own, self._likelihoods)
        for key, entry in own.items():
            text = entry.content.text
            if not _MAY_BE_TOTAL.search(text) or (valued and key not in self._inputs):
                continue
            if self._sums_the_lines(own) or self._names_the_hazard(text):
                return (
                    Words(text).formal
                    or bool(_SURELY_TOTAL.search(text))
                    or not any(key in own for key in self._factors)
                )
            worded = bool(header_key(_MAY_BE_TOTAL.sub("", text)))
            if worded and valued and self._has_value(own, self._factors):
                return False  # its own likelihood and layers, and no sum: "Sum of other causes"
            if Words(text).formal:
                return True
            trails = not re.match(rf"\W*(?:{_TOTAL})\b", text, re.I)  # "Power loss, total"
            return bool(_SURELY_TOTAL.search(text)) and not (
                valued and key in self._causes and trails
            )
        return self._is_bare_total(line, own)

    def _names_the_hazard(self, text: str) -> bool:
        """Whether a label is `Total` with the name of the hazard above."""
        rest = header_key(_MAY_BE_TOTAL.sub("", text))
        keys = [column.key for column in self.block.having("hazard", "consequence", "scenario")]
        above = (line.entries.get(key) for line in self.block.lines[-50:] for key in keys)
        return any(entry and header_key(entry.content.text) == rest for entry in above)

    def _is_bare_total(self, line: Line, own: dict[int, Entry]) -> bool:
        """A line with only results, or only the sum of the frequencies above it."""
        inputs = self._inputs.intersection(own)
        if not inputs:
            return any(column.key in own for column in self._results)
        unnamed = bool(self._causes) and not any(key in line.entries for key in self._causes)
        return unnamed and inputs.issubset(self._likelihoods) and self._sums_the_lines(own)

    def _sums_the_lines(self, own: dict[int, Entry], least: int = 2) -> bool:
        """Whether a line's likelihood is missing beside a result, or the sum of those above."""
        key = next((key for key in self._likelihoods if key in own), None)
        if key is None:
            return any(column.key in own for column in self._results)
        given, total, count = number_in(own[key].content) or 0.0, 0.0, 0
        for line in reversed(self.block.lines[-500:]):
            if (entry := line.entries.get(key)) and not entry.carried:
                total, count = total + (number_in(entry.content) or 0.0), count + 1
                if count >= least and math.isclose(total, given, rel_tol=1e-6):
                    return True
        return False

    def _take_totals(self, own: dict[int, Entry]) -> None:
        lines = self.block.lines
        if self._has_value(own, self._likelihoods):
            cell = own[min(own)].cell
            if self._sums_the_lines(own, least=1):
                message = Text("this row is taken for a subtotal, not for a cause")
                self.log.add("subtotal", "note", cell, message)
            else:
                message = Text(
                    "this row is taken for a subtotal and left out, though it is not the sum of "
                    "the frequencies above; if it is a cause, name it without the word for a total"
                )
                self.log.add("skipped-row", "warning", cell, message)
        if lines and len(lines) > self._since_total:
            lines[-1].totals += [(c, own[c.key]) for c in self._results if c.key in own]
        self._since_total = len(lines)

    def _heads_another_table(self, own: dict[int, Entry]) -> bool:
        texts = [entry.content.text for entry in own.values()]
        if len(texts) < 2 or any(re.search(r"\d", text) or self.tags.find(text) for text in texts):
            return False
        formal = sum(words.formal or words.only(v.PLACE) for words in map(Words, texts))
        return min(own) not in self._factors and 2 * formal > len(texts)

    def _is_aside(self, line: Line, own: dict[int, Entry], *, trailing: bool, apart: bool) -> bool:
        """Whether a line that is no whole row is a remark, and no row with something missing."""
        said = {k: e for k, e in own.items() if k in self._inputs and not is_blank(e.content)}
        if self._is_unused(said):
            return True
        tagged = any(key in said and self.tags.find(said[key].content.text) for key in self._causes)
        if tagged or self._has_value(own, self._factors):
            return False
        key = min(own)
        numbered = self._has_value(own, self._likelihoods)
        if numbered and _FOOTNOTE.match(own[key].content.text):
            self._leave_out(own, doubtful=True)
            return True
        if numbered or any(is_ditto(entry.content) for entry in said.values()):
            return False
        if not self.block.lines and self._is_guidance(said):
            return True
        across = len(own) == 1 and self.block.grid.last_column(line.number, key) > key + 1
        if trailing:
            return self._is_trailing_note(own, said, apart or across)
        return across and key not in [c.key for c in self.block.having("hazard", "consequence")]

    def _is_trailing_note(self, own: dict[int, Entry], said: dict[int, Entry], apart: bool) -> bool:
        """Words under the last whole row. In the column of causes or layers they may be a row."""
        if said.keys().isdisjoint(self._causes + self._factors + self._likelihoods):
            return apart or len(own) == 1
        tagged = any(find_tags(said[key].content.text) for key in self._factors if key in said)
        text = own[min(own)].content.text.strip()
        sentence = len(text.split()) > 4 and (text.endswith(".") or text[0].isdigit())
        if not (apart or sentence) or len(said) > 1 or tagged:
            return False
        self._leave_out(own, doubtful=not (self._under_notes and sentence))
        return True

    def _is_unused(self, said: dict[int, Entry]) -> bool:
        """A spare line of a form: only its number, or formulas that give 0 or 1."""
        return all(
            (key in self._numbering and len(entry.content.text) < 8)
            or (entry.content.formula and entry.content.number in (0, 1))
            for key, entry in said.items()
        )

    def _is_guidance(self, said: dict[int, Entry]) -> bool:
        """A first line that tells in words what to enter."""
        texts = [said[key].content.text for key in self._likelihoods if key in said]
        worded = bool(texts) and all(len(text.split()) > 2 for text in texts)
        if worded and not any(re.match(r"\W*\d", text) for text in texts):
            self._leave_out(said, doubtful=True)
            return True
        return False

    def _leave_out(self, own: dict[int, Entry], *, doubtful: bool) -> None:
        if doubtful:
            message = Text(
                "this row is taken for a remark and left out; if it is a cause, put it in the "
                "table with its frequency"
            )
            self.log.add("skipped-row", "warning", own[min(own)].cell, message)


def _title_key(entries: Iterable[Entry]) -> str:
    """A title's words, less what changes from page to page. A label's value is kept whole."""
    text = " ".join(entry.content.text for entry in entries)
    return header_key(
        re.sub(r"(?i)\W*\b(?:page|sheet|cont(?:inued|d)?|стр|лист|продолжение)\b.*", "", text)
    )
