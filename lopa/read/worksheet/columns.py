"""Settling what a header leaves open: by its cells, its neighbours and the mapping file."""

import re
from collections import Counter
from dataclasses import replace

from lopa.model.text import Text
from lopa.read.mapping import Mapping
from lopa.read.values import frequency_unit, is_tag
from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.headers import heading_for, names_no_layer
from lopa.read.worksheet.parts import Block, Column, is_value, may_be_unit, number_in
from lopa.read.worksheet.roles import (
    FACTOR_ROLES,
    LIKELIHOOD_ROLES,
    NOTE,
    REMARK,
    RESULT_KINDS,
    UNKNOWN,
    UNSETTLED,
    VALUE_PARTS,
    Heading,
)
from lopa.read.worksheet.survey import Survey
from lopa.read.worksheet.words import Words

_FRACTION = re.compile(r"\s*(?:0[.,]\d|\d[\d.,]* ?(?:[eе]-|[×x*]))", re.I)
_EVENT = re.compile("event(?: description)?|событие|описание события")
_SIF_TAG = re.compile(r"(?:\d+\W?)?(?:SIF|SIS|ПАЗ|ПСБ)\W?\d")
_SIF = Heading("sif", kind="sif")


def name_apart(block: Block) -> None:
    """Number the headers that repeat, and name by its letters a column that has none."""
    seen: Counter[str] = Counter()
    for column in block.columns:
        column.unit_text = column.units
        if not column.header:
            column.header = f"[{str(column.cell).rpartition('!')[2].rstrip('0123456789')}]"
        seen[column.header.casefold()] += 1
        if (count := seen[column.header.casefold()]) > 1:
            column.header = f"{column.header} #{count}"


def apply_mapping(block: Block, mapping: Mapping) -> None:
    """Give each column the role that the mapping file gives its header."""
    for column in block.columns:
        plain = re.sub(r" #\d+$", "", column.header)
        role = mapping.get("columns", column.header, plain, plain.rpartition(" / ")[2])
        if role:
            column.mapped, column.doubt = True, None
            if role != column.heading.spelled:
                leaf = plain.rpartition(" / ")[2]
                column.heading = heading_for(
                    role, plain if Words(leaf).general else leaf, column.heading
                )


def settle(survey: Survey) -> None:
    """Decide the columns whose words allow more than one role."""
    for step in (_beside_layers, _by_contents, _by_neighbour, _by_absence, _between_rivals):
        for column in survey.block.columns:
            column.heading = step(column, survey) or column.heading


def _beside_layers(column: Column, survey: Survey) -> Heading | None:
    """Columns whose cells show that they name a layer, describe one, or only number them."""
    heading, sample = column.heading, survey.sample(column)
    if heading == UNKNOWN and survey.tags.find(column.header):
        return Heading("ipl", name=column.header)
    if sample and _lists_the_sifs(column, survey):
        return replace(_SIF, part="description")
    if not heading.is_factor or heading.prefixed:
        return None
    if not survey.is_numeric(column):
        return _as_description(column, survey)
    words, fractions = Words(column.header), survey.has_fractions(column)
    if heading.part == "source" and fractions and max(survey.numbers(column)) <= 1:
        return UNKNOWN
    numbering = words.has(v.NUMBER) and words.only(v.NUMBER, v.LAYER) and not fractions
    return NOTE if numbering and not re.search(r"\d", words.text) else None


def _as_description(column: Column, survey: Survey) -> Heading | None:
    """`Relief device` in words beside `Relief PFD` describes it, whatever its further word."""
    heading, right = column.heading, survey.beside(column, 1)
    if not right or right.role not in FACTOR_ROLES or right.heading.part not in VALUE_PARTS:
        return None
    parts = ("", "description", right.heading.part)
    if heading.part not in parts or heading == right.heading or "sif" in (heading.role, right.role):
        return None
    stem = {word for word in Words(right.heading.name).text.split() if not Words(word).general}
    shared = stem and stem <= set(Words(column.header).text.split())
    same = re.findall(r"\d+", heading.name) == re.findall(r"\d+", right.heading.name)
    return replace(right.heading, part="description") if shared and same else None


def _by_contents(column: Column, survey: Survey) -> Heading | None:
    heading, sample = column.heading, survey.sample(column)
    if not sample or heading.is_factor or heading.role in ("note", UNSETTLED, "justification"):
        return None
    numeric, fractions = survey.is_numeric(column), survey.has_fractions(column)
    severity = replace(heading, role="severity", firm=False)
    match heading.role:
        case "category":
            return _category(column, survey)
        case "consequence" if all(map(is_value, sample)):
            return UNKNOWN if fractions else severity
        case "unmitigated frequency" if not any(map(is_value, sample)):
            words = Words(column.header)
            worded = words.has(v.CONSEQUENCE) and not words.likelihood
            return Heading("consequence") if worded else None
        case "damage" if not any(re.search(r"\d|#", content.text) for content in sample):
            return None if Words(column.header).text in ("damage", "ущерб") else severity
        case "cause" if numeric and fractions and survey.block.headers:
            return Heading("frequency", firm=False)
        case "required sil" if any(_FRACTION.match(content.text) for content in sample):
            return Heading("required pfd") if heading.firm else replace(_SIF, part="pfd")
        case "tolerable frequency" | "count" if not heading.firm and not numeric:
            return REMARK
        case "count" if not heading.firm and fractions:
            return UNKNOWN
        case "frequency unit" if not heading.firm:
            return None if any(frequency_unit(f"/ {c.text}") for c in sample) else REMARK
        case "id" | "hazard" | "scenario" | "severity" if numeric and fractions:
            return UNKNOWN if max(survey.numbers(column)) <= 1 else None
    return None


def _lists_the_sifs(column: Column, survey: Survey) -> bool:
    """Whether a column of tags, under `SIF reference` or `Trip`, is the only one to name SIFs."""
    heading, words = column.heading, Words(column.header)
    slot = heading.role in ("ipl", "mitigation") and names_no_layer(heading.name)
    if slot or heading.prefixed or heading.role in ("cause", "hazard", "scenario", "id", "layer"):
        return False
    named = any(other.heading.part in ("", "description") for other in survey.block.having("sif"))
    if named or words.has(v.NOT_CREDITED, v.PLACE, v.REMARK):
        return False
    fits = is_tag if words.has(v.SIF) else lambda text: is_tag(text) and _SIF_TAG.match(text)
    return all(fits(content.text) for content in survey.sample(column))


def _category(column: Column, survey: Survey) -> Heading | None:
    """`Consequence category` holds people and assets in one form, and classes in another."""
    texts = [content.text for content in survey.sample(column)]
    if any(Words(text).category for text in texts) and not re.search(r"\d", "".join(texts)):
        return replace(column.heading, firm=True)
    if not Words(column.header).only(v.CATEGORY, v.CONSEQUENCE, v.DAMAGE, v.TYPE, v.DESCRIPTION):
        return REMARK
    if survey.block.having("severity") or column.heading.firm:
        return None
    return Heading("severity", firm=False)


def _by_neighbour(column: Column, survey: Survey) -> Heading | None:
    heading, left = column.heading, survey.beside(column, -1)
    if left is None or heading.prefixed or left.heading.prefixed:
        return None
    unnamed = not column.unit_text or column.unit_text == left.unit_text
    sample = survey.sample(column)
    if left.role == "frequency" and unnamed and sample and all(map(may_be_unit, sample)):
        return Heading("frequency unit")
    paired = left.heading.is_factor
    described = paired and left.heading.part not in VALUE_PARTS and not survey.is_numeric(left)
    if described and not column.unit_text and survey.has_fractions(column):
        return Heading("layer", "pfd")  # a header that was merged over a pair, saved as CSV
    match heading.role:
        case "probability" if not heading.firm and described:
            second = len(survey.block.having(*LIKELIHOOD_ROLES)) > 1
            return Heading("layer", "pfd") if second else None
        case "id" if not heading.firm and paired and not survey.is_numeric(column):
            return Heading("layer", "description")
        case "justification" if paired and Words(column.header).general:
            earlier = any(other.heading.part == "source" for other in survey.before(column))
            later = any(c.heading.is_factor or c.role == heading.role for c in survey.after(column))
            return Heading("layer", "source") if earlier or later else None
        case "layer" if not heading.firm and _is_of_all_layers(column, survey):
            return Heading("total pfd", heading.part, firm=False)
        case "layer" if heading.part in VALUE_PARTS and not described:
            return _lone_value(column, left, survey)
        case "layer" if heading.part == "rrf" and left.role == "sif":
            alike = any(other.heading.part == "rrf" for other in survey.before(column))
            return None if alike or not heading.firm else Heading("required rrf")
    return None


def _is_of_all_layers(column: Column, survey: Survey) -> bool:
    """`Achieved RRF` is not the SIF's if it differs between the rows of one SIF."""
    sifs = survey.block.having("sif")
    if not (sifs and column.heading.part in VALUE_PARTS and Words(column.header).has(v.ACHIEVED)):
        return False
    lines = (line.entries for line in survey.block.lines)
    pairs = {
        (entries[sifs[0].key].content.text, number_in(entries[column.key].content))
        for entries in lines
        if sifs[0].key in entries and column.key in entries
    }
    return len(pairs) > len(dict(pairs))


def _lone_value(column: Column, left: Column, survey: Survey) -> Heading | None:
    """A bare `PFD` or `RRF` that follows no layer's description."""
    heading, block = column.heading, survey.block
    if not heading.firm and left.role == "cause" and not block.having(*LIKELIHOOD_ROLES):
        return Heading("frequency", firm=False)
    if not heading.firm and Words(column.header).has(v.ACHIEVED) and block.having("sif"):
        return replace(_SIF, part=heading.part)
    if not any(other.role in FACTOR_ROLES for other in survey.before(column)):
        return None
    near = {other.role for other in (left, survey.beside(column, 1)) if other}
    if heading.part == "rrf" and not near.isdisjoint((*RESULT_KINDS, "tolerable frequency")):
        return Heading("required rrf", firm=False)
    resulting = heading.part == "pfd" and left.role in RESULT_KINDS
    return Heading("required pfd", firm=False) if resulting else None


def _by_absence(column: Column, survey: Survey) -> Heading | None:
    """A general header stands in for a column that the block would otherwise lack."""
    heading, block = column.heading, survey.block
    if heading.role == "unmitigated frequency" or (
        heading.role in RESULT_KINDS and not heading.firm
    ):
        first = not any(other.role in FACTOR_ROLES for other in survey.before(column))
        lacking = first and "frequency" in heading.role and not block.having(*LIKELIHOOD_ROLES)
        return Heading("frequency") if lacking and survey.is_numeric(column) else None
    if heading.role == "probability" and not block.having("frequency"):
        yearly = any(Words(count.header).per_time for count in block.having("count"))
        return Heading("frequency") if yearly else None
    worded = heading.spelled in ("layer description", UNSETTLED) and not survey.is_numeric(column)
    if worded and not heading.firm and not block.having("cause"):
        right = survey.beside(column, 1)
        return Heading("cause") if right and right.role in LIKELIHOOD_ROLES else None
    if worded and not block.having("hazard") and _EVENT.fullmatch(Words(column.header).text):
        return Heading("hazard")
    return None


def _between_rivals(column: Column, survey: Survey) -> Heading | None:
    """A general header beside a plainer one for the same thing means something else."""
    heading, block = column.heading, survey.block
    if heading.firm:
        return None
    match heading.role:
        case "required sil":
            return _sil(column, survey)
        case "consequence" if not block.having("hazard") and len(block.having("consequence")) > 1:
            return Heading("hazard")
        case "hazard" if len(block.having("hazard")) > 1 and not block.having("consequence"):
            return Heading("consequence")
        case "frequency" if _is_resulting(column, survey):
            return Heading("mitigated frequency", firm=False)
    return None


def _is_resulting(column: Column, survey: Survey) -> bool:
    """Whether a second `Frequency` follows all the layers, and never passes the first."""
    first = survey.block.having("frequency")[0]
    layered = any(other.role in FACTOR_ROLES for other in survey.before(column))
    if first is column or not layered or any(c.role in FACTOR_ROLES for c in survey.after(column)):
        return False
    lines = (line.entries for line in survey.block.lines)
    return all(
        (number_in(entries[column.key].content) or 0)
        <= (number_in(entries[first.key].content) or 0)
        for entries in lines
        if first.key in entries and column.key in entries
    )


def _sil(column: Column, survey: Survey) -> Heading | None:
    """`SIF SIL` may be what the SIF achieves or what it needs."""
    block = survey.block
    required = any(other.heading.firm for other in block.having("required sil"))
    if any(other.heading.part in VALUE_PARTS for other in block.having("sif")):
        return NOTE if required else None
    if not Words(column.header).has(v.SIF) or not survey.sample(column):
        return None
    if required:
        return replace(_SIF, part="sil")
    column.doubt = Text(
        '"{header}" is taken for the SIL that the SIF needs, and earns no credit. If it is the SIL '
        'that the SIF achieves, give it the role "sif sil" in a mapping file (--map); if not, '
        '"required sil"',
        header=column.header,
    )
    return None
