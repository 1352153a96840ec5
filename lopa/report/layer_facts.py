"""What the views say of a layer besides its number: its kind, its cell and the findings on it."""

from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import RowResult
from lopa.analysis.rules.wording import spelling
from lopa.language.kinds import described_kind
from lopa.model.cells import Cell
from lopa.model.problems import Finding
from lopa.model.rows import Factor


class LayerFacts(NamedTuple):
    """What is known of a layer, a condition or a cause, as it is used in one row."""

    kind: str
    """A kind of layer, or `condition`."""
    cell: Cell | None
    """Where its number is typed."""
    description: str
    source: str
    findings: tuple[Finding, ...]
    """The violations and warnings, and whatever says that it is not independent."""

    @property
    def violations(self) -> list[Finding]:
        """Those that are not accepted."""
        return [f for f in self.findings if f.severity == "violation" and not f.accepted]

    @property
    def shared(self) -> bool:
        """Whether it shares equipment with the cause or another layer, or may."""
        return any(finding.code == "not-independent" for finding in self.findings)


class FactIndex:
    """Looks up the facts of the layers of one assessment."""

    def __init__(self, assessment: Assessment) -> None:
        study = assessment.study
        self.layers = {layer.id: layer for layer in assessment.layers}
        self._cells = {gate.tag: gate.cell for gate in study.gates}
        for event in study.events:
            self._cells[event.tag] = (event.probability or event.frequency or event).cell
        for layer in study.layers:
            if cell := layer.pfd.cell if layer.pfd else layer.pfd_cell:
                self._cells[layer.tag] = cell
        self._own_cells = {layer.tag: [layer.cell] for layer in study.layers}
        self._designed: dict[str, list[str]] = {}
        """The equipment in each SIF's design."""
        for group in study.designs:
            self._own_cells.setdefault(group.sif, []).append(group.cell)
            self._designed.setdefault(group.sif, []).extend(group.equipment)
        self._at: dict[Cell | None, list[Finding]] = {}
        self._on_device: dict[str, list[Finding]] = {}
        for finding in assessment.findings:
            if finding.code == "not-independent":
                self._on_device.setdefault(spelling(finding.subject), []).append(finding)
            if finding.severity != "note" or finding.code == "not-independent":
                for cell in (finding.cell, *finding.other_cells) if finding.cell else ():
                    self._at.setdefault(cell, []).append(finding)

    def cause_cell(self, result: RowResult) -> Cell:
        """Where a cause's frequency or probability is typed."""
        row = result.row
        given = row.frequency or row.probability
        return given.cell if given else self._cells.get(row.cause, row.cell)

    def of_cause(self, result: RowResult) -> LayerFacts:
        """The facts of a row's cause."""
        cell = self.cause_cell(result)
        return LayerFacts(
            "cause", cell, "", result.row.justification, tuple(self._at.get(cell, ()))
        )

    def of_layer(
        self, name: str, factor: Factor | None = None, row: RowResult | None = None
    ) -> LayerFacts:
        """The facts of the layer or condition with the id `name`, as the `factor` of a row.

        With a `row`, a finding on a shared device counts only if it concerns that row.
        """
        layer = self.layers.get(name)
        cell = self._cells.get(name)
        if factor and (cell is None or factor.value is not None or factor.open):
            cell = factor.cell
        places = [cell, *self._own_cells.get(name, ())]
        places += [factor.cell] if factor else layer.cells if layer else ()
        findings = {id(found): found for place in places for found in self._at.get(place, ())}
        devices = [name, *layer.equipment] if layer else []
        for device in (*devices, *self._designed.get(name, ())) if self._on_device else ():
            for found in self._on_device.get(spelling(device), ()):
                if row is None or self._is_in(found, row):
                    findings[id(found)] = found
        description = (factor and factor.description) or (layer and layer.description) or ""
        source = (factor and factor.source) or (layer and layer.source) or ""
        kind = "condition"
        if layer:
            tag = (factor.tag or "") if factor else name
            kind = layer.kind or described_kind(f"{layer.name} {description}", tag) or "other"
            cell = cell or layer.cells[0]
        return LayerFacts(kind, cell, description, source, tuple(findings.values()))

    def _is_in(self, finding: Finding, result: RowResult) -> bool:
        cells = (result.row.cell, *(factor.cell for factor in result.row.factors))
        return any(found is finding for cell in cells for found in self._at.get(cell, ()))
