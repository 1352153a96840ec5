"""`lopa package`: the submission package."""

from dataclasses import replace
from pathlib import Path

import click

from lopa.commands.arguments import file_argument, lang_option, map_option, set_option
from lopa.commands.help import Command
from lopa.commands.terminal import printable, progress, refusing


@click.command(cls=Command)
@file_argument("file", "FILE", "The study.")
@click.option("--out", type=Path, required=True, metavar="ZIP", help="The zip file to write.")
@click.option("--pdf", is_flag=True, help="Add the report as PDF, printed with Chrome or Edge.")
@set_option
@map_option
@lang_option
def package(
    file: Path,
    out: Path,
    pdf: bool,
    assignments: tuple[str, ...],
    mapping: Path | None,
    lang: str | None,
) -> None:
    """Pack the study and all its results into one zip that anyone can check again."""
    from lopa.commands.question_printing import print_questions
    from lopa.model.text import Text
    from lopa.package.build import build_package
    from lopa.package.manifest import sha256
    from lopa.reader.assignments import parse_assignments
    from lopa.recipe import Recipe
    from lopa.tables.reading_tables import proof_text
    from lopa.tables.verdict import verdict
    from lopa.write.files import write_files

    with refusing(file, lang), progress(file.name):
        values = parse_assignments(assignments)
        recipe = replace(Recipe.of_files(file, mapping), values=values, language=lang)
        archive, contents = build_package(recipe, pdf)
        write_files({out: archive}, [file, mapping] if mapping else [file])
    print(printable(contents.language(verdict(contents.assessment).brief)))
    print_questions(contents.assessment.questions, contents.language)
    lines = [proof] if (proof := proof_text(contents.assessment)) else []
    for problem in contents.model_obstacles[:3]:
        lines.append(Text("No Open-PSA model: {reason}", reason=problem.line("")))
    lines.append(Text("Wrote {path}, SHA-256 {digest}", path=str(out), digest=sha256(archive)))
    for line in lines:
        print(printable(contents.language(line)))
