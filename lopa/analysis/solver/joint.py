"""The nodes of designed SIFs, and of the layers that share their devices, where they are joined."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from lopa.analysis.solver.hardware import Hardware, Known
from lopa.engine.schedules import Schedule
from lopa.model.cells import Cell
from lopa.reader.values.tags import tag_key

if TYPE_CHECKING:
    from lopa.analysis.solver.binding import Binding


class Joint:
    """SIFs and layers that share devices or test times, and so are solved together.

    In `binding`, each of them is still one number.
    """

    def __init__(
        self, binding: "Binding", tags: tuple[str, ...], frequent: list[str], schedule: Schedule
    ) -> None:
        """`frequent` lists the SIFs that are in high demand."""
        self._binding, self._logic, self._devices = binding, binding.logic, binding.devices
        self.tags = tags
        self._frequent = [tag for tag in frequent if tag in tags]
        designs = {tag: binding.designs[tag] for tag in tags if tag in binding.designs}
        self._hardware = Hardware(designs, self._known(), schedule, self._logic, binding.variables)
        self._nodes: dict[Hashable, int] = {}

    def disabled_by(self, cause: str) -> bool:
        """Whether a cause is the failure of a device in one of the SIFs."""
        return any(map(self._hardware.has, self._devices.failed_by(cause)))

    def node(self, tag: str, plain: int, value: float, given: str | None) -> int:
        """What takes the place of a tag's one variable, `plain`."""
        if (tag, value, given) not in self._nodes:
            if tag in self._binding.designs:
                node = self._binding.switched(tag, self._sif(tag, value, given))
            else:
                node = self._layer(tag, plain, value, given)
            self._nodes[tag, value, given] = node
        return self._nodes[tag, value, given]

    def equipment(self, tag: str, given: str | None) -> int:
        """A device in a layer's Equipment has failed, which one of the SIFs has too."""
        names = self._devices.of(tag) - {tag_key(tag)} if tag in self.tags else set()
        failed, hardware = self._devices.failed_by(given), self._hardware
        return self._logic.any_of(
            hardware.device(n, failed) for n in sorted(names) if hardware.has(n)
        )

    def _sif(self, tag: str, figure: float, given: str | None) -> int:
        """In high demand it is scaled to the share of the demands that its PFH lets through."""
        node = self._hardware.sif(tag, self._devices.failed_by(given))
        if tag not in self._frequent:
            return node
        whole = self._hardware.sif(tag, ())
        own = self._binding.probability(whole, tag, self._binding.designs[tag].cell)
        if figure > own:
            surplus = self._hardware.constant((tag, "surplus"), (figure - own) / (1 - own), tag)
            return self._logic.any_of([node, surplus])
        # Only the first is scaled down, or a device that two share would be so twice.
        if own and node == whole and tag == self._frequent[0]:
            unrevealed = self._hardware.constant((tag, "unrevealed"), figure / own, tag)
            return self._logic.all_of([node, unrevealed])
        return node

    def _layer(self, tag: str, plain: int, pfd: float, given: str | None) -> int:
        """A layer fails with a device that it shares, or by the rest of its PFD."""
        binding, variables = self._binding, self._binding.variables
        shared, variable = self.equipment(tag, None), self._logic.variable_of(plain)
        if shared == self._logic.FALSE or variable is None:
            return plain
        if (tag, pfd) not in self._nodes:
            event, cell = binding.events[tag], variables.cells[variable]
            own = binding.probability(shared, tag, cell)
            rest = variables.add((pfd - own) / (1 - own) if pfd > own else 0.0, cell, event)
            event.variables.append(rest)
            if variable in variables.error_factors:
                variables.error_factors[rest] = variables.error_factors[variable]
            self._nodes[tag, pfd] = self._logic.variable(rest)
        node = self._logic.any_of([self.equipment(tag, given), self._nodes[tag, pfd]])
        return binding.switched(tag, node)

    def _known(self) -> dict[str, Known]:
        """The tags that are themselves a device, and have a probability."""
        binding, tags, known = self._binding, self._binding.tags, {}
        for tag in self.tags:
            if tag_key(tag) not in self._devices.names or binding.units.initiators(tag):
                continue
            if tags.in_tree(tag) or any(value is not None for value in tags.values(tag)):
                node = binding.node(tag)
                known[tag_key(tag)] = Known(node, binding.probability(node, tag, Cell("")))
        return known
