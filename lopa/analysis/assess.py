"""The chain that takes a study to its results."""

from collections.abc import Iterable, Iterator

from lopa.analysis.allocation import allocate
from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import (
    CategoryResult,
    HazardResult,
    LayerResult,
    RowResult,
    TargetResult,
)
from lopa.analysis.contributions import Ranking
from lopa.analysis.hazard_results import add_open_sifs, hazard_result, target_result
from lopa.analysis.missing_sifs import explain_gaps
from lopa.analysis.register import register, untagged_layers, unused_layers
from lopa.analysis.review import accept, review
from lopa.analysis.rules.credits import RowIndex
from lopa.analysis.sif_targets import demand_findings, sif_results
from lopa.analysis.solver.bowtie import BowTies, build
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.targets import Target
from lopa.analysis.submission import submission
from lopa.analysis.tolerable_causes import TolerableCauses
from lopa.analysis.validation import check
from lopa.analysis.verification import achieved
from lopa.model.problems import Finding, InputError
from lopa.model.study import Study

CUT_SETS_LISTED = 20


def assess(
    study: Study,
    *,
    full: bool = True,
    sequences: bool = False,
    checked: bool = False,
    uncertainty: bool = True,
) -> Assessment:
    """Analyse a study, or raise InputError.

    Without `full` it gives likelihoods, damage, ranking and targets, and leaves out the rest;
    `sequences` then adds the paths of the event trees. A study as it was read is `checked`.
    Without `uncertainty`, margins and samples are left out; no status or violation rests on them.
    """
    try:
        if not checked and (problems := check(study)):
            raise InputError(problems)
        return _assess(study, full, sequences or full, uncertainty)
    except InputError as error:
        raise InputError(error.problems, study.file, study.language) from None


class _Gathered:
    """What each hazard gives on its own, hazard by hazard.

    A large study does not fit the processor's cache, so each return to a hazard is slow. All that
    needs no other hazard is done in one visit.
    """

    def __init__(self, full: bool, sequences: bool, audited: bool) -> None:
        self.hazards: dict[Hazard, tuple[HazardResult, dict[Target, TargetResult]]] = {}
        self.targets: dict[Target, TargetResult] = {}
        self.rows: dict[int, RowResult] = {}
        """By the `id` of the study's row."""
        self.layers: dict[str, LayerResult] = {}
        self.causes, self.ranking, self.index = TolerableCauses(), Ranking(), RowIndex()
        self._full, self._sequences, self._audited = full, sequences, audited
        self._all_plain = True

    def add_if_plain(self, hazard: Hazard, targets: list[Target]) -> None:
        """Others wait until the study is bound, and so do those after them, to keep the order."""
        self._all_plain &= hazard.plain and not hazard.branching
        if self._all_plain:
            self.add(hazard, targets)

    def add_the_rest(self, bowties: BowTies) -> None:
        waiting = {hazard: list[Target]() for hazard in bowties.hazards[len(self.hazards) :]}
        for target in bowties.targets[len(self.targets) :]:
            waiting[target.hazard].append(target)
        for hazard, targets in waiting.items():
            self.add(hazard, targets)

    def add(self, hazard: Hazard, targets: list[Target]) -> None:
        own = {target: target_result(target) for target in targets}
        result = hazard_result(hazard, own, self._full, self._sequences)
        self.hazards[hazard] = result, own
        self.targets |= own
        for row in result.rows:
            self.rows[id(row.row)] = row
        self.layers |= untagged_layers(hazard)
        self.ranking.add(result.contributions)
        for target in targets if self._full else ():
            self.causes.add(target, own[target])
        if self._audited:
            self.index.add(hazard, result.rows)


def _assess(study: Study, full: bool, sequences: bool, uncertainty: bool) -> Assessment:
    designs, found = achieved(study), _Gathered(full, sequences, full or bool(study.what_if))
    if designs:
        from lopa.analysis.designed import with_designs

        bowties = with_designs(study, designs)
    else:
        bowties = build(study, designs, on_bound=found.add_if_plain)
    allocation = allocate(bowties.targets)
    found.add_the_rest(bowties)
    hazards = []
    for hazard, (result, targets) in found.hazards.items():
        add_open_sifs(result, hazard, targets, bowties, allocation)
        hazards.append(result)
    layers = register(bowties, found.layers)
    sifs = list(sif_results(bowties, allocation, found.targets, layers, designs))
    consequences = [result for hazard in hazards for result in hazard.consequences]
    explain_gaps(consequences, sifs)
    assessment = Assessment(
        study=study,
        categories=list(_categories(bowties)),
        hazards=hazards,
        rows=list(map(found.rows.__getitem__, map(id, study.rows))),
        consequences=consequences,
        targets=list(found.targets.values()),
        layers=layers,
        barriers=found.ranking.barriers(bowties, layers),
        sifs=sifs,
        causes=list(found.causes.found.values()),
        questions=list(study.questions),
        solved=(bowties, allocation),
    )
    if full and study.gates:
        from lopa.analysis.trees.fault_trees import analyze_trees

        assessment.trees = analyze_trees(study, CUT_SETS_LISTED, importance=True)
    findings = [*study.findings, *bowties.findings, *demand_findings(sifs), *unused_layers(bowties)]
    assessment.findings = _merged(findings)
    assessment.review = review(assessment, bowties, allocation, found.index, full, uncertainty)
    assessment.submission = submission(assessment, bowties, allocation, full)
    later = [*assessment.review.findings, *assessment.submission.findings]
    assessment.findings = accept(assessment.findings + later, study)
    return assessment


def _categories(bowties: BowTies) -> Iterator[CategoryResult]:
    units = {item.category: item.unit for item in bowties.study.criteria if item.unit}
    for name, weighted in bowties.weighted.items():
        unit = "" if weighted else units.get(name, "")
        yield CategoryResult(name, bowties.damage[name].value, unit, weighted)


def _merged(findings: Iterable[Finding]) -> list[Finding]:
    """Findings that say the same become one, with all their cells."""
    groups: dict[object, list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.code, finding.subject, str(finding.message)), []).append(finding)
    merged = []
    for first, *others in groups.values():
        cells = [cell for f in (first, *others) for cell in (f.cell, *f.other_cells) if cell]
        rest = tuple(cell for cell in dict.fromkeys(cells) if cell != first.cell)
        merged.append(first.replace(other_cells=rest) if others else first)
    return merged
