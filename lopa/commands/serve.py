"""`lopa serve`: the web service."""

import os
import sys
from contextlib import suppress
from pathlib import Path

import click

from lopa.commands.arguments import file_argument, lang_option, map_option
from lopa.commands.help import Command
from lopa.commands.terminal import printable, refusing


@click.command(cls=Command)
@file_argument("file", "[FILE]", "A study to open; the page follows each save.", required=False)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="The port: by default 8765, or else a free one.",
)
@click.option(
    "--host",
    default="127.0.0.1",
    metavar="ADDRESS",
    help="Address to listen on; any but the default, 127.0.0.1, needs a token.",
)
@click.option(
    "--token",
    metavar="TEXT",
    envvar="LOPA_TOKEN",
    help="The access token, a password. By default LOPA_TOKEN, or a random one if needed.",
)
@map_option
@lang_option
@click.option("--browser/--no-browser", default=True, help="Open the page, if run from a terminal.")
def serve(
    file: Path | None,
    port: int | None,
    host: str,
    token: str | None,
    mapping: Path | None,
    lang: str | None,
    browser: bool,
) -> None:
    """Review a study in the browser: see the results, try changes and save a revision."""
    from lopa.language import language
    from lopa.model.problems import refusal
    from lopa.model.text import Text
    from lopa.recipe import Recipe
    from lopa.service import server
    from lopa.service.app import create_app
    from lopa.service.guard import is_loopback
    from lopa.service.sessions import Session
    from lopa.service.watcher import Watcher

    watched = None
    if file:
        with refusing(file, lang):
            recipe = Recipe.of_files(file, mapping)
        watched = Watcher(file.absolute()), Session(recipe, live=True, shown_in=lang)
    with refusing("", lang):
        if mapping and not file:
            raise refusal(None, Text("--map needs a study to apply to; name its file too"))
        token = server.token_for(host, token)
        listener = server.listen(host, port)
    address = server.address(host, listener.getsockname()[1], token)
    lines = [Text("lopa is at {address}", address=address)]
    if file:
        lines.append(Text("The page follows each save of {file}.", file=str(file)))
    if not is_loopback(host):
        lines.append(
            Text("Anyone with this address can use the service. The traffic is not encrypted.")
        )
    lines.append(Text("Keep this window open; press Ctrl+C to stop."))
    print("\n".join(printable(language(lang or "en")(line)) for line in lines), flush=True)
    if browser and sys.stdout.isatty():
        _open_browser(address)
    with suppress(KeyboardInterrupt):
        server.server(create_app(watched=watched, token=token, language=lang)).run([listener])


def _open_browser(address: str) -> None:
    """With no screen the browser would be a text one, and would take over the terminal."""
    import threading
    import webbrowser

    if sys.platform in ("win32", "darwin") or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
