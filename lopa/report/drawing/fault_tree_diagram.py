"""A fault tree, drawn from the top down with the symbols of IEC 61025."""

from collections import Counter
from collections.abc import Mapping

from lopa.language import Language
from lopa.model.study import Layer, Study
from lopa.model.text import Text
from lopa.model.tree_models import BasicEvent, Gate
from lopa.report.drawing import svg, symbols
from lopa.report.drawing.text_wrapping import Label, wrap
from lopa.report.drawing.tree_splitting import Twig, split
from lopa.report.markup import anchor

_MOST_ACROSS = 8
_GAP = 8
_WIDEST = 170
_TALLEST = 630
_BELOW_BOX = symbols.HEIGHT + 30
"""A stem, the symbol, and the lines to the next level."""


class FaultTrees:
    """Draws the trees of one study."""

    def __init__(self, study: Study, language: Language) -> None:
        self.language = language
        self.gates = {gate.tag: gate for gate in study.gates}
        parts: list[Layer | BasicEvent | Gate] = [*study.layers, *study.events, *study.gates]
        self.parts = {part.tag: part for part in parts}
        self.groups = {tag: group.tag for group in study.common_causes for tag in group.members}
        self.figures: Mapping[str, str] = {}
        self.repeated: set[str] = set()

    def draw(
        self, top: str, figures: Mapping[str, str], most: int
    ) -> tuple[list[svg.Figure], bool]:
        """At most `most` sheets of a tree with `figures` by tag, and whether that is all of it."""
        self.figures = figures
        uses = Counter(name for tag in self._gates_under(top) for name in self._inputs(tag))
        self.repeated = {name for name, count in uses.items() if count > 1}
        sheets = split([top], self._inputs, self._fits, most)
        drawn = [self._sheet(top, root, n, most) for n, root in enumerate(sheets[:most], 1)]
        return drawn, len(sheets) <= most

    def _gates_under(self, top: str) -> list[str]:
        """The gates of a tree, level by level."""
        found, seen = [top], {top}
        for tag in found:
            for name in self._inputs(tag):
                if name not in seen and self._inputs(name):
                    seen.add(name)
                    found.append(name)
        return found

    def _inputs(self, tag: str) -> tuple[str, ...]:
        if tag in self.gates:
            return self.gates[tag].inputs
        part = self.parts.get(tag)
        return (part.gate,) if isinstance(part, Layer) and part.gate and part.gate != tag else ()

    def _label(self, twig: Twig, width: int) -> Label:
        inner = width - 2 * svg.PADDING
        label = wrap(twig.name, inner, "strong", 4)
        if twig.start:
            return label + wrap(self.language(Text("further inputs")), inner, "small")
        if twig.name in self.parts:
            label += wrap(self.parts[twig.name].description, inner, "small")
        if twig.name in self.groups:
            group = Text("common cause: {group}", group=self.groups[twig.name])
            label += wrap(self.language(group), inner, "small")
        return label + wrap(self.figures.get(twig.name, ""), inner, "plain")

    def _plan(self, root: Twig) -> tuple[list[Twig], int, list[int]]:
        """The leaves, the width of a box, and the height of the boxes of each level."""
        leaves = [twig for twig in root.walk() if not twig.children]
        width = min(_WIDEST, svg.PAGE_WIDTH // min(len(leaves), _MOST_ACROSS) - _GAP)
        heights = [0] * (max(twig.depth for twig in leaves) + 1)
        for twig in root.walk():
            heights[twig.depth] = max(heights[twig.depth], svg.box_height(self._label(twig, width)))
        return leaves, width, heights

    def _fits(self, root: Twig) -> bool:
        leaves, _, heights = self._plan(root)
        height = sum(heights) + _BELOW_BOX * len(heights)
        return len(leaves) <= _MOST_ACROSS and height <= _TALLEST

    def _sheet(self, top: str, root: Twig, number: int, count: int) -> svg.Figure:
        leaves, width, heights = self._plan(root)
        pitch = width + _GAP
        x = {twig: pitch // 2 + index * pitch for index, twig in enumerate(leaves)}
        twigs = list(root.walk())
        for twig in reversed(twigs):
            if twig.children:
                x[twig] = (x[twig.children[0]] + x[twig.children[-1]]) // 2
        tops = [1]
        for height in heights:
            tops.append(tops[-1] + height + _BELOW_BOX)
        parts = []
        for twig in twigs:
            height = heights[twig.depth]
            bottom = tops[twig.depth] + height
            steps = f"M{x[twig]} {bottom}v8"
            if twig.children:
                bus = tops[twig.depth + 1] - 10
                steps += f"V{bus}M{x[twig.children[0]]} {bus}H{x[twig.children[-1]]}"
                steps += "".join(f"M{x[child]} {bus}v10" for child in twig.children)
            kind = "top" if twig is root and number == 1 else "event"
            left, middle = x[twig] - width // 2, tops[twig.depth] + height // 2
            parts.append(svg.path("line", steps))
            parts.append(svg.box(kind, left, middle, width, self._label(twig, width), height))
            parts.append(self._symbol(top, twig, x[twig], bottom + 8, count))
        if number > 1:
            parts.append(symbols.transfer_out(x[root] + 22, heights[0] + 9, number))
        title = self.language(Text("Fault tree {tag}", tag=top))
        drawing = svg.picture("diagram", pitch * len(leaves), tops[-1] - 18, title, parts)
        return svg.Figure(drawing, anchor("sheet", "fault", top, number))

    def _symbol(self, top: str, twig: Twig, x: int, y: int, count: int) -> str:
        part = self.parts.get(twig.name)
        if twig.sheet is not None:
            if twig.sheet > count:
                return symbols.transfer_in(x, y, "…")
            target = anchor("sheet", "fault", top, twig.sheet)
            return svg.link(target, symbols.transfer_in(x, y, str(twig.sheet)))
        if isinstance(part, Gate):
            mark = f"{part.minimum}/{len(part.inputs)}" if part.kind == "atleast" else ""
            return symbols.gate(part.kind, x, y, mark)
        if twig.children:
            return ""
        kind = part.kind if isinstance(part, BasicEvent) else "basic"
        return symbols.event(kind, x, y, twig.name in self.repeated)
