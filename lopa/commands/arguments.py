"""The arguments and options that several commands take, and the files that they name."""

import glob
import math
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

LANGUAGES = click.Choice(["en", "ru"])

lang_option = click.option(
    "--lang",
    type=LANGUAGES,
    metavar="en|ru",
    help="Language of the outputs; by default the workbook's.",
)
map_option = click.option(
    "--map",
    "mapping",
    type=Path,
    metavar="FILE",
    help="A file of answers that says how to read the sheet.",
)
set_option = click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="NAME=VALUE",
    help="Try another value for a cell or a tag, as in LOPA!C7=0.1. May be repeated.",
)


class _FileArgument(click.Argument):
    """An argument with a line of its own on the help page."""

    def __init__(self, names: list[str], about: str, **settings: Any) -> None:
        super().__init__(names, **settings)
        self.help = about


def file_argument(
    name: str, metavar: str, about: str, nargs: int = 1, required: bool = True
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """An argument that names a file; with `nargs` -1, several."""
    return click.argument(
        name,
        cls=_FileArgument,
        about=about,
        type=Path,
        metavar=metavar,
        nargs=nargs,
        required=required,
    )


def positive_hours(text: str) -> float:
    """The value of --mission-time."""
    try:
        hours = float(text)
    except ValueError:
        hours = math.nan
    if not 0 < hours < math.inf:
        raise ValueError("give a number of hours above 0")
    return hours


def matching_files(name: str) -> list[str]:
    """The files that a name with `*`, `?` or `~` stands for; any other name as it is.

    Brackets are part of a name, as in `study[1].xlsx`. Excel's lock files match nothing.
    """
    if os.path.lexists(name):
        return [name]
    if name == "~" or name.startswith(("~/", "~\\")):
        name = os.path.expanduser(name)  # noqa: PTH111
    if not {"*", "?"} & set(name):
        return [name]
    found = glob.glob(name.replace("[", "[[]"), recursive=True)  # noqa: PTH207
    return sorted(path for path in found if not _is_lock(path)) or [name]


def input_files(files: Iterable[Path]) -> list[Path]:
    """Each file once, less the lock files that a shell gives with the others for `*.xlsx`."""
    names = [name for file in files for name in matching_files(str(file))]
    return list(dict.fromkeys(map(Path, [name for name in names if not _is_lock(name)] or names)))


def _is_lock(name: str) -> bool:
    return Path(name).name.startswith("~$")
