"""Any input file to its study. Each reader is imported only for its own kind of file."""

import errno
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from lopa.analysis.validation import check
from lopa.model import limits
from lopa.model.problems import InputError, Problem
from lopa.model.study import KeptBook, Study
from lopa.model.text import Text

if TYPE_CHECKING:
    from lopa.reader.cells.grid import Book
    from lopa.reader.mapping import Mapping
    from lopa.reader.workbook import Reading

EXCHANGE_SUFFIXES = (".xml", ".dft", ".opha")


def read_study(
    data: bytes, name: str, mapping: "Mapping | None" = None, *, mission_time: float | None = None
) -> Study:
    """The study in a file's content, or InputError with every problem.

    `mission_time`, in hours, overrules the study's own.
    """
    study, problems = attempt_study(data, name, mapping, mission_time=mission_time)
    if problems:
        raise InputError(problems, language=study.language)
    return study


def read_file(
    path: Path | str, mapping_path: Path | str | None = None, *, mission_time: float | None = None
) -> tuple[bytes, Study]:
    """A file's content and its study, or InputError with every problem."""
    mapping = read_mapping(mapping_path)
    data = read_bytes(Path(path))
    return data, read_study(data, Path(path).name, mapping, mission_time=mission_time)


def attempt_study(
    data: bytes, name: str, mapping: "Mapping | None" = None, *, mission_time: float | None = None
) -> tuple[Study, list[Problem]]:
    """As much of a study as can be read, and its problems; InputError if nothing can be."""
    suffix = PurePath(name).suffix.lower()
    if suffix not in EXCHANGE_SUFFIXES:
        from lopa.reader.cells import read_book

        return workbook_study(read_book(data, name), name, mapping, mission_time)
    if suffix == ".xml":
        from lopa.exchange.openpsa import read_openpsa

        study = read_openpsa(data, name, mission_time)
    elif suffix == ".dft":
        from lopa.exchange.galileo import read_galileo

        study = read_galileo(data, name, mission_time)
    else:
        from lopa.exchange.openpha import read_openpha

        study = read_openpha(data, name)
    return study, check(study)


def workbook_study(
    book: "Book", name: str, mapping: "Mapping | None" = None, mission_time: float | None = None
) -> tuple[Study, list[Problem]]:
    """The study in a workbook's cells, and every reason to refuse it, in the order of the cells."""
    from lopa.reader.cells.seals import is_change_log
    from lopa.reader.workbook import read_workbook

    def read(cells: "Book") -> tuple[Study, list[Problem]]:
        study, problems = settled(
            read_workbook(cells, name, mapping, mission_time), cells, mission_time
        )
        return study.replace(kept=KeptBook(book)), problems

    if not any(map(is_change_log, book.sheets)):
        return read(book)
    from lopa.reader.change_log import lines_in, to_be_read, without_outdated

    log = lines_in(book)
    revised = to_be_read(book, log)
    study, problems = read(revised)
    return without_outdated(study, revised, log), problems


def settled(
    reading: "Reading", book: "Book", mission_time: float | None = None
) -> tuple[Study, list[Problem]]:
    """A first reading of a book, checked as a whole and with its doubts weighed."""
    from lopa.reader.workbook import read_workbook

    study, name = reading.study, reading.study.file
    problems = reading.problems + _further_problems(study, reading.problems)
    if study.questions and not problems:
        from lopa.question_effects import weigh
        from lopa.reader.mapping import Mapping

        given = Mapping(study.answers)
        study = weigh(
            study, lambda more: read_workbook(book, name, given.with_answers(more), mission_time)
        )
    if study.designs and not problems:
        from lopa.analysis.detected_faults import settle_detected_faults

        study = settle_detected_faults(study)
    order = {sheet.name: place for place, sheet in enumerate(book.sheets)}
    problems.sort(key=lambda p: (order.get(p.cell.sheet, 0), *p.cell[1:]) if p.cell else ())
    return study, problems


def _further_problems(study: Study, known: list[Problem]) -> list[Problem]:
    """Faults that span rows and sheets, except those caused by a cell that is already refused."""
    cells = {problem.cell for problem in known if problem.cell}
    rows = {row.cell.sheet for row in study.rows}
    unread = {cell.sheet for cell in cells} - rows
    if not study.rows and unread & {sheet.name for sheet in study.sheets if sheet.role == "lopa"}:
        return []
    lines = {cell[:2] for cell in cells if cell.sheet in unread}
    return [
        problem
        for problem in check(study)
        if problem.cell is None or (problem.cell not in cells and problem.cell[:2] not in lines)
    ]


def read_mapping(path: Path | str | None) -> "Mapping | None":
    """The mapping file at a path, if one is given."""
    if path is None:
        return None
    from lopa.reader.mapping import parse_mapping

    return parse_mapping(read_bytes(Path(path)), str(path))


def read_bytes(path: Path) -> bytes:
    """A file's content, or InputError that names the file."""
    try:
        if path.is_dir():
            message = Text("this is a folder; name a file in it")
        else:
            with path.open("rb") as stream:
                data = stream.read(limits.FILE_BYTES + 1)
            if len(data) <= limits.FILE_BYTES:
                return data
            message = Text(
                "the file is larger than {limit} MB; remove pictures, or split the study",
                limit=limits.FILE_BYTES // 2**20,
            )
    except (OSError, ValueError) as error:
        # Windows answers EINVAL to a name that it forbids, as to a wildcard that matched nothing.
        if getattr(error, "errno", None) in (errno.ENOENT, errno.EINVAL):
            message = Text("there is no such file; check its name and folder")
        else:
            message = Text(
                "the file cannot be opened; close it in other programs, or work on a copy"
            )
    raise InputError([Problem(None, message)], str(path))
