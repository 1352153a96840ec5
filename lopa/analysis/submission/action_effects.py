"""What an action would do to the expected damage, as the study stands."""

from collections.abc import Iterable, Mapping

from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Event
from lopa.analysis.submission.effects import Effects
from lopa.model.rows import DEFAULT_CATEGORY, Row
from lopa.model.text import Text
from lopa.reader.values import tag_key


class ActionEffects:
    """Puts the effect of an action into words. Layers and scenarios are found as tags are,
    whatever their case and hyphens."""

    def __init__(self, bowties: BowTies) -> None:
        self._bowties = bowties
        parts = [item for hazard in bowties.hazards for item in hazard.damage.items()]
        self._categories = [category for category, _ in parts]
        self._effects = Effects(bowties.variables, [quantity for _, quantity in parts])
        self._layers = {tag_key(name): event for name, event in bowties.barriers.items()}
        self._bound = {id(b.row): (hazard, b) for hazard in bowties.hazards for b in hazard.rows}
        self._rows: dict[str, list[Row]] = {}
        for row in bowties.study.rows:
            for name in {row.id, row.hazard, row.consequence} - {""}:
                self._rows.setdefault(tag_key(name), []).append(row)

    def layer(self, name: str) -> Event | None:
        return self._layers.get(tag_key(name))

    def of_pfd(self, layer: Event, pfd: float) -> tuple[Text, dict[str, float]]:
        """The effect of giving a layer this PFD, in words and as the change in each category."""
        change = self._change(layer.changes(pfd))
        shares = self._shares(change)
        return Text("At a PFD of {pfd:down}: {shares}", pfd=pfd, shares=shares), change

    def of_lost_credit(self, name: str) -> Text | None:
        """The effect of taking no credit for a layer."""
        layer = self.layer(name)
        if layer is None or layer.open:
            return None
        shares = self._shares(self._change(layer.changes(1.0)))
        return Text("If the credit is lost: {shares}", shares=shares)

    def at_most(self, name: str) -> Text | None:
        """The best possible effect: that of making a layer perfect, or of removing a scenario or
        a hazard."""
        if layer := self.layer(name):
            return self._bounded(self._change(layer.changes(0.0)))
        rows = self._rows.get(tag_key(name))
        return self.of_rows(rows) if rows else None

    def of_rows(self, rows: list[Row]) -> Text:
        """The effect of removing these rows' causes; if those are probabilities, their whole
        hazards."""
        found = [self._bound[id(row)] for row in rows]
        rates = {start.rate for _, bound in found for start in bound.starts}
        if None in rates:
            return self._bounded(_without(dict.fromkeys(hazard for hazard, _ in found)))
        return self._bounded(self._change({rate: 0.0 for rate in rates if rate is not None}))

    def _bounded(self, change: Mapping[str, float]) -> Text:
        return Text("At best: {shares}", shares=self._shares(change))

    def _change(self, changes: Mapping[int, float]) -> dict[str, float]:
        found: dict[str, float] = {}
        for place, fall in self._effects.falls(changes, {}):
            category = self._categories[place]
            found[category] = found.get(category, 0.0) - fall
        return found

    def _shares(self, change: Mapping[str, float]) -> object:
        shown = []
        for category, difference in change.items():
            whole = self._bowties.damage[category].value
            name = Text("expected damage") if category == DEFAULT_CATEGORY else category
            if difference < 0:
                shown.append(Text("{name} −{share:%}", name=name, share=-difference / whole))
            elif whole:
                shown.append(Text("{name} × {factor}", name=name, factor=1 + difference / whole))
        return shown or Text("no change")


def _without(hazards: Iterable[Hazard]) -> dict[str, float]:
    change: dict[str, float] = {}
    for hazard in hazards:
        for category, quantity in hazard.damage.items():
            if quantity.value:
                change[category] = change.get(category, 0.0) - quantity.value
    return change
