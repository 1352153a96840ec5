"""Keys for ranking in which float noise decides nothing, so that every machine ranks alike."""

from typing import Any


def coarse(values: Any, bits: int = 24) -> Any:
    """A number, or each of an array, rounded to this many binary digits.

    >>> bool(coarse(0.1 + 0.2) == coarse(0.3))
    True
    """
    if isinstance(values, float) and abs(values) < 1e300:
        scaled = values * (2.0 ** (53 - bits) + 1)  # Veltkamp's splitting
        return scaled - (scaled - values)
    import numpy as np

    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.rint(mantissa * 2.0**bits), exponent - bits)
