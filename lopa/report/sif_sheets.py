"""A target sheet for each SIF, from which to start its safety requirements specification."""

from collections.abc import Iterator

from markupsafe import Markup

from lopa.analysis.results import TargetResult
from lopa.analysis.review_results import SubsystemResult
from lopa.report.scope import Scope
from lopa.report.tabulate import Tabulator
from lopa.report.templates import macros
from lopa.tables import bowtie, review
from lopa.tables.table import MET, SIL


def sif_sheets(scope: Scope, tabulate: Tabulator, number: int) -> Iterator[Markup]:
    """The sheets, as parts of the section with this number."""
    assessment = scope.assessment
    layers = {layer.id: layer for layer in assessment.layers}
    verified = {result.sif: result for result in assessment.review.verifications}
    subsystems: dict[str, list[SubsystemResult]] = {}
    for subsystem in assessment.review.subsystems:
        subsystems.setdefault(subsystem.sif, []).append(subsystem)
    targets: dict[str, list[TargetResult]] = {}
    for target in assessment.targets:
        for name in target.sifs:
            targets.setdefault(name, []).append(target)
    for place, sif in enumerate((s for s in assessment.sifs if s.id in scope.sheets), 1):
        relied_on = [layers[name] for name in sif.relies_on if name in layers]
        yield macros("sif", tabulate.language.code).sheet(
            sif,
            f"{number}.{place}",
            verified.get(sif.id),
            bool(assessment.study.what_if),
            bool(assessment.questions),
            (SIL, MET, bowtie.MODES),
            tabulate(bowtie.TARGETS, targets.get(sif.id, []), omit=("sifs", "required_rrf", "met")),
            tabulate(bowtie.LAYERS, relied_on, omit=("", "source"), caption=False, note=False),
            tabulate(review.SUBSYSTEMS, subsystems.get(sif.id, []), omit=("sif",), linked=False),
        )  # fmt: skip
