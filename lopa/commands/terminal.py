"""What the commands share: options, refusals and tables on the terminal."""

import glob
import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from lopa.language import Language
    from lopa.model.problems import InputError
    from lopa.tables.table import Table

CHECK_FAILED = 1
UNUSABLE_INPUT = 2


class Lang(StrEnum):
    en = "en"
    ru = "ru"


LangOption = Annotated[
    Lang | None,
    typer.Option(
        "--lang", metavar="en|ru", help="Language of the outputs; by default the workbook's."
    ),
]
MapOption = Annotated[
    Path | None,
    typer.Option(
        "--map", metavar="FILE", help="A file of answers that says how to read the sheet."
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Try another value for a cell or a tag, as in LOPA!C7=0.1. May be repeated.",
    ),
]


def positive_hours(value: float | None) -> float | None:
    """Checks the option --mission-time."""
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("give a number of hours above 0")
    return value


def print_refusal(error: "InputError", file: Path | str, lang: Lang | None) -> None:
    """Print every problem on standard error, as `file: Sheet!C7: message`."""
    from lopa.language import language

    say = language(lang or error.language or "en")
    for problem in error.problems:
        print(printable(say(problem.line(error.file or str(file)))), file=sys.stderr)


@contextmanager
def refusing(file: Path | str, lang: Lang | None) -> Iterator[None]:
    """Turn an InputError into its lines and exit status 2."""
    from lopa.model.problems import InputError

    try:
        yield
    except InputError as error:
        print_refusal(error, file, lang)
        raise typer.Exit(UNUSABLE_INPUT) from None


def printable(text: str) -> str:
    """Text on one line, with no control character that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def print_table(
    table: "Table", records: list[Any], say: "Language", keys: str = "", most: int | None = None
) -> None:
    """Print the first `most` records; `keys` names the columns to keep, by spaces."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text as Plain

    from lopa.model.text import Text

    if not records:
        return
    listed = records[:most]
    columns = table.shown_of(listed, keys)
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in columns:
        side: Any = "right" if column.numeric else "left"
        grid.add_column(Plain(say(column.heading)), justify=side, overflow="fold")
    for record in listed:
        grid.add_row(*(Plain(printable(c.show(c.getter(record), say))) for c in columns))
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 120)
    console.print(Plain("\n" + say(table.title), style="bold"))
    console.print(grid)
    if len(listed) < len(records):
        print(say(Text("and {count} more", count=len(records) - len(listed))))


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


def input_files(files: list[Path]) -> list[Path]:
    """Each file once, less the lock files that a shell gives with the others for `*.xlsx`."""
    names = [name for file in files for name in matching_files(str(file))]
    return list(dict.fromkeys(map(Path, [name for name in names if not _is_lock(name)] or names)))


def _is_lock(name: str) -> bool:
    return Path(name).name.startswith("~$")


@contextmanager
def progress(name: str) -> Iterator[Callable[[str], None]]:
    """A function that shows the present step of long work, on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda step: None
        return
    from rich.console import Console
    from rich.text import Text as Plain

    with Console(stderr=True).status("", spinner="line") as status:
        yield lambda step: status.update(Plain(printable(f"{name}: {step}")))


def describe_failure(error: BaseException) -> "InputError":
    """An unforeseen failure as a refusal, since a traceback helps no engineer."""
    from lopa.model.problems import refusal
    from lopa.model.text import Text

    if isinstance(error, MemoryError):
        return refusal(None, Text("there is not enough memory; split the study into smaller ones"))
    message = Text(
        "lopa itself failed ({reason}) and gave no result; please report it, with what it prints "
        "when the environment variable LOPA_DEBUG is 1",
        reason=f"{type(error).__name__}: {error}"[:200],
    )
    return refusal(None, message)
