"""Filling a workbook in a test, and what Excel demands of a file that it opens without repair."""

import posixpath
import re

from lxml import etree

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.language import language
from lopa.write.filled import fill_workbook
from tests.reader.files import loaded, parts, written

ORDER = {
    "worksheet": """sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr
        sheetProtection autoFilter mergeCells conditionalFormatting dataValidations hyperlinks
        printOptions pageMargins pageSetup headerFooter rowBreaks colBreaks drawing legacyDrawing
        tableParts extLst""",
    "workbook": """fileVersion workbookPr workbookProtection bookViews sheets definedNames calcPr
        extLst""",
    "styleSheet": """numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles
        colors extLst""",
}
"""The order of children in ECMA-376, as far as the tests' files have them."""

HEADER = ["Hazard", "Tolerable frequency (/yr)", "Initiating event", "Frequency (/yr)",
          "IPL: Alarm", "IPL: Relief", "SIF"]  # fmt: skip
ROWS = [
    ["Overfill", 1e-5, "Loop fails", 0.1, 0.1, 0.01, "SIF-1"],
    ["Overfill", 1e-5, "Wrong tank", 0.2, 0.1, None, "SIF-1"],
    ["Rupture", 1e-4, "Blocked outlet", 0.05, 0.1, 0.01, None],
]
LIKELIHOODS = [1e-4, 0.02, 5e-5]


def study(header=HEADER, rows=ROWS, decorate=None):
    def build(book):
        sheet = book.add_worksheet("LOPA")
        for place, row in enumerate([header, *rows]):
            sheet.write_row(place, 0, row)
        if decorate:
            decorate(book, sheet)

    return written(build, strings_to_formulas=False)


def assessed(data, name="study.xlsx"):
    return assess(read_study(data, name))


def filled(data, code="en", name="study.xlsx", values_only=False):
    result, _ = fill_workbook(data, assessed(data, name), language(code), values_only)
    assert_sound(result)
    return result


def column(data, heading, sheet=0):
    """The values under a heading, which stands once in the sheet."""
    page = loaded(data, data_only=True).worksheets[sheet]
    (top,) = (cell for row in page.iter_rows() for cell in row if cell.value == heading)
    return [page.cell(row, top.column).value for row in range(top.row + 1, page.max_row + 1)]


def values(data):
    book = loaded(data, data_only=True)
    return {
        (sheet.title, cell.coordinate): cell.value
        for sheet in book
        if sheet.title != "lopa checks"
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }


def assert_sound(data):
    contents = parts(data)
    trees = {n: etree.fromstring(c) for n, c in contents.items() if n.endswith((".xml", ".rels"))}
    _assert_listed(contents, trees)
    roots = {}
    for root in trees.values():
        kind = etree.QName(root).localname
        roots.setdefault(kind, []).append(root)
        if kind in ORDER:
            places = [ORDER[kind].split().index(etree.QName(child).localname) for child in root]
            assert places == sorted(places)
    (styles,), (workbook,) = roots["styleSheet"], roots["workbook"]
    sizes = {etree.QName(child).localname: len(child) for child in styles}
    assert all(int(child.get("count", len(child))) == len(child) for child in styles)
    for style in styles.iterfind("{*}cellXfs/*"):
        for kind in ("font", "fill", "border"):
            assert int(style.get(f"{kind}Id", 0)) < sizes[f"{kind}s"]
    _assert_sheet_list(workbook)
    assert "calcChain" not in roots  # a chain that lists a formula which is gone needs repair
    if "table" in roots:
        _assert_tables(data)
    for sheet in roots["worksheet"]:
        assert etree.QName(sheet).namespace == etree.QName(workbook).namespace
        _assert_cells(sheet, sizes["cellXfs"])


def _assert_listed(contents, trees):
    types = trees["[Content_Types].xml"]
    named = [entry.get("PartName")[1:] for entry in types.iterfind("{*}Override")]
    assert len(set(named)) == len(named)
    assert set(named) <= set(contents)
    assert {
        name for name in contents if re.match(r"xl/(worksheets/\w+|styles\d*)\.xml", name)
    } <= set(named)
    for name, links in trees.items():
        if name.endswith(".rels"):
            assert len({link.get("Id") for link in links}) == len(links)
            for link in links:
                path = posixpath.join("/", posixpath.dirname(name), "..", link.get("Target"))
                assert link.get("TargetMode") or posixpath.normpath(path)[1:] in contents


def _assert_sheet_list(workbook):
    sheets = workbook.findall("{*}sheets/*")
    names = [sheet.get("name") for sheet in sheets]
    assert len({name.lower() for name in names}) == len(names)
    assert len({sheet.get("sheetId") for sheet in sheets}) == len(sheets)
    assert all(re.fullmatch(r"[^][:*?/\\]{1,31}", name) for name in names)
    defined = workbook.findall("{*}definedNames/*")
    assert len({(each.get("name"), each.get("localSheetId")) for each in defined}) == len(defined)
    for each in defined:
        if each.get("name").startswith("_xlnm"):
            assert (
                each.text.split("!")[0].strip("'").replace("''", "'")
                == names[int(each.get("localSheetId"))]
            )
    for view in workbook.iterfind("{*}bookViews/*"):
        assert sheets[int(view.get("activeTab", 0))].get("state", "visible") == "visible"


def _assert_tables(data):
    for sheet in loaded(data):
        for table in sheet.tables.values():
            names = [each.name for each in table.tableColumns]
            assert [cell.value for cell in sheet[table.ref][0]] == names
            assert len({name.lower() for name in names}) == len(names)
            assert len({each.id for each in table.tableColumns}) == len(names)
            assert table.autoFilter is None or table.autoFilter.ref == table.ref


def _assert_cells(sheet, styles):
    edges = [int(col.get(end)) for col in sheet.iterfind("{*}cols/*") for end in ("min", "max")]
    assert edges == sorted(edges)
    assert all(last < first for last, first in zip(edges[1::2], edges[2::2], strict=False))
    cells = sheet.findall("{*}sheetData/{*}row/{*}c")
    addresses = [re.fullmatch(r"([A-Z]+)(\d+)", c.get("r")) for c in cells if c.get("r")]
    places = [(int(address[2]), len(address[1]), address[1]) for address in addresses]
    assert places == sorted(set(places))
    assert all(int(cell.get("s", 0)) < styles for cell in cells)
