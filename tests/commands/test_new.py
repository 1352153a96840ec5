import openpyxl
import pytest
from click.testing import CliRunner

from lopa.commands.new import new


def run(*arguments):
    return CliRunner().invoke(new, list(map(str, arguments)))


@pytest.mark.parametrize(("options", "sheet"), [([], "Layers"), (["--lang", "ru"], "Слои защиты")])
def test_it_writes_the_template(tmp_path, options, sheet):
    assert run(tmp_path / "новая папка" / "unit 3", *options).exit_code == 0
    assert sheet in openpyxl.load_workbook(tmp_path / "новая папка" / "unit 3.xlsx").sheetnames


@pytest.mark.parametrize(
    ("name", "cause"), [("a.xlsx", "will not replace"), ("b.csv", "end its name")]
)
def test_it_never_overwrites_and_writes_only_xlsx(tmp_path, name, cause):
    (tmp_path / "a.xlsx").write_bytes(b"a year of work")
    result = run(tmp_path / name)
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"a year of work"]
