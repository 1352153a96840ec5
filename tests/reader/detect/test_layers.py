"""From the columns of layers to factors, and what is unclear."""

import pytest

from tests.reader.detect.drawn import asked, attempt, findings, likelihoods, read, refusals


def sheet(headers, cells):
    return f"Hazard | Cause | Frequency | {headers}\nH | a | 1 | {cells}"


@pytest.mark.parametrize(
    ("headers", "cells", "factors"),
    [
        ("BPCS credits", "1.5", [("ipl", None, 10**-1.5)]),
        ("BPCS RRF | BPCS PFD", "10 | 0.1", [("ipl", None, 0.1)]),
        ("BPCS | PFD | RRF", "LIC-1 | 0.1 | 10", [("ipl", "LIC-1", 0.1)]),
        ("BPCS credits | Other IPL RRF", "1 | 5", [("ipl", None, 0.1), ("ipl", None, 0.2)]),
        ("BPCS PFD (%)", "5", [("ipl", None, 0.05)]),
        ("BPCS | <", "LIC-1 | 0.1", [("ipl", "LIC-1", 0.1)]),
        ("BPCS PFD | BPCS tag", "0.1 | LIC-1", [("ipl", "LIC-1", 0.1)]),
        ("BPCS | PFD", "LIC-1 | N/A", []),
        ("BPCS | PFD", "LIC-1 | 1", []),
        ("IPL | IPL", "0.1 | 0.2", [("ipl", None, 0.1), ("ipl", None, 0.2)]),
        ("IPL | PFD | IPL | PFD", "A | 0.1 | B | 0.2", [("ipl", None, 0.1), ("ipl", None, 0.2)]),
        (
            "IPL | PFD",
            "LAH-1\\nPSV-1 | 0.1\\n0.01",
            [("ipl", "LAH-1", 0.1), ("ipl", "PSV-1", 0.01)],
        ),
        ("IPL: LAH-101", "0.1", [("ipl", "LAH-101", 0.1)]),
        ("IPL: a | IPL: a", "0.1 | ?", [("ipl", None, 0.1), ("ipl", None, None)]),
        ("IPL 1 | PFD", "SIF-1 high level | ", [("sif", "SIF-1", None)]),
        ("SIF | SIF PFD", "S-1 | 0.01", [("sif", "S-1", 0.01)]),
        ("SIF PFD | Alarm | SIF", "0.01 | | S-1", [("sif", "S-1", 0.01)]),
        ("SIF | SIF PFD", "S-1 | -", [("sif", "S-1", None)]),
        ("SIF | SIF PFD", " | ?", [("sif", None, None)]),
        ("SIF | Achieved SIL", "S-1 | 2", [("sif", "S-1", 0.01)]),
        ("SIF | Required SIL", "S-1 | 2", [("sif", "S-1", None)]),
        ("SIF | RRF", "S-1 | 200", [("sif", "S-1", None)]),
        ("SIF integrity level", "0.01", [("sif", None, 0.01)]),
        ("SIF", "SIF-1, SIF-2", [("sif", "SIF-1", None), ("sif", "SIF-2", None)]),
        ("SIF | SIF PFD", "SIF-1; SIF-2 | ?", [("sif", "SIF-1", None), ("sif", "SIF-2", None)]),
        ("SIF 1 | SIF 2 | SIF 2 PFD", "A | B | 0.1", [("sif", "A", None), ("sif", "B", 0.1)]),
        ("SIF description | SIF tag", "Trip the pump | SIF-1", [("sif", "SIF-1", None)]),
        (
            "Enabling: full | Bund",
            "0.5 | 0.1",
            [("enabling", None, 0.5), ("mitigation", None, 0.1)],
        ),
        ("Alarm | Total PFD | Mitigated frequency", "0.1 | 0.1 | 0.1", [("ipl", None, 0.1)]),
    ],
)
def test_factors(headers, cells, factors):
    (row,) = read(sheet(headers, cells)).rows
    assert [(f.role, f.tag, f.value) for f in row.factors] == factors


def test_a_layer_has_its_kind_and_its_own_source():
    (row,) = read(sheet("PSV | Basis | DCS | Basis", "0.01 | API 520 | 0.1 | Site data")).rows
    assert [(f.kind, f.source) for f in row.factors] == [
        ("relief", "API 520"),
        ("bpcs", "Site data"),
    ]


@pytest.mark.parametrize(
    ("headers", "cells", "cell"),
    [
        ("BPCS PFD", "2\nH | b | 1 | 0.1\nH | c | 1 | 0.1", "S!D2"),
        ("IPL: BPCS", "a good loop", "S!D2"),
        ("BPCS | PFD", "LIC-1 (PFD 0.1) | 0.01", "S!E2"),
        ("SIF | SIF PFD", "S-1 | 100", "S!E2"),
        ("Enabling event frequency (/yr)", "0.5", "S!D1"),
    ],
)
def test_refused(headers, cells, cell):
    assert list(refusals(sheet(headers, cells))) == [cell]


@pytest.mark.parametrize(
    ("headers", "cells", "questions"),
    [
        ("BPCS", "2", {"S!D1": ["note", "ipl credits"]}),
        ("BPCS", "0", {}),
        ("BPCS", "a good loop", {"S!D1": ["yes"]}),
        ("SIF | SIF PFD", "S-1 | good", {}),
        ("K2", "10", {"S!D1": ["note", "ipl rrf"]}),
    ],
)
def test_what_is_no_probability_earns_no_credit(headers, cells, questions):
    study = read(sheet(f"{headers} | TMEL", f"{cells} | 1e-4"))
    assert (likelihoods(study), asked(study)) == ([1], questions)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Wind factor", "0.5"),
        ("Misc", "LAH-1 (PFD 0.1)"),
        ("", "0.5"),
        ("Notes", "0.5"),
        ("Alarm reliability", "0.9"),
        ("PFD", "0.5"),
        ("Other", "1 in 10"),
    ],
)
def test_an_unknown_number_is_neither_multiplied_nor_dropped_in_silence(header, cell):
    study = read(sheet(f"Alarm | {header}", f"0.1 | {cell}"))
    assert likelihoods(study) == [0.1]
    assert findings(study, "warning") == [("unclear-column", "S!E1")]
    assert str(study.findings[0].message).endswith("? For now: No")
    assert [column.unclear for column in study.sheets[0].columns] == [False] * 4 + [True]
    judged = read(sheet(f"Alarm | {header} | TMEL", f"0.1 | {cell} | 1e-4"))
    assert (likelihoods(judged), list(asked(judged))) == ([0.1], ["S!E1"])


@pytest.mark.parametrize(
    ("role", "likelihood"),
    [
        ("modifier", 0.05),
        ("ipl credits", 0.1 * 10**-0.5),
        ("count", 0.05),
        ("note", 0.1),
        ("ignore", 0.1),
    ],
)
def test_a_mapping_settles_it(role, likelihood):
    study = read(sheet("Alarm | Wind factor", "0.1 | 0.5"), {"WIND  factor": role})
    assert likelihoods(study) == [likelihood]
    assert findings(study) == []


def test_a_mapping_overrules_the_words():
    assert likelihoods(
        read(sheet("Alarm | PSV", "0.1 | 2"), {"Alarm": "note", "PSV": "ipl credits"})
    ) == [0.01]


def test_a_column_of_ones_may_be_credits():
    assert findings(read(sheet("BPCS | Alarm", "1 | 1")), "warning") == [
        ("unclear-column", "S!D1"),
        ("unclear-column", "S!E1"),
    ]
    assert findings(read(sheet("BPCS | Alarm", "1 | 0.1"))) == []


def test_a_zero_among_pfds_earns_nothing_and_says_so():
    study = read(sheet("BPCS PFD", "0") + "\nH | b | 1 | 0.1")
    assert (likelihoods(study), findings(study)) == ([1, 0.1], [("no-number", "S!D2")])


def test_a_description_with_no_number_earns_nothing_and_says_so():
    study = read(sheet("Alarm | PFD", "LAH-1 | ") + "\nH | b | 1 | LAH-2 | 0.1")
    assert likelihoods(study) == [1, 0.1]
    assert findings(study) == [("no-number", "S!D2")]


def test_the_sil_of_a_sif_is_the_needed_one_unless_a_mapping_says_achieved():
    study = read(sheet("SIF | SIF SIL", "S-1 | SIL 2"))
    assert likelihoods(study) == [1]
    assert [(stored.kind, stored.value) for stored in study.rows[0].stored] == [("sil", 2)]
    assert likelihoods(read(sheet("SIF | SIF SIL", "S-1 | SIL 2"), {"SIF SIL": "sif sil"})) == [
        0.01
    ]


def test_a_second_scale_stands_in_for_a_blank_and_must_agree():
    study = read(sheet("BPCS PFD | BPCS RRF", " | 5") + "\nH | b | 1 | 0.1 | 100")
    assert likelihoods(study) == [0.2, 0.1]
    assert findings(study) == [("inconsistent", "S!E3")]


def test_a_group_that_is_not_merged_has_no_sure_end():
    study = read(
        "|||| Protection layers\n"
        + sheet("TMEL | BPCS | Purge | Alarm | Wind", "1e-5 | 0.1 | 0.2 | 1 | 0.5")
    )
    assert (likelihoods(study), list(asked(study))) == ([0.02], ["S!H2"])


def test_words_and_numbers_that_disagree_about_a_layer():
    assert findings(read(sheet("Alarm | PFD", "None | 0.1"))) == [("inconsistent", "S!D2")]
    assert findings(read(sheet("Alarm | Safeguards", "0.1 | PSV-1, rounds"))) == []


@pytest.mark.parametrize("headers", ["Alarm | PSV tag", "IPL 1 | IPL 2"])
def test_a_tag_with_no_number_earns_no_credit_and_is_carried_along(headers):
    study = read(sheet(headers, "0.1 | PSV-1"))
    assert likelihoods(study) == [0.1]
    assert study.rows[0].extra == ((headers.split(" | ")[1], "PSV-1"),)


def test_the_parts_of_one_sif_are_not_several_sifs():
    study, problems = attempt(sheet("SIF", "LSHH-101, XV-101"))
    assert problems or len(study.rows[0].factors) == 1


@pytest.mark.parametrize(
    ("headers", "cells", "factors"),
    [
        ("IPL: a", "PSV-1 (0.1)", [("ipl", "PSV-1", 0.1)]),
        ("IPL: a", "SIL 2", [("ipl", None, 0.01)]),
        ("IPL: PSV description | IPL: PSV RRF", "PSV-1 | 10", [("ipl", "PSV-1", 0.1)]),
        ("IPL: SIF | SIF", "0.1 | S-1", [("ipl", None, 0.1), ("sif", "S-1", None)]),
        ("SIF", "SIF-1 (0.01)", [("sif", "SIF-1", 0.01)]),
        ("Non-SIS interlock", "0.1", [("ipl", None, 0.1)]),
        ("SIF reference", "Z-101", [("sif", "Z-101", None)]),
        ("Trip", "SIF-1", [("sif", "SIF-1", None)]),
        ("SIF required", "Yes", []),
        ("IPL 1 | PFD 1", "LAH-1 | 0.1", [("ipl", "LAH-1", 0.1)]),
        ("Relief device | Relief PFD", "PSV-1 | 0.1", [("ipl", "PSV-1", 0.1)]),
        ("IPL no. | IPL | PFD", "2 | PSV-1 | 0.1", [("ipl", "PSV-1", 0.1)]),
        ("Safeguards | BPCS PFD", "LAH-1 (1 credit) | 1", [("ipl", "LAH-1", 0.1)]),
        ("Safeguards | BPCS PFD", "LAH-1 (1/10) | 1", [("ipl", "LAH-1", 0.1)]),
        ("Alarm | ", "LAH-1 | 0.1", [("ipl", "LAH-1", 0.1)]),
        ("Ignition | PFD1", "0.5 | 0.1", [("modifier", None, 0.5), ("ipl", None, 0.1)]),
        (
            "Ignition | Description | PFD",
            "0.5 | LAH-1 | 0.1",
            [("modifier", None, 0.5), ("ipl", "LAH-1", 0.1)],
        ),
    ],
)
def test_a_credit_or_a_sif_is_found_however_it_is_headed(headers, cells, factors):
    study = read(sheet(headers, cells))
    assert [(f.role, f.tag, f.value) for f in study.rows[0].factors] == factors
    assert findings(study, "warning") == []


@pytest.mark.parametrize("cell", ["XV-9", "G7", "good"])
def test_a_column_with_nothing_but_unknown_words_is_refused(cell):
    assert len(refusals(sheet("IPL: a", cell))) == 1


@pytest.mark.parametrize("header", ["Plant running", "Leak test", "Loss fraction", "Basis factor"])
def test_one_familiar_word_does_not_hide_a_factor(header):
    study = read(sheet(f"Alarm | {header}", "0.1 | 0.5"))
    assert [code for code, _ in findings(study, "warning")] == ["unclear-column"]


def test_an_achieved_rrf_that_varies_within_one_sif_is_that_of_the_layers():
    study = read(
        "Hazard | Cause | Frequency | Alarm | SIF | Achieved RRF\n"
        "H | a | 1 | 0.1 | S-1 | 10\nH | b | 1 | 0.5 | S-1 | 2"
    )
    assert likelihoods(study) == [0.1, 0.5]
    assert [row.stored[0].kind for row in study.rows] == ["layers_pfd"] * 2
