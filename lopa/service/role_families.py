"""The roles in families, each of which has one colour and one name on the page."""

from collections.abc import Mapping
from typing import NamedTuple

from lopa.model.text import Text
from lopa.reader import roles


class Family(NamedTuple):
    name: Text
    roles: tuple[str, ...]


_CAUSE = ("cause", *roles.LIKELIHOODS, "frequency unit", "frequency part", "count", "error factor")
_NAMED = {
    "cause": Family(Text("Cause"), _CAUSE),
    "layer": Family(Text("Layer"), ("ipl", "mitigation")),
    "condition": Family(Text("Condition"), roles.CONDITIONS),
    "companion": Family(Text("About a layer"), roles.COMPANIONS),
    "sif": Family(Text("SIF"), ("sif", "sif pfd")),
    "target": Family(Text("Target"), (*roles.TARGETS, "severity")),
    "result": Family(Text("Your result"), tuple(roles.RESULTS)),
    "unused": Family(Text("Not counted"), ("note", "ignore", "justification")),
}
_OF_ROLE = {role: key for key, family in _NAMED.items() for role in family.roles}
FAMILIES: Mapping[str, Family] = {
    "scenario": Family(Text("Scenario"), tuple(r for r in roles.ROLES if r not in _OF_ROLE)),
    **_NAMED,
    "data": Family(Text("Data"), ()),
}
"""`data` is for the columns of the template's other sheets, whose roles are fixed."""

WITH_CATEGORIES = (*roles.PER_CATEGORY, *roles.FACTORS, *roles.RESULTS)


def family_of(role: roles.Role | None) -> str:
    """The key of a role's family."""
    return _OF_ROLE.get(role.name, "scenario") if role else "data"
