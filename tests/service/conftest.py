"""Real servers on loopback, each in a thread of the test's own process."""

import threading
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import httpx
import pytest

from lopa.language import language
from lopa.service import server
from lopa.service.app import create_app
from lopa.service.capacity import MEGABYTE, Capacity


@contextmanager
def running(bounds=(), **options):
    app = create_app(Capacity(workers=1, upload_bytes=2 * MEGABYTE, **dict(bounds)), **options)
    listener = server.listen("127.0.0.1", 0)
    port = listener.getsockname()[1]
    instance = server.server(app)
    thread = threading.Thread(target=instance.run, args=([listener],))
    thread.start()
    address = f"http://127.0.0.1:{port}"

    def client(**options):
        return httpx.Client(base_url=address, timeout=60, trust_env=False, **options)

    try:
        with client() as first:
            first.get("/api/health")
        yield SimpleNamespace(
            address=address, port=port, state=app.state.service, client=client, server=instance
        )
    finally:
        instance.should_exit = True
        thread.join()


@pytest.fixture(scope="session")
def service():
    with running() as started:
        yield started


@pytest.fixture
def start_service():
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(running(**options))


@pytest.fixture
def client(service):
    with service.client() as opened:
        yield opened


@pytest.fixture(params=["en", "ru"])
def say(request):
    return language(request.param)


@pytest.fixture
def page(browser, say):
    """A page that may neither break the security policy, nor fail in a script, nor leave."""
    context = browser.new_context(locale=say.code, viewport={"width": 1366, "height": 768})
    opened, faults = context.new_page(), []
    opened.on("pageerror", lambda error: faults.append(error))
    opened.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    opened.on("request", lambda sent: "//127.0.0.1:" in sent.url or faults.append(sent.url))
    yield opened
    context.close()
    assert faults == []
