"""The probabilities of a block's Boolean functions, for any values of their variables."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from lopa.analysis.solver.quantities import Changes, FunctionSet
from lopa.analysis.trees.lowering import too_large
from lopa.analysis.trees.static import StaticEvent, averaging_grid
from lopa.engine.budget import DEFAULT_BUDGET, TooLarge
from lopa.engine.diagram import Diagram
from lopa.model.problems import refusal

if TYPE_CHECKING:
    from lopa.engine.sweep import Floats

_BATCH_VALUES = 4_000_000
_SWEEPS = 40
"""About how often an analysis evaluates a hazard's diagram."""


class SolvedFunctions:
    """A block's diagram, averaged over time where it has tested components.

    Raises InputError if it is too large. Only batches and time averages need numpy.
    """

    def __init__(self, block: FunctionSet, roots: list[int]) -> None:
        variables = block.variables
        self.weights: Floats | list[float] = [1.0]
        """Of the times over which it is averaged."""
        self._shapes: Floats | None = None
        """For each variable and time, the probability over its average."""
        try:
            self._diagram = Diagram(block.logic, roots)
            self.places = {v: place for place, v in enumerate(self._diagram.variables)}
            self._values = [variables.values[v] for v in self.places]
            if timed := [v for v in self.places if v in variables.timed]:
                self._follow({self.places[v]: variables.timed[v] for v in timed})
        except TooLarge as error:
            raise refusal(block.cell, too_large(error, block.name)) from error
        self.baseline = self._one(self._values)
        self._last = self._values, self.baseline
        self._own_slopes: dict[int, list[float]] = {}

    def _follow(self, timed: dict[int, StaticEvent]) -> None:
        """Set the times of the average, and how these events vary over them."""
        import numpy as np

        times, self.weights = averaging_grid(timed.values())
        DEFAULT_BUDGET.afford(_SWEEPS * (self._diagram.size + len(self._values)) * len(times))
        self._shapes = np.ones((len(self._values), len(times)))
        for place, event in timed.items():
            if self._values[place]:
                self._shapes[place] = event.at(times) / self._values[place]

    def at(self, changes: Changes) -> Any:
        """The probability of each function: numbers, or rows of an array for a batch."""
        touched = self._touched(changes)
        if not touched:
            return self.baseline
        if sizes := [len(value) for value in touched.values() if getattr(value, "ndim", 0)]:
            import numpy as np

            cases = np.repeat(np.array(self._values)[:, None], max(sizes), axis=1)
            for place, value in touched.items():
                cases[place] = value
            return self._batch(cases)
        values = self._with(touched)
        if values != self._last[0]:
            self._last = values, self._one(values)
        return self._last[1]

    def swings(self, weights: list[float], changes: Changes) -> Iterable[tuple[int, float, float]]:
        """Each variable, with the change in Σ weights × functions if it went to 0, and to 1."""
        values = self._with(self._touched(changes))
        if self._shapes is None:
            slopes = self._slopes(values, weights)
            return [
                (variable, -value * slope, (1 - value) * slope)
                for variable, value, slope in zip(self.places, values, slopes, strict=True)
            ]
        curves = (self._shapes.T * values).T
        gradient = self._diagram.gradient(curves, weights)
        down, up = (-curves * gradient) @ self.weights, ((1 - curves) * gradient) @ self.weights
        return zip(self.places, down.tolist(), up.tolist(), strict=True)

    def _slopes(self, values: list[float], weights: list[float]) -> list[float]:
        """The slopes of a single function are kept, since most quantities have only one."""
        roots = [root for root, weight in enumerate(weights) if weight]
        if not roots:
            return [0.0] * len(values)
        if len(roots) > 1 or values != self._values:
            return self._diagram.slopes(values, weights)
        (root,) = roots
        if root not in self._own_slopes:
            alone = [float(other == root) for other in range(len(weights))]
            self._own_slopes[root] = self._diagram.slopes(values, alone)
        return [weights[root] * slope for slope in self._own_slopes[root]]

    def _touched(self, changes: Changes) -> dict[int, Any]:
        if self.places.keys().isdisjoint(changes.keys()):
            return {}
        few = changes if len(changes) < len(self.places) else self.places
        return {self.places[v]: changes[v] for v in few if v in changes and v in self.places}

    def _with(self, touched: dict[int, Any]) -> list[float]:
        values = self._values.copy()
        for place, value in touched.items():
            values[place] = float(value)
        return values

    def _one(self, values: list[float]) -> list[float]:
        if self._shapes is None:
            return self._diagram.chances(values)
        import numpy as np

        found: list[float] = self._batch(np.array(values)[:, None])[:, 0].tolist()
        return found

    def _batch(self, cases: Floats) -> Floats:
        """(variables, cases) to (functions, cases)."""
        import numpy as np

        if self._shapes is None:
            return self._diagram.probabilities(cases)
        step = max(1, _BATCH_VALUES // self._shapes.size)
        parts = []
        for start in range(0, cases.shape[1], step):
            curves = np.minimum(cases[:, start : start + step, None] * self._shapes[:, None, :], 1)
            found = self._diagram.probabilities(curves.reshape(len(cases), -1))
            parts.append(found.reshape(len(found), -1, len(self.weights)) @ self.weights)
        return np.concatenate(parts, axis=1)
