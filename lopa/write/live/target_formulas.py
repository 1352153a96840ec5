"""Formulas for a verdict, a required PFD and a SIL. The template shares them."""

from lopa.analysis.sil import BEYOND_SIL_4
from lopa.language import Language
from lopa.tables.table import SIL, STANDING
from lopa.write.xlsx.addresses import literal


def is_within(value: str, limit: str) -> str:
    """Whether a value is at most its limit, but for float noise."""
    return f"ROUND({value}/{limit},9)<=1"


def is_below(value: str, limit: str) -> str:
    return f"ROUND({value}/{limit},9)<1"


def standing(total: str, with_no_open_sif: str, tolerable: str, say: Language) -> str:
    """Met, missed, or met once the open SIFs are sized."""
    met, waiting, missed = (literal(say(STANDING[key])) for key in (True, "open", False))
    otherwise = f"IF({is_below(with_no_open_sif, tolerable)},{waiting},{missed})"
    return f"IF({is_within(total, tolerable)},{met},{otherwise})"


def allowed_pfd(uncovered: str, covered: str, tolerable: str) -> str:
    """The largest PFD that meets one target; 0 if none does."""
    share = f"IF({is_below(uncovered, tolerable)},({tolerable}-{uncovered})/{covered},0)"
    return f"IF({is_within(f'({uncovered}+{covered})', tolerable)},1,{share})"


def required_pfd(pfd: str) -> str:
    """Three figures, rounded down. Like the next two, it passes on words in place of a PFD."""
    return f"IF(N({pfd})>0,ROUNDDOWN({pfd}*(1+1E-11),2-INT(LOG10({pfd}))),T({pfd}))"


def required_rrf(pfd: str) -> str:
    """Three figures or the whole number, rounded up."""
    return f"IF(N({pfd})>0,ROUNDUP((1-1E-11)/{pfd},MAX(0,2-INT(-LOG10({pfd})))),T({pfd}))"


def required_sil(pfd: str, edges_up: bool, hopeless: str, say: Language) -> str:
    """The band of the exact PFD."""
    decades = f"ROUND(-LOG10({pfd}),9)"
    place = f"INT({decades})+1" if edges_up else f"MAX(1,ROUNDUP({decades},0))"
    names = ",".join(literal(say(SIL[level])) for level in range(BEYOND_SIL_4 + 1))
    band = f"CHOOSE(MIN({BEYOND_SIL_4 + 1},{place}),{names})"
    return f"IF(N({pfd})>0,{band},IF(ISTEXT({pfd}),{pfd},{literal(hopeless)}))"
