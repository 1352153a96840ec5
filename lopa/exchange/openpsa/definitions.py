"""What an Open-PSA model defines, and which definition a name refers to."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from lopa.exchange.openpsa.xml_parsing import Element
from lopa.model.problems import InputError, Problem, refusal
from lopa.model.text import Text

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_SPACES = {
    "define-gate": "event",
    "define-basic-event": "event",
    "define-house-event": "event",
    "define-parameter": "parameter",
    "define-CCF-group": "group",
    "define-initiating-event": "initiating-event",
    "define-event-tree": "event-tree",
    "define-rule": "rule",
}
_DEEPEST_SCOPE = 100


class Definition(NamedTuple):
    """Something with a name. A private one has its full path as its tag."""

    tag: str
    element: Element
    scope: str
    """The path of the fault tree or component that holds it."""

    @property
    def kind(self) -> str:
        """As a reference spells it: `gate`, `basic-event`, ..."""
        return self.element.tag.removeprefix("define-")


class Definitions:
    """The definitions of a model, and the problems found in it so far."""

    def __init__(self, root: Element) -> None:
        self.problems: list[Problem] = []
        self.defined: dict[str, dict[str, Definition]] = defaultdict(dict)
        """By name space, then by tag, in the file's order."""
        self.members: dict[Element, str] = {}
        """The tag of each member element of a common-cause group."""
        self._undefined: dict[tuple[str, str], InputError] = {}
        """The refusal of the first reference to each missing name, by name space and name."""
        self._paths: dict[str, dict[str, Definition]] = defaultdict(dict)
        pending = [(element, "", False) for element in reversed(root.children)]
        while pending:
            element, scope, private = pending.pop()
            try:
                pending += self._visit(element, scope, private)
            except InputError as error:
                self.problems += error.problems

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the problems of a refusal, and go on."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def find(self, space: str, reference: Element, scope: str = "") -> Definition:
        """What a reference names: in its own scope, in public, by full path, or further out."""
        name, paths = reference.name, self._paths[space]
        found = paths.get(f"{scope}.{name}") or self.defined[space].get(name) or paths.get(name)
        while not found and "." in scope:
            scope = scope.rpartition(".")[0]
            found = paths.get(f"{scope}.{name}")
        if not found:
            message = Text(
                '<{element} name="{name}"> refers to nothing in this file, and each file is read '
                "as a whole model; define it here, or give the full path of a private name",
                element=reference.tag,
                name=name,
            )
            first = self._undefined.setdefault((space, name), refusal(reference.cell, message))
            raise InputError(first.problems)
        return found

    def define(self, space: str, element: Element, scope: str = "", private: bool = False) -> str:
        """Add a definition and return its tag."""
        path = f"{scope}.{element.name}" if scope else element.name
        tag = path if private else element.name
        earlier = self.defined[space].get(tag) or self._paths[space].get(path)
        if earlier:
            message = Text(
                "{name} is already defined at {cell}; rename or remove one of the two",
                name=tag,
                cell=earlier.element.cell,
            )
            raise refusal(element.cell, message)
        self.defined[space][tag] = self._paths[space][path] = Definition(tag, element, scope)
        return tag

    def _visit(
        self, element: Element, scope: str, private: bool
    ) -> list[tuple[Element, str, bool]]:
        if role := element.attributes.get("role"):
            if role not in ("private", "public"):
                raise element.invalid("role")
            private = role == "private"
        if element.tag in _CONTAINERS and scope.count(".") < _DEEPEST_SCOPE:
            if element.tag != "model-data":
                scope = f"{scope}.{element.name}" if scope else element.name
            return [(child, scope, private) for child in reversed(element.children)]
        if element.tag not in _SPACES:
            raise element.unsupported()
        self.define(_SPACES[element.tag], element, scope, private)
        if element.tag == "define-CCF-group":
            for member in _inside(element, "members"):
                if member.tag != "basic-event" or member.children:
                    raise member.unsupported()
                self.members[member] = self.define("event", member, scope, private)
        elif element.tag == "define-event-tree":
            for child in element.children:
                if child.tag == "define-sequence":
                    self.define("sequence", child)
                elif child.tag in ("define-branch", "define-functional-event"):
                    self.define(child.tag.removeprefix("define-"), child, element.name, True)
        return []


def _inside(element: Element, tag: str) -> list[Element]:
    return [item for child in element.children if child.tag == tag for item in child.children]
