"""Splitting a large tree into sheets that each fit a page."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field


@dataclass(eq=False)
class Twig:
    """A node of a fault tree or an event tree, as it is placed on one sheet."""

    name: str
    depth: int = 0
    start: int = 0
    """How many of its children earlier sheets show."""
    children: list["Twig"] = field(default_factory=list)
    sheet: int | None = None
    """The sheet, counted from 1, that shows the children which are not shown here."""

    def walk(self) -> Iterator["Twig"]:
        """This twig and those under it, each before its children."""
        stack = [self]
        while stack:
            twig = stack.pop()
            yield twig
            stack.extend(reversed(twig.children))


def split(
    roots: Iterable[str],
    children_of: Callable[[str], Sequence[str]],
    fits: Callable[[Twig], bool],
    most: int,
) -> list[Twig]:
    """The root of each sheet. Those after the first `most` are left bare.

    The children of a node are shown once, however often it occurs. A node with more children
    than fit on a sheet gets itself as its last child, and goes on from there.
    """
    sheets = [Twig(name) for name in roots]
    homes = {(root.name, 0): number for number, root in enumerate(sheets, 1)}
    for number, root in enumerate(sheets, 1):
        if number > most:
            break
        _open_root(root, children_of(root.name), fits)
        waiting = deque(root.children)
        while waiting:
            twig = waiting.popleft()
            names, key = children_of(twig.name), (twig.name, twig.start)
            if not names:
                continue
            if key not in homes and not twig.start and _open(twig, names, root, fits):
                homes[key] = number
                waiting.extend(twig.children)
                continue
            if key not in homes:
                sheets.append(Twig(twig.name, start=twig.start))
                homes[key] = len(sheets)
            twig.sheet = homes[key]
    return sheets


def _open(twig: Twig, names: Sequence[str], root: Twig, fits: Callable[[Twig], bool]) -> bool:
    twig.children = [Twig(name, twig.depth + 1) for name in names]
    if not fits(root):
        twig.children = []
    return bool(twig.children)


def _open_root(root: Twig, names: Sequence[str], fits: Callable[[Twig], bool]) -> None:
    for index in range(root.start, len(names)):
        root.children.append(Twig(names[index], 1))
        if len(root.children) > 2 and not fits(root):
            root.children[-2:] = [Twig(root.name, 1, start=index - 1)]
            return
