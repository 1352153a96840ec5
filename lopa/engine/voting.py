"""A voted group of like channels by the simplified formulae of IEC 61508-6, for any MooN."""

import math
from typing import NamedTuple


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


class Failure(NamedTuple):
    """The average probability of failure on demand, and the dangerous failures per hour."""

    pfd: float
    pfh: float


def simplified(group: Voting) -> Failure:
    """PFDavg and PFH to first order in rate times interval.

    With k = N - M + 1 faults to fail, PFD = N!/(M-1)! L^k t(2)...t(k+1) + C, and
    PFH = N!/(M-1)! L^(k-1) I t(2)...t(k) + beta lambda_DU; docs/review.md defines the terms.

    >>> pair = Voting(1, 2, lambda_d=5e-6, test_interval=8760, beta=0.1, beta_d=0.05, mttr=8)
    >>> f"{simplified(pair).pfd:.1e}"
    '2.7e-03'
    """
    undetected, detected, hidden = group.undetected, group.detected, group.hidden_time()

    def down_time(order: int) -> float:
        return (1 - group.dc) * hidden / order + group.mttr

    if not group.fault_tolerance:
        return Failure(group.channels * group.lambda_d * down_time(2), group.channels * undetected)
    faults = group.fault_tolerance + 1
    own_undetected = (1 - group.beta) * undetected
    own = own_undetected + (1 - group.beta_d) * detected
    all_but_one = float(math.perm(group.channels, faults))
    for order in range(2, faults + 1):
        all_but_one *= own * down_time(order)
    common = group.beta_d * detected * group.mttr
    common += group.beta * undetected * (hidden / 2 + group.mttr)
    return Failure(
        all_but_one * own * down_time(faults + 1) + common,
        all_but_one * own_undetected + group.beta * undetected,
    )


def spurious_trip_rate(group: Voting, lambda_s: float) -> float:
    """Trips per hour from safe failures: M channels tripped at once, each for MTTR.

    >>> f"{spurious_trip_rate(Voting(2, 3, 1e-6, 8760, mttr=10), lambda_s=1e-5):.1e}"
    '6.0e-09'
    """
    if group.needed == 1:
        return group.channels * lambda_s
    own = (1 - group.beta) * lambda_s
    others = group.needed - 1
    tripped = math.comb(group.channels - 1, others) * min(1.0, own * group.mttr) ** others
    return group.channels * own * tripped + group.beta * lambda_s
