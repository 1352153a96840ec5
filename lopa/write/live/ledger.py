"""The formula of each result, and the hidden sheet that tells whether the inputs still hold."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count, repeat

from lopa.language import Language
from lopa.model.cells import column_letters
from lopa.model.text import Text
from lopa.reader.cells import seals
from lopa.reader.cells.grid import Span
from lopa.reader.cells.seals import STALE
from lopa.write.xlsx.addresses import address, literal, on_sheet, reference
from lopa.write.xlsx.entries import Encoder, are_plain, cell_start, escaped, fitted
from lopa.write.xlsx.new_sheet import NewSheet

UNCHANGED = "lopa_unchanged"
"""True while no input differs from the one analysed."""
CURRENT = "lopa_current"
"""True while only those numbers differ that the live formulas follow."""
SUMMED = "lopa_summed"
"""True while CURRENT is, and nothing is typed over a row's formula that a sum rests on."""
LIVE = "lopa_live"
"""True while SUMMED is, and nothing is typed over the working sheet. That sheet's own formulas use
SUMMED, since a formula cannot rest on a check of itself."""
FOLLOWED = "lopa_followed"
"""True while LIVE is, and no SIF may have gone into high demand."""
SORTED = "lopa_sorted"
REMARKED = "lopa_remarked"
NAMES = (STALE, UNCHANGED, CURRENT, SUMMED, LIVE, FOLLOWED, SORTED, REMARKED)
REMARK_STATE = 0.2
"""The state of a changed remark: more than a row's followed numbers come to."""

OUT_OF_DATE = Text("out of date: run lopa again")
BARS = 10
SHIFT = 2
"""A copied cell stands this many columns right of its original."""
_FLAGS_ROW = 2
_FIRST_BAR = 3
_FIRST_LINE = _FIRST_BAR + BARS

Stored = str | float | None
Formulas = dict[str, str]
"""The formulas of a record's results, by their keys. A result with an empty one is a constant."""

VALUE = "\1"
"""In a formula, the value that the analysis gave for its cell."""
GUARD = f"IF({UNCHANGED},{VALUE},{STALE})"
"""The formula of a result that follows no edit."""


class Ledger:
    """Builds the hidden sheet of checks, line by line, and holds the formulas of table records.

    A line has copies of the user's cells, a text that formulas show, or one check in column A.
    A check gives a state: 0 if nothing changed, below 2 if the change is followed, else 2 or more.
    """

    def __init__(self, name: str, language: Language, encode: Encoder) -> None:
        self._sheet = NewSheet(name, hidden=True, of_results=True)
        self._prefix = on_sheet(name)
        self._language = language
        self._encode = encode
        self._next_line = _FIRST_LINE
        self._texts = {"": literal("")}
        self._live: dict[int, Formulas] = {}
        self._records: list[object] = []  # kept, so that no other object takes their identity
        self._may_go_stale: list[str] = []
        self._typed_over: dict[str, list[str]] = {SUMMED: [], LIVE: []}

    def follow(self, record: object, formulas: Formulas) -> None:
        """Give formulas to a record of a table. Its other results are guarded."""
        self._live[id(record)] = formulas
        self._records.append(record)

    def formulas(self, records: Iterable[object]) -> list[Formulas]:
        """What `follow` gave each of these records."""
        return list(map(self._live.get, map(id, records), repeat({})))

    def keep_formulas(self, name: str, cells: str, count: int) -> None:
        """Let SUMMED or LIVE hold only while this range has so many formulas."""
        lost = f"IFERROR(1*(SUMPRODUCT(--_xlfn.ISFORMULA({cells}))<{count}),1)"
        self._typed_over[name].append(lost)

    def constant(self, value: Stored) -> str:
        """A value for a formula. A text may be the user's, so it stands in a cell of its own."""
        if not (value and isinstance(value, str)):
            return literal(value)
        return self.keep_texts([value])[value]

    def keep_texts(self, texts: Iterable[str]) -> Mapping[str, str]:
        """Give each text a cell. The result has the address of every text that was kept."""
        new = [text for text in dict.fromkeys(texts) if text not in self._texts]
        before, after = self._encode.around_constant(0, is_text=True)
        spelled = new if are_plain(new) else map(escaped, map(fitted, new))
        start, column = (
            cell_start(1 + SHIFT) + before,
            f"{self._prefix}${column_letters(1 + SHIFT)}$",
        )
        first = self.add_lines([f"{start}{text}{after}" for text in spelled], 1)
        self._texts.update(zip(new, map(column.__add__, map(str, count(first))), strict=False))
        return self._texts

    def add_line(self, cells: Mapping[int, str]) -> int:
        """Keep cells, given as XML by their columns. Gives the number of their line."""
        xml = "".join([cell_start(column + SHIFT) + xml for column, xml in cells.items()])
        return self.add_lines([xml], max(cells, default=0))

    def add_lines(self, lines: Sequence[str], last_column: int) -> int:
        """Keep whole lines of copies. Gives the number of the first."""
        first, sheet = self._next_line, self._sheet
        sheet.lines[first] = [lines]
        sheet.last_column = max(sheet.last_column, last_column + SHIFT)
        self._next_line += len(lines)
        sheet.last_row = self._next_line - 1
        return first

    def copies(self, line: int | str, first: int, last: int) -> str:
        """The range that holds a line's copies of these columns."""
        left, right = column_letters(first + SHIFT), column_letters(last + SHIFT)
        return f"{self._prefix}${left}${line}:${right}${line}"

    def add_state(self, expression: str, out_of_order: str = "") -> None:
        """One more check of the inputs. An error in it, as from a deleted row, is a change."""
        xml = self.state_line(expression)
        if out_of_order:
            xml += cell_start(2) + self._encode.formula(f"IFERROR({out_of_order},1)", 0)
        self.add_lines([xml], 0)

    def state_line(self, expression: str) -> str:
        """The line of such a check, for `add_lines`."""
        return cell_start(1) + self._encode.formula(state(expression), 0)

    def add_limits(self, cells: str) -> None:
        """A range of live results that go out of date on their own, past a limit of demands."""
        self._may_go_stale.append(cells)

    def add_bars(self, labels: Sequence[str], shares: Sequence[float]) -> tuple[str, str]:
        """The ranges of a chart's labels and shares. They never move, so an old chart is safe."""
        for row, (label, share) in enumerate(zip(labels, shares, strict=True), _FIRST_BAR):
            instead = STALE if row == _FIRST_BAR else '""'
            shown = f"IF({UNCHANGED},{self.constant(label)},{instead})"
            height = f'IF({UNCHANGED},{literal(share)},"")'
            self._sheet.rows[row] = {
                3: self._encode.formula(shown, label),
                4: self._encode.formula(height, share),
            }
        last = _FIRST_BAR + len(labels) - 1
        first, second = (reference(Span(_FIRST_BAR, at, last, at), "$") for at in (3, 4))
        return self._prefix + first, self._prefix + second

    def finish(self) -> tuple[NewSheet, dict[str, str]]:
        """The sheet, and what each of the defined names stands for."""
        in_rows, in_working = (self._sum_of(self._typed_over[name]) for name in (SUMMED, LIVE))
        states, orders = (reference(Span(_FIRST_LINE, at, self._next_line, at)) for at in (1, 2))
        past_limits = "".join(f"+COUNTIF({cells},{STALE})" for cells in self._may_go_stale)
        flags = {
            UNCHANGED: (f"MAX({states})=0", True),
            CURRENT: (f"MAX({states})<2", True),
            FOLLOWED: (f"IFERROR(AND({LIVE},0{past_limits}=0),FALSE)", True),
            SORTED: (f"SUM({orders})>0", False),
            SUMMED: (f"AND({CURRENT},{in_rows}=0)", True),
            LIVE: (f"AND({SUMMED},{in_working}=0)", True),
            REMARKED: (f"MAX({states})>={REMARK_STATE}", False),
        }
        purpose = Text("The inputs as lopa last read them. Do not change or delete this sheet.")
        stamp = f"{self._language(purpose)} {seals.stamp_code(())}"
        self._sheet.rows[1] = {1: self._encode.cell(stamp)}
        self._sheet.rows[_FLAGS_ROW] = {}
        names = {STALE: literal(self._language(OUT_OF_DATE))}
        for column, (name, (formula, stored)) in enumerate(flags.items(), 1):
            self._sheet.rows[_FLAGS_ROW][column] = self._encode.formula(formula, stored)
            names[name] = self._prefix + address(_FLAGS_ROW, column, "$")
        return self._sheet, names

    def _sum_of(self, formulas: list[str]) -> str:
        """The sum of some formulas, each of which gets a line."""
        lines = [self.add_line({1: self._encode.formula(each, 0)}) for each in formulas]
        if not lines:
            return "0"
        return f"SUM({reference(Span(lines[0], 1 + SHIFT, lines[-1], 1 + SHIFT))})"


def shown_while(condition: str, expressions: Mapping[str, str]) -> Formulas:
    """Formulas that give these expressions while a condition holds, and else say `out of date`."""
    return {key: text and f"IF({condition},{text},{STALE})" for key, text in expressions.items()}


def state(expression: str) -> str:
    """A state that is 2 where it cannot be worked out."""
    return f"IFERROR({expression},2)"
