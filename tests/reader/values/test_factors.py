import pytest

from lopa.reader.values import FactorReader, Names, Unreadable
from tests.reader.values.cells import cell


@pytest.fixture
def reader():
    return FactorReader(Names(["SIS", "B1", "A", "Dike", "Heat shield 2", "PSV-7", "LT-9"]))


@pytest.mark.parametrize(
    ("typed", "tag", "value"),
    [
        (0.1, None, 0.1),
        ("0.1³", None, 0.1),
        ("RRF 100", None, 0.01),
        ("SIL 2", None, 0.01),
        ("1", None, 1),
        ("LAH-101", "LAH-101", None),
        ("LAH 101", "LAH 101", None),
        ("10-PSV-2001A/B", "10-PSV-2001A/B", None),
        ("ППК-3", "ППК-3", None),
        ("psv 7", "PSV-7", None),
        ("В1", "B1", None),
        ("dike", "Dike", None),
        ("Heat shield 2", "Heat shield 2", None),
        ("Heat shield 2 (0.5)", "Heat shield 2", 0.5),
        ("Dike 0.01", "Dike", 0.01),
        ("Dike (concrete)", "Dike", None),
        ("B1: 0.5", "B1", 0.5),
        ("LAH-101 (PFD=0.1)", "LAH-101", 0.1),
        ("LAH-101 (PFD=10%)", "LAH-101", 0.1),
        ("LAH-101 0.1", "LAH-101", 0.1),
        ("LAH-101, 0,1", "LAH-101", 0.1),
        ("LAH-101 – 0,1", "LAH-101", 0.1),
        ("LAH-101\n1E-1", "LAH-101", 0.1),
        ("LAH-101 [0.1]", "LAH-101", 0.1),
        ("LAH-101 1/10", "LAH-101", 0.1),
        ("LAH-101 10⁻¹", "LAH-101", 0.1),
        ("LAH-101³ 0.1", "LAH-101", 0.1),
        ("0.1 (LAH-101)", "LAH-101", 0.1),
        ("0.1 LAH-101", "LAH-101", 0.1),
        ("PSV-201 RRF 100", "PSV-201", 0.01),
        ("PSV-201 (2 credits)", "PSV-201", 0.01),
        ("PSV-201 PFD 0.01 (RRF 100)", "PSV-201", 0.01),
        ("SIF-1 (SIL 2)", "SIF-1", 0.01),
        ("SIF-1 SIL 2, PFD 0.004", "SIF-1", 0.004),
        ("SIF-1 SIL 2 (0.004)", "SIF-1", 0.004),
        ("BPCS 0.1", None, 0.1),
        ("0.1 operator response", None, 0.1),
        ("A relief valve, 0.01", None, 0.01),
        ("Bund around T-101, 0.01", None, 0.01),
        ("High level alarm LAH-101 on T-101 (0.1)", "LAH-101", 0.1),
        ("Operator acts within 10 min (0.1)", None, 0.1),
        ("PSV-201 set at 12 barg, 0.01", "PSV-201", 0.01),
        ("PSV-201 set at 0.5 barg", "PSV-201", None),
        ("PSV-201 0.5 barg", "PSV-201", None),
        ("PSV-201, set point 0.5", "PSV-201", None),
        ("LSHH-1 2oo3", "LSHH-1", None),
        ("LSHH-1 2oo3, 1E-3", "LSHH-1", 0.001),
        ("LSHH-1 (2 из 3) 0,001", "LSHH-1", 0.001),
        ("LAH-101 at 90%", "LAH-101", None),
        ("LAH-101 (note 3)", "LAH-101", None),
        ("LAH-101 see note 1", "LAH-101", None),
        ("0.1 (note 3)", None, 0.1),
        ("0.1 (3)", None, 0.1),
        ("H2S detector to IEC 61511, 0.1", None, 0.1),
        ("Сигнализация, действие за 10 мин (0,1)", None, 0.1),
        ("ППК-3, уставка 0,6 МПа, ВОНЗ 0,01", "ППК-3", 0.01),
        ("No operator nearby: 0.1", None, 0.1),
    ],
)
def test_tag_and_number(reader, typed, tag, value):
    factor = reader.read(cell(typed))
    assert (factor.tag, factor.value, factor.open) == (tag, value, False)


@pytest.mark.parametrize(
    ("typed", "scale", "value"),
    [
        ("PSV-201 100", "rrf", 0.01),
        ("> 100", "rrf", 0.01),
        ("1) PSV-201, P = 0.5 bar: 100", "rrf", 0.01),
        ("Relief valve (100)", "rrf", 0.01),
        ("Relief valve 2: 100", "rrf", 0.01),
        ("PSV-201 (2)", "credits", 0.01),
        ("PSV-201 - 2", "credits", 0.01),
        ("Alarm, 10 min to act: 1", "credits", 0.1),
        ("Alarm (PFD 0.1)", "credits", 0.1),
    ],
)
def test_numbers_beside_words_on_other_scales(reader, typed, scale, value):
    assert reader.read(cell(typed), scale).value == value


@pytest.mark.parametrize(
    "typed",
    ["-", "None", "No", "N/A (see note 2)", "No credit", "LAH-101 (not credited)", "None, 1",
     "PSV-7 not independent of the cause", "Не учитывается", "None identified"],
)  # fmt: skip
def test_no_credit(reader, typed):
    assert reader.read(cell(typed)) is None


@pytest.mark.parametrize(
    ("typed", "tag"),
    [("?", None), ("TBD", None), ("SIF-1 ?", "SIF-1"), ("SIF-1 (PFD = ?)", "SIF-1"), ("B1?", "B1")],
)
def test_open_layers(reader, typed, tag):
    assert reader.read(cell(typed))[:4] == (tag, None, True, "")


@pytest.mark.parametrize(
    ("typed", "scale", "cause"),
    [
        ("Operator responds", "pfd", "gives no probability"),
        ("Yes", "pfd", "gives no probability"),
        ("X", "pfd", "gives no probability"),
        ('"', "pfd", "gives no probability"),
        ("2oo3", "pfd", "gives no probability"),
        ("Alarm 1", "pfd", "gives no probability"),
        ("Operator within 10 min", "rrf", "gives no probability"),
        ("Relief set at 12 barg", "rrf", "gives no probability"),
        ("See note 3", "credits", "gives no probability"),
        ("Pump 2", "credits", "gives no probability"),
        ("2 check valves", "credits", "gives no probability"),
        ("LAH-101 (90%)", "pfd", "part of the description"),
        ("Orifice 0.5 sq", "pfd", "part of the description"),
        ("LAH-101 0.1; PSV-201 0.01", "pfd", "more than one"),
        ("PFD 0.1, RRF 100", "pfd", "more than one"),
        ("Alarm 0.1-0.01", "pfd", "more than one"),
        ("PFD 0.1 x 0.1", "pfd", "more than one"),
        ("PSV-7 + LT-9", "pfd", "more than one"),
        ("LAH-101 (0.1/yr)", "pfd", "two frequencies"),
        ("LAH-101 PFD 0.1 per year", "pfd", "two frequencies"),
        ("LAH-101 (10)", "pfd", "above 1"),
        ("LAH-101 (RRF 1,000)", "pfd", "thousands"),
        ("LAH-101 0.1, not credited", "pfd", "does not hold"),
        ("PSV-7 bypassed", "pfd", "does not hold"),
        ("not SIL 2 rated", "pfd", "does not hold"),
        ("SIF-1, SIL 2 required", "pfd", "not settled"),
        ("SIF-1, target PFD 0.005", "pfd", "not settled"),
        ("SIL 1/2", "pfd", "gives no probability"),
        ("1. Alarm", "credits", "gives no probability"),
        ("Check valve 1/2", "pfd", "gives no probability"),
        ("PSV-7 (>0.1)", "pfd", "part of the description"),
        ("PSV-7 credited at 0.1", "pfd", "part of the description"),
        ("PSV-101, 102", "rrf", "part of the description"),
        ("2 PSV-101", "credits", "part of the description"),
        ("LAH-101 0.1, PSV-201 0.1", "pfd", "more than one"),
        ("LAH-101 PFD 0.1 and PSV-2 PFD 0.1", "pfd", "more than one"),
        ("10E-2", "pfd", "ten times"),
        ("0.1?", "pfd", "cannot be read"),
        (0, "pfd", "never fails"),
    ],
)
def test_refusals(reader, typed, scale, cause):
    with pytest.raises(Unreadable, match=cause):
        reader.read(cell(typed), scale)


def test_a_condition_may_be_per_cent_beside_words(reader):
    factor = reader.read(cell("Occupancy 10%"), role="modifier")
    assert (factor.value, factor.description) == (0.1, "Occupancy")


def test_a_zero_that_is_meant_is_kept_with_a_warning(reader):
    for factor in reader.read(cell("PFD 0")), reader.read(cell(0), role="modifier"):
        assert (factor.value, factor.note.severity) == (0, "warning")


def test_a_pfd_worse_than_its_sil_is_used_with_a_warning(reader):
    factor = reader.read(cell("SIL 2, PFD 0.05"))
    assert (factor.value, factor.note.severity) == (0.05, "warning")


def test_any_wording_names_a_sif(reader):
    assert reader.read(cell("High level trip"), role="sif").tag == "High level trip"
    assert reader.read(cell("SIF-1 (LT-9 closes XV-2)"), role="sif").tag == "SIF-1"
    with pytest.raises(Unreadable, match="does not name"):
        reader.read(cell("Yes"), role="sif")


def test_a_description_gives_only_a_labelled_number(reader):
    assert reader.describe(cell("Operator, 0.5 of a shift"))[:2] == (None, None)
    assert reader.describe(cell("LAH-101, SIL 1 rated"))[:2] == ("LAH-101", None)
    assert reader.describe(cell("LAH-101 (PFD 0.1)"))[:2] == ("LAH-101", 0.1)
    assert reader.describe(cell("None")) is None
