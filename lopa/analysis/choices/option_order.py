"""Options taken one at a time: their order, and what each would give before every step."""

from typing import NamedTuple

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from lopa.analysis.choices.menu import Menu
from lopa.analysis.sil import NOISE, tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event, Quantity
from lopa.analysis.solver.targets import Target
from lopa.engine.selection_bounds import Floats
from lopa.engine.ties import coarse
from lopa.model.study import Option

_FURTHER_STEPS = 30
"""Beyond the chosen set, for the cost against risk curve."""
_STEPS_COMPARED = 5
"""Where no option is needed, the options are compared after this many steps."""
_LATER_ROWS = 1000
"""For each category, the comparisons after the first share so many rows, for the best options."""


class OptionResult(Struct):
    """What one option would take off one category's expected damage, after some steps."""

    after_step: int
    option: Option
    category: str
    expected_damage: float
    reduction: float
    share: float | None
    reduction_per_cost: float | None


class StepResult(Struct):
    """A point of the cost against risk curve. Step 0 is the study as it stands."""

    step: int
    option: Option | None
    needed: bool
    """It belongs to the cheapest set; later steps go beyond it."""
    total_cost: float | None
    category: str
    expected_damage: float
    share: float | None
    """The fall in this step, as a share of the damage before it."""
    targets_missed: int


class _HazardDamage(NamedTuple):
    """One hazard's damage in one category, and the options that bear on it."""

    number: int
    quantity: Quantity
    layers: list[Event]
    entries: slice


class Programme:
    """Orders the chosen options by benefit for cost, and then goes on with the best of the rest.

    An option's benefit is the largest share that it takes off any one category's original damage.
    """

    def __init__(self, menu: Menu, bowties: BowTies, chosen: list[Option]) -> None:
        self._menu, self._bowties = menu, bowties
        self._options = [option for options in menu.layers.values() for option in options]
        self._places = {id(option): place for place, option in enumerate(self._options)}
        self._categories = list(bowties.damage)
        self._changes: dict[int, float] = {}
        self._built: dict[Event, Option] = {}
        self._extra_cost = np.array([menu.cost(option) for option in self._options])
        self._offered = np.ones(len(self._options), bool)
        self._lay_out()
        self._original = self._damage()
        self._missed = {
            t for t in bowties.targets if not within(t.quantity.value, t.tolerable.value)
        }
        self._bearing: dict[Event, list[Target]] = {}
        for target in bowties.targets:
            for layer in filter(menu.layers.__contains__, target.barriers):
                self._bearing.setdefault(layer, []).append(target)
        self._spent = 0.0
        self.order: list[Option] = []
        self.steps: list[StepResult] = []
        self.reductions: list[OptionResult] = []
        self._run(chosen)

    def _lay_out(self) -> None:
        """Give each option an entry for each hazard and category that it bears on, so that a
        step reworks only the hazards that it touches."""
        owners, slots = self._bowties.variables.owners, list[int]()
        self._parts: dict[Event, list[_HazardDamage]] = {layer: [] for layer in self._menu.layers}
        parts, values, categories = [], list[float](), []
        for hazard in self._bowties.hazards:
            for name, quantity in hazard.damage.items():
                category = self._categories.index(name)
                events = dict.fromkeys(owners[v] for v in sorted(quantity.support()))
                layers = [event for event in events if event and event in self._menu.layers]
                places = [self._places[id(o)] for layer in layers for o in self._menu.layers[layer]]
                part = _HazardDamage(
                    len(values), quantity, layers, slice(len(slots), len(slots) + len(places))
                )
                slots += [category * len(self._options) + place for place in places]
                values.append(quantity.value)
                categories.append(category)
                parts += [part] * bool(layers)
                for layer in layers:
                    self._parts[layer].append(part)
        self._slots, self._entries = np.array(slots, dtype=int), np.zeros(len(slots))
        self._values, self._category_of = np.array(values), np.array(categories, dtype=int)
        self._bears = self._by_option(np.ones(len(slots))) > 0
        for part in parts:
            self._rework(part)

    def _rework(self, part: _HazardDamage) -> None:
        """A part's damage now and with each option, in one batch."""
        count = part.entries.stop - part.entries.start
        changes, start = {}, 1
        for layer in part.layers:
            for variable, values in self._menu.values[layer].items():
                changes[variable] = np.full(count + 1, self._changes.get(variable, values[0]))
                changes[variable][start : start + len(values) - 1] = values[1:]
            start += len(self._menu.layers[layer])
        damages = part.quantity.at(changes)
        self._values[part.number] = damages[0]
        gains = damages[0] - damages[1:]
        self._entries[part.entries] = np.where(abs(gains) > 1e-14 * damages[0], gains, 0)

    def _by_option(self, entries: Floats) -> Floats:
        shape = len(self._categories), len(self._options)
        return np.bincount(self._slots, entries, shape[0] * shape[1]).reshape(shape).astype(float)

    def _damage(self) -> Floats:
        return np.bincount(self._category_of, self._values, len(self._categories)).astype(float)

    def _run(self, chosen: list[Option]) -> None:
        waiting = np.zeros(len(self._options), bool)
        waiting[[self._places[id(option)] for option in chosen]] = True
        whole = np.where(self._original > 0, self._original, np.inf)[:, None]
        compared = len(chosen) or _STEPS_COMPARED
        self._record(0, None, False, self._original)
        for step in range(len(chosen) + _FURTHER_STEPS + 1):
            gains = self._by_option(self._entries)
            if step <= compared:
                self._compare(step, gains, _LATER_ROWS // compared if step else len(self._options))
            benefit = (gains / whole).max(axis=0, initial=0)
            needed = step < len(chosen)
            useful = self._offered & (benefit > NOISE) & np.isfinite(self._extra_cost)
            candidates = np.flatnonzero(waiting if needed else useful)
            if not len(candidates) or step == len(chosen) + _FURTHER_STEPS:
                return
            place = candidates[self._merit(benefit[candidates], candidates).argmax()]
            waiting[place] = False
            before = self._damage()
            self._take(self._options[place])
            self.order += [self._options[place]] * needed
            self._record(step + 1, self._options[place], needed, before)

    def _merit(self, benefit: Floats, places: NDArray[np.intp]) -> Floats:
        """Benefit for cost; what is free comes first."""
        return np.asarray(coarse(benefit / np.maximum(self._extra_cost[places], 1e-100)))

    def _take(self, option: Option) -> None:
        menu, layer = self._menu, self._bowties.barriers[option.layer]
        earlier = self._built.get(layer)
        self._spent += menu.cost(option) - (menu.cost(earlier) if earlier else 0)
        self._built[layer] = option
        self._changes |= layer.changes(option.pfd.value)
        for other in menu.layers[layer]:
            self._offered[self._places[id(other)]] = other.pfd.value < option.pfd.value
            if menu.costed:
                self._extra_cost[self._places[id(other)]] = menu.cost(other) - menu.cost(option)
        for part in self._parts[layer]:
            self._rework(part)
        for target in self._bearing.get(layer, ()):
            met = within(target.quantity.at(self._changes), target.tolerable.value)
            (self._missed.discard if met else self._missed.add)(target)

    def _record(self, step: int, option: Option | None, needed: bool, before: Floats) -> None:
        spent = tidy(self._spent) if self._menu.costed else None
        for name, old, new in zip(
            self._categories, before.tolist(), self._damage().tolist(), strict=True
        ):
            share = 1 - new / old if step and old else None
            missed = len(self._missed)
            self.steps.append(StepResult(step, option, needed, spent, name, new, share, missed))

    def _compare(self, step: int, gains: Floats, most: int) -> None:
        for category, damage in enumerate(self._damage().tolist() if most else ()):
            places = np.flatnonzero(self._bears[category] & self._offered)
            gain = gains[category, places]
            for place in places[
                np.lexsort((-coarse(gain), -self._merit(gain, places)))[:most]
            ].tolist():
                reduction, cost = float(gains[category, place]), float(self._extra_cost[place])
                priced = self._menu.costed and 0 < cost < float("inf")
                self.reductions.append(
                    OptionResult(
                        after_step=step,
                        option=self._options[place],
                        category=self._categories[category],
                        expected_damage=max(damage - reduction, 0.0),
                        reduction=reduction,
                        share=reduction / damage if damage else None,
                        reduction_per_cost=reduction / cost if priced else None,
                    )
                )
