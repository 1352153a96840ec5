"""`lopa verify`: whether a package is consistent."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lopa.commands.terminal import CHECK_FAILED, LangOption, printable, progress, refusing

if TYPE_CHECKING:
    from lopa.model.text import Text
    from lopa.package.verify import Verification

_MOST_LINES_OF_A_FILE = 10
_MOST_CORRECTIONS = 25


def verify(
    file: Annotated[Path, typer.Argument(metavar="ZIP", help="The package.")],
    lang: LangOption = None,
) -> None:
    """Check a package's hashes, and recompute its results from its input."""
    from lopa.language import language
    from lopa.model.text import Text, some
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
    if found.corrections:
        print(say(Text("Corrected since lopa {version}:", version=found.release)))
    for correction in some(found.corrections, _MOST_CORRECTIONS):
        print("  " + printable(say(correction)))
    for line in (*found.notes, _conclusion(str(file), found)):
        print(printable(say(line)))
    raise typer.Exit(CHECK_FAILED if counts else 0)


def _conclusion(file: str, found: "Verification") -> "Text":
    from lopa.model.text import Text

    if found.foreign_build:
        return Text(
            "{file} is NOT verified. It names a build of lopa that cannot be repeated here "
            "({build}), so that build's own wording and numbers cannot be told from later "
            "changes. Verify it with that build, or make the package again.",
            file=file,
            build=found.foreign_build,
        )
    if names := {name for name, _ in found.differences}:
        return Text(
            "{file} is NOT consistent. Files that differ: {count}.", file=file, count=len(names)
        )
    if found.corrections:
        conclusion = Text(
            "{file} is consistent with lopa {version}, which made it, but OUT OF DATE: this "
            "release corrects the results listed above. Make the package again. "
            "This is no signature.",
            file=file,
            version=found.release,
        )
    else:
        conclusion = Text(
            "{file} is consistent: its hashes match, and its results follow from its input. "
            "This is no signature.",
            file=file,
        )
    if not found.uncompared:
        return conclusion
    return Text(
        "Not compared with the input: {parts}. Otherwise, {conclusion}",
        parts=found.uncompared,
        conclusion=conclusion,
    )
