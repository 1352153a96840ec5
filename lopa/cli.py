"""The `lopa` command."""

import io
import os
import sys

import click

from lopa.commands.arguments import matching_files
from lopa.commands.help import RootCommand
from lopa.commands.terminal import UNUSABLE_INPUT, describe_failure, print_refusal
from lopa.version import __version__


@click.group(cls=RootCommand)
@click.version_option(__version__, message="lopa %(version)s", help="Print the version.")
def app() -> None:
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
        app(arguments, prog_name="lopa")  # Click would take study[1].xlsx for study1.xlsx
    except Exception as error:
        if os.environ.get("LOPA_DEBUG"):
            raise
        print_refusal(describe_failure(error), "", None)
        sys.exit(UNUSABLE_INPUT)
