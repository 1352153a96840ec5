"""A value typed as text, with what may stand around it: a bound, brackets, working or a remark."""

import math
import re
from collections.abc import Callable

from lopa.language.vocabulary import pattern, words_of
from lopa.model.text import Text
from lopa.reader.cells.grid import Content
from lopa.reader.values.cell_text import (
    LETTER_EDGE,
    LETTERS,
    WORD_EDGE,
    Unreadable,
    Value,
    excerpt,
    is_blank,
    whole_words,
)
from lopa.reader.values.numerals import (
    AT_MOST,
    NUMERAL,
    bound_note,
    negative,
    plain,
    times,
    to_float,
    unusable_number,
)
from lopa.reader.values.units import names_a_unit

Parser = Callable[[str], Value | None]
"""Reads a lower-case phrase that holds one value and nothing else; None for any other."""

LONGEST_VALUE = 200
ROUNDING = 0.05
"""How far a typed result may lie from its working."""

_REFERENCE = rf"[,;]? ?\(?{WORD_EDGE}(?:{pattern('see')} ?)?{pattern('footnote')} ?[0-9]{{1,3}}\)?$"
_REMARK = re.compile(r"(.+?) ?\(([^()]*)\)")
_SECOND_NUMBER = re.compile(r"[0-9](?:[.,][0-9]| ?[eе/:%xх])|\b[xх] ?[0-9]|^[0-9](?![0-9]?$)")
_ROUGHLY = rf"(?:[=~≈]|{pattern('roughly')}) ?"
_AT_MOST = rf"(?:{AT_MOST}) ?"
_BREAK = rf" - |[,;](?![0-9])|[.:] | ?[(\[]| (?={pattern('per')} )"
_ACCORDING_TO = (
    rf"{WORD_EDGE}{pattern('per')} (?P<whose>(?:[{LETTERS}]+ ){{0,2}})"
    rf"(?={pattern('authority')}{WORD_EDGE})"
)
_NO_VALUE = (
    rf"{LETTER_EDGE}{pattern('citation')}[. ]*(?:[a-z][-.]?)?[0-9]+(?:[-.][0-9]+)*"
    rf"|{LETTER_EDGE}{pattern('authority')}[- ]?[1-9][0-9]{{2,4}}(?:-[0-9])?"
    rf"|{WORD_EDGE}(?:19[5-9]|20[0-4])[0-9]"
    rf"|{WORD_EDGE}(?![eе]-)[{LETTERS}]{{1,6}}-[0-9]{{2,6}}[a-z]?"
)
"""Digits that cannot be the value: table 5.1, IEC 61511, a year, a tag."""
_DOUBT = rf"[?<>≤≥=]|{whole_words('reservation', 'no_credit', 'out_of_action', 'open')}"
_OTHER_MEANINGS = ("rrf", "credits", "sil", "interval", "percent", "per_opportunity", "success")
_ARITHMETIC = rf"({NUMERAL})( ?%)?(?: ?[/÷] ?({NUMERAL}))?"


def read_phrase(content: Content, parse: Parser, wanted: Text) -> Value | None:
    """The value of a text cell, by a parser that gives None for what it does not know.

    The phrase may carry a footnote, a bound (`< 0.01`) or a remark in brackets.
    """
    if is_blank(content):
        return None
    value = note = None
    if len(content.text) <= LONGEST_VALUE:
        text, note = plain(content.text)
        text = re.sub(_REFERENCE, "", text.lower()).rstrip(";,")
        if roughly := re.match(_ROUGHLY, text):
            text = text[roughly.end() :]
        if bound := re.match(_AT_MOST, text):
            text, note = text[bound.end() :], bound_note(content.text)
        if re.match(r"- ?[0-9]", text):
            raise negative(content.text)
        value = parse(text) or parse(text.rstrip(".")) or _before_brackets(text, parse)
    if value is None:
        raise Unreadable(
            Text('"{text}" cannot be read; {wanted}', text=excerpt(content.text), wanted=wanted)
        )
    if not math.isfinite(value.number):
        raise unusable_number(content.text)
    return Value(value.number, value.note or note)


def _before_brackets(text: str, parse: Parser) -> Value | None:
    match = _REMARK.fullmatch(text)
    if not match:
        return None
    main, remark = match[1], match[2].strip()
    if remark[:1].isdigit() and (restated := _restated(main, remark, parse)):
        return restated
    if not remark.isdigit() and (united := parse(f"{main} {remark}")):
        return united
    if names_a_unit(remark) or _SECOND_NUMBER.search(remark):
        return None
    return parse(main)


def _restated(main: str, remark: str, parse: Parser) -> Value | None:
    """The value of `0.1 (1 in 10)`, where both parts say the same."""
    try:
        first, second = parse(main), parse(remark)
    except Unreadable:
        return None
    if first and second and math.isclose(first.number, second.number, rel_tol=0.02):
        return first
    return None


def with_remarks(parse: Parser) -> Parser:
    """A parser that also reads `(6/100)`, `0.1 x 0.5 = 0.05` and `0.1 - CCPS table 5.1`."""

    def value_of(text: str) -> Value | None:
        return parse(text) or _in_brackets(text, parse) or _worked_out(text, parse)

    return lambda text: value_of(text) or _before_prose(text, value_of)


def _in_brackets(text: str, parse: Parser) -> Value | None:
    match = re.fullmatch(r"\(([^()]+)\)|\[([^\[\]]+)\]", text)
    inside = (match[1] or match[2]).strip() if match else ""
    is_footnote = re.fullmatch("[0-9]{1,2}", inside)
    return parse(inside) if inside and not is_footnote else None


def _before_prose(text: str, parse: Parser) -> Value | None:
    for mark in reversed(list(re.finditer(_BREAK, text))[:4]):
        head, prose = text[: mark.start()].strip(), text[mark.start() :]
        is_class = re.fullmatch("[0-9]", head)  # "3 - Occasional"
        if head and not is_class and _is_harmless(prose) and (value := parse(head)):
            return value
    return None


def _is_harmless(prose: str) -> bool:
    """Whether a remark has no number, unit or word of doubt that could change the value."""
    if words_of(prose).has(*_OTHER_MEANINGS) or not any(map(str.isalpha, prose)):
        return False
    if source := re.search(_ACCORDING_TO, prose):
        if words_of(source["whose"]).has("demand", "opportunity"):
            return False
        prose = f"{prose[: source.start()]} {prose[source.start('whose') :]}"
    if re.search(r"(?<![0-9.])0[.,][0-9]|[0-9][eе][-+]?[0-9]|\^", prose):
        return False
    prose = re.sub(f"(?:{_NO_VALUE}){WORD_EDGE}", " ", prose)
    return not (any(map(str.isdigit, prose)) or names_a_unit(prose) or re.search(_DOUBT, prose))


def _worked_out(text: str, parse: Parser) -> Value | None:
    """The result in `0.1 x 0.5 = 0.05`. One factor may carry a unit, as in `12/yr x 0.01`."""
    working, _, result = (part.strip() for part in text.rpartition("="))
    if not re.search("[0-9]", working) or not (value := parse(result)):
        return None
    factors = re.split(r" ?[×*·] ?| [xх] |(?<=[0-9%)]) ?[xх] ?(?=[0-9.(])", working)
    numbers = [_arithmetic(factor) for factor in factors]
    worded = [factor for factor, number in zip(factors, numbers, strict=True) if number is None]
    product = math.prod(number for number in numbers if number is not None)
    if not worded:
        typed = re.match(_ARITHMETIC, result)
        stated = _arithmetic(typed[0]) if typed else value.number
    elif len(worded) == 1 and (with_unit := parse(worded[0])):
        product, stated = product * with_unit.number, value.number
    else:
        return None
    if stated is None or not math.isclose(product, stated, rel_tol=ROUNDING):
        raise Unreadable(
            Text(
                'the calculation in "{text}" does not give its result; correct it, or write the '
                "result alone",
                text=excerpt(text),
            )
        )
    return value


def _arithmetic(text: str) -> float | None:
    """The value of `0.1`, `10 %` or `(6/100)`; None for anything else."""
    match = re.fullmatch(_ARITHMETIC, text.removeprefix("(").removesuffix(")"))
    if not match or not (divisor := to_float(match[3] or "1", large=True)):
        return None
    return times(to_float(match[1]), 0.01 if match[2] else 1) / divisor
