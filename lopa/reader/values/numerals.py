"""Numbers as people type them: decimal marks, thousands marks, powers of ten, footnotes."""

import math
import re

from lopa.language.vocabulary import pattern
from lopa.model.text import Text
from lopa.reader.cells.grid import Content
from lopa.reader.values.cell_text import (
    DASHES,
    SUPERSCRIPT_DIGITS,
    Note,
    Unreadable,
    check_usable,
    excerpt,
    narrow,
    tidy,
)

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
_POWER = r"(?:(.+?) ?[×xх*·] ?)?10[\^ (]*([-+]? ?[0-9]+)\)?"
_SCIENTIFIC = r"(.*?)\.? ?[eе] ?([-+]? ?[0-9]+)"

_PLAIN = str.maketrans(
    dict.fromkeys(DASHES, "-")
    | dict.fromkeys("∙⋅•", "·")
    | dict.fromkeys("✕✖⨯", "×")
    | {"’": "'", "⁄": "/", "∕": "/", "¯": "⁻", "ˉ": "⁻", "½": " 1/2", "¼": " 1/4"}
)
_LOWERED = str.maketrans(SUPERSCRIPT_DIGITS + "⁻⁺", "0123456789-+")
_RAISED = f"[{SUPERSCRIPT_DIGITS}]"
_RAISED_POWER = rf"(?P<times>[0-9] ?[×xXхХ*·] ?)?(?<![0-9.,])10 ?(?P<power>(?:[-⁻⁺] ?)?{_RAISED}+)"
_RAISED_AFTER_E = rf"(?<=[0-9][eEеЕ])[-⁻⁺]?{_RAISED}+"
_RAISED_INVERSE = rf"(?<=[^\W\d]) ?[-⁻]¹(?!{_RAISED})"
_RAISED_NEGATIVE = rf"[0-9] ?[-⁻] ?{_RAISED}|⁻[0-9]"
_FOOTNOTE = (
    rf"[⁽]?[{SUPERSCRIPT_DIGITS}ᵃᵇᶜᵈᵉᶠ†‡]+[⁾]?(?:,{_RAISED}+)*|\*+(?! ?[0-9*])"
    r"|(?<=\S) ?\[[0-9]{1,2}\]"
)
AT_MOST = rf"<=?|≤|⩽|{pattern('at_most')}"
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
        text = re.sub(_RAISED_POWER, lambda match: _power(match, typed), text.translate(_PLAIN))
        text = re.sub(_RAISED_AFTER_E, lambda match: match[0].translate(_LOWERED), text)
        text = re.sub(_RAISED_INVERSE, "^-1", re.sub("⁻(?=[0-9])", "-", text))
        if re.search(_RAISED_NEGATIVE, text):
            raise _power_or_footnote(typed)
    marks = [mark for mark in re.finditer(_FOOTNOTE, text) if text[: mark.start()][-1:].isdigit()]
    note = None
    if marks:
        message = Text(
            'the mark {mark} in "{text}" is read as a footnote, not as a digit or a power',
            mark=marks[0][0].strip(),
            text=excerpt(typed),
        )
        note = Note("footnote", "note", message)
    # A mark between two digits leaves a sign behind, so that they never join into one number.
    text = re.sub(_FOOTNOTE, lambda mark: "|" if text[mark.end() :][:1].isdigit() else "", text)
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
    raised = re.search(r"10[-^]", numeral) and re.fullmatch(_POWER, numeral)
    if parts := raised or re.fullmatch(_SCIENTIFIC, numeral):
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
        raise unusable_number(numeral)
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
        raise unusable_number(numeral)
    return digits.replace(grouped[1], "").replace(",", ".")


def unusable_number(text: str) -> Unreadable:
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
                "the cell holds the date or time {text}, since Excel turns entries such as 1/10 "
                "or 1:5 into dates and times; format the cell as General and type a decimal "
                "number",
                text=content.text,
            )
        )
    if content.kind == "boolean":
        raise Unreadable(
            Text("the cell holds {text}, not a number; type the number", text=content.text)
        )
    if content.number is not None and not math.isfinite(content.number):
        raise unusable_number(content.text)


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


def bound_note(text: str) -> Note:
    """The note for a bound that is taken as the value."""
    message = Text(
        '"{text}" gives a limit, and that limit is used as the value', text=excerpt(text)
    )
    return Note("bound", "note", message)


def negative(text: str) -> Unreadable:
    """The refusal of a number below zero."""
    return Unreadable(
        Text(
            "{text} is below zero; if it is a power of ten, write the number itself, such as 1E-2",
            text=excerpt(text),
        )
    )
