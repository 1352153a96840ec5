"""The meeting's orders, without a browser."""

import io
import socket
import time

import openpyxl
import pytest
from lxml import html

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.recipe import Recipe
from lopa.service.sessions import Session
from lopa.service.watcher import Watcher
from tests.changes.books import company
from tests.service.routes.test_study import answer, upload
from tests.service.workbooks import tanks

SIGNED = {"reason": "Site records", "by": "A. Ivanova"}


def order(client, home, path="steps", **fields):
    fields = {"seen": client.get(f"{home}/state").json()["version"], **fields}
    return client.post(f"{home}/{path}", files={k: (None, v) for k, v in fields.items()})


def keep(client, home, cell, value, step="0"):
    order(client, home, do="cell", cell=cell, value=value).raise_for_status()
    order(client, home, do="keep", step=step, **SIGNED).raise_for_status()


def needed(response):
    return assess(read_study(response.raise_for_status().content, "a.xlsx")).sifs[0].required_pfd


def message(response):
    return response.json()["errors"][0]["message"]


def test_an_order_that_cannot_stand_leaves_no_step(client):
    home = upload(client, company())
    for fields, words in (
        ({"do": "cell", "cell": "Unit 3!F2", "value": "7"}, "above 1"),
        ({"do": "cell", "cell": "Unit 3!F2", "value": "RRF 5"}, "plain number"),
        ({"do": "cell", "cell": "Unit 3!E2", "value": "1"}, "holds a formula"),
        ({"do": "cell", "cell": "Nowhere!A1", "value": "1"}, "no such cell"),
        ({"do": "layer", "layer": "Nothing", "value": "0.1"}, "no layer"),
        ({"do": "propose", "layer": "SIF-1", "hazard": "Fire", "value": "0.1"}, "already has"),
        ({"do": "accept", "code": "bpcs-credit", "subject": "X", **SIGNED}, "cannot be accepted"),
        ({"do": "action", "text": "Do it"}, "a name"),
        ({"do": "clear", "seen": "long ago"}, "has changed"),
    ):
        assert words in message(order(client, home, **fields))
    assert 'id="unsaved"' not in client.get(home).text


def test_a_target_is_offered_with_its_other_cells(client):
    page = html.fromstring(client.get(f"{upload(client, company())}/cell?at=Unit 3!B3").text)
    assert page.xpath("//*[@id='alike'][@checked]/@data-cells") == ['["Unit 3!B2", "Unit 3!B4"]']


def test_the_answers_of_the_page_go_into_the_revision(client):
    home = upload(client, tanks(extra=("Zeta", 0.5)))
    answer(client, home, section="columns", name="Zeta", role="ipl")
    keep(client, home, "LOPA!K2", "0.25")
    assert needed(order(client, home, "save")) == pytest.approx(1e-5 / (0.2 * 0.1 * 0.25))


def test_the_package_holds_the_revision_and_carries_on_from_it(client):
    home = upload(client)
    keep(client, home, "LOPA!G2", "0.4")
    assert client.post(f"{home}/delete").status_code == 409
    order(client, home, "save")
    home = upload(client, client.get(f"{home}/download/package").content, "a.package.zip")
    keep(client, home, "LOPA!H2", "0.2")
    saved = order(client, home, "save")
    assert "tanks.rev2.xlsx" in saved.headers["content-disposition"]
    assert needed(saved) == pytest.approx(1e-5 / 0.08)
    assert openpyxl.load_workbook(io.BytesIO(saved.content))["Change log"].max_row == 5


def test_a_save_over_a_newer_edit_is_never_silent(start_service, tmp_path):
    path, home = tmp_path / "a.xlsx", "/studies/live"
    path.write_bytes(tanks(count=2, first=2))
    session = Session(Recipe.of_files(path), live=True)

    def edit(content):
        path.write_bytes(content)
        at_once = order(client, home, "save")
        assert at_once.status_code == 409
        while session.shown.content != content or session.stage:
            time.sleep(0.05)

    with start_service(watched=(Watcher(path), session)).client() as client:
        while session.stage:
            time.sleep(0.05)
        keep(client, home, "LOPA!G2", "0.4")
        edit(tanks(count=3))  # a row is inserted above
        assert "confirm" in message(order(client, home, "save"))
        sheet = openpyxl.load_workbook(io.BytesIO(order(client, home, "save", newer="1").content))
        assert [cell.value for cell in sheet["LOPA"]["G"][1:]] == [0.2, 0.4, 0.2]
        edit(edited := tanks(count=3, frequency=0.3))  # the same cell is edited
        assert html.fromstring(client.get(home).text).find_class("displaced")
        assert order(client, home, "save", newer="1").status_code == 422
    assert path.read_bytes() == edited


def test_stalled_uploads_hold_no_place(start_service):
    service = start_service(bounds={"places": 2, "stall_seconds": 3})
    head = "POST {} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9999\r\n"
    head += "Content-Type: multipart/form-data; boundary=x\r\n\r\n--x\r\n"
    stalled = [socket.create_connection(("127.0.0.1", service.port), 30) for _ in range(6)]
    for connection, path in zip(stalled, ["/api/analyze", "/studies"] * 3, strict=True):
        connection.sendall(head.format(path).encode())
    with service.client() as client:
        assert client.post("/api/analyze", files={"file": ("a.xlsx", tanks())}).status_code == 200
    for connection in stalled:
        with connection:
            assert connection.recv(12) == b"HTTP/1.1 408"


def test_a_request_that_never_ends_its_headers_is_dropped(service, monkeypatch):
    monkeypatch.setattr("lopa.service.server.HEADER_SECONDS", 0.2)
    with socket.create_connection(("127.0.0.1", service.port), 30) as connection:
        connection.sendall(b"POST /api/analyze HTTP/1.1\r\nHost: loc")
        assert connection.recv(1) == b""


def test_the_manual_is_served_with_its_anchors(client):
    page = html.fromstring(client.get("/manual/service.md").text)
    assert page.xpath("//h2[@id='access']")
    assert {client.get(link).status_code for link in page.xpath("//main/nav/a/@href")} == {200}
    assert client.get("/manual/..%5CREADME.md").status_code == 404


def test_users_text_stays_text_in_the_steps(client):
    hostile = "<img src=x>"
    home = upload(client, tanks(name=hostile))
    keep(client, home, "LOPA!F2", hostile)
    order(client, home, do="propose", hazard=f"{hostile} 1", layer=hostile, value="0.1")
    order(client, home, do="action", text=hostile, by=hostile, owner=hostile)
    for path in ("", "/sif", "/bow-tie", "/rows", "/what-if", "/decisions", "/cell?at=LOPA!F2"):
        text = client.get(home + path).text
        assert hostile not in text
        assert "&lt;img src=x&gt;" in text
