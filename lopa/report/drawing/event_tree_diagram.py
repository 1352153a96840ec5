"""An event tree, drawn from left to right with a heading over each level of branches.

A node with several parents stands under the first; the others end in an arrow to it.
"""

from functools import cache

from lopa.analysis.bowtie_results import HazardResult, NodeResult
from lopa.analysis.event_tree import TOP, EventTree
from lopa.model.text import Text, some
from lopa.report.drawing import svg, symbols
from lopa.report.drawing.lanes import Lanes
from lopa.report.drawing.text_wrapping import Label, height_of, wrap
from lopa.report.drawing.tree_splitting import Twig, split
from lopa.report.markup import anchor

_ROOT = 130
_RESULT = 72
_MOST_LEVELS = 5
_WIDEST_LEVEL = 420
_TALLEST = 660
"""A sheet may be a little taller than a page, and is scaled down in print."""
_MERGE = "\0"
"""Before a node's id: the branch to those of its children that are drawn elsewhere."""


def draw_event_tree(hazard: HazardResult, lanes: Lanes) -> list[svg.Figure]:
    """The sheets of a hazard's event tree."""
    return _Drawing(hazard, lanes).sheets()


class _Drawing:
    def __init__(self, hazard: HazardResult, lanes: Lanes) -> None:
        self.hazard, self.lanes, self.language = hazard, lanes, lanes.language
        self.results = {result.node.id: result for result in hazard.nodes}
        self.redirected = [name for name, r in self.results.items() if not r.node.is_branch]
        self.levels: dict[str, int] = {}
        """How many forks stand before each node that has been drawn."""
        self.children: dict[str, list[str]] = {}
        self.merges: dict[str, list[str]] = {}
        for parent, nodes in EventTree([result.node for result in hazard.nodes]).forks.items():
            own = [node.id for node in nodes if (*node.after, TOP)[0] == parent]
            if len(own) < len(nodes):
                arrow = _MERGE + parent if own or parent in self.redirected else parent
                self.merges[arrow] = [node.id for node in nodes if node.id not in own]
                own += [arrow] if arrow != parent else []
            self.children[parent] = own
        self.labels = cache(self._labels)

    def sheets(self) -> list[svg.Figure]:
        roots = split(
            [TOP, *self.redirected],
            lambda name: self.children.get(name, ()),
            self._fits,
            len(self.results) + 1,
        )
        return [self._sheet(root, number) for number, root in enumerate(roots, 1)]

    def _labels(self, name: str, width: int) -> tuple[Label, Label]:
        """What stands over a branch's line, and under it."""
        if name not in self.results:
            return (), ()
        result = self.results[name]
        node = result.node
        notes: list[Text] = []
        if len(node.after) > 1:
            notes.append(Text("also after {nodes}", nodes=some(node.after[1:])))
        notes += [
            Text("{tag}: {pfd}", tag=stop.name, pfd=stop.figure)
            for stop in (self.lanes.tree_stop(*barrier) for barrier in result.barriers)
        ]
        if node.if_stopped:
            notes.append(Text("if stopped, to {node}", node=node.if_stopped))
        lines = list(filter(None, [self._branch(result), *map(self.language, notes)]))
        under = wrap("; ".join(lines), width, "small")
        if len(under) > 1:
            under = tuple(line for words in lines for line in wrap(words, width, "small"))
        return wrap(f"{name} {node.description}", width), under

    def _branch(self, result: NodeResult) -> str:
        value, event = result.branch_probability, result.node.event
        if value is None:
            return event or (self.language(Text("the rest")) if result.node.rest else "")
        return f"{event} = {self.language(value)}" if event else self.language(value)

    def _plan(self, root: Twig) -> tuple[int, int, list[list[Twig]]]:
        """The number of levels, the width of one, and the branches in each line."""
        lines: list[list[Twig]] = [[]]
        for twig in root.walk():
            if twig is not root:
                lines[-1].append(twig)
            if not twig.children:
                lines.append([])
        levels = max(max(twig.depth for twig in root.walk()), 1)
        width = min((svg.PAGE_WIDTH - _ROOT - 3 * _RESULT - 12) // levels, _WIDEST_LEVEL)
        return levels, width, lines[:-1]

    def _words(self, twig: Twig, levels: int, width: int) -> tuple[Label, Label]:
        room = width * (1 if twig.children else levels - twig.depth + 1) - 26
        if twig.start:
            return wrap(self.language(Text("further branches")), room, "small"), ()
        return self.labels(twig.name, room)

    def _extents(self, line: list[Twig], levels: int, width: int) -> tuple[int, int]:
        words = [self._words(twig, levels, width) for twig in line] or [((), ())]
        above = max(height_of(over) for over, _ in words)
        return max(above, 10) + 4, max(*(height_of(under) for _, under in words), 8) + 5

    def _fits(self, root: Twig) -> bool:
        levels, width, lines = self._plan(root)
        if levels > _MOST_LEVELS:
            return False
        height = sum(sum(self._extents(line, levels, width)) for line in lines)
        return height <= _TALLEST

    def _questions(self, root: Twig, levels: int) -> list[list[str]]:
        """Each level's heading. Where its forks differ, each names the nodes that it follows."""
        parents: list[dict[str, list[str]]] = [{} for _ in range(levels)]
        before = self.levels.get(root.name, 0)
        for twig in root.walk():
            nodes = [self.results[c.name].node for c in twig.children if c.name in self.results]
            nodes = [node for node in nodes if node.id != twig.name]
            self.levels |= {node.id: before + twig.depth + 1 for node in nodes}
            for heading in dict.fromkeys(node.heading for node in nodes if node.heading):
                parents[twig.depth].setdefault(heading, []).append(twig.name)
        questions = []
        for level, found in enumerate(parents, 1):
            if level > 1 and len(found) > 1:
                questions.append([f"{', '.join(ids)}: {words}" for words, ids in found.items()])
            else:
                unnamed = Text("Fork {number}", number=before + level)
                questions.append(list(found) or [self.language(unnamed)])
        return questions

    def _headings(self, root: Twig, levels: int, width: int) -> tuple[list[str], int]:
        columns = [(0, _ROOT + 12, [self.language(Text("From"))])]
        for level, questions in enumerate(self._questions(root, levels)):
            columns.append((_ROOT + 12 + level * width, width, questions))
        likelihood = Text("Per year") if self.hazard.per_year else Text("Probability")
        for place, title in enumerate((likelihood, Text("Damage"), Text("Risk"))):
            left = _ROOT + 12 + levels * width + place * _RESULT
            columns.append((left, _RESULT, [self.language(title)]))
        labels = [
            tuple(line for heading in headings for line in wrap(heading, room - 6, "small"))
            for _, room, headings in columns
        ]
        height = max(map(svg.box_height, labels))
        return [
            svg.box("heading", left, height // 2, room, label, height)
            for (left, room, _), label in zip(columns, labels, strict=True)
        ], height

    def _sheet(self, root: Twig, number: int) -> svg.Figure:
        levels, width, lines = self._plan(root)
        parts, bottom = self._headings(root, levels, width)
        start = self._start(root)
        edge = _ROOT + 12 + levels * width
        y: dict[Twig, int] = {}
        top = bottom + 8
        for line in lines:
            above, below = self._extents(line, levels, width)
            y |= dict.fromkeys(line or [root], bottom + above + 6)
            bottom += above + below
        if root.children:
            y[root] = y[root.children[0]]
        for twig in root.walk():
            left = _ROOT + 12 + (twig.depth - 1) * width
            right = left + width if twig.children else edge - 22
            steps = f"M{left if twig.depth else _ROOT} {y[twig]}H{right}"
            if twig.children:
                steps += f"V{y[twig.children[-1]]}"
            parts.append(svg.path("line", steps))
            if twig.depth:
                parts.append(self._branch_words(twig, left, y[twig], levels, width))
            if not twig.children:
                parts.append(self._end(twig, edge, y[twig]))
        tall = max(svg.box_height(start), y[root] - top + 8)
        kind = "top" if root.name == TOP else "event"
        parts.append(svg.box(kind, 1, top + tall // 2, _ROOT - 1, start, tall))
        title = self.language(Text("Event tree of {hazard}", hazard=self.hazard.id))
        height = max(bottom + 10, top + tall + 2)
        drawing = svg.picture("diagram", edge + 3 * _RESULT, height, title, parts)
        return svg.Figure(drawing, anchor("sheet", "event", self.hazard.id, number))

    def _start(self, root: Twig) -> Label:
        """The box that a sheet starts from."""
        room = _ROOT - 2 * svg.PADDING
        if root.name == TOP:
            label, value = wrap(self.hazard.id, room, "strong"), self.hazard.likelihood
        else:
            result = self.results[root.name]
            label = wrap(f"{root.name} {result.node.description}", room, "strong")
            value = result.likelihood
            if root.name in self.redirected:
                stopped = [
                    name for name, r in self.results.items() if r.node.if_stopped == root.name
                ]
                note = Text("when {nodes} is stopped", nodes=some(stopped))
                label += wrap(self.language(note), room, "small") + self.labels(root.name, room)[1]
        return label + wrap(self.lanes.likelihood(value, self.hazard.per_year), room)

    def _branch_words(self, twig: Twig, left: int, y: int, levels: int, width: int) -> str:
        over, under = self._words(twig, levels, width)
        shown = svg.text(left + 5, y - height_of(over) - 2, over, "start")
        shown += svg.text(left + 5, y + 1, under, "start")
        result = None if twig.start else self.results.get(twig.name)
        if result is None:
            return shown
        if result.barriers:
            stops = [self.lanes.tree_stop(*barrier) for barrier in result.barriers]
            span = 1 if twig.children else levels - twig.depth + 1
            shown += symbols.barrier(all(stop.open for stop in stops), left + span * width - 12, y)
        return svg.link(anchor("node", self.hazard.id, twig.name), shown)

    def _end(self, twig: Twig, edge: int, y: int) -> str:
        """An outcome's figures, or an arrow to where the sequence goes on."""
        if twig.sheet is not None:
            words = wrap(self.language(Text("sheet {number}", number=twig.sheet)), 200, "small")
            shown = _arrow(edge, y) + svg.text(edge + 16, y - 8, words, "start")
            return svg.link(anchor("sheet", "event", self.hazard.id, twig.sheet), shown)
        if twig.name in self.merges:
            merge = Text("goes on to {nodes}", nodes=some(self.merges[twig.name]))
            words = wrap(self.language(merge), 3 * _RESULT - 18, "small", 1)
            return _arrow(edge, y) + svg.text(edge + 16, y - 8, words, "start")
        result = self.results[twig.name]
        figures = [self.language(result.likelihood), "–", "–"]
        if result.node.damage:
            risk = result.risk.get(result.node.category, 0.0)
            figures[1:] = self.language(result.node.damage.value, "4"), self.language(risk, "4")
        return svg.path("line", f"M{edge - 22} {y}h22") + "".join(
            svg.text(edge + (place + 1) * _RESULT - 8, y - 8, (("plain", figure),), "end")
            for place, figure in enumerate(figures)
        )


def _arrow(edge: int, y: int) -> str:
    return svg.path("line", f"M{edge - 22} {y}h24") + svg.path(
        "limit", f"M{edge + 2} {y - 4}l9 4l-9 4z"
    )
