"""The chain that takes a study to its results."""

from collections.abc import Iterable, Iterator

from lopa.analysis.allocation import allocate
from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import CategoryResult, TargetResult
from lopa.analysis.contributions import rank_barriers
from lopa.analysis.hazard_results import hazard_result, target_result
from lopa.analysis.missing_sifs import explain_gaps
from lopa.analysis.register import register, unused_layers
from lopa.analysis.review import accept, review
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


def _assess(study: Study, full: bool, sequences: bool, uncertainty: bool) -> Assessment:
    designs = achieved(study)
    if designs:
        from lopa.analysis.designed import with_designs

        bowties = with_designs(study, designs)
    else:
        bowties = build(study, designs)
    allocation = allocate(bowties.targets)
    targets = {target: target_result(target, allocation) for target in bowties.targets}
    of_hazard: dict[Hazard, dict[Target, TargetResult]] = {h: {} for h in bowties.hazards}
    causes = TolerableCauses()
    for target, result in targets.items():
        of_hazard[target.hazard][target] = result
        if full:
            causes.add(target, result)
    hazards = [
        hazard_result(hazard, own, bowties, allocation, full, sequences)
        for hazard, own in of_hazard.items()
    ]
    consequences = [result for hazard in hazards for result in hazard.consequences]
    layers = register(bowties)
    sifs = list(sif_results(bowties, allocation, targets, layers, designs))
    explain_gaps(consequences, sifs)
    rows = {id(result.row): result for hazard in hazards for result in hazard.rows}
    assessment = Assessment(
        study=study,
        categories=list(_categories(bowties)),
        hazards=hazards,
        rows=[rows[id(row)] for row in study.rows],
        consequences=consequences,
        targets=list(targets.values()),
        layers=layers,
        barriers=rank_barriers(bowties, hazards, layers),
        sifs=sifs,
        causes=list(causes.found.values()),
        questions=list(study.questions),
        solved=(bowties, allocation),
    )
    if full and study.gates:
        from lopa.analysis.trees.fault_trees import analyze_trees

        assessment.trees = analyze_trees(study, CUT_SETS_LISTED, importance=True)
    findings = [*study.findings, *bowties.findings, *demand_findings(sifs), *unused_layers(bowties)]
    assessment.findings = _merged(findings)
    assessment.review = review(assessment, bowties, allocation, full, uncertainty)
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
