"""A value with more in its cell: brackets round it, its working before it, or prose after it."""

import math
import re
from collections.abc import Callable

from lopa.language.vocabulary import pattern, words_of
from lopa.model.text import Text
from lopa.reader.values.cell_text import LETTER_EDGE, LETTERS, WORD_EDGE, whole_words
from lopa.reader.values.cell_value import Unreadable, Value, excerpt
from lopa.reader.values.numerals import NUMERAL, times, to_float
from lopa.reader.values.units import names_a_unit

Parser = Callable[[str], Value | None]
"""Reads a lower-case phrase that holds one value and nothing else; None for any other."""

ROUNDING = 0.05
"""How far a typed result may lie from its working."""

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
    """Whether prose has words, and no number, unit or doubt that bears on the value before it."""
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
                'the working in "{text}" does not give its result; mend it, or write the '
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
