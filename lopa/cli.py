"""The `lopa` command."""

import io
import os
import sys
from typing import Annotated

import typer

from lopa.commands import analyze, check, convert, diff, new, package, serve, trees, verify
from lopa.commands.terminal import UNUSABLE_INPUT, describe_failure, print_refusal
from lopa.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"lopa {__version__}")
        raise typer.Exit


@app.callback()
def _lopa(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Layer of protection analysis: from an Excel worksheet to SIL targets and a report."""


for command in (
    analyze.analyze,
    new.new,
    check.check,
    serve.serve,
    trees.trees,
    diff.diff,
    convert.convert,
    package.package,
    verify.verify,
):
    app.command()(command)


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="lopa")
    except Exception as error:
        if os.environ.get("LOPA_DEBUG"):
            raise
        print_refusal(describe_failure(error), "", None)
        sys.exit(UNUSABLE_INPUT)
