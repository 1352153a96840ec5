"""The line on a result sheet that says what has happened to its figures, and why."""

from typing import NamedTuple

from lopa.language import Language
from lopa.model.text import Text
from lopa.write.live.ledger import CURRENT, FOLLOWED, LIVE, OUT_OF_DATE, REMARKED, SORTED, UNCHANGED
from lopa.write.xlsx.addresses import literal
from lopa.write.xlsx.styles import Tone

NO_VERDICT = Text("No verdict until lopa is run again.")
_MOVED = Text("Rows were sorted. The figures hold, but addresses of cells are the old ones.")
_EDITED = Text(
    "Inputs were edited. The figures still shown follow them; run lopa again for the rest."
)
_REMARKED = Text(
    "A remark was edited. If it takes a credit back, the figures shown are wrong: run lopa again."
)
_NOT_FOLLOWED = Text("The formulas cannot follow one of the edits.")
_TYPED_OVER = Text("One of lopa's formulas was typed over.")
_HIGH_DEMAND = Text("A SIF may now be in high demand.")
_NO_FORMULAS = Text("The study was edited, and this sheet does not follow edits.")


class Banner(NamedTuple):
    formula: str
    tones: dict[str, Tone]
    """By the texts that it can show."""


def banner(say: Language, is_live: bool) -> Banner:
    """The banner of a sheet, which `is_live` if some of its figures follow edits."""
    tones: dict[str, Tone] = {}

    def stale(reason: Text) -> str:
        text = f"{say(OUT_OF_DATE)}. {say(reason)}"
        tones[text] = "bad"
        return literal(text)

    def caution(words: Text) -> str:
        tones[say(words)] = "doubtful"
        return literal(say(words))

    unedited = f'IF({SORTED},{literal(say(_MOVED))},"")'
    if is_live:
        edited = f"IF({REMARKED},{caution(_REMARKED)},{caution(_EDITED)})"
        edited = f"IF({FOLLOWED},{edited},{stale(_HIGH_DEMAND)})"
        edited, unedited = (f"IF({LIVE},{f},{stale(_TYPED_OVER)})" for f in (edited, unedited))
    else:
        edited = stale(_NO_FORMULAS)
    edited = f"IF({CURRENT},{edited},{stale(_NOT_FOLLOWED)})"
    return Banner(f"IF({UNCHANGED},{unedited},{edited})", tones)
