"""One workbook with every kind of cell, as .xlsx and as .xlsb."""

import struct

from tests.reader.files import relationships, written, zipped

CELLS = {
    1: ("text", "0.1³"),
    2: ("text", "1×10⁻²"),
    3: ("text", "0.01"),
    4: ("number", "0.1"),
    5: ("error", "#DIV/0!"),
    6: ("number", "0.05"),
    7: ("date", "2026-01-10"),
    8: ("number", "0.1"),
    9: ("number", "1.1e-05"),
    10: ("text", "Слой <A> &  B\nC"),
    11: ("number", "-7"),
    12: ("text", "H₂S"),
    13: ("date", "01:05:00"),
    14: ("text", "merged"),
}
"""Kind and text of the cells of column A."""


def every_kind_xlsx():
    def build(book):
        sheet = book.add_worksheet("Study")
        raised, lowered = (book.add_format({"font_script": script}) for script in (1, 2))
        struck = book.add_format({"font_strikeout": True})
        sheet.write_rich_string("A1", "0.1", raised, "3")
        sheet.write_rich_string("A2", "1×10", raised, "-2")
        sheet.write_rich_string("A3", struck, "0.1", "0.01")
        sheet.write("A4", 0.1, struck)
        sheet.write_formula("A5", "=1/0", None, "#DIV/0!")
        sheet.write_formula("A6", "=A4/2", None, 0.05)
        sheet.write("A7", 46032, book.add_format({"num_format": "d-mmm"}))
        sheet.write("A8", 0.1, book.add_format({"num_format": "0%"}))
        sheet.write("A9", 1.1e-5, book.add_format({"num_format": "0.0E+00"}))
        sheet.write("A10", CELLS[10][1])
        sheet.write("A11", -7)
        sheet.write_rich_string("A12", "H", lowered, "2", "S")
        sheet.write("A13", 65 / 1440, book.add_format({"num_format": "h:mm"}))
        sheet.merge_range("A14:B15", "merged")
        sheet.write_formula("B1", '=IF(A4>1,1,"")', None, " ")
        sheet.write("C1", "unseen")
        sheet.set_column("C:C", options={"hidden": True})
        sheet.set_row(10, options={"hidden": True})
        old = book.add_worksheet("Old")
        old.write("A1", "draft")
        old.hide()

    return written(build)


def record(kind, body=b""):
    def varying(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128, number >> 7])

    return varying(kind) + varying(len(body)) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def listed(begin, records, head=None):
    head = struct.pack("<I", len(records)) if head is None else head
    return record(begin, head) + b"".join(records) + record(begin + 1)


def binary_styles():
    def font(flags=0, script=0):
        head = struct.pack("<4H4B", 220, flags, 400, script, 0, 2, 0, 0)
        return record(43, head + bytes(9) + wide("Calibri"))

    def style(parent=0, code=0, font=0):
        return record(47, struct.pack("<5H6B", parent, code, font, 0, 0, 0, 0, 16, 16, 63, 0))

    styles = [style(), style(font=3), *(style(code=code) for code in (16, 9, 164, 20))]
    lists = [
        listed(615, [record(44, struct.pack("<H", 164) + wide("0.0E+00"))]),
        listed(611, [font(), font(script=1), font(script=2), font(flags=8)]),
        listed(626, [style(parent=0xFFFF)]),
        listed(617, styles),
    ]
    return listed(278, lists, b"")


def binary_sheet(rows, before=b"", after=b""):
    data = [
        record(0, struct.pack("<2IH3BI", row - 1, 0, 300, 0, 16 * (row == 11), 0, 0)) + cells
        for row, cells in rows.items()
    ]
    extent = record(148, struct.pack("<4I", 0, 14, 0, 2))
    return listed(129, [extent, before, listed(145, data, b""), after], b"")


def every_kind_xlsb():
    def cell(kind, value, style=0, column=0):
        return record(kind, struct.pack("<2I", column, style) + value)

    def rich(text, *runs):
        marks = b"".join(struct.pack("<2H", *run) for run in runs)
        return record(19, b"\1" + wide(text) + struct.pack("<I", len(runs)) + marks)

    def real(number):
        return struct.pack("<d", number)

    formula = struct.pack("<HI", 0, 3) + b"\x1e\1\0" + bytes(4)
    strings = [
        rich("0.13", (3, 1)),
        rich("1×10-2", (4, 1)),
        rich("0.10.01", (0, 3), (3, 0)),
        rich("H2S", (1, 2), (2, 0)),
    ]
    first = cell(8, wide("") + formula, column=1) + cell(6, wide("unseen"), column=2)
    rows = {
        1: cell(7, struct.pack("<I", 0)) + first,
        2: cell(7, struct.pack("<I", 1)),
        3: cell(7, struct.pack("<I", 2)),
        4: cell(2, struct.pack("<i", 10 << 2 | 3), style=1),
        5: cell(11, b"\7" + formula),
        6: cell(9, real(0.05) + formula),
        7: cell(2, real(46032)[4:], style=2),
        8: cell(5, real(0.1), style=3),
        9: cell(5, real(1.1e-5), style=4),
        10: cell(6, wide(CELLS[10][1])),
        11: cell(2, struct.pack("<i", -7 << 2 | 2)),
        12: cell(7, struct.pack("<I", 3)),
        13: cell(5, real(65 / 1440), style=5),
        14: cell(6, wide("merged")),
    }
    hidden = listed(390, [record(60, struct.pack("<4IH", 2, 2, 2000, 0, 1))], b"")
    merges = listed(177, [record(176, struct.pack("<4I", 13, 14, 0, 1))])
    sheets = [
        record(156, struct.pack("<2I", number - 1, number) + wide(f"rId{number}") + wide(name))
        for number, name in enumerate(["Study", "Old"], 1)
    ]
    return zipped(
        {
            "[Content_Types].xml": (
                '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
                '<Default Extension="bin" '
                'ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/></Types>'
            ),
            "_rels/.rels": relationships(("officeDocument", "xl/workbook.bin")),
            "xl/workbook.bin": listed(
                131, [record(153, bytes(12)), listed(143, sheets, b""), record(157, bytes(26))], b""
            ),
            "xl/_rels/workbook.bin.rels": relationships(
                ("worksheet", "worksheets/sheet1.bin"),
                ("worksheet", "worksheets/sheet2.bin"),
                ("styles", "styles.bin"),
                ("sharedStrings", "sharedStrings.bin"),
            ),
            "xl/styles.bin": binary_styles(),
            "xl/sharedStrings.bin": listed(159, strings, struct.pack("<2I", 4, 4)),
            "xl/worksheets/sheet1.bin": binary_sheet(rows, hidden, merges),
            "xl/worksheets/sheet2.bin": binary_sheet({1: cell(6, wide("draft"))}),
        }
    )
