"""A tree's minimal cut sets, in the study's tags."""

from collections.abc import Container, Sequence

from lopa.analysis.trees.tree_results import CutSetResult, TreeResult
from lopa.analysis.trees.valuation import MOMENT, Valuation, chance
from lopa.engine.cutsets import CutSets
from lopa.model.text import Text, some

_COUNTABLE = 10**300


def add_cut_sets(
    tree: TreeResult, sets: CutSets, most: int, valuation: Valuation, gates: Container[str]
) -> None:
    """Give a tree that has its value the count, the single failures and the first `most`.

    An event among `gates` was solved as a whole, and is more than one failure.
    """
    events = valuation.events
    alone = [events[index].tag for index in sets.single_failures]
    tree.single_failures = tuple(tag for tag in alone if tag not in gates)
    if modules := [tag for tag in alone if tag in gates]:
        note = Text(
            "Single failures are not sought inside dynamic and LOOP gates; look for them in "
            "{tags}.",
            tags=some(modules),
        )
        tree.notes.append(note)
    if sets.count < _COUNTABLE:
        tree.cut_set_count = sets.count
    else:
        tree.notes.append(Text("It has more than 1E300 minimal cut sets."))
    tree.cut_sets = [
        _result(tree, tuple(events[index].tag for index in members), value, gates)
        for members, value in _first(tree, sets, most, valuation)
    ]
    if sets.holds_at_rest:
        tree.notes.append(
            Text("The top event occurs with no failure at all, so its only cut set is empty.")
        )
    elif not sets.count:
        tree.notes.append(Text("The top event cannot occur, so it has no cut set."))


def _first(
    tree: TreeResult, sets: CutSets, most: int, valuation: Valuation
) -> Sequence[tuple[tuple[int, ...], float | None]]:
    if not most:
        return []
    if tree.basis == "qualitative":
        shortest = sets.most_probable(most, dict.fromkeys(sets.variables, 0.5))
        return [(members, None) for members in shortest]
    means = {index: chance(valuation.events[index]) for index in sets.variables}
    timed = [index for index in sets.variables if valuation.events[index].timed]
    means |= zip(timed, valuation.products([[index] for index in timed]), strict=True)
    # The mean of a product is not the product of the means, so more are looked at than kept.
    chosen = sets.most_probable(4 * most + 100 if tree.basis == "average" else most, means)
    valued = zip(chosen, valuation.products(chosen), strict=True)
    return sorted(valued, key=lambda pair: -float(f"{pair[1]:.12g}"))[:most]


def _result(
    tree: TreeResult, tags: tuple[str, ...], value: float | None, gates: Container[str]
) -> CutSetResult:
    probability, frequency, whole = value, None, tree.probability
    if value is not None and tree.frequency is not None:
        value /= MOMENT
        probability, frequency, whole = None, value, tree.frequency
    share = value / whole if value is not None and whole else None
    single = len(tags) == 1 and tags[0] not in gates
    return CutSetResult(tree.id, tree.basis, tags, probability, frequency, share, single)
