"""The headline names the SIF that needs most attention, and says "met" only without reserve."""

import pytest
from lxml import html

from lopa.analysis.assess import assess
from lopa.analysis.diff import compare
from lopa.language import language
from lopa.model.cells import Cell
from lopa.model.settings import Settings
from lopa.model.study import Acceptance
from lopa.report.html import render_diff, render_whole
from lopa.tables.diff_tables import diff_json
from lopa.tables.index import result_json
from lopa.tables.verdict import verdict
from tests.studies import ipl, row, sif, study

ENGLISH = language("en")


def needing(tag, required, has=None):
    return row(
        tag, f"cause of {tag}", sif(tag, has), frequency=0.1, tolerable_frequency=required / 10
    )


GAP = row("Tank", "x", frequency=0.1, tolerable_frequency=5e-4)


@pytest.mark.parametrize(
    ("rows", "attention", "headline"),
    [
        (
            [needing("A", 0.05), needing("B", 0.0010678), needing("C", 5e-4, 2e-4)],
            "B",
            "2 SIFs are still to be sized. B needs SIL 2 (PFD 0.00106 or better).",
        ),
        (
            [needing("A", 5e-4), needing("B", 0.05, 0.06), GAP],
            "B",
            "Targets not met: 2 of 3. More protection is needed. "
            "B needs SIL 1 (PFD 0.05 or better). It has only PFD 0.06.",
        ),
        (
            [needing("A", 5e-4), GAP],
            None,
            "Targets not met: 1 of 2. More protection is needed. "
            "A new SIF for Tank needs SIL 2 (PFD 0.005 or better).",
        ),
        (
            [needing("A", 5e-4, 1e-4), needing("B", 0.05, 0.04)],
            "B",
            "Every target is met. Least margin: "
            "B needs SIL 1 (PFD 0.05 or better). It has PFD 0.04.",
        ),
        (
            [needing("A", 0.05), needing("B", 5e-6)],
            "B",
            "Violations of the rules: 1. Mend each, or accept it with a reason. "
            "B would need PFD 5E-6, beyond SIL 4.",
        ),
    ],
)
def test_the_headline(rows, attention, headline):
    found = assess(study(*rows))
    result = result_json(found, ENGLISH)
    assert list(result)[:3] == ["status", "headline", "attention"]
    assert (result["attention"], result["headline"]) == (attention, headline)
    assert html.fromstring(render_whole(found, ENGLISH)).find_class("headline")[0].text == headline


def test_met_is_not_said_above_sil_4_or_an_accepted_violation():
    allowed = study(needing("A", 5e-5, 2e-5), Settings(max_sil=4))
    reason = Acceptance(code="bpcs-credit", subject="", reason="Tested", cell=Cell("A", 2, 1))
    doubtful = row("H", "x", ipl(0.01, "LIC-1"), frequency=0.1, tolerable_frequency=0.01)
    accepted = study(doubtful, acceptances=(reason,))
    for made, words in ((allowed, "beyond SIL 3"), (accepted, "accepted violations: 1")):
        status, headline, _ = verdict(assess(made))
        assert status == "met"
        assert words in str(headline)
        assert " met" not in str(headline)


def test_a_target_that_only_waits_for_its_sif_is_not_shown_as_missed():
    found = assess(study(needing("A", 0.005)))
    page = html.fromstring(render_whole(found, ENGLISH))
    assert "NOT MET" not in page.body.text_content()
    assert "SIF to be sized" in page.body.text_content()
    assert page.find_class("bad") == page.find_class("missed") == []
    assert result_json(found, ENGLISH)["targets"][0]["met"] is False


def test_nor_is_it_in_a_comparison():
    moved = compare(assess(study(needing("A", 0.005))), assess(study(needing("A", 0.002))))
    page = render_diff(moved, ENGLISH)
    assert ("SIF to be sized" in page, "NOT MET" in page) == (True, False)
    assert diff_json(moved, ENGLISH)["targets"][0]["new_met"] is False
