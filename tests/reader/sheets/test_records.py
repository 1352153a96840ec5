from lopa.reader.cells.grid import Content, Span
from tests.reader.sheets.grids import findings, problems, read, sheet

OPTIONS = ["Layer", "Option", "PFD", "Cost"]


def options(side):
    return [(option.layer, option.pfd.value, str(option.pfd.cell)) for option in side.options]


def test_titles_gaps_repeated_headers_and_remarks():
    side = read(
        sheet(
            "Options",
            ["Options for unit 3"],
            [],
            [None, "pfd", None, "LAYER"],
            [None, 0.1, None, "B1"],
            [],
            ["LAYER", "pfd"],
            ["B2", "0,01"],
            [None, "Note: prices are from 2026"],
        )
    )
    assert options(side) == [("B1", 0.1, "Options!B4"), ("B2", 0.01, "Options!B7")]
    assert findings(side) == [("remark-row", "note", "Options!B8")]


def test_a_name_typed_once_and_merged_cells_hold_for_the_rows_below():
    rows = ["B1"], [None, "a", 0.1, 5], ['"', "b", 0.01], ["B2", "c", 0.5]
    side = read(sheet("Options", OPTIONS, *rows, merged=[Span(3, 4, 4, 4)]))
    assert [(o.layer, o.cost and o.cost.value) for o in side.options] == [
        ("B1", 5),
        ("B1", 5),
        ("B2", None),
    ]


def test_units_in_a_second_header_row():
    side = read(sheet("Options", OPTIONS, [None, None, "%", "k$"], ["B1", "a", 5, 20]))
    assert (side.options[0].pfd.value, side.options[0].cost.value) == (0.05, 20000)


def test_an_unknown_column_gets_one_finding():
    rows = ["B1", "a", 0.1, 1, 30, "Acme"], ["B2", "a", 0.1, 1, 60, "Acme"]
    side = read(sheet("Options", [*OPTIONS, "Lead time", "Vendor", "Unused"], *rows))
    assert findings(side) == [
        ("unknown-column", "warning", "Options!E1"),
        ("unknown-column", "note", "Options!F1"),
    ]


def test_a_mistyped_or_doubled_or_missing_header_is_refused():
    row = ["B1", "a", 0.1, 1]
    assert '"Cost"' in problems(sheet("Options", [*OPTIONS[:3], "Costs"], row))["Options!D1"]
    assert "Options!C1" in problems(sheet("Options", [*OPTIONS[:3], "PFDavg"], row))["Options!D1"]
    assert '"PFD"' in problems(sheet("Options", OPTIONS[:2], row[:2]))["Options!A1"]


def test_struck_rows_are_left_out_and_hidden_rows_are_read():
    struck = [Content("text", text, struck=True) for text in ("B1", "a", "0.1")]
    side = read(sheet("Options", OPTIONS, struck, ["B2", "a", 0.5], hidden_rows={3}))
    assert options(side) == [("B2", 0.5, "Options!C3")]
    assert [code for code, *_ in findings(side)] == ["struck-row", "hidden-row"]
    assert list(problems(sheet("Options", OPTIONS, ["B1", "a", struck[2]]))) == ["Options!C2"]


def test_every_problem_comes_at_once_in_the_order_of_the_sheets():
    found = problems(
        sheet("Options", OPTIONS, ["B1", "a", 10, "$5"], ["B1", "b", None, "€5"]),
        sheet(
            "Layers",
            ["Tag", "Kind", "PFD"],
            [None, "alarm", 0.1],
            ["B1", "magic", Content("error", "#REF!")],
            [Content("date", "2026-01-02"), None, Content("uncalculated", "")],
        ),
    )
    assert " ".join(found) == (
        "Options!C2 Options!C3 Options!D3 Layers!A2 Layers!B3 Layers!C3 Layers!A4 Layers!C4"
    )


def test_a_total_of_the_costs_is_no_option():
    side = read(sheet("Options", OPTIONS, ["B1", "a", 0.1, 5], ["Total:", None, None, 5]))
    assert options(side) == [("B1", 0.1, "Options!C2")]
