"""What a change of some variables does to many quantities, working out only those it touches."""

from collections.abc import Iterator, Mapping, Sequence

from lopa.analysis.solver.quantities import Quantity


class Effects:
    """Quantities, found by the variables that they depend on."""

    def __init__(self, quantities: Sequence[Quantity]) -> None:
        self._quantities = quantities
        self._places: dict[int, list[int]] = {}
        for place, quantity in enumerate(quantities):
            for variable in quantity.support():
                self._places.setdefault(variable, []).append(place)

    def of(
        self, change: Mapping[int, float], base: Mapping[int, float]
    ) -> Iterator[tuple[int, float, float]]:
        """The place of each quantity that moves, its value at `base`, and that with the change."""
        changed = {**base, **change}
        for place in sorted({p for variable in change for p in self._places.get(variable, ())}):
            quantity = self._quantities[place]
            before, after = float(quantity.at(base)), float(quantity.at(changed))
            if abs(before - after) > 1e-13 * before:
                yield place, before, after
