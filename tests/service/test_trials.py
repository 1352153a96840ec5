"""What is only tried stays apart from what is decided, and the page says which is which."""

import io
from pathlib import Path

import openpyxl
import pytest
from lxml import html

import lopa
from lopa.resources import WORKSHEETS
from tests.service.browsing import choose
from tests.service.routes.test_meeting import SIGNED, keep, message, needed, order
from tests.service.routes.test_study import upload
from tests.service.workbooks import tanks

REACTOR = WORKSHEETS / "reactor-review.xlsx"
SELECTED = Path(__file__).parents[1] / "cases" / "companies" / "selected-pfd-and-subtotals.xlsx"


def shown(response):
    return html.fromstring(response.raise_for_status().text)


@pytest.mark.parametrize("address", ["LOPA!G44", "LOPA!G11"])
def test_a_cell_below_the_table_invents_no_cause(address):
    with pytest.raises(lopa.InputError, match=f"{address}: this cell lies outside the rows"):
        lopa.analyze(lopa.read(REACTOR), values={address: 0.1})


def test_the_cells_of_one_tag_change_together(client):
    home = upload(client, SELECTED.read_bytes())
    tagged, untagged = (shown(client.get(f"{home}/cell?at=LOPA Report!{c}")) for c in ("M6", "H6"))
    ticked = "//*[@id='alike'][@checked]/@data-cells"
    assert tagged.xpath(ticked) == ['["LOPA Report!M7", "LOPA Report!M8"]']
    assert not untagged.xpath(ticked)


def test_a_violation_that_only_a_trial_raises_cannot_be_accepted(client):
    def violations():
        forms = shown(client.get(f"{home}/decisions")).xpath(
            "//*[@class='finding violation']//form"
        )
        return {(form.fields["code"], form.fields["subject"]) for form in forms}

    def accept(code, subject):
        return order(client, home, do="accept", code=code, subject=subject, **SIGNED)

    home = upload(client, REACTOR.read_bytes())
    own = violations()
    order(client, home, do="layer", layer="RD-201", bypass="yes").raise_for_status()
    assert "only from what is being tried" in message(accept(*min(violations() - own)))
    assert accept(*min(own)).status_code == 200


def test_once_all_is_undone_the_downloads_are_the_files_own(client):
    home = upload(client)
    keep(client, home, "LOPA!G2", "0.4")
    order(client, home, "save").raise_for_status()
    order(client, home, do="clear").raise_for_status()
    assert needed(client.get(f"{home}/download/workbook")) == pytest.approx(1e-5 / (0.2 * 0.1))
    order(client, home, do="undo").raise_for_status()
    assert needed(client.get(f"{home}/download/workbook")) == pytest.approx(1e-5 / (0.4 * 0.1))


def test_drafts_outlast_other_steps_until_they_are_sent(service, page):
    def take(selector):
        before = page.get_attribute("#subject", "data-version")
        page.click(selector)
        page.wait_for_selector(f"#subject:not([data-version='{before}'])")

    page.goto(service.address)
    choose(page, tanks())
    page.click(".tabs [href$='/what-if']")
    page.wait_for_load_state()  # the script that handles the form
    take(".lever [name=bypass] >> nth=0")
    page.fill("#reason", "For the proof test")
    page.click(".tabs [href$='/decisions']")
    page.wait_for_load_state()  # the script that handles the form
    page.fill("#actions [name=text]", "Audit")
    page.fill("#actions [name=by]", "A. Ivanova")
    take("#actions button")
    assert page.input_value("#reason") == "For the proof test"
    assert page.input_value("#actions [name=text]") == ""
    page.fill("#actions [name=text]", "Train")
    take("#tried .fields button")
    assert page.input_value("#actions [name=text]") == "Train"


def test_the_bow_tie_marks_bypassed_and_proposed_layers(client):
    home = upload(client)
    order(client, home, do="layer", layer="Tank 1/Alarm", bypass="yes").raise_for_status()
    order(client, home, do="propose", hazard="Tank 1", layer="RD-9", value="0.1")
    (view,) = shown(client.get(f"{home}/bow-tie")).xpath("//*[@id='view']")
    for layer in ("Tank 1/Alarm", "RD-9"):
        assert view.xpath(f".//*[@data-layer='{layer}']/*[contains(@class, ' open')]")
    assert "tried in bypass" in view.text_content()
    assert "proposed, not built" in view.text_content()


def test_newly_missed_targets_lead_the_effect(client):
    home = upload(client, tanks(count=5))
    for number in range(1, 6):  # each needs 5e-4
        keep(client, home, f"LOPA!J{number + 1}", "0.0001", step=str(number - 1))
    home = upload(client, order(client, home, "save").content)
    for number, pfd in enumerate(["0.0002"] * 3 + ["0.01"] * 2, 1):
        page = shown(order(client, home, do="layer", layer=f"SIF-{number}", value=pfd))
    names = page.xpath("//*[@id='effect']/*[@class='moved']/strong[1]/text()")
    assert names == ["SIF-4", "SIF-5", "Tank 4", "Tank 5"]


def test_an_action_keeps_its_number(client):
    home = upload(client)
    order(client, home, do="layer", layer="Tank 1/Alarm", bypass="yes")
    order(client, home, do="propose", hazard="Tank 1", layer="RD-9", value="0.1")
    for step in "10":
        order(client, home, do="keep", step=step, **SIGNED).raise_for_status()
    order(client, home, do="action", text="Audit", by="A. Ivanova")
    order(client, home, do="discard", step="0")
    sheet = openpyxl.load_workbook(io.BytesIO(order(client, home, "save").content))["Actions"]
    rows = [(row[0], row[1][:18]) for row in sheet.iter_rows(min_row=2, values_only=True)]
    assert rows == [("A-1", "Add the layer RD-9"), ("A-3", "Audit")]


def with_accepted_change(client, alarm_in_file):
    """An alarm is kept at a PFD of 0.05, below its limit of 0.1, and that is accepted."""
    home = upload(client, tanks(alarm=alarm_in_file))
    keep(client, home, "LOPA!H2", "0.05")
    order(client, home, do="accept", code="operator-credit", subject="LOPA!H2", **SIGNED)
    assert acceptances(client, home) == 1
    return home


def acceptances(client, home):
    return shown(client.get(home)).xpath("string(//*[@id='decided'])").count("operator-credit")


@pytest.mark.parametrize("alarm_in_file", [0.1, 0.001], ids=["no violation", "a worse one"])
def test_an_acceptance_goes_with_the_change_that_it_was_given_for(client, alarm_in_file):
    home = with_accepted_change(client, alarm_in_file)
    order(client, home, do="discard", step="0").raise_for_status()
    assert acceptances(client, home) == 0
    order(client, home, do="undo").raise_for_status()
    assert acceptances(client, home) == 1


def test_an_acceptance_outlasts_other_changes_but_not_another_value_of_its_own(client):
    home = with_accepted_change(client, 0.1)
    keep(client, home, "LOPA!G2", "0.4", step="2")
    order(client, home, do="discard", step="2").raise_for_status()
    assert acceptances(client, home) == 1
    keep(client, home, "LOPA!H2", "0.001", step="2")
    assert acceptances(client, home) == 0


def test_decisions_lists_every_action_that_the_overview_counts(client):
    home = upload(client)
    order(client, home, do="action", text="Audit", by="A. Ivanova").raise_for_status()
    assert "Open actions: 2 of 2." in shown(client.get(home)).text_content()
    listed = shown(client.get(f"{home}/decisions")).xpath("//*[@id='actions']/div/p[1]")
    assert [line.text_content() for line in listed] == [
        "A-1 Audit",
        "Design SIF-1 to its target: SIL 3",
    ]
