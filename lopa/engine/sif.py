"""A whole SIF: voted groups in series, its time in bypass, and faults that only raise an alarm."""

from typing import Any, NamedTuple

from lopa.engine.voting import FailureFigures, Voting, detected_losses, simplified
from lopa.engine.voting_exact import in_series, verify


class Sif(NamedTuple):
    """A SIF as voted groups in series: all of them must work."""

    groups: tuple[Voting, ...]
    bypass: float = 0.0
    """The share of the time."""

    def failure(self, by_formula: bool = False) -> FailureFigures:
        """Its PFD, and its PFH apart from what `passed` adds.

        >>> sif = Sif((Voting(1, 1, lambda_d=1e-6, test_interval=1e4),), bypass=72 / 8760)
        >>> round(sif.failure().pfd, 5)
        0.01318
        """
        pfd, pfh = in_series(
            [simplified(g) if by_formula else verify(g).failure for g in self.groups]
        )
        return FailureFigures(self.bypass + (1 - self.bypass) * pfd, pfh)

    def passed(self, demands: Any) -> Any:
        """Of these demands per hour, those that meet a bypass or a detected fault in repair."""
        passed = self.bypass * demands
        for group in self.groups:
            if group.alarms:
                during_repair = demands * max(channel.mttr for channel in group.members)
                passed = passed + detected_losses(group) * during_repair / (1 + during_repair)
        return passed
