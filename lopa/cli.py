"""The `lopa` command."""

import io
import sys

import typer

app = typer.Typer(
    help="Layer of protection analysis: from an Excel worksheet to SIL targets and a report.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="lopa")
