"""Common-cause groups: each member becomes an OR of its own failure and the shared ones."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations

from lopa.analysis.trees.events import value_of
from lopa.analysis.trees.static import StaticEvent, StaticGate, StaticTrees
from lopa.engine.unavailability import Floats
from lopa.model import limits
from lopa.model.problems import Problem
from lopa.model.study import Study
from lopa.model.text import Text
from lopa.model.tree_models import BasicEvent, CommonCauseGroup

_ALPHA_TOLERANCE = 0.01
"""Published alpha factors are rounded, so their sum may miss 1 by this much."""


def shares(model: str, size: int, factors: Sequence[float]) -> dict[int, float]:
    """For each k, the probability that k given members fail together, over a member's total.

    The alpha-factor formula is that for tests that are not staggered.

    >>> shares("beta", 3, [0.25])
    {1: 0.75, 3: 0.25}
    >>> shares("mgl", 3, [0.25, 0.5])
    {1: 0.75, 2: 0.0625, 3: 0.125}
    """
    if model == "beta":
        return {1: 1 - factors[0], size: factors[0]}
    if model == "mgl":
        letters = [*factors, 0.0]
        parts = [math.prod(letters[:k]) * (1 - letter) for k, letter in enumerate(letters)]
    else:
        total = sum(k * alpha for k, alpha in enumerate(factors, 1))
        parts = [k * alpha / total for k, alpha in enumerate(factors, 1)]
    return {k: part / math.comb(size - 1, k - 1) for k, part in enumerate(parts, 1)}


def split_members(
    group: CommonCauseGroup, trees: StaticTrees, what_if: Mapping[str, float]
) -> None:
    """Replace the members in `trees`. One whose probability was set keeps just that."""
    totals = {tag: trees.events.pop(tag) for tag in group.members if tag not in what_if}
    causes: dict[str, list[str]] = {tag: [] for tag in totals}
    factors = [factor.value for factor in group.factors]
    for size, share in shares(group.model, len(group.members), factors).items():
        for members in combinations(group.members, size) if share else ():
            struck = [tag for tag in members if tag in totals]
            if not struck:
                continue
            part = _scaled(totals[struck[0]], share).replace(tag=f"[{' '.join(members)}]")
            if size > 1:
                part = part.replace(cell=group.cell, description=group.description or group.tag)
            trees.events[part.tag] = part
            for tag in struck:
                causes[tag].append(part.tag)
    for tag, total in totals.items():
        inputs = tuple(causes[tag])
        trees.gates[tag] = StaticGate("or", inputs, None, tag, total.cell, total.description)


def _scaled(total: StaticEvent, share: float) -> StaticEvent:
    return total.replace(
        probability=None if total.probability is None else share * total.probability,
        frequency=None if total.frequency is None else share * total.frequency,
        curve=total.curve and partial(_scaled_curve, total.curve, share),
    )


def _scaled_curve(curve: Callable[[Floats], Floats], share: float, times: Floats) -> Floats:
    return share * curve(times)


def group_problems(study: Study) -> Iterator[Problem]:
    """What is wrong with the members and factors of the study's groups."""
    events = {event.tag: event for event in study.events}
    taken: set[str] = set()
    for group in study.common_causes:
        for tag in group.members:
            if tag not in events or events[tag].kind in ("house", "zero") or tag in taken:
                message = Text(
                    "{tag} cannot be a member of {group}; list basic events only, "
                    "each once and in one group",
                    tag=tag,
                    group=group.tag,
                )
                yield Problem(group.cell, message)
            taken.add(tag)
        members = [events[t] for t in group.members if t in events and t not in study.what_if]
        for member in members[1:]:
            if _data(member) != _data(members[0]):
                message = Text(
                    "{tag} and {other} are in the common-cause group {group} but differ in "
                    "their data; give every member the same probability, or rate and times",
                    tag=member.tag,
                    other=members[0].tag,
                    group=group.tag,
                )
                yield Problem(member.cell, message)
        if message_of_factors := _factor_problem(group):
            yield Problem(
                group.factors[0].cell if group.factors else group.cell, message_of_factors
            )


def _data(event: BasicEvent) -> list[float | None]:
    numbers = [event.probability, event.frequency, event.rate, event.mission_time]
    numbers += [event.repair_time, event.test_interval]
    return [*map(value_of, numbers), value_of(event.first_test) or 0.0]


def _factor_problem(group: CommonCauseGroup) -> Text | None:
    size, factors = len(group.members), [factor.value for factor in group.factors]
    fewest, most = {"beta": (1, 1), "mgl": (1, size - 1), "alpha": (2, size)}[group.model]
    if size < 2:
        return Text("the group {group} needs two members or more; list them", group=group.tag)
    if not fewest <= len(factors) <= most:
        return Text(
            "the group {group} has {count} factors for {size} members; give one beta factor, "
            "MGL factors up to one fewer than the members, or one alpha factor for each member",
            group=group.tag,
            count=len(factors),
            size=size,
        )
    if not all(0 <= factor <= 1 for factor in factors):
        return Text(
            "a factor of the group {group} is outside 0..1; write 10 % as 0.1", group=group.tag
        )
    if group.model == "alpha" and abs(sum(factors) - 1) > _ALPHA_TOLERANCE:
        return Text(
            "the alpha factors of {group} sum to {total:6}; list them from alpha 1, summing to 1",
            group=group.tag,
            total=sum(factors),
        )
    deepest = {"beta": 1, "mgl": len(factors) + 1, "alpha": len(factors)}[group.model]
    count = sum(math.comb(size, k) for k in range(1, min(deepest, 20) + 1))
    if count > limits.COMMON_CAUSE_EVENTS:
        return Text(
            "the group {group} makes more than {limit} common-cause events; "
            "use the beta-factor model or fewer factors",
            group=group.tag,
            limit=limits.COMMON_CAUSE_EVENTS,
        )
    return None
