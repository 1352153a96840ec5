"""Filled workbooks that keep their answers. They must read the same for good: never remake them."""

import io
from pathlib import Path

import openpyxl
import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_study

FOLDER = Path(__file__).parent / "answers-1"


@pytest.mark.parametrize("inserted", [0, 2])
@pytest.mark.parametrize("name", ["answered-en.xlsx", "answered-ru.xlsx"])
def test_it_reads_the_same_with_no_mapping_file(name, inserted):
    content = (FOLDER / name).read_bytes()
    if inserted:
        book, stream = openpyxl.load_workbook(FOLDER / name), io.BytesIO()
        book["Unit"].insert_rows(1, inserted)
        book["Unit"].insert_cols(1, inserted)
        book.save(stream)
        content = stream.getvalue()
    found = assess(read_study(content, name))
    assert (len(found.study.answers), found.questions) == (9, [])
    assert found.sifs[0].required_pfd == pytest.approx(1e-5 / ((0.2 + 0.1) * 0.1 * 0.1))
