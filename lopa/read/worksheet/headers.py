"""What a header means, from its words and units."""

import re
from dataclasses import replace
from functools import lru_cache

from lopa.read.values import header_key
from lopa.read.values.units import is_frequency_unit
from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.roles import (
    CONDITION_ROLES,
    FACTOR_ROLES,
    NOTE,
    RESULT_KINDS,
    UNKNOWN,
    UNSETTLED,
    VALUE_PARTS,
    Heading,
)
from lopa.read.worksheet.rules import RULES
from lopa.read.worksheet.words import GENERAL_WORDS, LONGEST_HEADER, PART_WORDS, Words

_PREFIXES = {
    "enabling": "enabling|enabling condition|условие|разрешающее условие|способствующее условие",
    "modifier": "modifier|conditional modifier|модификатор|условный модификатор",
    "ipl": "ipl|нсз|слой|слой защиты",
    "mitigation": "mitigation|смягчение|ослабление|смягчение последствий|снижение последствий",
}


@lru_cache(maxsize=4096)
def read_header(text: str) -> Heading:
    """The meaning of one header.

    >>> read_header("IE frequency (1/yr)").role, read_header("Relief device credits").spelled
    ('frequency', 'ipl credits')
    """
    if len(text) > LONGEST_HEADER:
        return UNKNOWN
    words = Words(text)
    if heading := _prefixed(text):
        return heading
    for rule in RULES:
        if heading := rule(words):
            if heading.is_factor:
                return replace(heading, name=factor_name(text))
            return replace(heading, category=words.category)
    return UNKNOWN


@lru_cache(maxsize=4096)
def read_headers(path: tuple[str, ...]) -> Heading:
    """The meaning of a column under several rows of headers, given from the top.

    >>> read_headers(("Conditional modifiers", "Wind towards the road")).role
    'modifier'
    """
    if len(path) < 2:
        return read_header(path[0]) if path else UNKNOWN
    *above, parent, leaf = path
    words, own, group = Words(leaf), read_header(leaf), read_headers(path[:-1])
    if own.prefixed:
        return own
    if group.role == "layer" and group.part in VALUE_PARTS and not words.general:
        group = replace(group, role="ipl")
    if group.role in FACTOR_ROLES and words.has(v.TOTAL) and words.only(v.TOTAL, *GENERAL_WORDS):
        return NOTE if group.role in CONDITION_ROLES else read_header(f"{leaf} {parent}")
    joined = read_headers((*above, f"{parent} {leaf}"))
    if words.general or is_frequency_unit(leaf):
        return _detail(joined, group, own, words)
    if group.role in FACTOR_ROLES:
        return _member(group, own, leaf)
    if _qualifies(Words(parent), own):
        return own if joined == UNKNOWN else joined
    if own.role == UNSETTLED or not own.firm:
        # A word that nothing explains does not become a cause or a hazard by its group alone.
        borrowed = joined.role == group.role and own.role != "frequency"
        return own if borrowed or joined == UNKNOWN else joined
    return own


def _qualifies(parent: Words, own: Heading) -> bool:
    """Whether the header above is the start of this one's phrase, as `Required` over `SIF PFD`."""
    qualifiers = (v.REQUIRED, v.TOLERABLE, v.TOTAL, v.MITIGATED, v.UNMITIGATED, v.INTERMEDIATE)
    if own.role in ("hazard", "consequence", "cause", "scenario") and parent.likelihood:
        return True
    return own.role != "note" and parent.has(*qualifiers) and parent.only(*qualifiers)


def _detail(joined: Heading, group: Heading, own: Heading, leaf: Words) -> Heading:
    """A column whose own header only says which of its group's values it holds."""
    if group.role in FACTOR_ROLES and leaf.only(*v.CATEGORIES.values()) and leaf.category:
        return replace(group, category=leaf.category)
    if group.role in FACTOR_ROLES and joined.is_factor:
        return replace(joined, name=group.name)
    if group.role == "cause" and own.role == "frequency" and joined.role == "note":
        return own
    if joined == UNKNOWN or (group.role == "note" and own.role != UNSETTLED):
        return own
    return joined


def _member(group: Heading, own: Heading, leaf: str) -> Heading:
    """A column under a header such as `Independent protection layers`."""
    if own == UNKNOWN or (own.role, own.firm) in (("note", False), ("count", False)):
        if Words(leaf).has(v.REMARK, v.COUNT):
            return own
        return replace(group, name=factor_name(leaf), firm=False, prefixed=False)
    if not own.is_factor:
        return own
    part = own.part or (group.part if group.part in VALUE_PARTS else "")
    if own.role == "sif" or (group.role == "ipl" and own.role != "layer"):
        return replace(own, part=part)
    return replace(own, role=group.role, part=part, kind=own.kind or group.kind)


def factor_name(header: str) -> str:
    """A layer's name: its header, less the words for which of its values the column holds.

    >>> factor_name("Alarm + operator credits"), factor_name("BPCS (PFD)")
    ('Alarm + operator', 'BPCS')
    """
    name = " ".join(header.split())
    name = re.sub(r"\s*[(\[][^()\[\]]*[)\]]", _unless_unit, name)
    words = name.split()
    while words and Words(words[-1]).only(*PART_WORDS) and not re.search(r"\d", words[-1]):
        words.pop()
    while words and Words(words[0]).only(v.PFD, v.RRF, v.SOURCE, v.DESCRIPTION):
        words.pop(0)
    return " ".join(words).strip(" ,:;-–/")


def _unless_unit(match: re.Match[str]) -> str:
    words = Words(match[0])
    return "" if words.scale or words.only(*GENERAL_WORDS) else match[0]


@lru_cache(maxsize=4096)
def names_no_layer(name: str) -> bool:
    """Whether a factor's name is a mere slot, such as `IPL 2` or `Safeguards`."""
    return Words(name).only(v.LAYER, v.MITIGATION, v.MODIFIER, v.ENABLING, v.CONDITION, *PART_WORDS)


def _prefixed(header: str) -> Heading | None:
    prefix, colon, name = header.partition(":")
    role = next(
        (r for r, words in _PREFIXES.items() if re.fullmatch(words, header_key(prefix))), None
    )
    if not (colon and role and name.strip()):
        return None
    words = Words(name)
    kind = None if role in CONDITION_ROLES else "sif" if words.has(v.SIF) else words.kind
    described = re.search(r"\S (?:description|tag|описание|тег)$", words.text)
    part = words.scale or ("description" if described else "")
    name = (part and factor_name(name)) or " ".join(name.split())
    return Heading(role, part, name, kind, prefixed=True)


def heading_for(role: str, header: str, automatic: Heading) -> Heading:
    """The heading of a column that a mapping file gives this role."""
    first, _, part = role.partition(" ")
    if first not in (*FACTOR_ROLES, "layer"):
        scale = automatic.part if role in RESULT_KINDS or role == "frequency" else ""
        return Heading(role, scale, category=automatic.category)
    name = automatic.name if automatic.is_factor else factor_name(header)
    kind = "sif" if first == "sif" else None if first in CONDITION_ROLES else automatic.kind
    return Heading(first, part, name, kind, prefixed=first != "layer")  # type: ignore[arg-type]
