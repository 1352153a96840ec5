"""Numbers as people type them: decimal marks, thousands marks, powers of ten, footnotes."""

import math
import re
from collections.abc import Callable

from lopa.language.vocabulary import pattern
from lopa.model.text import Text
from lopa.reader.cells.grid import Content
from lopa.reader.values.cell_text import (
    DASHES,
    SUPERSCRIPT_DIGITS,
    WORD_EDGE,
    check_usable,
    is_blank,
    narrow,
    tidy,
)
from lopa.reader.values.cell_value import Note, Unreadable, Value, excerpt
from lopa.reader.values.units import names_a_unit

LONGEST_VALUE = 200

_DIGITS = (
    r"(?:[1-9][0-9]{0,2}(?:[ '][0-9]{3}){1,5}(?![0-9])(?:[.,][0-9]+)?"
    r"|[0-9]+(?:[.,][0-9]+)*|[.,][0-9]+)"
)
_EXPONENT = r"(?:\^ ?\(?[-+]? ?[0-9]{1,3}\)?|-[0-9]{1,2})(?![.,]?[0-9])"
NUMERAL = (
    rf"(?:(?:{_DIGITS} ?[×xх*·] ?)?10{_EXPONENT}"
    rf"|{_DIGITS}\.?(?: ?[eе] ?[-+]? ?[0-9]{{1,3}}(?![.,]?[0-9]))|{_DIGITS}|[eе]-[0-9]{{1,2}})"
)
"""One number in lower-case text that went through `plain`."""
_POWER = re.compile(r"(?:(.+?) ?[×xх*·] ?)?10[\^ (]*([-+]? ?[0-9]+)\)?")
_SCIENTIFIC = re.compile(r"(.*?)\.? ?[eе] ?([-+]? ?[0-9]+)")

_PLAIN = str.maketrans(
    dict.fromkeys(DASHES, "-")
    | dict.fromkeys("∙⋅•", "·")
    | dict.fromkeys("✕✖⨯", "×")
    | {"’": "'", "⁄": "/", "∕": "/", "¯": "⁻", "ˉ": "⁻", "½": " 1/2", "¼": " 1/4"}
)
_LOWERED = str.maketrans(SUPERSCRIPT_DIGITS + "⁻⁺", "0123456789-+")
_RAISED = f"[{SUPERSCRIPT_DIGITS}]"
_RAISED_POWER = re.compile(
    rf"(?P<times>[0-9] ?[×xXхХ*·] ?)?(?<![0-9.,])10 ?(?P<power>(?:[-⁻⁺] ?)?{_RAISED}+)"
)
_RAISED_AFTER_E = re.compile(rf"(?<=[0-9][eEеЕ])[-⁻⁺]?{_RAISED}+")
_RAISED_INVERSE = re.compile(rf"(?<=[^\W\d]) ?[-⁻]¹(?!{_RAISED})")
_RAISED_NEGATIVE = re.compile(rf"[0-9] ?[-⁻] ?{_RAISED}|⁻[0-9]")
_FOOTNOTE = re.compile(
    rf"[⁽]?[{SUPERSCRIPT_DIGITS}ᵃᵇᶜᵈᵉᶠ†‡]+[⁾]?(?:,{_RAISED}+)*|\*+(?! ?[0-9*])"
    r"|(?<=\S) ?\[[0-9]{1,2}\]"
)
_REFERENCE = rf"[,;]? ?\(?{WORD_EDGE}(?:{pattern('see')} ?)?{pattern('footnote')} ?[0-9]{{1,3}}\)?$"
_REMARK = re.compile(r"(.+?) ?\(([^()]*)\)")
_SECOND_NUMBER = re.compile(r"[0-9](?:[.,][0-9]| ?[eе/:%xх])|\b[xх] ?[0-9]|^[0-9](?![0-9]?$)")
_ROUGHLY = rf"(?:[=~≈]|{pattern('roughly')}) ?"
AT_MOST = rf"<=?|≤|⩽|{pattern('at_most')}"
_AT_MOST = rf"(?:{AT_MOST}) ?"
_FORMAT_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(General|[0#?]+)|.', re.I)


def plain(text: str) -> tuple[str, Note | None]:
    """Text with plain dashes and spaces, powers written with `^`, and no footnote mark.

    >>> plain("1 × 10⁻²")[0], plain("0.1³")[0]
    ('1 × 10^-2', '0.1')
    """
    typed = text
    if "." in text:  # the Chinese comma is then no decimal mark
        text = text.replace("，", ", ")
    text = narrow(tidy(text)).replace("**-", "^-")
    if not text.isascii():
        text = _RAISED_POWER.sub(lambda match: _power(match, typed), text.translate(_PLAIN))
        text = _RAISED_AFTER_E.sub(lambda match: match[0].translate(_LOWERED), text)
        text = _RAISED_INVERSE.sub("^-1", re.sub("⁻(?=[0-9])", "-", text))
        if _RAISED_NEGATIVE.search(text):
            raise _power_or_footnote(typed)
    marks = [mark for mark in _FOOTNOTE.finditer(text) if text[: mark.start()][-1:].isdigit()]
    note = None
    if marks:
        message = Text(
            'the mark {mark} in "{text}" is read as a footnote, not as a digit or a power',
            mark=marks[0][0].strip(),
            text=excerpt(typed),
        )
        note = Note("footnote", "note", message)
    # A mark between two digits leaves a sign behind, so that they never join into one number.
    text = _FOOTNOTE.sub(lambda mark: "|" if text[mark.end() :][:1].isdigit() else "", text)
    return text.strip(), note


def _power(match: re.Match[str], typed: str) -> str:
    power = match["power"].translate(_LOWERED).replace(" ", "")
    digits = power.lstrip("+-")
    if (power == digits and not match["times"]) or (len(digits) > 1 and "0" not in digits):
        raise _power_or_footnote(typed)
    return f"{match['times'] or ''}10^{power}"


def _power_or_footnote(typed: str) -> Unreadable:
    return Unreadable(
        Text(
            'the raised digit in "{text}" could be a power or a footnote mark; '
            "write the number alone, such as 100 or 1E-2",
            text=excerpt(typed),
        )
    )


def to_float(numeral: str, *, large: bool = False, english: bool = False) -> float:
    """The value of text that matches NUMERAL.

    Where numbers run `large`, 2.500 is as doubtful as 2,500. Among `english` words a comma
    before three digits marks thousands.

    >>> to_float("2,5×10^-3"), to_float("1 000"), to_float("1,000", english=True)
    (0.0025, 1000.0, 1000.0)
    """
    raised = re.search(r"10[-^]", numeral) and _POWER.fullmatch(numeral)
    if parts := raised or _SCIENTIFIC.fullmatch(numeral):
        mantissa = parts[1] or "1"
        mantissa = mantissa.replace(",", ".") if mantissa.count(",") == 1 else mantissa
        exponent = parts[2].replace(" ", "")
        if mantissa == "10" and not raised:
            raise Unreadable(
                Text(
                    '"{text}" is often typed for 1E{exponent}, but is ten times that; '
                    "write the number with one digit before the E",
                    text=numeral.upper(),
                    exponent=exponent,
                )
            )
        digits = _decimal(mantissa, False, False)
        number = float(f"{digits}e{exponent}")
    else:
        digits = _decimal(numeral, large, english)
        number = float(digits)
    if not math.isfinite(number) or (number == 0 and float(digits) != 0):
        raise _no_number(numeral)
    return number


def _decimal(numeral: str, large: bool, english: bool) -> str:
    digits = numeral.replace(" ", "").replace("'", "")
    thousands = re.fullmatch(r"[1-9][0-9]{0,2}(?:,[0-9]{3}|(\.[0-9]{2}0))", numeral)
    if thousands and not thousands[1] and english:
        return digits.replace(",", "")
    if thousands and (large or not thousands[1]):
        whole = re.sub("[.,]", "", digits)
        raise Unreadable(
            Text(
                '"{text}" could be {whole} or {fraction:6}, as the mark may stand for thousands '
                "or for decimals; enter it as a number, or write it with no thousands mark",
                text=numeral,
                whole=whole,
                fraction=int(whole) / 1000,
            )
        )
    if len(re.findall("[.,]", digits)) < 2:
        return digits.replace(",", ".")
    grouped = re.fullmatch(
        r"[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1).[0-9]+)?", digits
    )
    if not grouped:
        raise _no_number(numeral)
    return digits.replace(grouped[1], "").replace(",", ".")


def _no_number(text: str) -> Unreadable:
    return Unreadable(
        Text('"{text}" is not a usable number; check its digits and marks', text=excerpt(text))
    )


def times(number: float, factor: float) -> float:
    """A number in another unit, without the noise of binary arithmetic.

    >>> times(7, 0.01)
    0.07
    """
    return number if factor == 1 else float(f"{number * factor:.15g}")


def check_numeric(content: Content) -> None:
    """Refuse a cell that can hold no number."""
    check_usable(content)
    if content.kind == "date":
        raise Unreadable(
            Text(
                "the cell holds the date or time {text}, which Excel makes of entries such as "
                "1/10 or 1:5; format the cell as General and type a decimal number",
                text=content.text,
            )
        )
    if content.kind == "boolean":
        raise Unreadable(
            Text("the cell holds {text}, not a number; type the number", text=content.text)
        )
    if content.number is not None and not math.isfinite(content.number):
        raise _no_number(content.text)


def as_shown(content: Content) -> Content:
    """A number as text with the words that its format adds to it: `"RRF "0`, `0.0" /h"`."""
    if content.kind != "number" or not re.search(r'["\\]', content.format):
        return content
    sides = ["", ""]
    side = 0
    for token in _FORMAT_TOKEN.finditer(content.format.split(";")[0]):
        side = 1 if token[3] else side
        sides[side] += token[1] or token[2] or " " * (token[0] == " ")
    if not re.search(r"[^\W_]|%", "".join(sides)) or is_percentage(content):
        return content
    return Content("text", f"{sides[0]}{content.number or 0.0:.15e}{sides[1]}")


def is_percentage(content: Content) -> bool:
    """Whether a number is shown in per cent, so that it holds the fraction."""
    return "%" in content.format and "%" in re.sub(r'"[^"]*"|\\.', "", content.format)


def read_phrase(
    content: Content, parse: Callable[[str], Value | None], wanted: Text
) -> Value | None:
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
        value = parse(text) or parse(text.rstrip(".")) or _with_remark(text, parse)
    if value is None:
        raise Unreadable(
            Text('"{text}" cannot be read; {wanted}', text=excerpt(content.text), wanted=wanted)
        )
    if not math.isfinite(value.number):
        raise _no_number(content.text)
    return Value(value.number, value.note or note)


def _with_remark(text: str, parse: Callable[[str], Value | None]) -> Value | None:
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


def _restated(main: str, remark: str, parse: Callable[[str], Value | None]) -> Value | None:
    """The value of `0.1 (1 in 10)`, where both parts say the same."""
    try:
        first, second = parse(main), parse(remark)
    except Unreadable:
        return None
    if first and second and math.isclose(first.number, second.number, rel_tol=0.02):
        return first
    return None


def bound_note(text: str) -> Note:
    """The note for a bound that is taken as the value."""
    message = Text('"{text}" gives a bound, which is taken as the value', text=excerpt(text))
    return Note("bound", "note", message)


def negative(text: str) -> Unreadable:
    """The refusal of a number below zero."""
    return Unreadable(
        Text(
            "{text} is below zero; if it is a power of ten, write the number itself, such as 1E-2",
            text=excerpt(text),
        )
    )
