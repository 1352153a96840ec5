"""`lopa srs`: the safety requirements specification, and a sheet on which to complete it."""

from pathlib import Path

import click

from lopa.commands.analyze import DEFAULT_FOLDER
from lopa.commands.arguments import file_argument, lang_option, map_option
from lopa.commands.help import Command
from lopa.commands.terminal import printable, progress, refusing


@click.command(cls=Command)
@file_argument("file", "FILE", "The study.")
@click.option(
    "--out",
    type=Path,
    default=DEFAULT_FOLDER,
    metavar="DIR",
    help="Folder for the outputs; by default lopa-out.",
)
@click.option("--pdf", is_flag=True, help="Also print it to PDF, with Chrome or Edge.")
@map_option
@lang_option
def srs(file: Path, out: Path, pdf: bool, mapping: Path | None, lang: str | None) -> None:
    """Write the safety requirements specification (SRS), and a sheet for what it lacks."""
    from lopa.analysis.assess import assess
    from lopa.analysis.submission import with_specification
    from lopa.analysis.submission.data_sheets import without_a_row
    from lopa.inputs import read_file
    from lopa.language import language
    from lopa.model.problems import refusal
    from lopa.model.text import Text
    from lopa.report.pdf import print_pdf
    from lopa.report.srs_pages import render_srs
    from lopa.tables.srs_tables import srs_verdict
    from lopa.tables.verdict import cautions
    from lopa.write.files import write_files
    from lopa.write.srs_sheet import with_srs_sheet

    with refusing(file, lang), progress(file.name):
        source, study = read_file(file, mapping)
        say = language(lang or study.language)
        assessment = with_specification(assess(study, checked=True))
        page = render_srs(assessment, say)
        written = {out / f"{file.stem}.srs.html": page.encode()}
        if pdf:
            written[out / f"{file.stem}.srs.pdf"] = print_pdf(page)
        lines = [*cautions(assessment), srs_verdict(assessment.submission.data_sheets)[1]]
        if lacking := without_a_row(assessment):
            workbook, suffix = with_srs_sheet(source, study, lacking, say)
            path = out / f"{file.stem}.with-srs{suffix}"
            if path.exists():
                message = Text(
                    "{path} exists, and may hold your entries; move it, or choose another --out",
                    path=str(path),
                )
                raise refusal(None, message)
            written[path] = workbook
            lines.append(
                Text(
                    "Fill in the last sheet of {name}, and use that file from now on.",
                    name=path.name,
                )
            )
        write_files(written, [file])
    for line in (*lines, Text("Written:"), *(f"  {path}" for path in written)):
        print(printable(say(line)))
