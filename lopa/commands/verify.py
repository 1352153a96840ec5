"""`lopa verify`: whether a package is consistent."""

import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from lopa.commands.arguments import file_argument, lang_option
from lopa.commands.help import Command
from lopa.commands.terminal import CHECK_FAILED, printable, progress, refusing

if TYPE_CHECKING:
    from lopa.model.text import Text
    from lopa.package.checking import Verification

_MOST_LINES_OF_A_FILE = 10
_MOST_CORRECTIONS = 20


@click.command(cls=Command)
@file_argument("file", "ZIP", "The package.")
@lang_option
def verify(file: Path, lang: str | None) -> None:
    """Check that a package is unaltered, and that its results follow from its input."""
    from lopa.language import language
    from lopa.model.text import Text, some
    from lopa.package.checking import verify_file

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
    for reason, corrections in found.corrections.items():
        print(say(Text("Corrected in this release ({reason}):", reason=reason)))
        for correction in some(corrections, _MOST_CORRECTIONS):
            print("  " + printable(say(correction)))
    lines = list(found.notes)
    if found.uncompared and not counts:
        lines.append(Text("NOT compared with the input: {parts}.", parts=found.uncompared))
    for line in (*lines, _conclusion(str(file), found)):
        print(printable(say(line)))
    sys.exit(CHECK_FAILED if counts else 0)


def _conclusion(file: str, found: "Verification") -> "Text":
    from lopa.model.text import Text

    if found.unexplained:
        return Text(
            "{file} is NOT verified. Another build of lopa ({version}) made it, and no known "
            "correction explains the differences above. They may be that build's own, or later "
            "changes. Verify it with that build, or make the package again.",
            file=file,
            version=found.other_version,
        )
    if names := {name for name, _ in found.differences}:
        return Text(
            "{file} is NOT consistent. Files that differ: {count}.", file=file, count=len(names)
        )
    if found.corrections:
        return Text(
            "{file}, made by lopa {version}, is OUT OF DATE: this release corrects the results "
            "listed above, and cannot check their old values. Its hashes match, and the rest of "
            "its JSON result and CSV tables follows from its input. Make the package again.",
            file=file,
            version=found.other_version,
        )
    if found.other_version is not None:
        return Text(
            "{file}, made by another build of lopa ({version}), is verified in part: its hashes "
            "match, and its JSON result and CSV tables follow from its input. "
            "This does not prove who made it.",
            file=file,
            version=found.other_version,
        )
    if found.uncompared:
        return Text(
            "Apart from that, {file} is consistent: its hashes match, and its results follow "
            "from its input. This does not prove who made it.",
            file=file,
        )
    return Text(
        "{file} is consistent: its hashes match, and its results follow from its input. "
        "This does not prove who made it.",
        file=file,
    )
