"""The equipment that the credits rest on, with the test interval that each assumes."""

from collections.abc import Iterator

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import LayerResult
from lopa.analysis.devices import named_in
from lopa.analysis.submission.data_sheets import events_under, stated_for
from lopa.analysis.submission_results import CriticalEquipment
from lopa.analysis.tag_meanings import tags_of
from lopa.analysis.verification import design_rows
from lopa.model.cells import Cell, Number


def critical_equipment(assessment: Assessment) -> Iterator[CriticalEquipment]:
    """Each SIF and each layer that earns credit, taken apart as far as the study does."""
    tags = tags_of(assessment.study)
    designs = design_rows(assessment.study)
    specified = {sif: stated for sif, (_, stated) in stated_for(assessment).items()}
    for layer in assessment.layers:
        if layer.kind != "sif" and layer.pfd in (None, 1):
            continue
        described, stated = tags.layers.get(layer.id), specified.get(layer.id)
        interval = described.test_interval if described else None
        if layer.id in designs:
            for row in designs[layer.id]:
                names = tuple(named_in(row)) or (row.group or row.subsystem,)
                tests = row.test_interval, row.partial_test_interval
                yield _line(layer, names, row.subsystem, row.cell, *tests)
        elif events := events_under(layer.id, tags):
            for event in events:
                own = event.test_interval or interval
                yield _line(layer, (event.tag,), event.description, event.cell, own)
        else:
            names = layer.equipment
            if stated:
                names = (*stated.sensors, *stated.final_elements) or names
                interval = interval or stated.test_interval
            cell = described.cell if described else layer.cells[0]
            yield _line(layer, names or (layer.id,), layer.description, cell, interval)


def _line(
    layer: LayerResult,
    names: tuple[str, ...],
    description: str,
    cell: Cell,
    interval: Number | None,
    partial: Number | None = None,
) -> CriticalEquipment:
    return CriticalEquipment(
        equipment=names,
        description=description,
        layer=layer.id,
        pfd=layer.pfd,
        test_interval=interval.value if interval else None,
        partial_test_interval=partial.value if partial else None,
        cell=interval.cell if interval else cell,
    )
