"""Any text gives a value in range or a named refusal, and decoration never changes a number."""

import math
import os
import random
from contextlib import suppress

import pytest

from lopa.language import language
from lopa.reader import values
from lopa.reader.values import FactorReader, Names, Unreadable
from lopa.reader.values.shown import shown_range
from tests.reader.values.cells import cell

ROUNDS = int(os.environ.get("LOPA_FUZZ_ROUNDS", "800"))
PIECES = [
    *"0123456789" * 3, *"   ..,,--//::()[]^*%?<>=+xeE'\"\n\0|;$€×·⁻⁰¹²³½−–Ехİß٣①", "10", "0.1",
    "000", "999", "E-", "10^", "1 in ", " years", "/yr", " per ", "h", "FIT", "RRF ", "PFD",
    "SIL ", "SIL ii", "credits", "LAH-101", "B1", "note ", "oo", " раз в ", "лет", "млн", "k",
    "None", "once", "one", "every ", "monthly", " at ", "bar", "TBD", "not credited",
]  # fmt: skip
FORMATS = [
    "",
    "0%",
    '0"%"',
    "0.0E+00",
    '"RRF "0',
    '0.0" /h"',
    "# ?/?",
    '"',
    "\\",
    "[Red]",
    ".",
    ",",
]
PROBABILITIES = [values.read_probability, values.read_share]
QUANTITIES = [
    values.read_frequency, values.read_rate, values.read_hours, values.read_amount,
    values.read_number, values.read_error_factor,
]  # fmt: skip


def contents():
    chance = random.Random(1)
    for _ in range(ROUNDS):
        yield cell("".join(chance.choices(PIECES, k=chance.randint(1, 7))))
        number = chance.choice([0, 1, -1, 5e-324, 1e308, 10 ** chance.uniform(-9, 9)])
        yield cell(number, "".join(chance.choices(FORMATS, k=chance.randint(1, 2))))


def outcome(reader, *arguments):
    try:
        return reader(*arguments)
    except Unreadable as error:
        assert ";" in language("ru")(error.message)  # noqa: PT017
        return None


def test_any_cell_gives_a_value_in_range_or_a_refusal():
    factors = FactorReader(Names(["B1"]))
    for content in contents():
        for reader in PROBABILITIES + QUANTITIES:
            if value := outcome(reader, content):
                assert 0 <= value.number <= (1 if reader in PROBABILITIES else 1e30), content
                low, high = shown_range(content, value.number)
                assert low <= value.number <= high, content
        for scale, role in (("pfd", "ipl"), ("rrf", "sif"), ("credits", "modifier")):
            if factor := outcome(factors.read, content, scale, role):
                assert factor.tag or factor.open or factor.value is not None, content
                assert 0 <= (factor.value or 0) <= 1, content
        outcome(factors.describe, content)
        for unit in (values.frequency_unit, values.time_unit, values.amount_unit):
            assert 0 < (unit(content.text) or 1) < math.inf, content


DECORATIONS = [
    "2oo3", "1oo2 voting", "within 10 min", "set at 12 barg", "set at 0.5 barg", "note 3",
    "at 90%", "IEC 61511", "tested every 2 years", "DN 50", "уставка 1,6 МПа", "за 10 мин",
    "0.25 in", "rev 2", "120 °C", "table 5.1", "2 из 3", "operator", "H2S", "24 V", "1/2 inch",
    "P&ID 1001-2",
]  # fmt: skip


@pytest.mark.parametrize(
    ("scale", "numbers"),
    [
        ("pfd", ["0.01", "1E-2", "10⁻²", "RRF 100"]),
        ("rrf", ["100"]),
        ("credits", ["2", "PFD 0,01"]),
    ],
)
def test_digits_of_a_description_never_become_the_number(scale, numbers):
    chance, reader, read = random.Random(2), FactorReader(Names()), 0
    for _ in range(ROUNDS // 3):
        words = chance.choice([" ", ", ", "; "]).join(chance.sample(DECORATIONS, 2))
        with suppress(Unreadable):
            assert reader.read(cell(f"PSV-1 {words}"), scale).value is None, words
        shape = chance.choice(["PSV-1 {0} ({1})", "{0}: {1}", "{1} ({0})", "PSV-1 ({0}), {1}"])
        text = shape.format(words, chance.choice(numbers))
        with suppress(Unreadable):
            assert reader.read(cell(text), scale).value == 0.01, text
            read += 1
    assert read > ROUNDS // 4


@pytest.mark.parametrize("piece", ["1", "1 ", "1,", "(", "A-", "a ", "10^", "⁻", "0.1 ", " "])
@pytest.mark.parametrize("length", [199, 1999, 32767])
def test_long_repetitive_text_is_not_a_probability(piece, length):
    content = cell((piece * length)[: length - 1] + "!")
    assert outcome(values.read_probability, content) is None
    assert outcome(values.read_frequency, content) is None
    assert outcome(FactorReader(Names()).read, content) is None
