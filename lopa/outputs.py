"""The three outputs of the main job, as bytes."""

from pathlib import PurePath

from lopa.analysis.assess import assess
from lopa.analysis.assessment import Assessment
from lopa.analysis.whatif import with_values
from lopa.inputs import read_study
from lopa.language import Language
from lopa.report.html import render_report
from lopa.tables.index import result_bytes
from lopa.write.filled import fill_workbook


def build_outputs(
    source: bytes,
    assessment: Assessment,
    language: Language,
    pdf: bool = False,
    complete: bool = True,
    values_only: bool = False,
) -> dict[str, bytes]:
    """The filled workbook, the report (as PDF too, if asked) and the JSON result, by file name.

    Unless it is to be `complete`, the report of a large study is abridged.
    """
    stem = PurePath(assessment.study.file).stem
    workbook, suffix = filled_workbook(source, assessment, language, values_only)
    report = render_report(assessment, language, stem, complete=complete)
    pages = {name: report.pop(name).encode() for name in list(report)}
    if assessment.submission.data_sheets:
        from lopa.report.srs_pages import render_srs

        pages[f"{stem}.srs.html"] = render_srs(assessment, language).encode()
    if pdf:
        from lopa.report.pdf import report_pdf

        pages[f"{stem}.report.pdf"] = report_pdf(assessment, language, complete=complete)
    return {
        f"{stem}.filled{suffix}": workbook,
        **pages,
        f"{stem}.results.json": result_bytes(assessment, language),
    }


def filled_workbook(
    source: bytes, assessment: Assessment, language: Language, values_only: bool = False
) -> tuple[bytes, str]:
    """The filled workbook and its suffix. A study from another format is converted first."""
    study = assessment.study
    if not study.sheets:
        from lopa.write.template import write_workbook

        what_if = study.what_if
        source = write_workbook(read_study(source, study.file) if what_if else study, language)
        converted = read_study(source, f"{PurePath(study.file).stem}.xlsx")
        earlier = [f.replace(cell=None, other_cells=()) for f in study.findings]
        converted = converted.replace(findings=(*earlier, *converted.findings))
        assessment = assess(with_values(converted, what_if))
    return fill_workbook(source, assessment, language, values_only)
