"""From a module's decision diagram to the zero-suppressed diagram of its minimal solutions.

With `high` and `low` the two branches of a function at x (Rauzy):

    minimal(f) = {x} × (minimal(high) without minimal(low))  ∪  minimal(low)

P without Q keeps the sets of P that hold no set of Q. oxidd lacks this operation. Where f only
rises with its variables, a set of P that holds one of Q is that set, so the search is shorter.
"""

from collections.abc import Sequence
from typing import NamedTuple

from lopa.engine.budget import Clock, TooLarge
from lopa.engine.levels import Levels
from lopa.engine.logic import FALSE, TRUE

NONE, UNIT = FALSE, TRUE
"""The family with no set, and that of the empty set alone."""

_STEP_WEIGHT = 3  # nodes of the budget, for the memory of one remembered step
_STEPS_UNCHECKED = 2**14
_LAST = 2**31  # the variable of NONE and UNIT
_RESULT = -1  # as a first operand: the family that was made last
_JOIN = -2


class Solutions(NamedTuple):
    """Families by name, each `{variable} × high ∪ low` of earlier ones."""

    families: dict[int, tuple[int, int, int]]
    root: int


def minimal_solutions(
    diagram: Levels, negated: bool, flipped: Sequence[bool], rising: bool, clock: Clock
) -> Solutions:
    """Of a diagram's one root or its negation, in variables that may each be negated.

    `rising` says that the function is known to be monotone. Raises TooLarge.
    """
    families = _Families(rising, clock)
    made = [NONE] * diagram.end
    made[FALSE if negated else TRUE] = UNIT
    for variable, names, children in diagram.levels:
        turn = flipped[variable]
        for name, high, low in zip(names, children[turn::2], children[1 - turn :: 2], strict=True):
            kept = families.without(made[high], made[low])
            made[name] = families.join(variable, kept, made[low])
    return families.under(made[diagram.roots[0]])


class _Families:
    """Families in which no set holds another. Equal ones have the same name."""

    def __init__(self, rising: bool, clock: Clock) -> None:
        self._rising = rising
        self._clock = clock
        self._parts = [(_LAST, NONE, NONE)] * 2
        self._names: dict[tuple[int, int, int], int] = {}
        self._known: dict[int, int] = {}  # results of `without`, by both operands

    def join(self, variable: int, high: int, low: int) -> int:
        if high == NONE:
            return low
        parts = variable, high, low
        name = self._names.setdefault(parts, len(self._parts))
        if name == len(self._parts):
            self._parts.append(parts)
        return name

    def without(self, family: int, other: int) -> int:
        """The recursion is kept in a list, as it is as deep as there are variables."""
        parts, known, rising = self._parts, self._known, self._rising
        tasks, made = [(family, other)], list[int]()
        while tasks:
            family, other = tasks.pop()
            if family == _JOIN:
                low = made.pop()
                made[-1] = known[other] = self.join(parts[other >> 32][0], made[-1], low)
                if not len(known) % _STEPS_UNCHECKED:
                    self._check()
                continue
            if family == _RESULT:
                family = made.pop()
            variable, high, low = parts[family]
            while family > UNIT and parts[other][0] < variable:
                other = parts[other][2]
            if other in (family, UNIT):
                made.append(NONE)
            elif other == NONE or family <= UNIT:
                made.append(family)
            elif (key := family << 32 | other) in known:
                made.append(known[key])
            elif parts[other][0] > variable:
                tasks += (_JOIN, key), (low, other), (high, NONE if rising else other)
            else:
                _, other_high, other_low = parts[other]
                tasks += (_JOIN, key), (low, other_low)
                if not rising:
                    tasks.append((_RESULT, other_low))
                tasks.append((high, other_high))
        return made[0]

    def under(self, root: int) -> Solutions:
        """The families that this one is made of."""
        self._check()
        needed = {root}
        for name in range(root, UNIT, -1):
            if name in needed:
                needed.update(self._parts[name][1:])
        return Solutions({name: self._parts[name] for name in sorted(needed) if name > UNIT}, root)

    def _check(self) -> None:
        self._clock.check()
        if _STEP_WEIGHT * (len(self._known) + len(self._parts)) > self._clock.budget.nodes:
            raise TooLarge("nodes", self._clock.budget.nodes)
