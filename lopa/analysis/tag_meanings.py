"""What each tag of a study means, wherever it is defined or given a number."""

import weakref
from collections.abc import Callable, Iterator
from functools import wraps
from typing import TypeVar

from lopa.model.cells import Cell
from lopa.model.problems import Finding, Problem, finding_at
from lopa.model.rows import BARRIER_ROLES, Factor, Row
from lopa.model.study import Study
from lopa.model.text import Text, some

Made = TypeVar("Made")


def once_per_study(make: Callable[[Study], Made]) -> Callable[[Study], Made]:
    """Keep a function's result while its study lives. The result must not refer to the study."""
    made: dict[int, Made] = {}

    @wraps(make)
    def kept(study: Study) -> Made:
        if id(study) not in made:
            made[id(study)] = make(study)
            weakref.finalize(study, made.pop, id(study), None)
        return made[id(study)]

    return kept


class Tags:
    """The tags of a study. A value of None is an open layer."""

    def __init__(self, study: Study) -> None:
        self.layers = {layer.tag: layer for layer in study.layers}
        self.events = {event.tag: event for event in study.events}
        self.gates = {gate.tag: gate for gate in study.gates}
        self.aliases = {
            layer.tag: layer.gate
            for layer in study.layers
            if layer.gate and layer.gate != layer.tag
        }
        """Layers whose failure is a gate or a basic event."""
        self.designed = {group.sif for group in study.designs}
        self.sifs = {layer.tag for layer in study.layers if layer.kind == "sif"} | self.designed
        self.credited: dict[str, Cell] = {}
        """Tags that stand in LOPA rows, with the first cell of each."""
        self.stated: dict[str, dict[float | None, Cell]] = {}
        """The values that rows give to a tag, with the first cell of each."""
        self.factors: dict[str, Factor] = {}
        """The last factor with each tag."""
        self.row_barriers: dict[str, list[tuple[str, Factor]]] = {}
        """Where rows credit each tag as a barrier: the hazard and the factor."""
        self.doubled: set[str] = set()
        """The hazards with a row in which one tag stands twice."""
        last_rows: dict[str, Row] = {}
        for row in study.rows:
            for factor in row.factors:
                tag = factor.tag
                if tag is None:
                    continue
                if tag not in last_rows:
                    self.credited[tag] = factor.cell
                if tag == row.cause or last_rows.get(tag) is row:
                    self.doubled.add(row.hazard)
                last_rows[tag], self.factors[tag] = row, factor
                if factor.role in BARRIER_ROLES:
                    self.row_barriers.setdefault(tag, []).append((row.hazard, factor))
                if factor.role == "sif" or (factor.kind == "sif" and not self._has_kind(tag)):
                    self.sifs.add(tag)
                if factor.value is not None or factor.open:
                    self.stated.setdefault(tag, {}).setdefault(factor.value, factor.cell)
        self.known = {*self.layers, *self.credited, *self.gates, *self.events}.__contains__
        """Whether any sheet defines a tag or credits it."""

    def _has_kind(self, tag: str) -> bool:
        return tag in self.layers and self.layers[tag].kind is not None

    def in_tree(self, tag: str) -> bool:
        """Whether the Fault trees sheet gives its probability."""
        return tag in self.gates or tag in self.events or tag in self.aliases

    def values(self, tag: str) -> dict[float | None, Cell]:
        """What a tag outside the fault trees can mean where it stands with no number."""
        layer = self.layers.get(tag)
        if layer and layer.pfd:
            return {layer.pfd.value: layer.pfd.cell}
        stated = self.stated.get(tag, {})
        numbers: dict[float | None, Cell] = {v: c for v, c in stated.items() if v is not None}
        if numbers:
            return numbers
        if layer and (layer.open or tag in self.sifs):
            return {None: layer.pfd_cell or layer.cell}
        if tag in self.sifs and tag in self.credited:
            return {None: self.credited[tag]}
        return stated

    def problem(self, tag: str, cell: Cell) -> Problem | None:
        """Why a tag cannot stand in this cell with no number of its own."""
        if self.in_tree(tag) or (tag in self.designed and self.known(tag)):
            return None
        values = self.values(tag)
        if len(values) == 1:
            return None
        if values:
            message = Text(
                "{tag} has no number here, and {cells} give it different ones; write the one that "
                "applies, or define it on the Layers sheet",
                tag=tag,
                cells=some(list(values.values())),
            )
        elif tag in self.layers:
            message = Text(
                "{tag} has no PFD here or in {cell}; write it, or ? if it is still open",
                tag=tag,
                cell=self.layers[tag].cell,
            )
        else:
            message = self.unknown(tag)
        return Problem(cell, message)

    def unknown(self, tag: str) -> Text:
        """The message for a tag that nothing defines."""
        from difflib import get_close_matches

        defined = [*self.layers, *self.stated, *self.events, *self.gates]
        near = get_close_matches(tag, defined[:500], n=1, cutoff=0.8)
        if near:
            return Text(
                "the tag {tag} is unknown; did you mean {near}? If not, give it a probability on "
                "the Layers or Fault trees sheet",
                tag=tag,
                near=near[0],
            )
        return Text(
            "the tag {tag} is unknown; give it a probability on the Layers or Fault trees sheet",
            tag=tag,
        )

    def findings(self) -> Iterator[Finding]:
        """One finding for each tag that has several values."""
        for tag, stated in self.stated.items():
            values = dict(stated)
            layer, event = self.layers.get(tag), self.events.get(tag)
            defined = (layer.pfd if layer else None) or (event.probability if event else None)
            if defined:
                values = {defined.value: defined.cell} | values
            if len(values) < 2 or tag in self.designed:
                continue
            cells = list(values.values())
            listed = [
                Text("{value:6} ({cell})", value="?" if value is None else value, cell=cell)
                for value, cell in values.items()
            ]
            yield finding_at(
                "inconsistent",
                "warning",
                [cells[1], cells[0], *cells[2:]],
                Text(
                    "{tag} has different values: {values}. Each row keeps its own; "
                    "make them equal, or give different devices different tags",
                    tag=tag,
                    values=some(listed),
                ),
                tag,
            )


@once_per_study
def tags_of(study: Study) -> Tags:
    """The tags of a study, shared by all who ask. They are not to be changed."""
    return Tags(study)
