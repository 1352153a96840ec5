"""The formula of each result, and the hidden sheet that tells whether the inputs still hold."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from lopa.language import Language
from lopa.model.cells import column_letters
from lopa.model.text import Text
from lopa.reader.cells import seals
from lopa.reader.cells.grid import Span
from lopa.reader.cells.seals import STALE
from lopa.write.xlsx.addresses import address, literal, on_sheet, reference
from lopa.write.xlsx.entries import Encoder
from lopa.write.xlsx.new_sheet import NewSheet

UNCHANGED = "lopa_unchanged"
"""True while no input differs from the one analysed."""
CURRENT = "lopa_current"
"""True while only those numbers differ that the live formulas follow."""
SUMMED = "lopa_summed"
"""True while, besides, nothing is typed over a row's formula that a sum rests on."""
LIVE = "lopa_live"
"""True while, besides, nothing is typed over the working. These are two names, since a formula
cannot rest on a check of itself."""
FOLLOWED = "lopa_followed"
"""True while, besides, no SIF may have gone into high demand."""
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


class Ledger:
    """A line may have a state in column A: 0 if unchanged, below 2 if the change is followed."""

    def __init__(self, name: str, language: Language, encode: Encoder) -> None:
        self._sheet = NewSheet(name, hidden=True, of_results=True)
        self._prefix = on_sheet(name)
        self._language = language
        self._encode = encode
        self._next_line = _FIRST_LINE
        self._texts: dict[str, str] = {}
        self._live: dict[int, dict[str, str]] = defaultdict(dict)
        self._conditions: dict[str, dict[int, str]] = defaultdict(dict)
        self._may_go_stale: list[str] = []
        self._typed_over: dict[str, list[str]] = {SUMMED: [], LIVE: []}

    def follow(self, record: object, expressions: Mapping[str, str], condition: str = LIVE) -> None:
        """Make some of a record's results live, by their keys. An empty one stays a constant."""
        formulas = self._live[id(record)]
        for key, expression in expressions.items():
            formulas[key] = expression and _while(condition, expression)

    def keep_formulas(self, name: str, cells: str, count: int) -> None:
        """Let SUMMED or LIVE hold only while this range has so many formulas."""
        lost = f"IFERROR(1*(SUMPRODUCT(--_xlfn.ISFORMULA({cells}))<{count}),1)"
        self._typed_over[name].append(lost)

    def forget(self, records: Iterable[object]) -> None:
        """Drop the formulas of records that are written. A new object may take one's identity."""
        for record in records:
            self._live.pop(id(record), None)

    def hold(self, record: object, key: str, condition: str) -> None:
        """Show a result while this holds, whatever else has changed."""
        self._conditions[key][id(record)] = condition

    def follows(self, record: object, key: str) -> bool:
        return key in self._live.get(id(record), ())

    def formula(self, record: object, key: str, stored: Stored) -> str:
        """The live formula of a result, or else its guard. Empty for a constant."""
        live = self._live.get(id(record), {}).get(key)
        if live is not None:
            return live
        return _while(self._conditions[key].get(id(record), UNCHANGED), self.constant(stored))

    def constant(self, value: Stored) -> str:
        """A value for a formula. A text may be the user's, so it stands in a cell of its own."""
        if not (value and isinstance(value, str)):
            return literal(value)
        if value not in self._texts:
            line = self.add_line({1: self._encode(value, 0)[0]})
            self._texts[value] = self._prefix + address(line, 1 + SHIFT, "$")
        return self._texts[value]

    def add_line(self, cells: Mapping[int, str]) -> int:
        """Keep cells, given as XML by their columns. Gives the number of their line."""
        line, self._next_line = self._next_line, self._next_line + 1
        if cells:
            self._sheet.rows[line] = {column + SHIFT: xml for column, xml in cells.items()}
        return line

    def copies(self, line: int, first: int, last: int) -> str:
        """The range that holds a line's copies of these columns."""
        left, right = column_letters(first + SHIFT), column_letters(last + SHIFT)
        return f"{self._prefix}${left}${line}:${right}${line}"

    def add_state(self, expression: str, out_of_order: str = "") -> None:
        """One more check of the inputs. An error in it, as from a deleted row, is a change."""
        cells = {1: self._encode.formula(state(expression), 0, 0)[0]}
        if out_of_order:
            cells[2] = self._encode.formula(f"IFERROR({out_of_order},1)", 0, 0)[0]
        self._sheet.rows[self.add_line({})] = cells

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
                3: self._encode.formula(shown, label, 0)[0],
                4: self._encode.formula(height, share, 0)[0],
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
        self._sheet.rows[1] = {1: self._encode(stamp, 0)[0]}
        self._sheet.rows[_FLAGS_ROW] = {}
        names = {STALE: literal(self._language(OUT_OF_DATE))}
        for column, (name, (formula, stored)) in enumerate(flags.items(), 1):
            self._sheet.rows[_FLAGS_ROW][column] = self._encode.formula(formula, stored, 0)[0]
            names[name] = self._prefix + address(_FLAGS_ROW, column, "$")
        return self._sheet, names

    def _sum_of(self, formulas: list[str]) -> str:
        """The sum of some formulas, each of which gets a line."""
        lines = [self.add_line({1: self._encode.formula(each, 0, 0)[0]}) for each in formulas]
        if not lines:
            return "0"
        return f"SUM({reference(Span(lines[0], 1 + SHIFT, lines[-1], 1 + SHIFT))})"


@lru_cache(maxsize=64)  # neighbouring rows then share one text
def _while(condition: str, expression: str) -> str:
    return f"IF({condition},{expression},{STALE})"


def state(expression: str) -> str:
    """A state that is 2 where it cannot be worked out."""
    return f"IFERROR({expression},2)"
