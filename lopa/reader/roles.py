"""The roles that a column can have, and how a mapping file spells them."""

from collections.abc import Mapping
from typing import NamedTuple

from lopa.model.rows import ResultKind
from lopa.model.text import Text

UNSETTLED = "?"
CONDITIONS = ("enabling", "modifier")
FACTORS = ("ipl", "mitigation", *CONDITIONS, "sif pfd")
"""The roles whose cells give a factor's number."""
COMPANIONS = ("layer description", "layer type", "layer source", "layer credited")
"""The roles that say more of the factor beside them."""
LIKELIHOODS = ("frequency", "probability")
TARGETS = ("tolerable frequency", "tolerable damage", "damage")
PER_CATEGORY = (*TARGETS, "severity", "consequence")
"""Roles that may have a column for each category of consequence."""

RESULTS: Mapping[str, ResultKind] = {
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
    "ipl": Text("barrier before the top event"),
    "mitigation": Text("barrier after the top event"),
    "enabling": Text("enabling condition"),
    "modifier": Text("conditional modifier"),
    "sif": Text("tag of the SIF"),
    "sif pfd": Text("PFD of the SIF"),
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
    "frequency part": Text("one of the numbers whose product is that frequency"),
    "probability": Text("probability of the initiating event"),
    "count": Text("number of opportunities"),
    "error factor": Text("error factor of the initiating event"),
    "status": Text("whether the row counts"),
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
"""Every role, in the order in which to offer them."""

TIME_SHARES = {
    "hours a year": 8760.0,
    "hours a week": 168.0,
    "hours a day": 24.0,
    "days a year": 365.0,
    "days a week": 7.0,
    "weeks a year": 8760 / 168,
    "months a year": 12.0,
}
"""Scales that give a probability as a share of time, each with the number that means always."""
RATES = {"per year": 1.0, "per month": 12.0, "per week": 8760 / 168, "per day": 365.0}
RATES["per hour"] = 8760.0
"""Units of frequency, each with what turns it into events a year."""

SCALES: Mapping[str, Text] = {
    "credits": Text("in credits (1 is a factor of 10)"),
    "rrf": Text("as a risk reduction factor"),
    "percent": Text("in per cent"),
    "fraction": Text("as a fraction (1 is 100 %)"),
    "success": Text("as the chance of success"),
    "sil": Text("as a SIL"),
    "hours a year": Text("in hours a year"),
    "hours a week": Text("in hours a week"),
    "hours a day": Text("in hours a day"),
    "days a year": Text("in days a year"),
    "days a week": Text("in days a week"),
    "weeks a year": Text("in weeks a year"),
    "months a year": Text("in months a year"),
    "per year": Text("per year"),
    "per month": Text("per month"),
    "per week": Text("per week"),
    "per day": Text("per day"),
    "per hour": Text("per hour"),
    "years between": Text("as the time between events"),
    "power of ten": Text("as a power of ten (2 or -2 is 0.01)"),
    "class": Text("as a class, with its number in a key"),
}
_OF_FACTORS = ("credits", "rrf", "percent", "fraction", "success")
_OF_FREQUENCIES = (*RATES, "years between", "power of ten")
SCALES_OF: Mapping[str, tuple[str, ...]] = {
    **dict.fromkeys(("ipl", "mitigation"), (*_OF_FACTORS, "class")),
    **dict.fromkeys(CONDITIONS, (*_OF_FACTORS, *TIME_SHARES, "class")),
    "sif pfd": (*_OF_FACTORS, "sil"),
    "probability": ("percent", "fraction"),
    **dict.fromkeys(("count", "frequency part"), tuple(RATES)),
    **dict.fromkeys(("frequency", "tolerable frequency"), (*_OF_FREQUENCIES, "class")),
    **{role: _OF_FREQUENCIES for role in RESULTS if "frequency" in role},
    "total pfd": ("credits", "rrf"),
    "required rrf": ("credits",),
}
"""The scales that each role may have. With none, a number is a probability or a frequency."""

CATEGORIES: Mapping[str, Text] = {
    "people": Text("people"),
    "public": Text("the public"),
    "environment": Text("environment"),
    "asset": Text("asset"),
    "reputation": Text("reputation"),
}


class Role(NamedTuple):
    """What a column holds. A mapping file writes it `role [scale] [continued] [for categories]`."""

    name: str
    scale: str = ""
    categories: tuple[str, ...] = ()
    """Those that it applies to; none means all."""
    continued: bool = False
    """A blank cell repeats the one above, as long as the consequence is the same."""

    def __str__(self) -> str:
        name = "sif" if self.name == "sif pfd" and self.scale else self.name
        categories = f"for {' and '.join(self.categories)}" if self.categories else ""
        return " ".join(filter(None, (name, self.scale, "continued" * self.continued, categories)))

    @property
    def meaning(self) -> Text:
        """The role in words."""
        meaning = ROLES[self.name]
        if self.scale:
            meaning = Text("{meaning}, {more}", meaning=meaning, more=SCALES[self.scale])
        if self.continued:
            more = Text("a blank repeats the cell above")
            meaning = Text("{meaning}; {more}", meaning=meaning, more=more)
        if self.categories:
            names = [CATEGORIES[name] for name in self.categories]
            meaning = Text("{meaning} ({more})", meaning=meaning, more=names)
        return meaning


def parse_role(text: str) -> Role | None:
    """The role that a mapping file spells so, if there is one.

    >>> parse_role("modifier percent for people")
    Role(name='modifier', scale='percent', categories=('people',), continued=False)
    >>> parse_role("sif rrf").name, parse_role("ipl per hour")
    ('sif pfd', None)
    """
    text, _, listed = text.partition(" for ")
    categories = tuple(word for word in listed.replace(",", " ").split() if word != "and")
    continued = text.endswith(" continued")
    text = text.removesuffix(" continued")
    if not set(categories) <= CATEGORIES.keys():
        return None
    if text in ROLES:
        return Role(text, "", categories, continued)
    for name, scales in SCALES_OF.items():
        for scale in scales:
            if text == str(Role(name, scale)):
                return Role(name, scale, categories, continued)
    return None
