"""The pieces of a written Open-PSA file, and names that its grammar allows."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

_LETTERS = "A-Za-z_À-ÖØ-öø-ÿЁА-яё"
_IDENTIFIER = re.compile(f"[{_LETTERS}][{_LETTERS}0-9]*(-[{_LETTERS}0-9]+)*")
_LONGEST_NAME = 60


class Identifiers:
    """Unique names for one name space. Those given that are already allowed stay as they are.

    >>> names = Identifiers(["A-1"])
    >>> names.of("A 1"), names.of("A-1"), names.of("10.PSV")
    ('A-1-2', 'A-1', '_10-PSV')
    """

    def __init__(self, wanted: Iterable[str] = ()) -> None:
        self._names = {name: name for name in wanted if _IDENTIFIER.fullmatch(name)}
        self._taken = set(self._names)
        self._counts: Counter[str] = Counter()

    def of(self, text: str) -> str:
        """The one name that stands for this text."""
        if text not in self._names:
            self._names[text] = self.fresh(text)
        return self._names[text]

    def fresh(self, text: str) -> str:
        """A name like this text that nothing else has."""
        stem = re.sub(f"[^{_LETTERS}0-9]+", "-", text)[:_LONGEST_NAME].strip("-")
        name = stem = stem if _IDENTIFIER.fullmatch(stem) else f"_{stem}"
        while name in self._taken:
            self._counts[stem] += 1
            name = f"{stem}-{self._counts[stem] + 1}"
        self._taken.add(name)
        return name


def element(tag: str, children: Iterable[Element] = (), /, **attributes: object) -> Element:
    """An element. An underscore in an attribute's name is written as a hyphen."""
    made = Element(tag, {key.replace("_", "-"): str(value) for key, value in attributes.items()})
    made.extend(children)
    return made


def definition(kind: str, name: str, label: str, *content: Element, **more: object) -> Element:
    """`<define-kind>`, with a label unless that would only repeat its name."""
    described = [] if label == name else labels(label)
    return element(f"define-{kind}", [*described, *content], name=name, **more)


def labels(text: str) -> list[Element]:
    """A label on one line; none for no text."""
    label = Element("label")
    label.text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return [label] if label.text else []


def number(value: float) -> Element:
    """A number, with every digit that it has."""
    return element("float", value=repr(float(value)))


def constant(truth: bool) -> Element:
    """The formula that is always true, or never."""
    return element("constant", value="true" if truth else "false")


def joined(connective: str, formulas: Sequence[Element]) -> Element:
    """`and` or `or`, which in a file must have two arguments or more."""
    if len(formulas) > 1:
        return element(connective, formulas)
    return formulas[0] if formulas else constant(connective == "and")


def negated(formula: Element) -> Element:
    """The opposite of a formula."""
    return element("not", [formula])
