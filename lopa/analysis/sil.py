"""SIL bands, and comparisons that float noise cannot move."""

import math
from collections.abc import Mapping
from typing import Any

from lopa.model.settings import HOURS_PER_YEAR, Settings
from lopa.model.text import Text

BEYOND_SIL_4 = 5
SIL_NAMES: Mapping[Any, Text] = {
    0: Text("below SIL 1"),
    **{level: Text("SIL {level}", level=level) for level in range(1, 5)},
    5: Text("beyond SIL 4"),
}
NOISE = 1e-9
"""Figures that differ by less than this share are the same figure."""


def tidy(value: float) -> float:
    """A figure without the noise in its last digits.

    >>> tidy(0.1 * 0.1 * 0.1 / 1e-5)
    100.0
    """
    return float(f"{value:.13g}")


def within(value: Any, limit: Any) -> Any:
    """Whether a value (or each of an array) is at most its limit."""
    return value <= limit * (1 + NOISE)


def sil_of_pfd(pfd: float, round_up: bool = False) -> int:
    """SIL n is 10^-(n+1) <= PFD < 10^-n; 0 is below SIL 1, and 5 beyond SIL 4.

    With `round_up`, a PFD on an edge belongs to the higher band.

    >>> sil_of_pfd(0.01), sil_of_pfd(0.0099), sil_of_pfd(0.01, round_up=True)
    (1, 2, 2)
    """
    if pfd <= 0:
        return BEYOND_SIL_4
    decades = -math.log10(pfd)
    if not 1e-6 < decades % 1 < 1 - 1e-6:  # rounding is slow, and matters only near an edge
        decades = round(decades, 9)
    level = math.floor(decades) if round_up else math.ceil(decades) - 1
    return 0 if level < 0 else min(level, BEYOND_SIL_4)


def sil_of_pfh(pfh: float, round_up: bool = False) -> int:
    """SIL n is 10^-(n+5) <= PFH < 10^-(n+4) per hour.

    >>> sil_of_pfh(1e-6), sil_of_pfh(9e-7)
    (1, 2)
    """
    return sil_of_pfd(pfh * 1e4, round_up)


def is_high_demand(demand_rate: float | None, settings: Settings) -> bool:
    """Whether this many demands a year make the target a PFH."""
    return demand_rate is not None and not within(demand_rate, settings.high_demand_rate)


def pfh_of(pfd: float, demand_rate: float) -> float:
    """The PFH (per hour) that lets as many demands (per year) through as this PFD does.

    >>> pfh_of(0.001, 8.76)
    1e-06
    """
    return tidy(pfd * demand_rate / HOURS_PER_YEAR)


def required_sil(pfd: float, demand_rate: float | None, settings: Settings) -> int:
    """The SIL of a target, in the mode that its demand rate sets."""
    round_up = settings.sil_edges == "up"
    if demand_rate is not None and is_high_demand(demand_rate, settings):
        return sil_of_pfh(pfh_of(pfd, demand_rate), round_up)
    return sil_of_pfd(pfd, round_up)
