"""`lopa trees`: fault and event trees on their own."""

import gc
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from lopa.commands.arguments import (
    file_argument,
    input_files,
    lang_option,
    map_option,
    positive_hours,
)
from lopa.commands.help import Command
from lopa.commands.terminal import (
    UNUSABLE_INPUT,
    describe_failure,
    print_refusal,
    print_table,
    printable,
    progress,
)

if TYPE_CHECKING:
    from lopa.analysis.bowtie_results import SequenceResult
    from lopa.analysis.trees.tree_results import OutcomeResult, TreeResult
    from lopa.language import Language
    from lopa.model.problems import Finding

MOST_CUT_SETS = 1_000_000
_TREE_COLUMNS = (
    "id probability frequency basis average instant mission_time cut_set_count single_failures"
)


class Request(NamedTuple):
    """What is asked of each file."""

    cut_sets: int | None
    importance: bool
    mission_time: float | None
    mapping: Path | None
    lang: str | None


class SolvedTrees(NamedTuple):
    """The results of one file."""

    file: str
    say: "Language"
    trees: "list[TreeResult]"
    outcomes: "list[OutcomeResult]"
    paths: "list[SequenceResult]"
    findings: "list[Finding]"


@click.command(cls=Command)
@file_argument("files", "FILE...", "Workbooks, Open-PSA (.xml) or Galileo (.dft).", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option(
    "--cut-sets",
    type=click.IntRange(0, MOST_CUT_SETS),
    metavar="N",
    help="Count the minimal cut sets and list the N most probable.",
)
@click.option(
    "--importance", is_flag=True, help="Rank events: Birnbaum, Fussell-Vesely, RAW and RRW."
)
@click.option(
    "--mission-time",
    type=positive_hours,
    metavar="HOURS",
    help="The time at risk. By default the workbook's, 8760 for .xml and 1 for .dft.",
)
@map_option
@lang_option
def trees(
    files: Sequence[Path],
    as_json: bool,
    cut_sets: int | None,
    importance: bool,
    mission_time: float | None,
    mapping: Path | None,
    lang: str | None,
) -> None:
    """Solve fault trees and event trees on their own."""
    from lopa.model.problems import InputError

    request = Request(cut_sets, importance, mission_time, mapping, lang)
    solved, status = [], 0
    for file in input_files(files):
        gc.disable()  # diagrams are millions of small objects, and make no cycles
        try:
            with progress(file.name):
                solved.append(_solve(file, request))
        except (InputError, MemoryError) as error:
            refused = error if isinstance(error, InputError) else describe_failure(error)
            print_refusal(refused, file, lang)
            status = UNUSABLE_INPUT
            continue
        finally:
            gc.enable()
        if not as_json:
            _print(solved.pop())
    if as_json and solved:
        _print_json(solved)
    sys.exit(status)


def _solve(file: Path, request: Request) -> SolvedTrees:
    from lopa.analysis.trees.fault_trees import trees_alone
    from lopa.inputs import read_file
    from lopa.language import language
    from lopa.model.problems import InputError, Problem
    from lopa.model.text import Text

    _, study = read_file(file, request.mapping, mission_time=request.mission_time)
    results, findings = trees_alone(study, request.cut_sets, request.importance)
    outcomes, paths = [], []
    if study.nodes:
        from lopa.analysis.trees.outcomes import event_trees_alone

        for tree in event_trees_alone(study):
            outcomes += tree.outcomes
            paths += tree.hazard.sequences
    if not results and not outcomes:
        message = Text(
            "the file has no fault tree and no event tree; for LOPA rows use lopa analyze"
        )
        raise InputError([Problem(None, message)], language=study.language)
    say = language(request.lang or study.language)
    return SolvedTrees(str(file), say, results, outcomes, paths, [*study.findings, *findings])


def _print_json(solved: list[SolvedTrees]) -> None:
    import json

    from lopa.tables.tree_tables import CUT_SETS, IMPORTANCE, TREES

    result: dict[str, list[Any]] = {"trees": [], "sequences": [], "paths": [], "findings": []}
    for one in solved:
        entries = TREES.data(one.trees, one.say)
        for entry, tree in zip(entries, one.trees, strict=True):
            entry["cut_sets"] = CUT_SETS.data(tree.cut_sets, one.say)
            entry["importance"] = IMPORTANCE.data(tree.importance, one.say)
        for key, records in {"trees": entries, **_other_entries(one)}.items():
            result[key] += [{"file": one.file, **record} for record in records]
    print(json.dumps({"format": 1, **result}, indent=1, allow_nan=False))


def _other_entries(one: SolvedTrees) -> dict[str, list[dict[str, Any]]]:
    if not one.outcomes and not one.findings:
        return {}
    from lopa.tables.bowtie_tables import FINDINGS, SEQUENCES
    from lopa.tables.tree_tables import OUTCOMES

    return {
        "sequences": OUTCOMES.data(one.outcomes, one.say),
        "paths": SEQUENCES.data(one.paths, one.say),
        "findings": FINDINGS.data(one.findings, one.say),
    }


def _print(one: SolvedTrees) -> None:
    from lopa.model.problems import Problem
    from lopa.model.text import Text
    from lopa.tables.bowtie_tables import SEQUENCES
    from lopa.tables.tree_tables import CUT_SETS, IMPORTANCE, OUTCOMES, TREES

    say = one.say
    print(printable(one.file))
    print_table(TREES, one.trees, say, _TREE_COLUMNS)
    for tree in one.trees:
        for note in tree.notes:
            print(printable(say(Text("{place}: {message}", place=tree.id, message=note))))
    print_table(CUT_SETS, [cut_set for tree in one.trees for cut_set in tree.cut_sets], say)
    events = [event for tree in one.trees for event in tree.importance]
    keys = "tree id probability frequency basis birnbaum fussell_vesely raw rrw"
    print_table(IMPORTANCE, events, say, keys)
    print_table(OUTCOMES, one.outcomes, say)
    print_table(SEQUENCES, one.paths, say)
    for finding in one.findings:
        print(printable(say(Problem(finding.cell, finding.message).line(""))))
    print()
