"""The parts of a study as the rows of the sheets beside LOPA."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from lopa.language import Language
from lopa.model.cells import Frozen, Number
from lopa.model.design import VotedGroup
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.study import Layer, Study
from lopa.model.submission_inputs import Specification
from lopa.model.tree_models import BasicEvent, CommonCauseGroup, Gate
from lopa.reader.build.sheets import columns
from lopa.reader.build.sheets.choices import (
    ACTS,
    BRANCHES,
    EVENT_KINDS,
    EVERY,
    FAULT_ACTIONS,
    GATE_USES,
    GATES,
    LAYER_KINDS,
    SAME_GROUP,
    STATES,
)
from lopa.reader.build.sheets.columns import ACTIONS, EXPOSURE, SRS
from lopa.reader.build.sheets.form import Choices, Form
from lopa.write.template.quoting import NameQuoter
from lopa.write.template.sheet_content import SheetContent, Value, page_of

INPUTS_IN_A_CELL = 1000
"""Characters. A longer list goes on in the next row, where it can still be read and printed."""

Values = dict[str, Value]


def _plain(form: Form, part: Frozen) -> Values:
    """The texts and numbers of a part, whose fields are named like the form's columns."""
    values: Values = {}
    for key in form.by_key:
        value = getattr(part, key, None)
        if isinstance(value, Number):
            values[key] = value.value
        elif isinstance(value, str | float):
            values[key] = value
    return values


class TableWriter:
    """Writes the sheets that are a header and rows."""

    def __init__(self, study: Study, say: Language, tags: NameQuoter, hazards: NameQuoter) -> None:
        self._study, self._say, self._tags, self._hazards = study, say, tags, hazards

    def pages(self, further_layers: Iterable[Layer]) -> list[SheetContent]:
        """The sheets that have rows."""
        study = self._study
        rows: dict[str, Iterable[Values]] = {
            "layers": map(self._layer, (*study.layers, *further_layers)),
            "fault_trees": self._fault_trees(),
            "event_trees": self._event_trees(),
            "criteria": (_plain(columns.CRITERIA, criterion) for criterion in study.criteria),
            "options": (
                _plain(columns.OPTIONS, option) | {"layer": self._tags(option.layer)}
                for option in study.options
            ),
            "sif_design": map(self._voted_group, study.designs),
            "accepted": (_plain(columns.ACCEPTED, item) for item in study.acceptances),
            "ranges": (_plain(columns.RANGES, item) for item in study.ranges),
            "srs": map(self._specification, study.specifications),
            "exposure": (
                _plain(EXPOSURE, e) | {"hazard": e.hazard or self._word(EVERY, "every")}
                for e in study.exposures
            ),
            "actions": (
                _plain(ACTIONS, action) | {"state": self._word(STATES, action.state)}
                for action in study.actions
            ),
        }
        pages = (page_of(form, self._say.code, list(rows[form.key])) for form in columns.TABLES)
        return [page.without_empty_columns() for page in pages if page.rows]

    def _word(self, choices: Choices, key: str | None) -> str | None:
        return choices.wordings[key].spelling(self._say.code) if key else None

    def _layer(self, layer: Layer) -> Values:
        values = _plain(columns.LAYERS, layer)
        if layer.open or layer.gate:
            values["pfd"] = self._tags.in_place_of_a_number(layer.gate) if layer.gate else "?"
        elif layer.pfd is None and layer.kind is None:
            values["pfd"] = "-"  # a long tag alone in its row would be taken for a remark
        return values | {
            "tag": self._tags(layer.tag),
            "kind": self._word(LAYER_KINDS, layer.kind),
            "acts": self._word(ACTS, layer.acts),
            "equipment": self._tags.listed(layer.equipment),
        }

    def _voted_group(self, group: VotedGroup) -> Values:
        return _plain(columns.SIF_DESIGN, group) | {
            "sif": self._tags(group.sif),
            "voting": self._word(SAME_GROUP, "same") if group.joins else group.voting,
            "equipment": self._tags.listed(group.equipment),
            "on_detected_fault": self._word(FAULT_ACTIONS, group.on_detected_fault),
        }

    def _specification(self, row: Specification) -> Values:
        values = _plain(SRS, row) | {
            "sif": row.sif or self._word(EVERY, "every"),
            "sensors": self._tags.listed(row.sensors),
            "final_elements": self._tags.listed(row.final_elements),
        }
        return values | {entry.key: entry.text for entry in row.unread}

    def _fault_trees(self) -> Iterator[Values]:
        study = self._study
        for gate in study.gates:
            vote = f"{gate.minimum}oo{len(gate.inputs)}"
            word = vote if gate.kind == "atleast" else self._word(GATES, gate.kind)
            use = self._word(GATE_USES, "helper" if gate.helper else None)
            yield from self._listing(gate, {"gate": word, "kind": use}, gate.inputs)
        for event in study.events:
            values = self._part(event)
            alone = not any(value for key, value in values.items() if key != "tag")
            named = alone or event.kind != "basic"
            yield values | {"kind": self._word(EVENT_KINDS, event.kind if named else None)}
        for group in study.common_causes:
            numbers = [factor.value for factor in group.factors]
            listed = "; ".join(map(repr, numbers)).replace(".", self._say.decimal)
            factors: Value = numbers[0] if len(numbers) == 1 else listed
            values = {"gate": self._word(GATES, group.model), "factors": factors}
            yield from self._listing(group, values, group.members)

    def _part(self, part: BasicEvent | Gate | CommonCauseGroup) -> Values:
        return _plain(columns.FAULT_TREES, part) | {"tag": self._tags(part.tag), "kind": None}

    def _listing(
        self, part: Gate | CommonCauseGroup, values: Values, inputs: Iterable[str]
    ) -> Iterator[Values]:
        values = self._part(part) | values
        items: list[str] = []
        length = 0
        for item in map(self._tags.item, inputs):
            if items and length + len(item) > INPUTS_IN_A_CELL:
                yield values | {"inputs": ", ".join(items)}
                values, items, length = {}, [], 0
            items.append(item)
            length += len(item) + 2
        yield values | {"inputs": ", ".join(items)}

    def _event_trees(self) -> Iterator[Values]:
        names: dict[str, list[str]] = defaultdict(list)
        for node in self._study.nodes:
            names[node.hazard].append(node.id)
        spellers = {hazard: NameQuoter(ids) for hazard, ids in names.items()}
        for node in self._study.nodes:
            spell = spellers[node.hazard]
            values = _plain(columns.EVENT_TREES, node)
            if node.event:
                values["probability"] = self._tags.in_place_of_a_number(node.event)
            elif node.rest:
                values["probability"] = self._word(BRANCHES, "rest")
            yield values | {
                "hazard": self._hazards(node.hazard),
                "id": spell(node.id),
                "after": spell.listed(node.after),
                "barriers": self._tags.listed(node.barriers),
                "if_stopped": spell(node.if_stopped or ""),
                "category": None if node.category == DEFAULT_CATEGORY else node.category,
            }
