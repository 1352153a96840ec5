"""The options of each layer, and the changes that they make to the variables."""

from collections.abc import Container, Iterable, Iterator

import numpy as np

from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event
from lopa.engine.selection_bounds import Floats
from lopa.model.problems import Finding, finding_at
from lopa.model.study import Option
from lopa.model.text import Text, some


class Menu:
    """The choices for each layer. Choice 0 leaves it as it is. Its options follow, the cheapest
    first, or with no costs, the one with the highest PFD first."""

    def __init__(self, bowties: BowTies, barred: Container[Option] = ()) -> None:
        self._bowties = bowties
        usable = [o for o in bowties.study.options if o.layer in bowties.barriers]
        self.costed = any(option.cost for option in usable)
        self.layers: dict[Event, list[Option]] = {}
        for option in sorted((o for o in usable if o not in barred), key=self._preference):
            self.layers.setdefault(bowties.barriers[option.layer], []).append(option)
        self.layers = {b: self.layers[b] for b in bowties.barriers.values() if b in self.layers}
        self.values = {layer: self._values(layer) for layer in self.layers}
        """For each variable of a layer, its value under each choice."""

    def _preference(self, option: Option) -> tuple[float, float]:
        return self.cost(option), option.pfd.value * (1 if self.costed else -1)

    def cost(self, option: Option) -> float:
        """An option's cost. If no option has one, each counts as 1; otherwise one without a cost
        is never chosen."""
        return option.cost.value if option.cost else float("inf") if self.costed else 1.0

    def _values(self, layer: Event) -> dict[int, Floats]:
        changes = [layer.changes(option.pfd.value) for option in self.layers[layer]]
        now = self._bowties.variables.values
        return {v: np.array([now[v], *(change[v] for change in changes)]) for v in changes[0]}

    def changes(self, options: Iterable[Option]) -> dict[int, float]:
        """The changes that these options make together."""
        barriers = self._bowties.barriers
        return {v: p for o in options for v, p in barriers[o.layer].changes(o.pfd.value).items()}

    def findings(self) -> Iterator[Finding]:
        """Findings on options that are left out of the choice, or that replace a fault tree."""
        options = self._bowties.study.options
        if unused := [option for option in options if option.layer not in self._bowties.barriers]:
            message = Text(
                "No row, node or gate credits {layers} as a layer, so these options change "
                "nothing; put the tag where the layer acts, with ? for its PFD",
                layers=some(list(dict.fromkeys(option.layer for option in unused))),
            )
            yield finding_at("unused-option", "warning", (o.cell for o in unused), message)
        if self.costed and (unpriced := [option for option in options if option.cost is None]):
            message = Text(
                "Options with no cost are left out of the cheapest set, since the others have "
                "one; give each a cost, or 0 if it is free"
            )
            yield finding_at("no-cost", "warning", (o.cell for o in unpriced), message)
        if trees := [layer for layer in self.layers if layer.switch is not None]:
            message = Text(
                "An option treats {layers} as an independent layer with the option's PFD. If the "
                "layer would still share events or test times with others, change its fault tree "
                "instead",
                layers=some([layer.id for layer in trees]),
            )
            cells = (self.layers[layer][0].cell for layer in trees)
            yield finding_at("option-for-tree", "note", cells, message)
