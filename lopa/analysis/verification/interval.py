"""The longest proof-test interval that still meets a target."""

from collections.abc import Callable
from functools import lru_cache
from itertools import count

from lopa.analysis.results import Mode
from lopa.analysis.sil import within
from lopa.engine.voting import Voting, simplified
from lopa.engine.voting_exact import in_series, verify
from lopa.model.settings import HOURS_PER_YEAR

LONGEST_SEARCHED = 25 * HOURS_PER_YEAR
"""For a group with no lifetime of its own."""
_SECANT_STEPS = 12
"""After these the search only halves, which always ends."""


@lru_cache(maxsize=4096)
def longest_interval(
    varied: tuple[Voting, ...], others: tuple[Voting, ...], required: float, mode: Mode
) -> float | None:
    """The most whole hours between proof tests of the `varied` groups, up to their lifetime.

    None if even hourly tests miss the required PFD (or PFH, in high demand).
    """
    measure = "pfd" if mode == "low" else "pfh"
    rest = sum(getattr(verify(group).failure, measure) for group in others)

    def tested(hours: int) -> list[Voting]:
        return [Voting(*group[:3], hours, *group[4:]) for group in varied]

    def by_formula(hours: int) -> float:
        return float(rest + sum(getattr(simplified(group), measure) for group in tested(hours)))

    def as_verified(hours: int) -> float:
        checked = [verify(group) for group in (*tested(hours), *others)]
        return float(getattr(in_series(checked), measure))

    lifetimes = (g.lifetime for g in varied if g.test_interval <= g.lifetime < float("inf"))
    most = max(int(min(lifetimes, default=LONGEST_SEARCHED)), 1)
    hours = _last_within(by_formula, required, 0, most)
    if hours < most and within(as_verified(hours + 1), required):  # the exact model took over
        hours = _last_within(as_verified, required, hours + 1, most)
    elif hours and not within(as_verified(hours), required):
        hours = _last_within(as_verified, required, 0, hours)
    return float(hours) or None


def _last_within(value: Callable[[int], float], limit: float, low: int, high: int) -> int:
    """The last argument from `low` to `high` at which a rising value is within the limit."""
    last, earlier = (high, value(high)), (0, 0.0)
    if within(last[1], limit):
        return high
    for attempt in count():
        if high - low <= 1:
            break
        guess = (low + high) / 2
        if attempt < _SECANT_STEPS and last[1] != earlier[1]:
            guess = last[0] + (limit - last[1]) * (last[0] - earlier[0]) / (last[1] - earlier[1])
        middle = int(min(max(guess, low + 1), high - 1))
        earlier, last = last, (middle, value(middle))
        low, high = (middle, high) if within(last[1], limit) else (low, middle)
    return low
