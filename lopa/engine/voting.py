"""A voted group by the simplified formulae of IEC 61508-6, for any MooN."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

BETA_FACTORS = {(1, 2): 1.0, (1, 3): 0.5, (2, 3): 1.5, (1, 4): 0.3, (2, 4): 0.6, (3, 4): 1.75}
"""The common-cause share of a MooN group over that of a 1oo2 group."""


class Voting(NamedTuple):
    """`needed` of `channels` must work. Rates are per hour and channel; times are hours.

    Both coverages are shares of the dangerous undetected faults. A proof test reveals all that
    a partial test does, and what it misses stays until `lifetime`.
    """

    needed: int
    channels: int
    lambda_d: float
    test_interval: float
    dc: float = 0.0
    beta: float = 0.0
    beta_d: float = 0.0
    mttr: float = 0.0
    test_coverage: float = 1.0
    lifetime: float = math.inf
    partial_test_interval: float = math.inf
    partial_test_coverage: float = 0.0
    alarms: bool = False
    """A detected fault only raises an alarm, so the plant runs on until it is repaired."""
    unlike: tuple["Voting", ...] = ()
    """The other channels, if they differ. The rates and times above are then the first one's."""

    @property
    def members(self) -> tuple["Voting", ...]:
        """The data of each channel."""
        return (self, *self.unlike) if self.unlike else (self,) * self.channels

    @property
    def fault_tolerance(self) -> int:
        return self.channels - self.needed

    @property
    def undetected(self) -> float:
        return self.lambda_d * (1 - self.dc)

    @property
    def detected(self) -> float:
        return self.lambda_d * self.dc

    def tests(self) -> list[tuple[float, float]]:
        """Each share of the undetected faults with the interval that reveals it, longest first."""
        tests = [
            (1 - self.test_coverage, max(self.lifetime, self.test_interval)),
            (self.test_coverage - self.partial_test_coverage, self.test_interval),
            (self.partial_test_coverage, min(self.partial_test_interval, self.test_interval)),
        ]
        return [test for test in tests if test[0] > 0]

    def hidden_time(self) -> float:
        """The intervals of `tests`, each weighed by its share."""
        if self.test_coverage == 1 and not self.partial_test_coverage:
            return self.test_interval
        return sum(share * interval for share, interval in self.tests())

    def tested_every(self, hours: float) -> "Voting":
        """The same group with this proof-test interval for every channel."""
        unlike = tuple([channel.tested_every(hours) for channel in self.unlike])
        return self._replace(test_interval=hours, unlike=unlike)

    def down_time(self, order: int) -> float:
        """t(n) of the standard: a channel's mean down time is t(2)."""
        return (1 - self.dc) * self.hidden_time() / order + self.mttr

    def all_down(self, count: int) -> float:
        """The chance that `count` such channels are down at once, each by a fault of its own."""
        own = (1 - self.beta) * self.undetected + (1 - self.beta_d) * self.detected
        return math.prod([n * own * self.down_time(n + 1) for n in range(1, count + 1)])

    def common_down(self) -> float:
        """The chance that a common cause has such channels down."""
        undetected = self.beta * self.undetected * (self.hidden_time() / 2 + self.mttr)
        return undetected + self.beta_d * self.detected * self.mttr


class FailureFigures(NamedTuple):
    """The average probability of failure on demand, and the dangerous failures per hour."""

    pfd: float
    pfh: float


def simplified(group: Voting) -> FailureFigures:
    """PFDavg and PFH to first order in rate times interval.

    With k = N - M + 1 faults to fail, PFD = N!/(M-1)! L^k t(2)...t(k+1) + C, and
    PFH = N!/(M-1)! L^(k-1) I t(2)...t(k) + beta lambda_DU; see docs/sif-verification.md.

    >>> pair = Voting(1, 2, lambda_d=5e-6, test_interval=8760, beta=0.1, beta_d=0.05, mttr=8)
    >>> f"{simplified(pair).pfd:.1e}"
    '2.7e-03'
    """
    members = group.members
    if not group.fault_tolerance:
        pfd = sum([channel.lambda_d * channel.down_time(2) for channel in members])
        return FailureFigures(pfd, sum([channel.undetected for channel in members]))
    common = geometric_mean([channel.common_down() for channel in (group, *group.unlike)])
    undetected = [channel.undetected for channel in members]
    return FailureFigures(
        _down_together(group, members, group.fault_tolerance + 1) + common,
        _losses(group, undetected, group.beta),
    )


def detected_losses(group: Voting) -> float:
    """How often, per hour, a detected fault is the one that takes the group out."""
    detected = [channel.detected for channel in group.members]
    if not group.fault_tolerance:
        return sum(detected)
    return min(_losses(group, detected, group.beta_d), sum(detected))


def _losses(group: Voting, rates: list[float], beta: float) -> float:
    """How often a fault with these rates finds the group with no channel to spare."""
    members, spare = group.members, group.fault_tolerance
    if not group.unlike:
        return (1 - beta) * sum(rates) * _down_together(group, members[1:], spare) + beta * rates[0]
    last = (
        rate * _down_together(group, members[:place] + members[place + 1 :], spare)
        for place, rate in enumerate(rates)
    )
    return float((1 - beta) * sum(last) + beta * geometric_mean(rates))


def _down_together(group: Voting, channels: tuple[Voting, ...], count: int) -> float:
    """The sum, over every set of `count` channels, of the chance that all of it is down.

    A set of unlike channels has the geometric mean of what like ones would have. That is exact
    where only their rates differ, and otherwise an upper bound (by Hölder's inequality).
    """
    if not group.unlike:
        return math.comb(len(channels), count) * group.all_down(count)
    sums = [1.0] + [0.0] * count
    for channel in channels:
        root = channel.all_down(count) ** (1 / count)
        for size in range(count, 0, -1):
            sums[size] += sums[size - 1] * root
    return sums[count]


def geometric_mean(values: Iterable[Any]) -> Any:
    """Of numbers, or of arrays element by element."""
    listed = list(values)
    return math.prod([value ** (1 / len(listed)) for value in listed])


def spurious_trip_rate(group: Voting, lambda_s: float, undetected: float = 0.0) -> float:
    """Trips per hour from safe failures: M channels tripped at once.

    A channel stays tripped for MTTR. The `undetected` part of `lambda_s` first waits for the
    proof test.

    >>> f"{spurious_trip_rate(Voting(2, 3, 1e-6, 8760, mttr=10), lambda_s=1e-5):.1e}"
    '6.0e-09'
    """
    if group.needed == 1:
        return group.channels * lambda_s
    own, others = (1 - group.beta) * lambda_s, group.needed - 1
    after_test = own * max(channel.mttr for channel in group.members)
    rise = (1 - group.beta) * undetected * max(channel.test_interval for channel in group.members)
    powers = (after_test**n * (after_test + rise) ** (others - n) for n in range(others + 1))
    mean_power = sum(powers) / (others + 1)  # of the chance that one is tripped, over an interval
    tripped = math.comb(group.channels - 1, others) * min(1.0, mean_power)
    return float(group.channels * own * tripped + group.beta * lambda_s)
