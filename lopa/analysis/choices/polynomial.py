"""A quantity as a polynomial in some of its variables, the others keeping their values."""

import math
from collections.abc import Set

import numpy as np

from lopa.analysis.solver.quantities import FunctionSet, Quantity, Term, Variables

Polynomial = dict[tuple[int, ...], float]

_MOST_EXPANDED = 9
"""Variables of one Boolean function, besides those that it cannot occur without."""


class Monomials:
    """Expands quantities into products of the free variables. A Boolean function of too many of
    them is left out, so the polynomial may be too low but is never too high."""

    def __init__(self, variables: Variables, free: Set[int]) -> None:
        self._variables = variables
        self._free = free
        self._functions: dict[tuple[FunctionSet, int], Polynomial] = {}

    def of(self, quantity: Quantity) -> Polynomial:
        """The coefficient of each product of free variables."""
        polynomial: Polynomial = {}
        for term in quantity.terms:
            weight, variables, block, root = term.weight, term.variables, term.block, term.root
            free = [v for v in variables if v in self._free]
            fixed = (self._variables.values[v] for v in variables if v not in self._free)
            weight = math.prod(fixed, start=weight)
            if block and (block, root) not in self._functions:
                self._functions[block, root] = self._expanded(block, root)
            for inner, share in (self._functions[block, root] if block else {(): 1.0}).items():
                key = tuple(sorted((*free, *inner)))
                polynomial[key] = polynomial.get(key, 0.0) + weight * share
        return polynomial

    def _expanded(self, block: FunctionSet, root: int) -> Polynomial:
        """The function is linear in each variable, so its values at the corners determine it."""
        function = Quantity(self._variables, [Term(1.0, (), 1.0, block, root)])
        free = sorted(v for v in block.root_support(root) if v in self._free)
        if not free:
            return {(): function.value}
        without_each = function.at(dict(zip(free, 0.5 * (1 - np.eye(len(free))), strict=True)))
        needed = [v for v, value in zip(free, without_each, strict=True) if value == 0]
        rest = [v for v in free if v not in needed]
        if len(rest) > _MOST_EXPANDED:
            return {}
        corners = np.indices([2] * len(rest)).reshape(len(rest), 2 ** len(rest))
        changes = dict.fromkeys(needed, 1.0) | dict(zip(rest, corners.astype(float), strict=True))
        values = np.array(function.at(changes)).reshape([2] * len(rest))
        noise = 1e-15 * values.max()
        for axis in range(len(rest)):
            values = np.diff(values, axis=axis, prepend=0)
        return {
            (*needed, *(v for v, bit in zip(rest, corner, strict=True) if bit)): value
            for corner, value in zip(corners.T.tolist(), values.ravel().tolist(), strict=True)
            if abs(value) > noise
        }
