"""`lopa diff`: what changed between two revisions, and what it did to the targets."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from lopa.commands.arguments import file_argument, lang_option, map_option
from lopa.commands.help import Command
from lopa.commands.terminal import (
    UNUSABLE_INPUT,
    print_refusal,
    print_table,
    printable,
    progress,
    refusing,
)

if TYPE_CHECKING:
    from lopa.analysis.assessment import Assessment

_MOST_PRINTED = 200


@click.command(cls=Command)
@file_argument("old", "OLD", "The earlier revision.")
@file_argument("new", "NEW", "The later revision.")
@click.option(
    "--out", type=Path, metavar="PATH", help="Also write a page: a .html file, or a folder."
)
@click.option("--json", "as_json", is_flag=True, help="Print the changes as JSON.")
@map_option
@lang_option
def diff(
    old: Path, new: Path, out: Path | None, as_json: bool, mapping: Path | None, lang: str | None
) -> None:
    """Compare two revisions: rows and inputs that changed, and the targets that moved."""
    import json

    from lopa.analysis.diff import compare
    from lopa.language import language
    from lopa.model.text import Text
    from lopa.tables.diff_tables import TABLES, diff_json, records
    from lopa.tables.verdict import cautions
    from lopa.write.files import write_files

    before, after = (_assessed(file, mapping, lang) for file in (old, new))
    if before is None or after is None:
        sys.exit(UNUSABLE_INPUT)
    found, say = compare(before, after), language(lang or after.study.language)
    if out:
        from lopa.report.html import render_diff

        if out.suffix.lower() not in (".html", ".htm"):
            out /= f"{new.stem}.diff.html"
        with refusing("", say.code):
            write_files({out: render_diff(found, say).encode()}, [old, new])
    if as_json:
        print(json.dumps(diff_json(found, say), indent=1))
        return
    print(printable(f"{old} → {new}"))
    for file, assessment in ((old, before), (new, after)):
        for caution in cautions(assessment):
            print(printable(f"{file}: {say(caution)}"))
    print(say(found.summary))
    for table in TABLES:
        print_table(table, records(table, found), say, most=_MOST_PRINTED)
    if out:
        print(f"\n{say(Text('Written:'))} {printable(str(out))}")


def _assessed(file: Path, mapping: Path | None, lang: str | None) -> "Assessment | None":
    """None once its problems are printed, so that those of both files come at once."""
    from lopa.analysis.assess import assess
    from lopa.inputs import read_file
    from lopa.model.problems import InputError

    try:
        with progress(file.name):
            return assess(read_file(file, mapping)[1])
    except InputError as error:
        print_refusal(error, file, lang)
        return None
