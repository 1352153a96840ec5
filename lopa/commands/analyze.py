"""`lopa analyze`: the main job, for one file or several."""

import gc
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import click

from lopa.commands.arguments import file_argument, input_files, lang_option, map_option, set_option
from lopa.commands.help import Command
from lopa.commands.terminal import CHECK_FAILED, UNUSABLE_INPUT, print_refusal, progress, refusing

DEFAULT_FOLDER = Path("lopa-out")


@dataclass(frozen=True)
class Job:
    """What to do with each file."""

    files: list[Path]
    folder: Path | None
    as_json: bool
    values: dict[str, float | str]
    mapping: Path | None
    lang: str | None
    strict: bool
    pdf: bool
    full_report: bool
    values_only: bool


class Done(NamedTuple):
    """The end of one file's job."""

    status: int
    json: str | None = None


@click.command(cls=Command)
@file_argument("files", "FILE...", "The studies.", nargs=-1)
@click.option(
    "--out", type=Path, metavar="DIR", help="Folder for the outputs; by default lopa-out."
)
@click.option(
    "--json", "as_json", is_flag=True, help="Print the JSON result; write files only with --out."
)
@set_option
@map_option
@lang_option
@click.option(
    "--strict",
    is_flag=True,
    help="End with status 1 on a missed target, a violation or an open question.",
)
@click.option("--pdf", is_flag=True, help="Also print the report to PDF, with Chrome or Edge.")
@click.option("--full-report", is_flag=True, help="Draw every hazard, even in a large study.")
@click.option(
    "--values-only", is_flag=True, help="Fill the workbook with plain numbers, not formulas."
)
def analyze(
    files: Sequence[Path],
    out: Path | None,
    as_json: bool,
    assignments: tuple[str, ...],
    mapping: Path | None,
    lang: str | None,
    strict: bool,
    pdf: bool,
    full_report: bool,
    values_only: bool,
) -> None:
    """Analyse a study: SIL targets, a filled workbook, a report and JSON."""
    from lopa.reader.assignments import parse_assignments

    with refusing("", lang):
        values = parse_assignments(assignments)
    folder = out or (None if as_json and not pdf else DEFAULT_FOLDER)
    files = input_files(files)
    job = Job(files, folder, as_json, values, mapping, lang, strict, pdf, full_report, values_only)
    results = [_run(files[0], job)] if len(files) == 1 else list(_in_parallel(job))
    printed = [done.json for done in results if done.json]
    if as_json and len(files) > 1:
        print("[" + ",\n".join(printed) + "]")
    elif printed:
        print(printed[0])
    sys.exit(max(done.status for done in results))


def _run(file: Path, job: Job) -> Done:
    from lopa.model.problems import InputError

    gc.disable()  # a study is millions of small objects that all live to the end
    try:
        return _analyze(file, job)
    except InputError as error:
        error.file = str(file) if error.file == file.name else error.file
        print_refusal(error, file, job.lang)
        return Done(UNUSABLE_INPUT)
    finally:
        if len(job.files) == 1:
            gc.freeze()
        gc.enable()


def _analyze(file: Path, job: Job) -> Done:
    from lopa.analysis.assess import assess
    from lopa.commands.summary import print_summary
    from lopa.language import language
    from lopa.model.text import Text
    from lopa.recipe import Recipe
    from lopa.tables.index import result_bytes
    from lopa.tables.verdict import passes
    from lopa.write.files import write_files

    written: dict[Path, bytes] = {}
    alone = len(job.files) == 1
    with progress(file.name) as show:
        say = language(job.lang or "en")
        show(say(Text("reading")))
        _refuse_same_name(file, job)
        recipe = replace(Recipe.of_files(file, job.mapping), values=job.values)
        source, study = recipe.content, recipe.read()[0]
        say = language(job.lang or study.language)
        show(say(Text("solving")))
        assessment = assess(study, checked=not job.values)
        if job.folder:
            from lopa.outputs import build_outputs

            show(say(Text("writing")))
            outputs = build_outputs(
                source, assessment, say, job.pdf, job.full_report, job.values_only, parallel=alone
            )
            written = {job.folder / name: content for name, content in outputs.items()}
            write_files(written, job.files)
    if alone:  # freeing a large study takes longer than ending the process
        kept: list[object] = [assessment]
        kept.append(kept)
    status = CHECK_FAILED if job.strict and not passes(assessment) else 0
    if job.as_json:
        return Done(status, result_bytes(assessment, say, ascii_only=True).decode().rstrip())
    print_summary(assessment, say, list(written))
    return Done(status)


def _refuse_same_name(file: Path, job: Job) -> None:
    from lopa.model.problems import refusal
    from lopa.model.text import Text

    first = next(other for other in job.files if other.stem.casefold() == file.stem.casefold())
    if job.folder and first != file:
        message = Text(
            "its outputs would replace those of {other}; rename one, or analyse them apart "
            "with different --out folders",
            other=str(first),
        )
        raise refusal(None, message)


def _captured(file: Path, job: Job) -> tuple[Done, str, str]:
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as errors:
        return _run(file, job), out.getvalue(), errors.getvalue()


def _in_parallel(job: Job) -> Iterator[Done]:
    """Each file in a worker process, reported in the order given."""
    import sys
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    from lopa.commands.terminal import describe_failure

    workers = min(len(job.files), os.cpu_count() or 1, 8)
    pool = ProcessPoolExecutor(workers, get_context("spawn"))
    try:
        futures = [pool.submit(_captured, file, job) for file in job.files]
        for place, (file, future) in enumerate(zip(job.files, futures, strict=True), 1):
            with progress(file.name) as show:
                show(f"{place}/{len(futures)}")
                failure = future.exception()
            if failure:
                print_refusal(describe_failure(failure), file, job.lang)
                yield Done(UNUSABLE_INPUT)
                continue
            done, out, errors = future.result()
            print(out, end="\n" if out else "")
            print(errors, end="", file=sys.stderr)
            yield done
    finally:
        pool.shutdown(cancel_futures=True)
