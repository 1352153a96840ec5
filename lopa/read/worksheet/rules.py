"""The rules that give one header its meaning. The first that applies decides."""

import re

from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.roles import INVERTED, NOTE, REMARK, UNKNOWN, Heading, Part
from lopa.read.worksheet.words import GENERAL_WORDS, PART_WORDS, Words

_SYMBOL = re.compile(r"(?:f|fi|λ|lambda)\b")


def _remark(words: Words) -> Heading | None:
    if words.has(v.NOT_CREDITED):
        return NOTE
    needed = words.scale or words.has(v.CAUSE, v.TOLERABLE, v.DAMAGE, v.CONSEQUENCE)
    if words.has(v.OTHER_QUANTITY) and not (needed or _may_be_factor(words)):
        return REMARK if words.names_barrier else NOTE
    if words.has(v.SUCCESS) and not (words.scale or words.has(v.FAILURE, v.SOURCE, v.CAUSE)):
        return INVERTED
    if words.has(v.SOURCE) and not (words.has(v.PROBABILITY, v.SCENARIO) or words.only(v.CAUSE)):
        if words.has(v.PLACE):
            return REMARK
        if words.only(v.SOURCE, v.REMARK) or words.has(v.CAUSE) or words.likelihood:
            return Heading("justification")
    if words.has(v.REMARK) and not (words.scale or words.kind or words.has(v.SIF, v.SOURCE)):
        return REMARK
    return REMARK if len(v.REMARK.findall(words.text)) > 1 else None


def _may_be_factor(words: Words) -> bool:
    return words.has(v.PROBABILITY, v.ENABLING, v.MODIFIER)


def _result(words: Words) -> Heading | None:
    if words.has(v.MET) and words.has(v.TOLERABLE) and not words.likelihood and not words.scale:
        return Heading("target met")
    if words.is_question and words.has(v.TOLERABLE) and words.only(v.TOLERABLE, v.TARGET_ALONE):
        return Heading("target met")
    if words.only(v.MET) and words.has(v.MET) and not words.has(v.CREDITED, v.ACHIEVED):
        return Heading("target met")
    if words.has(v.MODIFIER, v.ENABLING) and words.has(v.TOTAL) and not words.likelihood:
        return REMARK
    return _required(words) or _resulting_frequency(words) or _total(words)


def _required(words: Words) -> Heading | None:
    asked = words.has(v.REQUIRED) and not words.has(v.MITIGATION, *v.KINDS.values())
    asked = asked and not (words.has(v.LAYER) and "additional" in words.text)
    scale = words.scale
    if (asked or words.has(v.TOLERABLE)) and scale in ("pfd", "rrf") and not words.kind:
        return Heading(f"required {scale}")
    if words.has(v.SIL) and not scale and not words.has(v.ACHIEVED) and not words.kind:
        return Heading("required sil", firm=asked)
    if asked and scale == "credits":
        return NOTE
    if words.has(v.GAP) and not _may_be_factor(words):
        return NOTE
    if asked and words.has(v.SIF, v.LAYER) and re.search("requir|need|треб", words.text):
        return NOTE
    return None


def _resulting_frequency(words: Words) -> Heading | None:
    stage = words.has(v.UNMITIGATED, v.INTERMEDIATE, v.MITIGATED)
    abbreviated = re.search(r"\b(?:mel|mef|uel|uef|umf)\b", words.text)
    chance = words.has(v.PROBABILITY, v.TARGET_ALONE) and not words.names_barrier
    if not (words.likelihood or abbreviated or (stage and chance and not words.scale)):
        return None
    if words.has(v.TOLERABLE) or _is_condition(words):
        return None
    if words.has(v.UNMITIGATED):
        return Heading("unmitigated frequency", firm=not words.has(v.CAUSE))
    if words.has(v.WITHOUT) and words.has(v.SIF, v.LAYER, v.MITIGATION):
        return Heading("frequency before sif" if words.has(v.SIF) else "unmitigated frequency")
    if words.has(v.INTERMEDIATE):
        return Heading("frequency before sif")
    if words.has(v.TOTAL):
        return Heading("total frequency", firm=not words.has(v.CAUSE))
    if words.has(v.CAUSE) and not re.search("mitigated|residual|остаточн", words.text):
        return None
    if words.has(v.SIF) and re.search("demand|запрос", words.text):
        return NOTE
    if stage or words.has(v.SIF, v.LAYER, v.MITIGATION):
        return Heading("mitigated frequency")
    if words.has(v.HARM) and not (words.per_time or re.search("freq|частот", words.text)):
        return UNKNOWN
    if words.has(v.CONSEQUENCE, v.SCENARIO, v.HARM):
        return Heading("mitigated frequency", firm=False)
    return NOTE if words.has(v.HAZARD) else None


def _total(words: Words) -> Heading | None:
    if words.has(v.TOTAL) and (words.scale or words.has(v.LAYER)):
        return Heading("total pfd", words.scale or "pfd")
    if words.has(v.TOTAL) and words.only(v.TOTAL):
        return Heading("total frequency", firm=False)
    if words.has(v.MITIGATED) and words.only(v.MITIGATED):
        return Heading("mitigated frequency")
    if words.has(v.UNMITIGATED) and words.only(v.UNMITIGATED, v.CONSEQUENCE):
        return Heading("unmitigated frequency")
    return None


def _target(words: Words) -> Heading | None:
    if not words.has(v.TOLERABLE):
        return None
    if words.has(v.DAMAGE) and not words.has(v.FREQUENCY):
        return Heading("tolerable damage")
    alone = words.only(v.TOLERABLE, v.TARGET_ALONE, v.VALUE, *v.CATEGORIES.values())
    if words.likelihood or alone or words.has(v.PROBABILITY) or re.search("risk|риск", words.text):
        return Heading("tolerable frequency", firm=not alone or "tm" in words.text)
    return Heading("tolerable frequency") if re.search(r"\btme[lf]\b", words.text) else None


def _count(words: Words) -> Heading | None:
    if words.has(v.ERROR_FACTOR):
        return Heading("error factor")
    if words.has(v.UNIT) and words.only(v.UNIT, v.FREQUENCY, v.CAUSE):
        return Heading("frequency unit", firm=words.has(v.FREQUENCY, v.CAUSE))
    counted = words.has(v.COUNT) or (words.per_time and words.has(v.OPPORTUNITIES))
    if not counted or words.has(v.PROBABILITY, v.FREQUENCY) or words.scale:
        return None
    if words.has(v.NOT_OPPORTUNITIES):
        return UNKNOWN
    if words.per_time and words.has(v.CAUSE, v.DEMAND):
        return Heading("frequency")
    return Heading("count", firm=words.only(v.COUNT))


def _is_condition(words: Words) -> bool:
    named = words.has(v.ENABLING, v.MODIFIER, v.IGNITION, v.ON_PEOPLE)
    return named and not words.has(v.CAUSE, v.MITIGATED, v.UNMITIGATED, v.WITHOUT, v.HARM)


def _condition(words: Words) -> Heading | None:
    chance = words.has(v.PROBABILITY, v.VALUE) and not words.has(v.PFD)
    if words.has(v.CAUSE) and not words.has(v.ENABLING, v.MODIFIER):
        return None
    if words.has(v.LAYER) and re.search(r"\b(?:and|or|и|или)\b|^layers? modif", words.text):
        return None  # layers and modifiers in one list, or under one heading
    if words.has(v.ENABLING):
        return Heading("enabling", _part(words))
    guarded = words.has(v.AFTER_RELEASE, v.LAYER, v.SIF) and not chance
    if words.has(v.MODIFIER) or (words.has(v.IGNITION, v.ON_PEOPLE) and not guarded):
        return Heading("modifier", _part(words))
    if words.has(v.PROBABILITY) and words.has(v.HARM, v.ESCALATION) and "pfd" not in words.text:
        return None if words.names_barrier else Heading("modifier", _part(words))
    return None


def _cause(words: Words) -> Heading | None:
    named = words.has(v.CAUSE)
    if words.has(v.INTERVAL) and not words.names_barrier:
        return Heading("frequency", firm=named)
    if words.likelihood and (named or not (words.scale == "pfd" or words.names_barrier)):
        plain = words.only(v.FREQUENCY, v.DEMAND, v.VALUE, v.PROBABILITY, v.CREDITS)
        if not named and not words.has(v.FREQUENCY) and not plain and not _SYMBOL.match(words.text):
            return None
        if words.has(v.GRADE, v.CATEGORY, v.TYPE, v.DESCRIPTION):
            return REMARK
        if not words.per_time and re.search(r"per (?:demand|op)|на (?:запрос|операци)", words.text):
            return Heading("probability")
        return Heading("frequency", "credits" if words.has(v.CREDITS) else "", firm=named)
    if words.has(v.PROBABILITY) and (named or words.only(v.PROBABILITY, v.VALUE)):
        return Heading("probability", firm=named)
    if not named or words.scale or re.search("common cause|общ\\w* причин", words.text):
        return None
    if v.SIF.match(words.text) or v.LAYER.match(words.text):
        return None
    if words.has(v.VALUE):
        return Heading("frequency", firm=False)
    if words.has(v.NUMBER, v.TYPE) and not re.search("desc|опис", words.text):
        return REMARK
    return Heading("cause", firm=words.only(v.CAUSE, v.DESCRIPTION))


def _barrier(words: Words) -> Heading | None:
    part = _part(words)
    if words.has(v.SIF) and not words.has(v.WITHOUT):
        return Heading("sif", "sil" if words.has(v.SIL) and not words.scale else part, kind="sif")
    if words.has(v.SIL) and not words.scale and not words.kind:
        return Heading("sif", "sil", kind="sif")
    if words.has(v.HAZARD, v.CONSEQUENCE, v.SEVERITY) and words.has(v.WITHOUT) and not words.scale:
        return None
    if words.names_barrier:
        if words.has(v.HAZARD, v.CONSEQUENCE) and not (
            words.scale or words.has(v.LAYER, v.MITIGATION) or words.kind in ("alarm", "relief")
        ):
            return None
        after = words.has(v.MITIGATION, v.AFTER_RELEASE) and words.kind != "relief"
        after = after or (words.has(v.MITIGATION) and not words.has(v.LAYER))
        kind = None if words.kind == "bpcs" and after else words.kind
        return Heading("mitigation" if after else "ipl", part, kind=kind)
    if not words.scale:
        return None
    if (
        words.has(v.ACHIEVED)
        and words.only(v.ACHIEVED, *PART_WORDS)
        and "claimed" not in words.text
    ):
        return Heading("layer", part, firm=False)
    return Heading("layer" if words.only(*GENERAL_WORDS) else "ipl", part)


def _part(words: Words) -> Part:
    remarked = re.search("comment|note|remark|примечан|коммент", words.text) and not words.scale
    if remarked or (words.has(v.SOURCE) and not words.has(v.PROBABILITY, v.IGNITION)):
        return "source"
    if words.has(v.CREDITED) and not (words.has(v.PFD, v.RRF) or "claimed" in words.text):
        return "credited"
    if words.scale:
        return words.scale
    if words.has(v.PROBABILITY, v.VALUE):
        return "pfd"
    if words.has(v.TYPE):
        return "type"
    described = re.search(
        r"desc|detail|name|tag|\bid\b|описан|наимен|назван|тег|поз|обознач", words.text
    )
    return "description" if described else ""


def _scenario(words: Words) -> Heading | None:
    worded = words.has(v.WITHOUT) or re.search("desc|title|name|опис|наим|назв", words.text)
    numbered = words.has(v.NUMBER) and not worded
    if (
        words.has(v.CONSEQUENCE)
        and re.search("desc|опис", words.text)
        and not words.has(v.SEVERITY)
    ):
        return Heading("consequence", firm="impact event" not in words.text)
    if words.has(v.SEVERITY) or (words.has(v.CONSEQUENCE, v.DAMAGE) and words.has(v.GRADE)):
        return Heading("severity")
    if words.has(v.CATEGORY) or (words.has(v.TYPE) and words.has(v.CONSEQUENCE, v.DAMAGE)):
        return Heading("category", firm=words.only(v.CATEGORY))
    if words.has(v.HAZARD, v.CONSEQUENCE) and (numbered or words.has(v.TYPE, v.GRADE)):
        return REMARK
    if words.has(v.HAZARD):
        return Heading("hazard", firm=not words.has(v.CONSEQUENCE))
    if words.has(v.CONSEQUENCE) and re.search("cost|стоимост", words.text):
        return Heading("damage")
    if words.has(v.CONSEQUENCE):
        return Heading("consequence", firm="impact event" not in words.text)
    if words.has(v.DAMAGE):
        expected = re.search("expected|ожидаем", words.text) or words.per_time
        return NOTE if expected else UNKNOWN if words.has(v.PROBABILITY) else Heading("damage")
    if words.has(v.SCENARIO):
        return Heading("id" if numbered else "scenario")
    if words.has(v.PLACE):
        return NOTE
    if words.has(v.NUMBER) and words.only(v.NUMBER, re.compile("lopa|sl|sr")):
        return Heading("id", firm=False)
    if words.text in ("s", "c"):
        return Heading("severity", firm=False)
    if words.has(*PART_WORDS) and words.only(*PART_WORDS):
        return Heading("layer", _part(words) or "description", firm=False)
    return None


RULES = (_remark, _result, _target, _count, _condition, _cause, _barrier, _scenario)
