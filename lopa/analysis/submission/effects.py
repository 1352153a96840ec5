"""What a change of some variables does to many quantities, from the terms that it touches."""

from collections.abc import Iterator, Mapping, Sequence

from lopa.analysis.solver.quantities import Quantity, Variables


class Effects:
    """Finds the effect of a change by evaluating only the terms that it touches."""

    def __init__(self, variables: Variables, quantities: Sequence[Quantity]) -> None:
        self._variables, self._quantities = variables, quantities
        self._terms: dict[int, list[tuple[int, int]]] = {}
        for place, quantity in enumerate(quantities):
            for number, term in enumerate(quantity.terms):
                shared = term.block.root_support(term.root) if term.block else ()
                for variable in (*term.variables, *shared):
                    self._terms.setdefault(variable, []).append((place, number))

    def falls(
        self, change: Mapping[int, float], base: Mapping[int, float]
    ) -> Iterator[tuple[int, float]]:
        """The place of each quantity that moves, and how far the change lowers it from `base`."""
        touched: dict[int, list[int]] = {}
        for place, number in sorted({at for v in change for at in self._terms.get(v, ())}):
            touched.setdefault(place, []).append(number)
        changed = {**base, **change}
        for place, numbers in touched.items():
            part = Quantity(self._variables, [self._quantities[place].terms[n] for n in numbers])
            before, after = float(part.at(base)), float(part.at(changed))
            if abs(before - after) > 1e-13 * before:
                yield place, before - after
