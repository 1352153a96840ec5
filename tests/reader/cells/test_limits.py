"""Files past the limits are refused by name, and in bounded memory."""

import io
import subprocess
import sys
import zipfile

import pytest

from lopa.model import limits
from tests.reader.files import SHEET, bare_xlsx, parts, refused, texts, with_part

MEMORY = 700 * 2**20
READ_UNDER_A_CAP = f"""
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, ({MEMORY}, {MEMORY}))
from lopa.reader.cells import read_book
from lopa.model.problems import InputError
try:
    print("rows:", len(read_book(sys.stdin.buffer.read(), "study.csv").sheets[0].rows))
except InputError as error:
    print(error)
"""
ONE_ROW = '<row r="1"><c r="A1"><v>1</v></c></row>'


def under_a_cap(data):
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on memory")
    command = [sys.executable, "-c", READ_UNDER_A_CAP]
    run = subprocess.run(command, input=data, capture_output=True, timeout=120)
    assert run.returncode == 0, run.stderr.decode()
    return run.stdout.decode()


def padded(megabytes):
    """A small file whose sheet unpacks to so much white space."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts(bare_xlsx(ONE_ROW)).items():
            with archive.open(name, "w") as stream:
                stream.write(content)
                for _ in range(megabytes if name == SHEET else 0):
                    stream.write(b" " * 2**20)
    return output.getvalue()


def test_a_zip_bomb_is_refused_whether_or_not_it_admits_its_size():
    bomb = bytearray(padded(limits.UNPACKED_BYTES // 2**20 + 1))
    assert "unpacks to more than" in under_a_cap(bomb)
    entry = bomb.rindex(b"PK\1\2")
    bomb[entry + 24 : entry + 28] = (1000).to_bytes(4, "little")
    assert "damaged" in under_a_cap(bomb)


def test_a_file_past_the_size_limit():
    assert "larger than 100 MB" in under_a_cap(bytes(limits.FILE_BYTES + 1))


def test_too_many_rows():
    assert "study: the sheet has more than" in under_a_cap(b"a,b\n" * (limits.ROWS + 1))


def test_too_many_cells():
    row = f"<row>{'<c><v>1</v></c>' * 1000}</row>"
    assert "more than 4000000 cells" in under_a_cap(bare_xlsx(row * 4001))


def test_one_endless_line():
    assert "past Excel's last row or column" in under_a_cap(b"ab," * 30_000_000)


def test_too_much_markup():
    assert "besides its cells" in under_a_cap(bare_xlsx(ONE_ROW, "<a/>" * 10_000_000))


def test_a_million_formatted_rows_are_ordinary():
    empty = '<row s="1" customFormat="1"><c s="1"/></row>' * 1_048_000
    last = '<row r="1048576"><c r="A1048576"><v>2</v></c></row>'
    assert under_a_cap(bare_xlsx(ONE_ROW + empty + last)).split() == ["rows:", "2"]


def test_the_longest_cell():
    def book(length):
        return bare_xlsx(f'<row><c/><c t="inlineStr"><is><t>{"x" * length}</t></is></c></row>')

    assert texts(book(32_767)) == {1: ["x" * 32_767]}
    assert "LOPA!B1: the cell has more than 32767" in refused(book(32_768))
    assert "a!A2: the cell has more than 32767" in refused(b"a,b\n" + b"x" * 200_000, "a.csv")


def test_too_many_sheets(monkeypatch):
    monkeypatch.setattr(limits, "SHEETS", 0)
    assert "more than 0 sheets" in refused(bare_xlsx(ONE_ROW))


def test_a_claimed_extent_is_not_believed():
    def claim(xml):
        return xml.replace("<sheetData>", '<dimension ref="A1:XFD1048576"/><sheetData>')

    assert texts(with_part(bare_xlsx(ONE_ROW), SHEET, claim)) == {1: ["1"]}
