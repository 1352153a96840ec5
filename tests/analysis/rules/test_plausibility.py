"""Claims against the ranges of their kinds. The figures are in lopa/language/usual_ranges.toml."""

import io
import json

import openpyxl
import pytest

import lopa
from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from lopa.inputs import read_study
from lopa.model.cells import Cell
from lopa.model.problems import InputError
from lopa.model.settings import Settings
from lopa.model.study import Acceptance
from lopa.write.template import write_workbook
from tests.analysis.verification.designs import designed, group
from tests.commands.running import lopa as command
from tests.package.packages import unzipped
from tests.studies import event, gate, ipl, layer, node, row, sif, study

VIOLATION, WARNING = ["violation"], ["warning"]


def scenario(*factors, cause="Outlet blocked", **fields):
    return row("H", cause, *factors, **{"frequency": 0.1, "justification": "Site data"} | fields)


def raised(made, code="implausible"):
    return [finding for finding in assess(made).findings if finding.code == code]


def severities(*parts, code="implausible"):
    return [finding.severity for finding in raised(study(*parts), code)]


@pytest.mark.parametrize(
    ("name", "usual", "limit"),
    [
        ("Relief valve", 0.01, 1e-5),
        ("Rupture disc", 0.01, 1e-5),
        ("Dike", 0.01, 1e-3),
        ("Обвалование", 0.01, 1e-3),
        ("Flame arrester", 0.01, 1e-3),
        ("Check valve", 0.1, 0.01),
        ("Обратный клапан", 0.1, 0.01),
        ("High level trip", 0.1, 1e-4),
        ("Something new", 0.01, 1e-4),
    ],
)
def test_a_layer_against_its_range(name, usual, limit):
    def judged(pfd, justification):
        return severities(scenario(ipl(pfd, name=name), justification=justification))

    assert judged(usual, "") == judged(limit, "Test records") == []
    assert judged(limit, "") == WARNING
    assert judged(limit / 2, "Test records") == judged(0.0, "Test records") == VIOLATION


def test_a_finding_says_what_the_sif_would_need_at_the_limit():
    made = study(scenario(ipl(1e-4, name="Dike"), sif("SIF-1"), tolerable_frequency=1e-6))
    [finding] = raised(made)
    assert "SIF-1 would need PFD 0.01 " in str(finding.message)  # 1e-6 / (0.1 × 1e-3)
    assert assess(made).sifs[0].required_pfd == pytest.approx(0.1)  # and it changes no number


def test_a_layer_is_judged_in_an_event_tree_and_as_a_fault_tree():
    relief = layer("X-1", 1e-6, kind="relief")
    assert severities(scenario(), node("H", "fire", "", 1.0, "X-1"), relief) == VIOLATION
    tree = gate("G", "and", "A", "B"), event("A", 1e-3), event("B", 1e-3)
    assert (
        severities(scenario(ipl(tag="X-1")), layer("X-1", "G", kind="relief"), *tree) == VIOLATION
    )


def test_a_stated_sif_may_claim_sil_4_only_where_the_study_allows_it():
    assert severities(scenario(sif("SIF-1", 1e-4))) == []
    assert severities(scenario(sif("SIF-1", 5e-5))) == VIOLATION
    assert severities(scenario(sif("SIF-1", 5e-5)), Settings(max_sil=4)) == []
    assert severities(scenario(sif("SIF-1", 5e-6)), Settings(max_sil=4)) == VIOLATION


@pytest.mark.parametrize(
    ("cause", "fields", "expected"),
    [
        ("Pump seal failure", {"frequency": 1e-4}, VIOLATION),
        ("Pump seal failure", {"frequency": 1e-4, "count": 10}, []),
        ("Pump seal failure", {"frequency": 1e-3, "justification": ""}, WARNING),
        ("Pump seal failure", {"frequency": 5e-3, "justification": ""}, []),
        ("Pump seal failure during a flood", {"frequency": 1e-4}, WARNING),
        ("Double mechanical seal failure", {"frequency": 1e-4}, WARNING),
        ("Ошибка оператора при пуске", {"frequency": 1e-6}, VIOLATION),
        ("Aircraft falls near the operator", {"frequency": 1e-7}, []),
        ("Outlet blocked", {"frequency": 1e-9}, VIOLATION),
        ("Outlet blocked", {"frequency": 0}, VIOLATION),
    ],
)
def test_a_cause_against_its_range(cause, fields, expected):
    assert severities(scenario(cause=cause, **fields)) == expected


@pytest.mark.parametrize(
    ("consequence", "fields", "expected"),
    [
        ("Fire, one fatality", {"tolerable_frequency": 0.01}, VIOLATION),
        ("Пожар, гибель оператора", {"tolerable_frequency": 0.01}, VIOLATION),
        ("Fire", {"tolerable_frequency": 0.01, "severity": "Fatality"}, VIOLATION),
        ("Fire, one fatality", {"tolerable_frequency": 1e-3}, []),
        ("Fire, one fatality", {"tolerable_frequency": 1e-3, "justification": ""}, WARNING),
        ("Off-site fatality", {"tolerable_frequency": 1e-3}, VIOLATION),
        ("Fire, one fatality", {"tolerable_frequency": 0.01, "category": "Asset"}, []),
        ("Burns, no fatality", {"tolerable_frequency": 0.01}, []),
        ("Burns; fatality unlikely", {"tolerable_frequency": 0.01}, WARNING),
        ("Spill", {"tolerable_frequency": 5}, VIOLATION),
    ],
)
def test_a_target_against_its_range(consequence, fields, expected):
    assert severities(scenario(consequence=consequence, **fields)) == expected


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        (group("1oo2", beta=0.05), []),
        (group("1oo2", beta=0.01), WARNING),
        (group("1oo2", beta=0), VIOLATION),
        (group("1oo2", beta=0.05, dc=0.5, beta_d=0.001), VIOLATION),
        (group("1oo1", beta=0), []),
        (group(lambda_d=5e-8), WARNING),
        (group(lambda_d=5e-8).replace(source="Certificate"), []),
        (group(lambda_d=1e-9), VIOLATION),
        (group(dc=0.999), VIOLATION),
        (group(subsystem="Logic solver", lambda_d=1e-9), []),
        (group(subsystem="Датчики", lambda_d=1e-10), VIOLATION),
        (group(lambda_s=1e-6, sff=0.5), []),
        (group(lambda_s=1e-6, sff=0.8), WARNING),
    ],
)
def test_hardware_against_its_range(part, expected):
    assert [finding.severity for finding in raised(designed(part))] == expected


@pytest.mark.parametrize("fields", [{"lambda_s": 1e-6, "sff": 0.8}, {"lambda_s": 1e-3}])
def test_an_sff_that_route_1h_relies_on(fields):
    made = designed(group(**fields), settings=Settings(fault_tolerance="route1h"))
    assert [finding.severity for finding in raised(made)] == VIOLATION


@pytest.mark.parametrize(
    "words",
    [
        "Pressure control valve minimum stop",
        "Fire alarm activated deluge",
        "Operator-proof coupling",
        "Operator shelter",
        "Manual valve locked open",
        "Machine protection controller",
        "Independent level switch closes LCV-1",
        "Дроссельная шайба за регулирующим клапаном",
        "Укрытие оператора",
    ],
)
@pytest.mark.parametrize("place", ["name", "description"])
def test_a_word_in_a_layer_makes_no_violation(words, place):
    findings = assess(study(scenario(ipl(0.01, **{place: words})))).findings
    assert [finding for finding in findings if finding.severity == "violation"] == []


@pytest.mark.parametrize(
    "cause",
    [
        "FCV-12 closes on loss of instrument air",
        "Lightning strike disables DCS",
        "Control valve gasket blowout",
        "Wrong trim installed in control valve",
        "Прекращение подачи воздуха КИП закрывает регулирующий клапан",
    ],
)
def test_a_word_in_a_cause_makes_no_violation(cause):
    assert "violation" not in severities(scenario(cause=cause, frequency=0.01), code="bpcs-rate")


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("DCS fuel cutback", "bpcs-credit"),
        ("Reboiler level control loop", "bpcs-credit"),
        ("Блокировка в РСУ", "bpcs-credit"),
        ("High level alarm and operator response", "operator-credit"),
        ("Operator closes the inlet valve", "operator-credit"),
    ],
)
def test_the_subject_of_a_description_does(words, code):
    assert severities(scenario(ipl(0.01, description=words)), code=code) == VIOLATION


def test_a_column_called_control_may_hold_any_safeguard():
    made = scenario(ipl(0.01, name="Control 1", kind="bpcs", description="Door latch"))
    assert severities(made, code="bpcs-credit") == []


@pytest.mark.parametrize("full", [True, False])
def test_a_what_if_has_neither_the_source_nor_the_acceptance_of_the_files_value(full):
    accepted = Acceptance(code="implausible", subject="PSV-1", reason="Three", cell=Cell("A", 2, 1))
    made = study(scenario(ipl(5e-6, "PSV-1")), acceptances=(accepted,))
    assert [finding.accepted for finding in raised(made)] == ["Three"]
    for value, severity in ((1e-9, "violation"), (1e-3, "warning")):
        findings = assess(with_values(made, {"PSV-1": value}), full=full).findings
        judged = [(f.severity, f.accepted) for f in findings if f.code == "implausible"]
        assert judged == [(severity, None)]


def workbook(*ranges, relief=1e-6, deluge=0.01):
    book = openpyxl.Workbook()
    book.active.title = "LOPA"
    book.active.append(["Hazard", "Initiating event", "Frequency (/yr)", "IPL: Relief valve",
                        "Mitigation: Deluge", "Justification"])  # fmt: skip
    book.active.append(["H", "Outlet blocked", 0.1, relief, deluge, "Site data"])
    sheet = book.create_sheet("Usual ranges")
    for line in (["Applies to", "Kind", "Words", "Usual", "Limit", "Source"], *ranges):
        sheet.append(line)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def judged(content):
    findings = assess(read_study(content, "t.xlsx")).findings
    return [(f.code, f.severity, str(f.cell)) for f in findings if f.code != "no-damage"]


LOOSER = ["layer", "Relief device", None, None, 1e-6, "Standard 7"]


def test_a_companys_table_overrules_the_kinds_that_it_lists():
    assert judged(workbook()) == [("implausible", "violation", "LOPA!D2")]
    assert judged(workbook(LOOSER)) == [("own-range", "note", "LOPA!D2")]
    stricter = ["слой защиты", "Предохранительное устройство", None, None, 0.01, "Standard 7"]
    assert judged(workbook(stricter, relief=1e-3)) == [("implausible", "violation", "LOPA!D2")]
    assert ("implausible", "violation", "LOPA!E2") in judged(workbook(LOOSER, deluge=1e-5))
    assert ("no-source", "warning", "Usual ranges!B2") in judged(workbook(LOOSER[:-1]))


@pytest.mark.parametrize(
    ("name", "words"), [("Deluge", None), ("Water spray", "sprinkler, delug*")]
)
def test_a_company_may_add_a_kind(name, words):
    content = workbook(["layer", name, words, None, 0.1, "Standard 7"], relief=0.01)
    [finding] = raised(read_study(content, "t.xlsx"))
    assert (finding.severity, str(finding.cell)) == ("violation", "LOPA!E2")
    assert f'0.1 for "{name}"' in str(finding.message)
    assert str(finding.message).endswith("Usual ranges!B2: Standard 7")


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([["layer", "Deluge", None, 10]], "D2"),
        ([["layer", "Deluge", None, 0.01, 0.1]], "D2"),
        ([["target", "Death", None, 1e-3, 1e-4]], "D2"),
        ([["layer", "Deluge", "spray"]], "E2"),
        ([["layer", "BPCS", None, None, 0.01]], "B2"),
        ([["thing", "Deluge", None, None, 0.01]], "A2"),
        ([LOOSER, ["layer", "relief", None, 0.1]], "B3"),
    ],
)
def test_a_bad_range_is_refused_at_its_cell(rows, cell):
    with pytest.raises(InputError, match=f"Usual ranges!{cell}:"):
        read_study(workbook(*rows), "t.xlsx")


def test_the_table_travels_with_the_study(tmp_path):
    (path := tmp_path / "t.xlsx").write_bytes(workbook(LOOSER))
    assert command("package", path, "--out", tmp_path / "t.zip").exit_code == 0
    assert command("verify", tmp_path / "t.zip").exit_code == 0
    members = unzipped((tmp_path / "t.zip").read_bytes())
    assert json.loads(members["t.results.json"])["status"] == "no-target"
    assert "Usual ranges!B2: Standard 7" in members["t.report.html"].decode()
    for again in (members["t.filled.xlsx"], write_workbook(lopa.read(path), "ru")):
        [own] = read_study(again, "t.xlsx").ranges
        assert (own.kind, own.limit.value, own.source) == ("Relief device", 1e-6, "Standard 7")


def test_ways_round_the_ranges_are_closed():
    yearly = row("H", "Pump seal failure", probability=1e-6, tolerable_frequency=1e-5)
    assert severities(yearly) == VIOLATION
    assert severities(row("H", "Pump seal failure", probability=1e-6)) == []
    renamed = scenario(ipl(tag="LIC-1")), layer("LIC-1", 0.01, kind="other")
    assert severities(*renamed, code="bpcs-credit") == WARNING
    tree = gate("G", "and", "LIC-1", "A"), event("A", 0.5), layer("LIC-1", 0.001)
    assert severities(scenario(ipl(tag="G")), *tree, code="bpcs-credit") == VIOLATION


@pytest.mark.parametrize(("source", "found"), [("TBD", WARNING), ("?", WARNING), ("OREDA", [])])
def test_words_that_only_keep_the_place_are_no_source(source, found):
    assert severities(scenario(ipl(1e-4, name="Relief valve"), justification=source)) == found


@pytest.mark.parametrize("outcome", ["Operator killed", "Взрыв с человеческими жертвами"])
def test_a_death_in_other_words_has_the_same_limit(outcome):
    assert severities(scenario(consequence=outcome, tolerable_frequency=0.01)) == VIOLATION
