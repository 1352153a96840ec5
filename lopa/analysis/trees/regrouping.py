"""Keeps out of a dynamic module what only stands beside it under one AND or OR."""

from collections.abc import Callable, Container, Iterable, Iterator
from itertools import count

from lopa.engine.markov_tree import reach
from lopa.model.tree_models import Gate

Contents = Callable[[str], Iterable[str]]
"""The events that a tag depends on."""


def regrouped(gate: Gate, contents: Contents, taken: Container[str]) -> list[Gate]:
    """The gate, with a helper gate in place of each group of inputs that share events.

    Then come the helpers. Empty if there is nothing to keep apart.
    """
    if gate.kind not in ("and", "or"):
        return []
    groups = _groups(list(dict.fromkeys(gate.inputs)), contents)
    if sum([any(contents(group[0])) for group in groups]) < 2:
        return []
    tags = (tag for number in count(1) if (tag := f"{gate.tag}~{number}") not in taken)
    inputs, helpers = [], []
    for group in groups:
        inputs.append(next(tags) if len(group) > 1 else group[0])
        if len(group) > 1:
            changes = {"tag": inputs[-1], "inputs": group, "description": ", ".join(group)}
            helpers.append(gate.replace(**changes | {"helper": True}))
    return [gate.replace(inputs=tuple(inputs)), *helpers] if helpers else []


def _groups(inputs: list[str], contents: Contents) -> list[tuple[str, ...]]:
    """The inputs that are joined, however indirectly, by shared events; in their order."""
    holders: dict[str, list[str]] = {}
    for tag in inputs:
        for event in contents(tag):
            holders.setdefault(event, []).append(tag)

    def sharing(tag: str) -> Iterator[str]:
        return (other for event in contents(tag) for other in holders.pop(event, ()))

    leaders: dict[str, str] = {}
    groups: dict[str, list[str]] = {}
    for tag in inputs:
        if tag not in leaders:
            leaders |= dict.fromkeys(reach([tag], sharing), tag)
        groups.setdefault(leaders[tag], []).append(tag)
    return list(map(tuple, groups.values()))
