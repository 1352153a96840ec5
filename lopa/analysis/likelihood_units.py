"""Tells frequencies from probabilities, and refuses a study that uses one for the other."""

from collections.abc import Iterator

from lopa.analysis.tag_meanings import Tags
from lopa.analysis.trees.static import StaticTrees, static_trees
from lopa.model.cells import Cell
from lopa.model.problems import InputError, Problem
from lopa.model.rows import Row
from lopa.model.study import Study
from lopa.model.text import Text


class Units:
    """Tells the tags that are frequencies from those that are probabilities."""

    def __init__(self, tags: Tags, trees: StaticTrees) -> None:
        self.tags = tags
        self.trees = trees
        self._initiators: dict[str, tuple[str, ...]] = {}

    def initiators(self, tag: str) -> tuple[str, ...]:
        """The events with a frequency under a tag; none if it is a probability."""
        if not self.tags.in_tree(tag):
            return ()
        if tag not in self._initiators:
            from lopa.analysis.trees.lowering import initiators

            self._initiators[tag] = initiators(self.trees, tag, self.tags.aliases)
        return self._initiators[tag]

    def per_year(self, row: Row) -> bool:
        """Whether a row's cause is a frequency."""
        if row.frequency or row.probability:
            return row.frequency is not None
        return bool(self.initiators(row.cause))

    def leaves(self, tag: str) -> Iterator[str]:
        """The basic events and plain layers under a tag."""
        waiting, seen = [tag], {tag}
        while waiting:
            name = waiting.pop()
            name = self.tags.aliases.get(name, name)
            if name not in self.trees.gates:
                yield name
                continue
            fresh = [child for child in self.trees.gates[name].inputs if child not in seen]
            seen.update(fresh)
            waiting += reversed(fresh)


def check_units(study: Study, tags: Tags, trees_are_sound: bool) -> Iterator[Problem]:
    """Each cause has one likelihood, each hazard one unit, and each factor is a probability."""
    for row in study.rows:
        if (row.frequency is None) == (row.probability is None):
            yield from _own_likelihood(row, tags)
    if not trees_are_sound:
        return
    units = Units(tags, static_trees(study))
    first: dict[str, tuple[bool, Cell]] = {}
    for row in study.rows:
        given, tagged = row.frequency or row.probability, tags.known(row.cause)
        if not (given or tagged):
            continue
        try:
            per_year = units.per_year(row)
        except InputError as error:
            yield from error.problems
            continue
        if tagged:
            yield from _tagged_cause(row, per_year, units)
        cell = given.cell if given else row.cell
        if first.setdefault(row.hazard, (per_year, cell))[0] != per_year:
            message = Text(
                "{hazard} mixes frequencies and probabilities (compare {cell}); "
                "give all its causes in one of the two",
                hazard=row.hazard,
                cell=first[row.hazard][1],
            )
            yield Problem(cell, message)
    uses = dict(tags.credited)
    for node in study.nodes:
        uses = {tag: node.cell_of("barriers") for tag in node.barriers} | uses
        if node.event:
            uses.setdefault(node.event, node.cell_of("probability"))
    for tag, cell in uses.items():
        if tags.in_tree(tag):
            yield from _numbers_under(tag, cell, units, as_cause=False)


def _own_likelihood(row: Row, tags: Tags) -> Iterator[Problem]:
    """The problem, if any, of a row that has both a frequency and a probability, or neither."""
    if row.probability:
        message = Text("the cause has both a frequency and a probability; clear one of them")
        yield Problem(row.probability.cell, message)
    elif not tags.known(row.cause):
        message = Text(
            "the cause has no frequency; write one, or name a gate of the Fault trees sheet"
        )
        yield Problem(row.blank_likelihood or row.cell, message)
    elif problem := tags.problem(row.cause, row.cell):
        yield problem


def _tagged_cause(row: Row, per_year: bool, units: Units) -> Iterator[Problem]:
    tag, given = row.cause, row.frequency or row.probability
    event = units.trees.events.get(tag)
    if given and units.tags.in_tree(tag):
        own = event and (event.frequency if per_year else event.probability)
        if event is None or own not in (None, given.value):
            message = Text(
                "the Fault trees sheet gives the likelihood of {tag}, and two likelihoods are "
                "never multiplied; clear this cell, or move the tag to an Enabling column",
                tag=tag,
            )
            yield Problem(given.cell, message)
    elif not given:
        yield from _numbers_under(tag, row.cell, units, as_cause=True)
    if row.count and row.count.value != 1 and not per_year:
        message = Text(
            "{tag} is one event, so it cannot be counted several times; clear the count, "
            "or give the cause as a frequency",
            tag=tag,
        )
        yield Problem(row.count.cell, message)


def _numbers_under(tag: str, cell: Cell, units: Units, as_cause: bool) -> Iterator[Problem]:
    for leaf in units.leaves(tag):
        event = units.trees.events.get(leaf)
        if event is None or event.probability is not None:
            continue
        if event.frequency is None:
            message = Text(
                "{leaf} has no probability, and {cell} needs it; write a probability or a rate",
                leaf=leaf,
                cell=cell,
            )
            yield Problem(event.cell, message)
        elif not as_cause:
            message = Text(
                "{leaf} ({cell}) is a frequency, and two frequencies are never multiplied; "
                "give it a probability, or make it the initiating event",
                leaf=leaf,
                cell=event.cell,
            )
            yield Problem(cell, message)
