"""XML as a tree of elements that know their lines. No entity is ever expanded."""

import re
from xml.parsers import expat

from lopa.model import limits
from lopa.model.cells import Cell
from lopa.model.problems import InputError, refusal
from lopa.model.text import Text

_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)([A-Za-z_][\w.-]{0,80});")


class Element:
    """An XML element. Its label and attribute list are no part of `children`."""

    __slots__ = ("attributes", "children", "label", "line", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.line = line
        self.children: list[Element] = []
        self.label = ""

    @property
    def cell(self) -> Cell:
        """Its line, as a place in messages."""
        return Cell("", self.line)

    @property
    def name(self) -> str:
        """The attribute `name`, which must be there."""
        return self.required("name")

    def required(self, attribute: str) -> str:
        """An attribute that must be there."""
        value = self.attributes.get(attribute, "").strip()
        if not value:
            message = Text(
                "<{element}> lacks the attribute {attribute}; add it",
                element=self.tag,
                attribute=attribute,
            )
            raise refusal(self.cell, message)
        return value

    def only_child(self) -> "Element":
        """The one element inside this one."""
        if len(self.children) != 1:
            raise self.miscounted()
        return self.children[0]

    def miscounted(self) -> InputError:
        """The refusal of a wrong number of elements inside this one."""
        message = Text(
            "<{element}> cannot hold {count} elements; see the Open-PSA format for its arguments",
            element=self.tag,
            count=len(self.children),
        )
        return refusal(self.cell, message)

    def unsupported(self) -> InputError:
        """The refusal of this element."""
        message = Text(
            "<{element}> is not supported here; rewrite the model without it", element=self.tag
        )
        return refusal(self.cell, message)

    def invalid(self, attribute: str) -> InputError:
        """The refusal of an attribute's value."""
        message = Text(
            '<{element}> cannot have {attribute}="{value}"; correct the value',
            element=self.tag,
            attribute=attribute,
            value=self.attributes.get(attribute, "")[:60],
        )
        return refusal(self.cell, message)

    def whole_number(self, attribute: str) -> int:
        """An attribute that counts something."""
        if not re.fullmatch(r"\+?[0-9]{1,9}", self.required(attribute)):
            raise self.invalid(attribute)
        return int(self.required(attribute))

    def truth(self) -> bool:
        """The Boolean attribute `value`."""
        value = self.required("value")
        if value not in ("true", "false", "1", "0"):
            raise self.invalid("value")
        return value in ("true", "1")


def parse(data: bytes) -> Element:
    """The root element of a document."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    outside = Element("", {}, 0)
    opened = [outside]
    count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        element = Element(tag, attributes, parser.CurrentLineNumber)
        if count > limits.CELLS:
            message = Text("the file has more than {limit} elements; split it", limit=limits.CELLS)
            raise refusal(element.cell, message)
        if tag != "label" and tag != "attributes":
            opened[-1].children.append(element)
        opened.append(element)

    def end(tag: str) -> None:
        element = opened.pop()
        if tag == "label":
            opened[-1].label = " ".join(element.label.split())

    def text(content: str) -> None:
        if opened[-1].tag == "label":
            opened[-1].label = (opened[-1].label + content)[: limits.CELL_CHARACTERS]
        elif not content.isspace():
            message = Text(
                'the text "{text}" stands inside <{element}>; put it in a <label> or remove it',
                text=content.strip()[:40],
                element=opened[-1].tag,
            )
            raise refusal(Cell("", parser.CurrentLineNumber), message)

    def entity(name: str, *_: object) -> None:
        message = Text(
            "the XML entity {name} is not expanded; write its text in its place", name=name
        )
        raise refusal(Cell("", parser.CurrentLineNumber), message)

    def document_type(*_: object) -> None:
        # Beside an external definition, expat would drop unknown entities from attributes.
        if used := _ENTITY.search(data.replace(b"\0", b"")):
            entity(used[1].decode("ascii"))

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    parser.StartDoctypeDeclHandler = document_type
    try:
        parser.Parse(data.lstrip(b" \t\r\n") if data.lstrip().startswith(b"<?xml") else data, True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        message = Text(
            "the file is not well-formed XML ({reason}); mend that line, and save it as UTF-8",
            reason=str(error).split(": line")[0],
        )
        raise refusal(Cell("", max(parser.CurrentLineNumber, 1)), message) from None
    if not outside.children or outside.children[0].tag not in ("opsa-mef", "open-psa"):
        message = Text("the file is no Open-PSA model; its root element must be <opsa-mef>")
        raise refusal(None, message)
    return outside.children[0]
