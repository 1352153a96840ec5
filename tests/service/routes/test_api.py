import io
import json
import zipfile
from contextlib import ExitStack
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from lopa.cli import app
from lopa.package.checking import verify_package
from tests.service.workbooks import tanks

CASES = Path(__file__).parents[2] / "cases"


def post(client, route="analyze", content=None, name="tanks.xlsx", **options):
    files = {"file": (name, tanks() if content is None else content), **options.pop("files", {})}
    return client.post(f"/api/{route}", files=files, **options)


@pytest.mark.parametrize("name", ["desalter.xlsx", "russian.xlsx"])
def test_a_plain_client_gets_the_json_of_the_command(client, name):
    printed = CliRunner().invoke(app, ["analyze", str(CASES / name), "--json"]).stdout
    response = post(client, content=(CASES / name).read_bytes(), name=name)
    assert response.json() == json.loads(printed)
    assert not response.cookies


def test_values_and_a_mapping_go_with_the_file(client):
    mapping = {"mapping": ("m.toml", b'[columns]\n"Zeta" = "ipl"\n')}
    content = tanks(extra=("Zeta", 0.5))
    result = post(client, content=content, files=mapping, data={"set": ["SIF-1=RRF 100"]}).json()
    assert result["expected_damage"]["damage"] == pytest.approx(0.2 * 0.1 * 0.5 * 0.01 * 1000)


@pytest.mark.parametrize(("lang", "word"), [("en", "write"), ("ru", "и")])
def test_unusable_input_gets_every_cell(client, lang, word):
    response = post(client, content=tanks(alarm=1.5, count=2), data={"lang": lang})
    errors = response.json()["errors"]
    assert (response.status_code, [e["cell"] for e in errors]) == (422, ["LOPA!H2", "LOPA!H3"])
    assert word in errors[0]["message"]


@pytest.mark.parametrize(
    "request_",
    [
        {},
        {"content": b"raw"},
        {"content": b"junk", "headers": {"Content-Type": "multipart/form-data; boundary=b"}},
        {"content": b"junk", "headers": {"Content-Type": "multipart/form-data"}},
        {"files": {"workbook": ("a.xlsx", b"x")}},
        {"files": {"file": ("a.xlsx", b"")}},
        {"files": {"file": ("a.xlsx", tanks()[:900])}},
        {"files": [("file", ("a.xlsx", tanks())), ("file", ("b.xlsx", tanks()))]},
        {"files": {"file": ("a.xlsx", tanks()), "mapping": ("m", b"= =")}},
        {"files": {"file": ("a.xlsx", tanks())}, "data": {"lang": "fr"}},
        {"files": {"file": ("a.xlsx", tanks())}, "data": {"set": "Nothing=0.1"}},
        {"files": {"file": ("a.xlsx", tanks())}, "data": {"sets": "SIF-1=0.1"}},
    ],
)
def test_a_malformed_request_is_told_what_is_wrong(client, request_):
    response = client.post("/api/analyze", **request_)
    assert response.status_code == 422
    assert response.json()["errors"][0]["message"]


def test_the_other_outputs(client):
    workbook = openpyxl.load_workbook(io.BytesIO(post(client, "workbook").content), data_only=True)
    assert any(cell.value == pytest.approx(0.02) for cell in workbook["LOPA"][2])
    assert "SIL 3" in post(client, "report").text
    package = post(client, "package").content
    assert "input/tanks.xlsx" in zipfile.ZipFile(io.BytesIO(package)).namelist()
    assert verify_package(package).differences == []


def test_a_file_name_stays_text_in_the_headers(client):
    response = post(client, "report", name="C:\\work\\цех 3;x.xlsx")
    assert response.headers["content-disposition"] == (
        'attachment; filename="____3_x.report.html"; '
        "filename*=UTF-8''%D1%86%D0%B5%D1%85%203%3Bx.report.html"
    )


def test_a_full_queue_answers_503_and_health_still_answers(service, client):
    with ExitStack() as places:
        for _ in range(service.state.capacity.places - service.state.pool.taken):
            places.enter_context(service.state.pool.place())
        response = post(client)
        assert (response.status_code, response.headers["retry-after"]) == (503, "5")
        assert client.get("/api/health").json()["status"] == "ok"
    assert post(client).status_code == 200


def test_the_description_lists_the_routes_and_no_page_needs_another_site(client):
    paths = client.get("/openapi.json").json()["paths"]
    names = ("analyze", "workbook", "report", "package", "health")
    assert set(paths) == {f"/api/{name}" for name in names}
    form = paths["/api/analyze"]["post"]["requestBody"]["content"]["multipart/form-data"]
    assert form["schema"]["required"] == ["file"]
    assert [client.get(path).status_code for path in ("/docs", "/redoc")] == [404, 404]
