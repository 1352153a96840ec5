"""A slip is named at its cell, with what went wrong and what that does to the SIL."""

import pytest

from tests.reader.written import Worked, analysed, pasted, required_pfds, slips

HEAD = [
    "Consequence", "Cause", "Frequency (/yr)", "Alarm", "Relief valve", "Ignition", "SIF",
    "TMEL (/yr)", "Mitigated frequency", "Total mitigated frequency", "Required RRF",
]  # fmt: skip
CAUSES = [
    ["Pool fire", "Level control fails", 0.2, 0.1, 0.02, 0.3, "SIF-1", 1e-5],  # 1.2e-4
    ["Pool fire", "Wrong tank lined up", 0.5, 0.1, 0.02, 0.3, "SIF-1", 1e-5],  # 3e-4
    ["Pool fire", "Outlet blocked", 0.1, 0.5, 0.05, 0.3, "SIF-1", 1e-5],  # 7.5e-4
    ["Vessel bursts", "Cooling is lost", 0.3, 0.1, 0.01, 0.7, "SIF-2", 1e-5],  # 2.1e-4
    ["Vessel bursts", "Steam valve opens", 0.1, 0.2, 0.01, 0.7, "SIF-2", 1e-5],  # 1.4e-4
    ["Jet fire", "Seal fails", 0.4, 0.1, 0.05, 0.2, "SIF-3", 1e-5],  # 4e-4
    ["Jet fire", "Hose parts", 0.2, 0.1, 0.05, 0.2, "SIF-3", 1e-5],  # 2e-4
]
TARGETS = {"SIF-1": 1 / 117, "SIF-2": 1 / 35, "SIF-3": 1 / 60}


def sheet(**changes):
    """Column I multiplies each row; J sums each consequence, and K divides that by its target."""
    rows = [[*row, f"=C{n}*D{n}*E{n}*F{n}", None, None] for n, row in enumerate(CAUSES, 2)]
    rows.insert(0, HEAD)
    for first, last in ((2, 4), (5, 6), (7, 8)):
        rows[first - 1][-2:] = f"=SUM(I{first}:I{last})", f"=J{first}/H{first}"
    for (letter, number), cell in changes.items():
        rows[int(number) - 1][ord(letter) - ord("A")] = cell
    return rows


@pytest.mark.parametrize("saved", [list, pasted])
def test_a_sound_sheet_has_none(saved):
    found = analysed(saved(sheet()))
    assert (slips(found), found.proof.compared, found.proof.agreeing) == ({}, 13, 13)


SAME = "The target is {} with either figure".format
OTHER = "The sheet's figure leads to {}, but the target is {}".format
SLIPS = [
    ("I3", "=C3*E3*F3", "leaves out Alarm in D3", SAME("SIL 2")),
    ("I3", "=C3*D3*F3", "leaves out Relief valve in E3", OTHER("SIL 3", "SIL 2")),
    ("I3", "=C3*F3", "leaves out Alarm in D3, Relief valve in E3", OTHER("SIL 4", "SIL 2")),
    (
        "I4",
        "=C4*D4*E4*F4*F4",
        "counts Ignition in F4 twice, or a layer that earns no credit",
        OTHER("SIL 1", "SIL 2"),
    ),
    ("I4", 2.3e-5, "is a number typed over the formula", OTHER("SIL 1", "SIL 2")),
    (
        "I4",
        "=C4*D4*E4*F4/7",
        "has a different formula from the rest of its column",
        OTHER("SIL 1", "SIL 2"),
    ),
    ("J2", "=SUM(I2:I3)", "leaves the cause in B4 out of the sum", OTHER("SIL 1", "SIL 2")),
    ("J2", "=SUM(I3:I4)", "leaves the cause in B2 out of the sum", SAME("SIL 2")),
    ("J2", "=SUM(I2:I2)", "leaves the cause in B3, B4 out of the sum", OTHER("SIL 1", "SIL 2")),
    (
        "J5",
        "=SUM(I4:I6)",
        "adds in the cause in B4, which has another consequence",
        OTHER("SIL 2", "SIL 1"),
    ),
    ("K2", 17, "is a number typed over the formula", OTHER("SIL 1", "SIL 2")),
]


@pytest.mark.parametrize(("cell", "content", "words", "effect"), SLIPS)
def test_a_slip_is_one_finding_and_changes_no_target(cell, content, words, effect):
    found = analysed(sheet(**{cell: content}))
    assert list(slips(found)) == [f"S!{cell}"]
    assert f": the cell {words}. {effect}. Correct" in slips(found)[f"S!{cell}"]
    assert [str(text) for text in found.proof.slips] == [f"{cell} {words}"]
    assert (required_pfds(found), found.questions) == (pytest.approx(TARGETS), [])


@pytest.mark.parametrize(("cell", "content", "words", "effect"), [SLIPS[n] for n in (0, 3, 6, 9)])
def test_a_slip_is_explained_from_pasted_values_too(cell, content, words, effect):
    found = analysed(pasted(sheet(**{cell: content})))
    assert list(slips(found)) == [f"S!{cell}"]
    assert f": the cell {words}. {effect}. Correct" in slips(found)[f"S!{cell}"]
    assert required_pfds(found) == pytest.approx(TARGETS)


def test_a_pasted_number_that_nothing_explains_is_only_said_to_differ():
    found = analysed(pasted(sheet(I3=0.0037)))
    assert slips(found) == {
        "S!I3": "The sheet gives 0.0037, but its inputs give 3E-4. "
        f"{SAME('SIL 2')}. Correct the cell's formula or value"
    }
    assert [str(text) for text in found.proof.slips] == ["I3 differs"]


def test_a_wrong_sil_needs_no_explanation():
    levels = ["Required SIL", "SIL 3", None, None, "SIL 1", None, "SIL 1", None]
    found = analysed([[*row, level] for row, level in zip(sheet(), levels, strict=True)])
    assert list(slips(found)) == ["S!L2"]
    assert slips(found)["S!L2"].startswith(
        "The sheet gives SIL 3, but its inputs give SIL 2. Correct"
    )


def test_a_product_of_layers_that_share_a_part():
    rows = [
        [
            "Hazard",
            "Initiating event",
            "Frequency (/yr)",
            "IPL: a",
            "IPL: b",
            "Mitigated frequency",
        ],
        ["Overfill", "Pump runs on", 1, "LAH-1", "LSH-1", 0.55 * 0.55],
    ]
    layers = [["Tag", "PFD"], ["LAH-1", "G1"], ["LSH-1", "G2"]]
    trees = [
        ["Tag", "Gate", "Inputs", "Probability"],
        ["G1", "OR", "LT, A"],
        ["G2", "OR", "LT, B"],
        ["LT", None, None, 0.1],
        ["A", None, None, 0.5],
        ["B", None, None, 0.5],
    ]
    found = analysed({"LOPA": rows, "Layers": layers, "Fault trees": trees})
    assert found.rows[0].likelihood == pytest.approx(0.1 + 0.9 * 0.5 * 0.5)
    assert "multiplies layers that are not independent" in slips(found)["LOPA!F2"]


def looked_up(typed):
    """Each alarm's PFD comes from a library, but for the number that is typed into D3."""
    library = {"AL-1": 0.1, "AL-2": 0.2, "AL-3": 0.5}
    codes = {pfd: code for code, pfd in library.items()}
    rows = [[*HEAD, "Alarm code"]]
    for number, row in enumerate(sheet()[1:], 2):
        pfd = Worked(f"=VLOOKUP(L{number},Library!$A$2:$B$4,2,FALSE)", row[3])
        rows.append([*row[:3], typed if number == 3 else pfd, *row[4:], codes[row[3]]])
    return {"S": rows, "Library": [["Code", "PFD"], *library.items()]}


def test_a_lenient_number_typed_over_a_look_up_gives_way_to_it():
    found = analysed(looked_up(0.01))
    assert list(slips(found)) == ["S!D3"]
    assert "is a number typed over the formula" in slips(found)["S!D3"]
    assert required_pfds(found) == pytest.approx(TARGETS)


def test_a_stricter_number_typed_over_a_look_up_stays_and_is_a_question():
    found = analysed(looked_up(1))
    (question,) = found.questions
    assert str(question.cell) == "S!D3"
    assert required_pfds(found) == pytest.approx(TARGETS | {"SIF-1": 1 / 387})
    answer = '[{}]\n"{}" = "{}"'.format(*question.assumed.answer)
    assert analysed(looked_up(1), answer).questions == []
