"""`lopa new`: a blank workbook."""

from pathlib import Path
from typing import Annotated

import typer

from lopa.commands.terminal import Lang, printable, refusing


def new(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The workbook to make, such as study.xlsx.")
    ],
    lang: Annotated[
        Lang, typer.Option("--lang", metavar="en|ru", help="Language of the workbook.")
    ] = Lang.en,
) -> None:
    """Make a blank workbook with notes, drop-down lists and validation."""
    import os

    from lopa.language import language
    from lopa.model.problems import refusal
    from lopa.model.text import Text
    from lopa.write.files import write_files
    from lopa.write.template import blank_workbook

    say = language(lang.value)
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
