"""Which concepts in a header suggest which role. In each table, the first cue that fits holds."""

from functools import lru_cache
from typing import NamedTuple

_BARRIER = "layer alarm bpcs relief passive other_layer trip"
_PROBABILITY = "pfd probability rrf credits"


class Cue(NamedTuple):
    """Words that suggest a role: one from each group of `needs`, and none of `unless`."""

    role: str
    needs: str
    """Groups are parted by `+`. `often` is any word or unit of frequency."""
    unless: str = ""
    firm: bool = True


_FOR_NUMBERS = (
    Cue("note", "measure", f"{_PROBABILITY} presence time_at_risk tolerable cause damage severity"),
    Cue("note", "proposed not_credited", "tolerable required target mitigated with without gap"),
    Cue("error factor", "error_factor"),
    Cue("note", "sif trip + demand + often", "cause without with tolerable target", firm=False),
    Cue("tolerable frequency", "tolerable target + credits", "gap required sil rrf pfd"),
    Cue("required pfd", "required target tolerable + pfd"),
    Cue("required rrf", "required target gap mitigated + rrf"),
    Cue("required rrf", "required + credits layer"),
    Cue("sif sil", "sil + achieved", "required target pfd rrf"),
    Cue("required sil", "sil", "pfd rrf"),
    Cue("required rrf", "gap"),
    Cue("tolerable damage", "tolerable target + damage", "frequency"),
    Cue("tolerable frequency", "tolerable", "met"),
    Cue("tolerable frequency", "target + often risk grade", "cause"),
    Cue("frequency before sif", "without + sif trip"),
    Cue("frequency before sif", "intermediate"),
    Cue("unmitigated frequency", "unmitigated", "cause severity"),
    Cue("unmitigated frequency", f"without + {_BARRIER} mitigation"),
    Cue("note", "total + modifier enabling", "often"),
    Cue("total pfd", f"total + pfd rrf credits {_BARRIER} probability", "often sif"),
    Cue("total frequency", "total", "cause count opportunity severity"),
    Cue("total frequency", "total + mitigated risk"),
    Cue("mitigated frequency", "mitigated", "cause severity pfd"),
    Cue("mitigated frequency", "mitigated + often"),
    Cue("mitigated frequency", f"with + {_BARRIER} sif mitigation modifier + often risk"),
    Cue("tolerable frequency", "target", "cause", firm=False),
    Cue("enabling", "time_at_risk"),
    Cue("enabling", "enabling", "cause"),
    Cue("enabling", "enabling", "often"),
    Cue("probability", "per_opportunity", "often"),
    Cue("count", "opportunity + often count", "cause pfd probability"),
    Cue("note", f"count + people harm presence {_BARRIER}", "credits", firm=False),
    Cue("count", "count", "credits often", firm=False),
    Cue("modifier", "modifier presence ignition", "cause"),
    Cue("modifier", "modifier", "often"),
    Cue("frequency", "cause + often", "source"),
    Cue("mitigated frequency", "often + consequence scenario hazard harm risk", firm=False),
    Cue("frequency", "often", f"pfd sif source {_BARRIER}"),
    Cue("probability", "cause + probability"),
    Cue("sif pfd", "sif", "number tag"),
    Cue("mitigation", "mitigation after_release"),
    Cue("ipl", _BARRIER, "number tag cause"),
    Cue("ipl", f"{_BARRIER} + {_PROBABILITY}"),
    Cue("modifier", "harm escalation people + probability", "pfd"),
    Cue("modifier", "harm + value"),
    Cue("probability", "per_opportunity"),
    Cue("frequency", "cause", "number type", firm=False),
    Cue("severity", "severity"),
    Cue("damage", "damage", "probability"),
    Cue("severity", "consequence", "probability number", firm=False),
    Cue("ipl", "pfd rrf credits"),
    Cue("enabling", "condition", firm=False),
    Cue("modifier", "harm", firm=False),
    Cue("modifier", "probability escalation", firm=False),
    Cue("sif", "sif trip + number tag"),
    Cue("severity", "category", firm=False),
    Cue("note", "place document remark", firm=False),
    Cue("id", "number scenario"),
)
_FOR_WORDS = (
    Cue("note", "not_credited"),
    Cue("target met", "met"),
    Cue("target met", "tolerable + asks credited"),
    Cue("status", "included", f"{_BARRIER} sif remark proposed modifier enabling"),
    Cue("layer type", f"type + {_BARRIER}", "description tag"),
    Cue("status", "status", f"{_BARRIER} sif remark proposed modifier enabling description"),
    Cue(
        "layer credited",
        "credited asks status included",
        "sif required proposed remark description cause modifier enabling",
    ),
    Cue("sif sil", "sil + achieved", "required target"),
    Cue("required sil", "sil", "tag number"),
    Cue("sif", "sif + source", "remark asks", firm=False),
    Cue("layer source", f"source remark + {_BARRIER} pfd mitigation modifier enabling", "cause"),
    Cue("sif", "sif", "cause consequence hazard remark asks measure without often"),
    Cue("justification", "source", "number tag ignition"),
    Cue("note", "proposed remark measure", "cause consequence severity"),
    Cue("frequency unit", "unit + often"),
    Cue("frequency", "often", "tolerable target mitigated consequence", firm=False),
    Cue("tolerable frequency", "tolerable target", firm=False),
    Cue("enabling", "enabling time_at_risk", "cause"),
    Cue("id", "cause + number", "description", firm=False),
    Cue("note", "cause + type category grade"),
    Cue("cause", "cause"),
    Cue("severity", "severity"),
    Cue("severity", "consequence + grade", "description"),
    Cue("category", "consequence damage risk + category type", "description"),
    Cue("id", "consequence hazard + number", "description", firm=False),
    Cue("consequence", "consequence", "mitigation"),
    Cue("note", "hazard + type category grade", "description"),
    Cue("hazard", "hazard"),
    Cue("modifier", "modifier presence ignition condition"),
    Cue("mitigation", "mitigation after_release"),
    Cue("ipl", _BARRIER),
    Cue("category", "category", firm=False),
    Cue("id", "scenario + number"),
    Cue("scenario", "scenario"),
    Cue("note", "place document"),
    Cue("layer type", "type"),
    Cue("layer description", "description tag"),
    Cue("id", "number"),
    Cue("frequency unit", "unit", firm=False),
    Cue("consequence", "harm damage", firm=False),
    Cue("cause", "demand", firm=False),
)
_OF_SHORT_CELLS = {"credited", "asks", "status", "included", "met", "often", "tolerable", "target"}


@lru_cache(maxsize=4096)
def cues_for(found: frozenset[str]) -> tuple[Cue | None, Cue | None, Cue | None]:
    """What these concepts suggest for numbers, for words and for prose."""
    prose = _first(_FOR_WORDS, found - _OF_SHORT_CELLS)
    return _first(_FOR_NUMBERS, found), _first(_FOR_WORDS, found), prose


def _first(cues: tuple[Cue, ...], found: frozenset[str]) -> Cue | None:
    for cue in cues:
        needed = not any(found.isdisjoint(group.split()) for group in cue.needs.split("+"))
        if needed and found.isdisjoint(cue.unless.split()):
            return cue
    return None
