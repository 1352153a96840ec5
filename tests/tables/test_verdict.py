"""One verdict heads every output, and a provisional one comes first."""

from dataclasses import replace

import pytest
from lxml import html

import lopa
from lopa.analysis.assess import assess
from lopa.analysis.assessment import Proof
from lopa.commands.summary import print_summary
from lopa.inputs import read_study
from lopa.language import language
from lopa.model.problems import Finding
from lopa.model.text import Text
from lopa.report.html import render_whole
from lopa.tables.index import result_json
from lopa.tables.reading_tables import proof_text
from lopa.tables.verdict import passes, verdict
from lopa.write.filled import fill_workbook
from tests.asking import PURGE, asking
from tests.reader.files import loaded
from tests.studies import ipl, row, sif, study
from tests.write.filled import checks

ENGLISH = language("en")
VIOLATION = Finding(code="x", severity="violation", cell=None, message=Text("x"))
SLIPPED = Proof(24, 23, [Text("K9 leaves out the alarm in H9")])
PROVED = "Your sheet's 24 results: 23 agree; K9 leaves out the alarm in H9."


def judged(factor, tolerable=1e-3):
    target = {"tolerable_frequency": tolerable} if tolerable else {}
    return assess(study(row("H", "a", factor, frequency=0.1, **target)))


@pytest.mark.parametrize(
    ("factor", "tolerable", "status", "with_a_violation"),
    [
        (ipl(0.1), 1e-3, "not-met", "not-met"),
        (sif("SIF-1", "?"), 1e-3, "open", "violations"),
        (ipl(0.1), None, "no-target", "violations"),
        (ipl(0.1), 0.1, "met", "violations"),
    ],
)
def test_the_first_status_that_applies(factor, tolerable, status, with_a_violation):
    found = judged(factor, tolerable)
    violated = replace(found, findings=[VIOLATION])
    accepted = replace(found, findings=[VIOLATION.replace(accepted="why")])
    asked = replace(violated, questions=[PURGE])
    cases = (found, violated, accepted, asked)
    assert [verdict(c).status for c in cases] == [status, with_a_violation, status, "provisional"]
    passing = status in ("met", "no-target")
    assert [passes(case) for case in cases] == [passing, False, passing, False]


@pytest.fixture(scope="module")
def source():
    return checks.study(rows=[["Rupture", 1e-3, "Blocked outlet", 0.05, 0.1, 0.01, None]])


@pytest.fixture(scope="module")
def provisional(source):
    settled = read_study(source, "t.xlsx")
    assert lopa.analyze(settled).status == "met"
    return replace(assess(settled), questions=[PURGE], proof=SLIPPED)


def assert_provisional_first(text):
    parts = ["PROVISIONAL", "Is column H, Purge,", "No (assumed): SIL 2", "Yes: SIL 1", PROVED]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
    assert "Every target is met" not in text


def test_the_terminal_asks_first_and_says_how_to_answer(provisional, capsys):
    print_summary(provisional, ENGLISH, [])
    printed = capsys.readouterr().out
    assert_provisional_first(printed)
    assert printed.startswith("t.xlsx: PROVISIONAL")
    assert 'columns."Purge" = "ipl"' in printed


def test_the_workbook_asks_first_and_marks_every_result(provisional, source):
    book = loaded(fill_workbook(source, provisional, ENGLISH)[0], data_only=True)
    assert_provisional_first(" ".join(str(cell.value) for cell in book["Summary"]["A"]))
    assert book["SIL targets"]["A3"].value.startswith("PROVISIONAL")
    assert "Target (lopa, provisional)" in {cell for line in book["LOPA"].values for cell in line}


def test_the_report_asks_first_and_is_not_for_approval(provisional):
    page = html.fromstring(render_whole(provisional, ENGLISH))
    assert_provisional_first(page.get_element_by_id("verdict").text_content())
    assert page.findtext(".//title").startswith("PROVISIONAL")
    assert "PROVISIONAL" in page.get_element_by_id("approval").text_content()


def test_the_json_holds_the_status_the_proof_and_the_questions(provisional):
    result = result_json(provisional, ENGLISH)
    slips = ["K9 leaves out the alarm in H9"]
    assert result["status"] == "provisional"
    assert result["proof"] == {"compared": 24, "agreeing": 23, "slips": slips, "text": PROVED}
    (question,) = result["questions"]
    assert (question["cell"], question["assumed"]) == ("LOPA!H1", "No")
    line = {"section": "columns", "name": "Purge", "value": "ipl"}
    assert question["choices"][1] == {"label": "Yes", "effect": "SIL 1", "mapping": line}


def test_the_python_api_gives_the_status_and_the_questions():
    results = lopa.analyze(asking(judged(ipl(0.1)).study))
    assert (results.status, list(results.questions["cell"])) == ("provisional", ["LOPA!H1"])


@pytest.mark.parametrize(
    ("agreeing", "slips", "ending"),
    [
        (22, 1, "; 1 more differs only because of that cell."),
        (19, 2, "; 3 more differ only because of those cells."),
        (10, 5, "; and 1 more."),
    ],
)
def test_the_proof_counts_what_follows_from_the_named_slips(provisional, agreeing, slips, ending):
    proof = Proof(24, agreeing, SLIPPED.slips * slips)
    assert str(proof_text(replace(provisional, proof=proof))).endswith(ending)


@pytest.mark.parametrize(("first", "second", "alone"), [(100, 200, True), (300, 300, False)])
def test_the_proof_says_when_the_sheet_judges_each_cause_alone(first, second, alone):
    sheet = (
        "Hazard,Tolerable frequency,Cause,Frequency,SIF,Required RRF\n"
        f"H,1e-3,a,0.1,SIF-1,{first}\nH,1e-3,b,0.2,SIF-1,{second}\n"
    )
    text = str(proof_text(assess(read_study(sheet.encode(), "own.csv"))))
    assert "all agree" in text
    assert ("each cause alone" in text) == alone


def test_only_a_sheet_of_the_users_own_is_said_to_have_no_results(source):
    own = read_study(b"Hazard,Cause,Frequency,Alarm\nH,a,1,0.1\n", "own.csv")
    assert "no results of its own" in str(proof_text(assess(own)))
    assert proof_text(assess(read_study(source, "t.xlsx"))) is None


def test_a_what_if_keeps_the_question_that_the_sheets_own_results_raise():
    sheet = (
        "Hazard,Tolerable frequency,Cause,Frequency,SIF,Required RRF\n"
        "H,1e-3,a,0.1,SIF-1,370\nJ,1e-3,b,0.2,SIF-2,910\n"
    )
    own = read_study(sheet.encode(), "own.csv")
    assert lopa.analyze(own).status == "provisional"
    assert lopa.analyze(own, values={"SIF-1": 1e-3, "SIF-2": 1e-3}).status == "provisional"


def test_a_sif_with_two_pfds_is_not_plainly_met_while_one_is_too_high():
    rows = (
        row("H", cause, sif("S", pfd), frequency=rate, tolerable_frequency=1e-3)
        for cause, rate, pfd in (("a", 0.2, 0.002), ("b", 0.01, 0.01))
    )  # 5E-4 in all, while 1E-3 / 0.21 = 0.0048 is required
    headline = ENGLISH(verdict(assess(study(*rows))).headline)
    assert headline.startswith("No target is missed, but a SIF's own PFD is worse")
    assert "Its worst stated PFD is 0.01" in headline
