"""All traffic here goes to the test's own server on loopback; other names are only headers."""

import socket
import urllib.error
import urllib.request

import pytest

from lopa.model.problems import InputError
from lopa.service import server
from tests.service.workbooks import tanks

TOKEN = "correct-horse-battery"


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:9000", "127.0.0.1:1", "[::1]:8765"])
def test_the_names_of_loopback_are_answered(client, host):
    assert client.get("/api/health", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "host", ["example.test", "localhost.example.test", "127.0.0.1.example.test", "a@localhost", ""]
)
def test_any_other_name_is_refused(client, host):
    assert client.get("/", headers={"Host": host}).status_code == 400


@pytest.mark.parametrize("origin", ["http://example.test", "null", "http://127.0.0.1:1"])
def test_a_request_from_another_site_is_refused(client, origin):
    files = {"file": ("a.xlsx", tanks())}
    assert client.post("/api/analyze", files=files, headers={"Origin": origin}).status_code == 403


def test_a_request_from_our_own_pages_passes(service, client):
    assert client.get("/", headers={"Origin": service.address}).status_code == 200


@pytest.mark.parametrize("path", ["/", "/api/health", "/static/study.js", "/nowhere"])
def test_every_answer_has_the_protective_headers(client, path):
    headers = client.get(path).headers
    assert headers["content-security-policy"].startswith("default-src 'none'")
    assert "unsafe" not in headers["content-security-policy"]
    assert (headers["cache-control"], headers["x-content-type-options"]) == ("no-store", "nosniff")


def test_a_token_is_needed_everywhere_and_opens_by_header_or_link(start_service):
    with start_service(token=TOKEN).client() as client:
        for path in ("/", "/api/health", "/openapi.json", "/?token=wrong", "/?token=пароль"):
            assert client.get(path).status_code == 401
        assert client.post("/api/analyze", files={"file": ("a.xlsx", tanks())}).status_code == 401
        assert client.get("/", headers={"Authorization": f"Bearer {TOKEN}x"}).status_code == 401
        assert 'name="token"' in client.get("/", headers={"Accept": "text/html"}).text
        named = {"Authorization": f"Bearer {TOKEN}", "Host": "plant.test"}
        assert client.get("/", headers=named).status_code == 200
        assert client.get("/", headers=named | {"Origin": "http://other.test"}).status_code == 403
        entered = client.get(f"/?token={TOKEN}", follow_redirects=True)
        assert (entered.status_code, entered.url.query) == (200, b"")


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.7", "plant.test"])
def test_any_address_but_loopback_gets_a_token(host):
    first, second = server.token_for(host, None), server.token_for(host, "")
    assert len(first) >= 32
    assert first != second
    assert server.token_for(host, TOKEN) == TOKEN


def test_loopback_needs_no_token_and_a_weak_one_is_refused():
    assert [server.token_for(host, None) for host in ("127.0.0.1", "::1", "localhost")] == [
        None
    ] * 3
    with pytest.raises(InputError, match="at least 12"):
        server.token_for("0.0.0.0", "1234")


def test_a_port_that_is_taken_is_named(service):
    with pytest.raises(InputError, match=f"port {service.port} of"):
        server.listen("127.0.0.1", service.port)


@pytest.mark.parametrize(
    "framing",
    [
        b"Content-Length: 99999999999\r\n\r\n",
        b"Transfer-Encoding: chunked\r\n\r\n400000\r\n--b\r\n"
        b'Content-Disposition: form-data; name="file"; filename="a.xlsx"\r\n\r\n'
        + b"x"
        * 3
        * 2**20,
    ],
    ids=["declared", "streamed"],
)
def test_an_oversized_upload_is_refused_before_it_ends(service, framing):
    head = b"POST /api/analyze HTTP/1.1\r\nHost: localhost\r\n"
    head += b"Content-Type: multipart/form-data; boundary=b\r\n"
    with socket.create_connection(("127.0.0.1", service.port), timeout=8) as connection:
        connection.sendall(head + framing)
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_a_client_that_sends_everything_first_still_hears_the_refusal(service):
    headers = {"Content-Type": "multipart/form-data; boundary=b"}
    request = urllib.request.Request(f"{service.address}/api/analyze", b"x" * 40 * 2**20, headers)
    with pytest.raises(urllib.error.HTTPError, match="413") as caught:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=20)
    assert b"larger than 2 MB" in caught.value.read()
