"""`lopa verify`: whether a package is consistent."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from lopa.commands.terminal import CHECK_FAILED, LangOption, printable, progress, refusing

_MOST_LINES_OF_A_FILE = 10


def verify(
    file: Annotated[Path, typer.Argument(metavar="ZIP", help="The package.")],
    lang: LangOption = None,
) -> None:
    """Check a package's hashes, and recompute its results from its input."""
    from lopa.language import language
    from lopa.model.text import Text
    from lopa.package.verify import verify_file

    with refusing(file, lang), progress(file.name):
        found = verify_file(file)
    say = language(lang or found.language)
    counts: Counter[str] = Counter()
    for name, message in found.differences:
        counts[name] += 1
        if counts[name] <= _MOST_LINES_OF_A_FILE:
            print(printable(f"{name[:200]}: {say(message)}"))
    for name, count in counts.items():
        if count > _MOST_LINES_OF_A_FILE:
            rest = Text("and {count} more", count=count - _MOST_LINES_OF_A_FILE)
            print(printable(f"{name[:200]}: {say(rest)}"))
    for note in found.notes:
        print(printable(say(note)))
    if counts:
        closing = Text("{file} is NOT consistent. Files that differ: {count}.",
                       file=str(file), count=len(counts))  # fmt: skip
    else:
        closing = Text(
            "{file} is consistent: its hashes match, and its results follow from its input. "
            "This is no signature.",
            file=str(file),
        )
    print(printable(say(closing)))
    raise typer.Exit(CHECK_FAILED if counts else 0)
