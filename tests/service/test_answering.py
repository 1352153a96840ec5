"""Answering and pointing on the page of the user's sheet, in Chromium and in both languages."""

import io
import re
import tomllib

import openpyxl
import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.model.text import Text
from lopa.tables.verdict import verdict
from tests.service.browsing import choose, downloaded

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)

FOREIGN = [
    ["Yksikkö 3"],
    ["Raja", 1e-5],
    [],
    ["Vaara", "Syy", "Taajuus", "Hälytys", "Toiminto", "Purge"],
    ["Ylitäyttö", "Säätö pettää", 0.2, 10, "SIF-1", 0.1],
    ["Ylitäyttö", "Väärä säiliö", 0.1, 10, "SIF-1", 0.1],
]
"""In a language that lopa has no words of. With Purge, SIF-1 needs 1e-5 / (0.3 x 0.1 x 0.1)."""
PLAIN = [
    ["Hazard", "Tolerable frequency (/yr)", "Cause", "Frequency (/yr)", "Purge", "SIF"],
    ["Overfill", 1e-4, "Loop fails", 0.05, 0.1, "SIF-1"],
]


def workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "Unit"
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def point(page, address, kind, answers, **fields):
    page.click(f"td[data-at={address}]")
    for name, value in fields.items():
        page.select_option(f"#point-{kind} [name={name}]", value)
    page.click(f"#point-{kind} button")
    expect(page.locator(".given")).to_have_count(answers)


def test_a_sheet_is_taught_from_nothing_and_its_workbook_reads_the_same(service, page):
    page.goto(service.address)
    choose(page, workbook(FOREIGN))
    page.click("#provisional a")
    point(page, "A4", "header", 1)
    point(page, "A4", "column", 2, role="hazard")
    point(page, "B5", "column", 3, role="cause")
    point(page, "C4", "column", 4, role="frequency")
    point(page, "D4", "column", 5, role="ipl", scale="rrf")
    point(page, "E4", "column", 6, role="sif")
    point(page, "B2", "cell", 7, role="tolerable frequency")
    expect(page.locator("td[data-at=D5]")).to_have_class(re.compile("is-layer"))
    page.click(".question button[value*=ipl]")
    expect(page.locator(".given")).to_have_count(8)
    expect(page.locator(".question")).to_have_count(0)

    name, content = downloaded(page, "[href*='download/workbook']")
    book, moved = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    book["Unit"].insert_rows(1, 2)
    book["Unit"].insert_cols(1)
    book.save(moved)
    for data in (content, moved.getvalue()):
        found = assess(read_study(data, name))
        assert verdict(found).status == "open"
        assert found.sifs[0].required_pfd == pytest.approx(1e-5 / 0.003)


def test_a_refused_sheet_can_be_pointed_at(service, page):
    page.goto(service.address)
    choose(page, workbook([["Vaara", "Syy"], ["Ylitäyttö", "Säätö pettää"]]))
    page.click("#view [href$=columns]")
    point(page, "A1", "header", 1)


def test_an_answer_is_changed_and_its_mapping_serves_again(service, page, say):
    provisional = say(Text("PROVISIONAL"))
    page.goto(service.address)
    choose(page, workbook(PLAIN))
    expect(page.locator("#verdict")).to_contain_text(provisional)
    expect(page.get_by_text(provisional).locator("visible=true")).to_have_count(1)
    page.click("#provisional a")
    expect(page.get_by_text(provisional)).to_have_count(1)
    expect(page.locator("#header-now")).to_contain_text("1")
    expect(page.locator("td[aria-selected]")).to_contain_text("Purge")
    expect(page.locator(".question button").first).to_contain_text(re.compile("(SIL|УПБ) 2"))
    page.locator(".question button").first.click()
    page.click(".given button[value*=ipl]")
    expect(page.locator(".given [aria-pressed=true][value*=ipl]")).to_be_visible()
    expect(page.locator("[role=status]")).to_contain_text(re.compile("(SIL|УПБ) 1"))
    name, mapping = downloaded(page, "#given [href*=mapping]")
    assert tomllib.loads(mapping.decode()) == {"columns": {"Purge": "ipl"}}
    page.click(".given summary")
    page.click(".given .link")
    expect(page.locator(".question")).to_have_count(1)

    page.goto(service.address)
    page.set_input_files("[name=mapping]", {"name": name, "mimeType": "", "buffer": mapping})
    choose(page, workbook(PLAIN))
    expect(page.locator("#verdict")).not_to_contain_text(provisional)


def test_the_keyboard_alone_gives_a_column_its_role(service, page):
    page.goto(service.address)
    choose(page, workbook(PLAIN))
    page.click(".tabs [href$=columns]")
    expect(page.locator("td[aria-selected]")).to_have_count(1)
    page.focus("#point-sheet button")
    for key in ("Tab", "ArrowLeft", "ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("td[data-at=E2]")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("#point-column [name=role]")).to_be_focused()
    page.select_option(":focus", "modifier")
    for key in ("Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("td[data-at=E2].is-condition")).to_be_focused()
