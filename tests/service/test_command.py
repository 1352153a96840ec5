"""What `lopa serve` decides before it listens. Nothing here is bound to any but loopback."""

import re
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from lopa.cli import app
from lopa.service import app as application
from lopa.service import server


@pytest.fixture
def serve(monkeypatch):
    """Runs the command with no server; gives its result, its host and the application's token."""
    asked = {}
    listener = SimpleNamespace(getsockname=lambda: ("", 4321))
    monkeypatch.delenv("LOPA_TOKEN", raising=False)
    monkeypatch.setattr(server, "listen", lambda host, _: asked.update(host=host) or listener)
    monkeypatch.setattr(server, "server", lambda _: SimpleNamespace(run=lambda _: None))
    monkeypatch.setattr(application, "create_app", lambda **options: asked.update(options))

    def run(*arguments, **environment):
        result = CliRunner().invoke(app, ["serve", *arguments], env=environment)
        return result, asked.get("host"), asked.get("token")

    return run


def test_by_default_it_listens_on_loopback(serve):
    result, host, token = serve()
    assert (host, token) == ("127.0.0.1", None)
    assert "http://127.0.0.1:4321/\n" in result.stdout


def test_any_other_address_is_guarded_by_the_token_that_is_printed(serve):
    result, _, token = serve("--host", "0.0.0.0")
    assert re.search(r"token=(\S{32})", result.stdout)[1] == token
    assert "not encrypted" in result.stdout
    assert serve("--host", "0.0.0.0", LOPA_TOKEN="our-own-long-token")[2] == "our-own-long-token"


@pytest.mark.parametrize("arguments", [["absent.xlsx"], ["--token", "1"], ["--map", "m.toml"]])
def test_unusable_arguments_exit_2_before_listening(serve, arguments):
    result, host, _ = serve(*arguments)
    assert (result.exit_code, host) == (2, None)
