"""XML as a tree of elements that know their lines. No entity is ever expanded."""

import re
from xml.parsers import expat

from lopa.model import limits
from lopa.model.cells import Cell
from lopa.model.problems import InputError, refusal
from lopa.model.text import Text

_ROOTS = ("opsa-mef", "open-psa")
_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)([^\s#&;<>\"']+);")
_LEADING_SPACE = re.compile(rb"\A(\s+)(<\?xml[^>]*>)")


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


class _Builder:
    """Turns the events of an expat parser into elements."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.outside = Element("", {}, 0)
        self.opened = [self.outside]
        self.count = 0
        self.parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.text
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self.entity
        parser.StartDoctypeDeclHandler = self.document_type

    @property
    def here(self) -> Cell:
        return Cell("", max(self.parser.CurrentLineNumber, 1))

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.count += 1
        if self.count > limits.MARKUP_NODES:
            message = Text(
                "the file has more than {limit} elements; split it", limit=limits.MARKUP_NODES
            )
            raise refusal(self.here, message)
        element = Element(tag, attributes, self.parser.CurrentLineNumber)
        if tag != "label" and tag != "attributes":
            self.opened[-1].children.append(element)
        self.opened.append(element)

    def end(self, tag: str) -> None:
        element = self.opened.pop()
        if tag == "label":
            self.opened[-1].label = " ".join(element.label.split())
        if tag == "label" or tag == "attributes":
            for child in element.children:
                if child.tag != "attribute":
                    raise child.unsupported()

    def text(self, content: str) -> None:
        element = self.opened[-1]
        if element.tag == "label":
            element.label = (element.label + content)[: limits.CELL_CHARACTERS]
        elif not content.isspace() and self.opened[1].tag in _ROOTS:
            message = Text(
                'the text "{text}" stands inside <{element}>; put it in a <label> or remove it',
                text=content.strip()[:40],
                element=element.tag,
            )
            raise refusal(self.here, message)

    def entity(self, name: str, *_: object) -> None:
        message = Text(
            "the XML entity {name} is not expanded; write its text in its place", name=name
        )
        raise refusal(self.here, message)

    def document_type(self, *_: object) -> None:
        """Refuse entities here: with a DOCTYPE, expat silently drops them from attributes."""
        if used := _ENTITY.search(self.data.replace(b"\0", b"")):
            self.entity(used[1].decode("ascii", "replace"))


def parse(data: bytes) -> Element:
    """The root element of a document."""
    builder = _Builder(data)
    try:
        builder.parser.Parse(_LEADING_SPACE.sub(rb"\2\1", data, count=1), True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        message = Text(
            "the file is not well-formed XML ({reason}); mend that line, and save it as UTF-8",
            reason=str(error).split(": line")[0],
        )
        raise refusal(builder.here, message) from None
    if not builder.outside.children or builder.outside.children[0].tag not in _ROOTS:
        message = Text("the file is not an Open-PSA model; its root element must be <opsa-mef>")
        raise refusal(None, message)
    return builder.outside.children[0]
