"""The three outputs of the main job, as bytes."""

from pathlib import PurePath

from lopa.analysis.assess import assess
from lopa.analysis.assessment import Assessment
from lopa.analysis.whatif import with_values
from lopa.inputs import read_study
from lopa.language import Language
from lopa.side_by_side import in_turn, side_by_side
from lopa.tables.index import result_bytes

_ROWS_WORTH_TWO_PROCESSES = 1000


def build_outputs(
    source: bytes,
    assessment: Assessment,
    language: Language,
    pdf: bool = False,
    complete: bool = True,
    values_only: bool = False,
    parallel: bool = False,
) -> dict[str, bytes]:
    """The filled workbook, the report (as PDF too, if asked) and the JSON result, by file name.

    Unless it is to be `complete`, the report of a large study is abridged. With `parallel`, the
    workbook of a large study may be filled while a second process makes the rest.
    """
    stem = PurePath(assessment.study.file).stem
    is_large = len(assessment.rows) >= _ROWS_WORTH_TWO_PROCESSES
    both = side_by_side if parallel and is_large and not pdf else in_turn
    filled, others = both(
        lambda: filled_workbook(source, assessment, language, values_only),
        lambda: _pages_and_json(assessment, language, stem, pdf, complete),
    )
    workbook, suffix = filled
    return {f"{stem}.filled{suffix}": workbook, **others}


def _pages_and_json(
    assessment: Assessment, language: Language, stem: str, pdf: bool, complete: bool
) -> dict[str, bytes]:
    from lopa.report.html import render_report

    report = render_report(assessment, language, stem, complete=complete)
    files = {name: report.pop(name).encode() for name in list(report)}
    if assessment.submission.data_sheets:
        from lopa.report.srs_pages import render_srs

        files[f"{stem}.srs.html"] = render_srs(assessment, language).encode()
    if pdf:
        from lopa.report.pdf import report_pdf

        files[f"{stem}.report.pdf"] = report_pdf(assessment, language, complete=complete)
    return files | {f"{stem}.results.json": result_bytes(assessment, language)}


def filled_workbook(
    source: bytes, assessment: Assessment, language: Language, values_only: bool = False
) -> tuple[bytes, str]:
    """The filled workbook and its suffix. A study from another format is converted first."""
    from lopa.write.filled import fill_workbook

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
