"""What a header's words suggest. They are the weakest evidence, and settle nothing alone.

A header suggests one role for a column of numbers and another for a column of words, so that the
cells decide between `Initiating event` as a cause and as its frequency.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from lopa.language.vocabulary import Words, pattern, words_of
from lopa.reader.detect.cue_tables import Cue, cues_for
from lopa.reader.detect.header_scales import TIME_UNITS, has_time_unit
from lopa.reader.roles import CATEGORIES, CONDITIONS, FACTORS

LONGEST_HEADER = 240
LAYER_ROLES = ("ipl", "mitigation", *CONDITIONS)
"""The roles of all factors but the SIF."""
UNITS = (*TIME_UNITS, "minute", "per")
SCALE_WORDS = ("pfd", "rrf", "credits", "probability", "value", "percent")
PART_WORDS = (*SCALE_WORDS, "description", "tag", "type", "source", "credited", "number", "status")
"""Words that say which of a layer's columns this is, and do not name the layer."""
GENERAL_WORDS = (*PART_WORDS, "frequency", "interval", "unit", "grade", "sil", *UNITS, *CATEGORIES)
LIST_WORDS = ("layer", "mitigation", "modifier", "enabling", "condition")
"""Words for any layer or condition, and for none in particular."""
_SLOT_WORDS = (*LIST_WORDS, "achieved", "demand", "frequency", "risk")
_QUALIFIERS = (
    "required", "tolerable", "target", "total", "mitigated", "unmitigated", "intermediate",
    "frequency", "proposed", "not_credited", "sif", "risk", "severity", "without", "with", *UNITS,
)  # fmt: skip
"""Words by which an upper header changes the meaning of those under it."""
_PARTICULAR = {
    "measure", "tolerable", "cause", "mitigated", "intermediate", "unmitigated", "per_opportunity",
    "ignition", "presence", "time_at_risk",
}  # fmt: skip
_PREFIXES = {
    "enabling": "enabling|enabling condition|условие|разрешающее условие|способствующее условие",
    "modifier": "modifier|conditional modifier|модификатор|условный модификатор",
    "ipl": "ipl|нсз|слой|слой защиты",
    "mitigation": "mitigation|смягчение|ослабление|смягчение последствий|снижение последствий",
}
"""As the workbook format has them, in `IPL: Relief valve`."""
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
_OCCURRENCES = re.compile(r"(?i)\bocc\.?(?= ?(?:/|per ))")
"""In `occ./yr`, which has nothing to do with occupancy."""
_FORMULA = re.compile(r"\s=\s?\S.*|\n=.*", re.S)


class Hint(NamedTuple):
    """What a header suggests."""

    number: Cue | None
    """If its cells are numbers."""
    word: Cue | None
    """If they are words."""
    words: Words
    general: bool
    """It only names a quantity or a part, as `PFD` and `Description` do."""
    categories: tuple[str, ...]
    prefixed: bool = False
    """It is written `IPL: name`."""
    prose: Cue | None = None
    """If its cells are running words, and so neither answers nor classes."""

    @property
    def roles(self) -> set[str]:
        return {cue.role for cue in (self.number, self.word) if cue}

    @property
    def firm_role(self) -> str:
        """The role that it clearly gives to numbers, if any."""
        return self.number.role if self.number and self.number.firm else ""

    @property
    def firm_roles(self) -> set[str]:
        return {cue.role for cue in (self.number, self.word) if cue and cue.firm}

    @property
    def formal(self) -> bool:
        """Whether it is made of such words as headers are, unlike a description."""
        words = self.words
        return bool(words.concepts - {"filler", "neutral"}) and not words.unknown


@lru_cache(maxsize=4096)
def hint_of(path: tuple[str, ...]) -> Hint:
    """The hint of a column under these headers, given from the top.

    >>> hint_of(("Conditional modifiers", "Wind towards the road")).number.role
    'modifier'
    >>> [cue.role for cue in hint_of(("Initiating event",))[:2]]
    ['frequency', 'cause']
    """
    if not path:
        return Hint(None, None, words_of(""), True, ())
    own = _hint(path[-1])
    if len(path) == 1 or own.prefixed:
        return own
    group = hint_of(path[:-1])
    joined = hint_of((*path[:-2], f"{path[-2]} {path[-1]}"))
    categories = own.categories or group.categories
    member = group.firm_role in FACTORS
    if own.general or len(own.words.tokens) == len(path[-1]) == 1:
        own_frequency = not member and own.number and own.number.role == "frequency"
        chosen = own if own_frequency and not (group.formal and joined.number) else joined
        number = chosen.number or own.number
        return chosen._replace(number=number, categories=categories, prefixed=group.prefixed)
    if member and group.number:
        return _member(group.number, own)._replace(categories=categories)
    qualified = group.formal and group.words.only(*_QUALIFIERS) and own.firm_role in ("", *FACTORS)
    return (joined if qualified else own)._replace(categories=categories)


def _member(group: Cue, own: Hint) -> Hint:
    """A column under a header such as `Independent protection layers`."""
    if own.formal and own.words.only("cause"):  # the threats of a bow-tie, under "Prevention"
        return own
    if own.firm_role == "total frequency" and own.words.only("total"):
        return own._replace(number=Cue("total pfd" if group.role == "ipl" else "note", ""))
    # A layer's name may have a word for a target or a count, as "Pressure limit switch" has.
    by_chance = own.words.unknown and not own.words.has("frequency")
    stray = own.firm_role in ("tolerable frequency", "count") and by_chance
    if own.firm_role and (group.role == "ipl" or not (stray or own.firm_role in LAYER_ROLES)):
        return own
    described = own.word if own.word and own.word.role.startswith(("layer ", "sif")) else None
    word = group._replace(role="sif" if group.role == "sif pfd" else group.role)
    return own._replace(number=group, word=described or word, prose=word)


@lru_cache(maxsize=4096)
def _hint(header: str) -> Hint:
    if len(header) > LONGEST_HEADER:
        return hint_of(())._replace(general=False)
    header = " ".join(_FORMULA.sub("", header).split())
    prefix, colon, name = header.partition(":")
    for role, spellings in _PREFIXES.items() if colon and name.strip() else ():
        if " ".join(prefix.lower().split()) in spellings.split("|"):
            return Hint(Cue(role, ""), Cue(role, ""), words_of(name), False, (), prefixed=True)
    plain = _BRACKETS.sub(_unless_remark, _OCCURRENCES.sub("", header).replace("#", " no "))
    words = words_of(plain)
    found = _concepts(header, words)
    general = words.only(*GENERAL_WORDS, "physical_unit") and found.isdisjoint(_PARTICULAR)
    noted = words_of(" ".join(_BRACKETS.findall(header)))
    named = noted if noted.has(*CATEGORIES) else words
    categories = tuple(name for name in CATEGORIES if name in named.concepts)
    number, word, prose = cues_for(found)
    return Hint(number, word, words, general, categories, prose=prose)


def _concepts(header: str, words: Words) -> frozenset[str]:
    """What a header speaks of, in the terms of the cues."""
    found, per_time = set(words.concepts), has_time_unit(header)
    if per_time or words.has("frequency", "interval"):
        found.add("often")
    is_a_result = "often" in found and words.has("mitigated", "total")
    if words.has("presence", "ignition", "time_at_risk") and not is_a_result:
        found -= {"often", "total"}  # as in "Occupancy (hours per year)"
    if words.has("harm", "escalation") and found.isdisjoint({"often", "risk"}):
        found -= {"total"}  # as in "Vulnerability (all causes)"
    if "often" in found and not per_time and re.search(r"(?i)(?:per |/ ?)demand", header):
        found = found - {"often"} | {"cause", "probability"}
    if re.search(r"(?i)\b(?:no|non|sans|sin|sem|ohne)[ -](?:sif|sis|fis|ipf)\b", header):
        found |= {"without", "sif"}
    of_layers = "often" not in found and words.has("layer", "pfd", "credits")
    if of_layers and found >= {"without", "sif"}:
        found -= {"without", "sif"}  # as in "Layers other than the SIF"
    if "?" in header or "？" in header:
        found.add("asks")
    if _has_physical_unit(header):
        found.add("measure")
    return frozenset(found)


def _unless_remark(match: re.Match[str]) -> str:
    """A long remark in brackets counts only for the scale that it names."""
    words = words_of(match[1])
    if re.match(rf"{pattern('see')}\W", match[1].lower()):  # as in "Severity (see Basis)"
        return " "
    if len(words.matches) + len(words.unknown) <= 3 and not re.search("[<>≤≥=]", match[1]):
        return match[0]
    scales = (concept for concept in ("pfd", "rrf", "credits", "interval") if words.has(concept))
    return f" {next(scales, '')} "


def _has_physical_unit(header: str) -> bool:
    """Whether a header has a unit such as `(m)`, `, kg/s` or `°C`."""
    units = [*_BRACKETS.findall(header), *re.findall(r",\s*(\S+)$", header)]
    return any(map(_is_physical_unit, units)) or bool(re.search(r"(?<![nN])°|[$€£₽]|m[²³]", header))


def _is_physical_unit(text: str) -> bool:
    words = words_of(text)
    if words.first("physical_unit") != 0 or not words.only("physical_unit", *UNITS):
        return False
    return not re.fullmatch(r"[A-FKLMST]\d?|.*\(.*", text.strip())  # (C) may be a column's symbol


@lru_cache(maxsize=4096)
def factor_name(path: tuple[str, ...], *, whole: bool = False) -> str:
    """A layer's name: its header, less the words for which of its values the column holds.

    With `whole`, only the words for a scale go, so that `Relief device` stays as it is.

    >>> factor_name(("Alarm + operator credits",)), factor_name(("BPCS", "PFD"))
    ('Alarm + operator', 'BPCS')
    """
    for header in reversed(path):
        prefixed = _hint(header).prefixed
        name = " ".join((header.partition(":")[2] if prefixed else header).split())
        if prefixed and not words_of(name).has("pfd", "rrf", "credits", "description", "tag"):
            return name
        name = _BRACKETS.sub(lambda m: "" if _hint(m[1]).general else m[0], name)
        words = name.split()
        while words and _is_part(words[-1], (*SCALE_WORDS, "credited") if whole else PART_WORDS):
            words.pop()
        while words and _is_part(words[0], ("pfd", "rrf", "source", "description")):
            words.pop(0)
        name = " ".join(words).strip(" ,:;-–/?")
        if len(name) > 1 and not words_of(name).only(*CATEGORIES, *SCALE_WORDS):
            return name
    return ""


def _is_part(word: str, parts: tuple[str, ...]) -> bool:
    return words_of(word).only(*parts) and not re.search(r"\d", word)


def names_no_layer(name: str) -> bool:
    """Whether a factor's name is a mere slot, such as `IPL 2` or `Safeguards`."""
    return words_of(name).only(*_SLOT_WORDS, *PART_WORDS)
