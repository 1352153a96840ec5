"""The highest SIL that a group's hardware fault tolerance allows."""

from lopa.analysis.bowtie_results import Mode
from lopa.analysis.sil import within
from lopa.model.design import VotedGroup

_ROUTE_1H = {
    "A": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "B": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}
_SFF_EDGES = (0.6, 0.9, 0.99)


def by_iec61511(fault_tolerance: int, mode: Mode) -> int:
    """With no tolerance SIL 2 (SIL 1 in high demand); with one fault SIL 3; with two SIL 4."""
    if fault_tolerance == 0:
        return 2 if mode == "low" else 1
    return min(fault_tolerance + 2, 4)


def by_route_1h(fault_tolerance: int, sff: float, device_type: str) -> int:
    """By the safe failure fraction, after IEC 61508-2; 0 if no SIL is allowed.

    >>> by_route_1h(1, 0.9, "B")
    3
    """
    band = sum(within(edge, sff) for edge in _SFF_EDGES)
    return int(_ROUTE_1H[device_type][band][min(fault_tolerance, 2)])


def safe_failure_fraction(group: VotedGroup) -> float | None:
    """As stated, or else (safe + detected dangerous) / all; None if neither is given."""
    if group.sff:
        return group.sff.value
    if group.lambda_s is None:
        return None
    safe, dangerous = group.lambda_s.value, group.lambda_d.value
    detected = dangerous * (group.dc.value if group.dc else 0.0)
    return (safe + detected) / (safe + dangerous) if safe + dangerous else None
