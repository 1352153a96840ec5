"""The roles that a column can have, as a mapping file spells them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from lopa.model.rows import LayerKind, ResultKind
from lopa.model.text import Text

UNSETTLED = "?"
FACTOR_ROLES = ("enabling", "ipl", "sif", "modifier", "mitigation")
CONDITION_ROLES = ("enabling", "modifier")

SUBJECT_ROLES = frozenset({"hazard", "consequence", "cause", "scenario"})
LIKELIHOOD_ROLES = frozenset({"frequency", "probability"})
TARGET_ROLES = ("tolerable frequency", "tolerable damage", "damage")
QUANTITY_ROLES = (*LIKELIHOOD_ROLES, "count", "error factor", *TARGET_ROLES)
PER_CATEGORY = (*TARGET_ROLES, "severity", "consequence")
"""Roles that may have a column for each category of consequence."""

Part = Literal["", "description", "pfd", "credits", "rrf", "sil", "type", "source", "credited"]
"""What a column says of a factor. With no part it may hold a number, a tag or both."""
VALUE_PARTS = ("pfd", "credits", "rrf", "sil")

RESULT_KINDS: Mapping[str, ResultKind] = {
    "unmitigated frequency": "unmitigated",
    "frequency before sif": "before_sif",
    "mitigated frequency": "likelihood",
    "total pfd": "layers_pfd",
    "total frequency": "total",
    "required rrf": "required_rrf",
    "required pfd": "required_pfd",
    "required sil": "sil",
    "target met": "met",
}

ROLES: Mapping[str, Text] = {
    "note": Text("carried into the report, not calculated with"),
    "ignore": Text("left out"),
    "ipl": Text("barrier before the top event: PFD or tag"),
    "ipl credits": Text("barrier before the top event: credits (1 is a PFD of 0.1)"),
    "ipl rrf": Text("barrier before the top event: risk reduction factor"),
    "mitigation": Text("barrier after the top event: PFD or tag"),
    "mitigation credits": Text("barrier after the top event: credits (1 is a PFD of 0.1)"),
    "mitigation rrf": Text("barrier after the top event: risk reduction factor"),
    "enabling": Text("enabling condition: probability"),
    "enabling credits": Text("enabling condition: credits (1 is a probability of 0.1)"),
    "enabling rrf": Text("enabling condition: risk reduction factor"),
    "modifier": Text("conditional modifier: probability"),
    "modifier credits": Text("conditional modifier: credits (1 is a probability of 0.1)"),
    "modifier rrf": Text("conditional modifier: risk reduction factor"),
    "sif": Text("tag of the SIF"),
    "sif pfd": Text("PFD of the SIF"),
    "sif credits": Text("credits of the SIF (1 is a PFD of 0.1)"),
    "sif rrf": Text("risk reduction factor of the SIF"),
    "sif sil": Text("SIL that the SIF achieves"),
    "layer description": Text("tag or description of the layer or condition beside it"),
    "layer type": Text("kind of the layer beside it"),
    "layer source": Text("justification of the layer or condition beside it"),
    "layer credited": Text("whether the layer beside it earns credit"),
    "id": Text("name or number of the row"),
    "scenario": Text("name of the scenario"),
    "hazard": Text("hazard (the top event)"),
    "consequence": Text("description of the consequence"),
    "category": Text("category of the consequence"),
    "severity": Text("severity class"),
    "damage": Text("damage per occurrence"),
    "tolerable frequency": Text("tolerable frequency of the consequence"),
    "tolerable damage": Text("tolerable expected damage of the hazard"),
    "cause": Text("initiating event: text or tag"),
    "frequency": Text("frequency of the initiating event"),
    "frequency unit": Text("unit of that frequency"),
    "probability": Text("probability of the initiating event"),
    "count": Text("number of opportunities"),
    "error factor": Text("error factor of the initiating event"),
    "justification": Text("justification of the row"),
    "unmitigated frequency": Text("the sheet's result: frequency with no barrier"),
    "frequency before sif": Text("the sheet's result: frequency without the SIF"),
    "mitigated frequency": Text("the sheet's result: mitigated frequency"),
    "total pfd": Text("the sheet's result: PFD of all barriers"),
    "total frequency": Text("the sheet's result: sum over the causes"),
    "required rrf": Text("the sheet's result: required RRF"),
    "required pfd": Text("the sheet's result: required PFD"),
    "required sil": Text("the sheet's result: required SIL"),
    "target met": Text("the sheet's result: whether the target is met"),
}
"""Every role that a user can choose, in the order in which to offer them."""

SHEET_ROLES: Mapping[str, Text] = {
    "lopa": Text("LOPA rows"),
    "ignore": Text("left out"),
}


@dataclass(frozen=True, slots=True)
class Heading:
    """What a header says of its column."""

    role: str
    """A key of ROLES, one of FACTOR_ROLES, `layer` (the factor beside it) or UNSETTLED."""
    part: Part = ""
    name: str = ""
    """A factor's name, less the words for its part. Empty if it names no particular layer."""
    kind: LayerKind | None = None
    category: str = ""
    """The category of consequence that the header names."""
    firm: bool = True
    """False where the words are so general that the cells and the neighbours must decide."""
    prefixed: bool = False
    """It is written `IPL: name`, as the workbook format has it."""

    @property
    def is_factor(self) -> bool:
        return self.role in FACTOR_ROLES or self.role == "layer"

    @property
    def spelled(self) -> str:
        """The role as a mapping file spells it."""
        if not self.is_factor or not self.part:
            return self.role
        if self.part in VALUE_PARTS:
            spelled = f"{self.role} {self.part}"
            return spelled if spelled in ROLES else self.role
        return "sif" if (self.role, self.part) == ("sif", "description") else f"layer {self.part}"


UNKNOWN = Heading(UNSETTLED, firm=False)
INVERTED = Heading(UNSETTLED)
"""A chance of success, which must not be taken for one of failure."""
NOTE = Heading("note")
"""Known to be no factor, even if it holds numbers."""
REMARK = Heading("note", firm=False)
"""Expected to hold words."""
