"""`lopa new`: a blank workbook."""

from pathlib import Path

import click

from lopa.commands.arguments import LANGUAGES, file_argument
from lopa.commands.help import Command
from lopa.commands.terminal import printable, refusing


@click.command(cls=Command)
@file_argument("file", "FILE", "The workbook to make, such as study.xlsx.")
@click.option(
    "--lang", type=LANGUAGES, default="en", metavar="en|ru", help="Language of the workbook."
)
def new(file: Path, lang: str) -> None:
    """Make a blank workbook with notes, drop-down lists and validation."""
    import os

    from lopa.language import language
    from lopa.model.problems import refusal
    from lopa.model.text import Text
    from lopa.write.files import write_files
    from lopa.write.template import blank_workbook

    say = language(lang)
    if file.name and not file.suffix and not os.path.isdir(file):  # noqa: PTH112
        file = file.with_name(f"{file.name}.xlsx")
    with refusing(file, lang):
        if file.suffix.lower() != ".xlsx":
            raise refusal(None, Text("a new workbook is an .xlsx file; end its name in .xlsx"))
        if os.path.lexists(file):
            raise refusal(
                None,
                Text(
                    "a file of this name exists, and lopa will not replace it; choose another name"
                ),
            )
        write_files({file: blank_workbook(say)})
    print(
        printable(
            say(Text("Made {path}. Fill it in, then run lopa analyze on it.", path=str(file)))
        )
    )
