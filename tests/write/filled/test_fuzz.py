"""A damaged file gives a result or a named error, and filling it never changes the user's cells.

Set LOPA_FUZZ_ROUNDS for a longer run.
"""

import os
import random
import re
from contextlib import suppress

import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.language import language
from lopa.model.problems import InputError
from lopa.reader.cells import read_book
from lopa.write.filled import fill_workbook
from tests.reader.cells.samples import every_kind_xlsb, every_kind_xlsx
from tests.reader.files import CASES, parts, zipped
from tests.write.filled.checks import HEADER, filled, study

ROUNDS = int(os.environ.get("LOPA_FUZZ_ROUNDS", "40"))
VALUES = [b"", b"0", b"-1", b"99999999999", b"1e999", b"XFE1", b"A0", b"true", b"_xD800_", b"&"]
PIECES = [b"<row>", b"</c>", b"<f/>", b"<v>1</v>", b"<!--", b'"', b",", b";", b"\n", b"\0", b"\xff"]


def mutated(data, dice):
    place, length = dice.randrange(len(data) + 1), dice.randrange(1, 40)
    values = list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<>]+(?=<)', data))
    elements = list(re.finditer(rb"(?s)<([\w:]+)(?:[^<>]*/>|[^<>]*>.{0,300}?</\1>)", data[place:]))
    match dice.randrange(8):
        case 0 | 1 | 2 if values:
            value = dice.choice(values)
            new = dice.choice([*VALUES, dice.choice(values)[0]])
            return data[: value.start()] + new + data[value.end() :]
        case 3 | 4 if elements:
            start, end = (place + edge for edge in elements[0].span())
            return data[:start] + data[start:end] * dice.choice([0, 0, 2]) + data[end:]
        case 5:
            return data[:place] + dice.choice(PIECES) + data[place:]
        case 6:
            return data[:place] + data[place + length :]
    return data[:place] + dice.randbytes(length % 4 + 1) + data[place + length % 4 + 1 :]


def variants(data, rounds):
    for seed in range(rounds):
        dice = random.Random(seed)
        if not data.startswith(b"PK") or seed % 10 == 0:
            yield mutated(data, dice)
            continue
        contents = parts(data)
        names = [name for name in contents if re.search("sheet|content|style|book|Strings", name)]
        name = dice.choice(names + [name for name in names if "sheet1" in name] * 5)
        yield zipped(contents | {name: mutated(contents[name], dice)})


def count_read(data):
    read = 0
    for variant in variants(data, ROUNDS):
        with suppress(InputError):
            read += read_book(variant, "study.csv") is not None
    return read


@pytest.mark.parametrize(
    "make", [every_kind_xlsx, every_kind_xlsb, lambda: 'Причина;PFD\n"a\nb";0,1\n'.encode("cp1251")]
)
def test_readers(make):
    assert 0 < count_read(make()) < ROUNDS


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_readers_of_what_libreoffice_saves(libreoffice, kind):
    assert 0 < count_read(libreoffice(CASES / "typed.xlsx", kind).read_bytes()) < ROUNDS


@pytest.mark.parametrize(
    "make",
    [
        (CASES / "decorated.xlsx").read_bytes,
        lambda: filled(study([*HEADER, "Mitigated frequency"])),
    ],
)
def test_the_filler(make):
    done = 0
    for variant in variants(make(), ROUNDS):
        try:
            data, _ = fill_workbook(variant, assess(read_study(variant, "a.xlsx")), language("en"))
        except InputError:
            continue
        before, after = ([s.rows for s in read_book(x, "a").sheets] for x in (variant, data))
        assert [_texts(rows) for rows in after] == [_texts(rows) for rows in before]
        done += 1
    assert done > ROUNDS / 10


def _texts(rows):
    return {(row, column): cell.text for row in rows for column, cell in rows[row].items()}
