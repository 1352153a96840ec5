"""The `lopa` command."""

import io
import os
import sys
from typing import Annotated

import typer

from lopa.commands.help import RootCommand
from lopa.commands.terminal import UNUSABLE_INPUT, describe_failure, matching_files, print_refusal
from lopa.version import __version__

app = typer.Typer(
    cls=RootCommand, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)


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


def _encoding(stream: io.TextIOWrapper) -> str:
    """UTF-8 for a file or a pipe, unless the user has chosen another that can hold Russian."""
    chosen = "PYTHONIOENCODING" in os.environ and "я".encode(stream.encoding, errors="ignore")
    return stream.encoding if chosen or stream.isatty() else "utf-8"


def main() -> None:
    """Run the command line."""
    # Our arrays are small, and numpy's idle threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=_encoding(stream), errors="backslashreplace")
    arguments = sys.argv[1:]
    if sys.platform == "win32":  # its shells leave this to the program
        arguments = [name for argument in arguments for name in matching_files(argument)]
    try:
        app(arguments, prog_name="lopa")  # Typer would take study[1].xlsx for study1.xlsx
    except Exception as error:
        if os.environ.get("LOPA_DEBUG"):
            raise
        print_refusal(describe_failure(error), "", None)
        sys.exit(UNUSABLE_INPUT)
