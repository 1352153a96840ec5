"""`lopa package`: the submission package."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from lopa.commands.terminal import LangOption, MapOption, SetOption, printable, progress, refusing


def package(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The study.")],
    out: Annotated[Path, typer.Option("--out", metavar="ZIP", help="The zip file to write.")],
    pdf: Annotated[
        bool, typer.Option("--pdf", help="Add the report as PDF, printed with Chrome or Edge.")
    ] = False,
    assignments: SetOption = None,
    mapping: MapOption = None,
    lang: LangOption = None,
) -> None:
    """Pack the study and all its results into one zip that anyone can check again."""
    from lopa.commands.question_printing import print_questions
    from lopa.model.text import Text
    from lopa.package.build import build_package
    from lopa.package.manifest import sha256
    from lopa.package.recipe import Recipe
    from lopa.reader.assignments import parse_assignments
    from lopa.tables.reading_tables import proof_text
    from lopa.tables.verdict import verdict
    from lopa.write.files import write_files

    with refusing(file, lang), progress(file.name):
        values = parse_assignments(assignments or ())
        recipe = replace(
            Recipe.of_files(file, mapping), values=values, language=lang and lang.value
        )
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
