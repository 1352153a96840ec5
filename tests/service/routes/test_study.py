import io
import json
import re
import time
import tomllib

import openpyxl
import pytest
from lxml import html

from lopa.resources import WORKSHEETS
from tests.service.workbooks import tanks

READS = ["", "/state", "/report/en/", "/download/workbook", "/what-if", "/columns", "/mapping"]
READS += ["/sif", "/bow-tie", "/rows", "/decisions", "/cell", "/report", "/compare", "/comparison"]
WRITES = ["/answers", "/what-if", "/columns", "/mapping", "/delete"]
WRITES += ["/steps", "/save", "/file", "/compare"]


def settled(client, response):
    home = response.headers["location"]
    deadline = time.monotonic() + 60
    while client.get(f"{home}/state").json()["stage"] and time.monotonic() < deadline:
        time.sleep(0.02)
    return home


def upload(client, content=None, name="tanks.xlsx"):
    return settled(client, client.post("/studies", files={"file": (name, content or tanks())}))


def test_one_visitor_cannot_reach_the_upload_of_another(service, client):
    home = upload(client, name="secret.xlsx")
    with service.client() as newcomer, service.client() as other:
        upload(other)
        for stranger in (newcomer, other):
            assert {stranger.get(home + path).status_code for path in READS} == {404}
            assert {stranger.post(home + path).status_code for path in WRITES} == {404}
            assert "secret" not in stranger.get("/").text
    assert {client.get(home + path).status_code for path in READS} == {200}
    assert "secret.xlsx" in client.get("/").text


def test_an_upload_can_be_deleted_at_once(client):
    home = upload(client)
    client.post(f"{home}/delete")
    assert "30 minutes" in client.get(home).json()["errors"][0]["message"]


def test_what_needs_a_result_is_refused_without_one(client):
    home = upload(client, tanks(alarm=1.5))
    assert "LOPA!H2" in client.get(f"{home}/what-if").text
    assert client.get(f"{home}/report/en/").status_code == 409
    assert client.get(f"{home}/download/package").json()["errors"][0]["cell"] == "LOPA!H2"


def test_a_mended_file_keeps_the_roles_that_were_chosen(client):
    home = upload(client, tanks(alarm=1.5, extra=("Zeta", 0.5)))
    choice = {"column": (None, "Zeta"), "column_role": (None, "ipl")}
    settled(client, client.post(f"{home}/columns", files=choice))
    action = re.search(r'action="(/studies\?[^"]+)"', client.get(home).text)[1]
    home = settled(
        client, client.post(action, files={"file": ("a.xlsx", tanks(extra=("Zeta", 0.5)))})
    )
    assert 'data-layer="Tank 1/Zeta"' in client.get(f"{home}/what-if").text


def answer(client, home, **fields):
    sent = client.post(f"{home}/answers", files={k: (None, v) for k, v in fields.items()})
    if sent.is_redirect:
        sent.headers["location"] = home
        settled(client, sent)
    return sent.status_code


def test_an_answer_is_given_changed_and_taken_back(client):
    home = upload(client, tanks(extra=("Zeta", 0.5)))

    def columns():
        return tomllib.loads(client.get(f"{home}/mapping").text).get("columns")

    answer(client, home, answer=json.dumps(["columns", "Zeta", "ipl"]))
    assert columns() == {"Zeta": "ipl"}
    role = {"role": "modifier", "scale": "percent", "categories": "people"}
    answer(client, home, section="columns", name="Zeta", **role)
    assert columns() == {"Zeta": "modifier percent for people"}
    assert answer(client, home, section="columns", name="Zeta", role="nonsense") == 422
    assert answer(client, home, answer="[1]") == 400
    answer(client, home, section="columns", name="Zeta")
    assert columns() is None


def test_answers_follow_their_places_into_a_mended_file(client):
    home = upload(client, tanks(alarm=1.5))
    answer(client, home, section="headers", name="LOPA", value="1")
    answer(client, home, section="cells", name="Options!B2", role="note")
    book, mended = openpyxl.load_workbook(io.BytesIO(tanks())), io.BytesIO()
    book["LOPA"].insert_rows(1, 2)
    del book["Options"]
    book.save(mended)
    files = {"file": ("a.xlsx", mended.getvalue())}
    home = settled(client, client.post(f"/studies?mended={home.split('/')[-1]}", files=files))
    assert tomllib.loads(client.get(f"{home}/mapping").text) == {"headers": {"LOPA": "3"}}
    assert "no longer fit it: Options!B2" in client.get(home).text


def test_a_large_sheet_is_shown_in_parts_under_its_header(client):
    home = upload(client, tanks(count=250))
    page = html.fromstring(client.get(f"{home}/columns?sheet=LOPA&at=B150").text)
    assert page.xpath("//tbody//th/text()") == ["1", *map(str, range(101, 201))]
    assert [link[-4:] for link in page.xpath("//*[@class='further']/a/@href")] == ["t=A1", "A201"]
    assert "Two valves" in client.get(f"{home}/columns?sheet=Options").text


def test_a_file_with_no_cells_says_so(client):
    assert "no sheets to show" in client.get(f"{upload(client, b'%PDF-1.4')}/columns").text


def test_users_text_stays_text_on_every_page(client):
    hostile = "<img src=x>"
    home = upload(client, tanks(name=hostile, extra=(hostile, 0.5)), name=f"{hostile}.xlsx")
    answer(client, home, section="columns", name=hostile, role="ipl")
    change = {"change": (None, json.dumps([f"{hostile} 1/Alarm", "0.5"]))}
    pages = [client.get(path) for path in ("/", home, f"{home}/what-if", f"{home}/columns")]
    for page in [*pages, client.post(f"{home}/what-if", files=change)]:
        assert hostile not in page.text
        assert "&lt;img src=x&gt;" in page.text


@pytest.mark.parametrize("name", sorted(path.name for path in WORKSHEETS.glob("*.xlsx")))
def test_every_example_opens(client, name):
    assert name in client.get("/").text
    home = settled(client, client.post(f"/examples/{name}"))
    assert "<iframe" in client.get(f"{home}/report").text
    for path in ("", "/sif", "/bow-tie", "/rows", "/decisions"):
        assert 'id="how"' in client.get(home + path).text
    assert 'id="damage"' in client.get(f"{home}/what-if").text


def test_only_the_examples_are_served(client):
    assert client.get("/examples/..%5Cpyproject.toml").status_code == 404
    assert client.get("/static/..%5Cbase.html").status_code == 404


def test_a_russian_browser_gets_russian_until_english_is_chosen(client):
    client.headers["Accept-Language"] = "ru-RU,ru;q=0.9,en;q=0.8"
    assert '<html lang="ru">' in client.get("/").text
    client.get("/?lang=en")
    assert '<html lang="en">' in client.get("/").text


def test_a_what_if_is_held_to_the_rules(client):
    home = upload(client, tanks())
    for value, broken in (("0.001", True), ("0.5", False)):
        change = {"change": (None, json.dumps(["Tank 1/Alarm", value]))}
        assert ("operator-credit" in client.post(f"{home}/what-if", files=change).text) is broken
