"""What the commands share: refusals, tables and progress on the terminal."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lopa.language import Language
    from lopa.model.problems import InputError
    from lopa.tables.table import Table

CHECK_FAILED = 1
UNUSABLE_INPUT = 2
_WIDTH_IN_A_FILE = 120


def print_refusal(error: "InputError", file: Path | str, lang: str | None) -> None:
    """Print every problem on standard error, as `file: Sheet!C7: message`."""
    from lopa.language import language

    say = language(lang or error.language or "en")
    for problem in error.problems:
        print(printable(say(problem.line(error.file or str(file)))), file=sys.stderr)


@contextmanager
def refusing(file: Path | str, lang: str | None) -> Iterator[None]:
    """Turn an InputError into its lines and exit status 2."""
    from lopa.model.problems import InputError

    try:
        yield
    except InputError as error:
        print_refusal(error, file, lang)
        sys.exit(UNUSABLE_INPUT)


def printable(text: str) -> str:
    """Text on one line, with no control character that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else " " for letter in text)


def print_table(
    table: "Table", records: list[Any], say: "Language", keys: str = "", most: int | None = None
) -> None:
    """Print the first `most` records; `keys` names the columns to keep, by spaces."""
    from lopa.commands.text_table import text_table
    from lopa.model.text import Text

    if not records:
        return
    listed = records[:most]
    columns = table.shown_of(listed, keys)
    rows = [[printable(c.show(c.getter(record), say)) for c in columns] for record in listed]
    width = shutil.get_terminal_size().columns - 1 if sys.stdout.isatty() else _WIDTH_IN_A_FILE
    headings, numeric = [say(c.heading) for c in columns], [c.numeric for c in columns]
    print("", say(table.title), *text_table(headings, rows, numeric, width), sep="\n")
    if len(listed) < len(records):
        print(say(Text("and {count} more", count=len(records) - len(listed))))


@contextmanager
def progress(name: str) -> Iterator[Callable[[str], None]]:
    """A function that shows the present step of long work, on a terminal only."""
    width = shutil.get_terminal_size().columns - 1

    def overwrite(text: str) -> None:
        if sys.stderr.isatty():
            print(f"\r{text[:width]:{width}}\r", end="", file=sys.stderr, flush=True)

    overwrite(printable(f"{name} ..."))
    try:
        yield lambda step: overwrite(printable(f"{name}: {step} ..."))
    finally:
        overwrite("")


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
