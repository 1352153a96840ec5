"""Open-PHA safeguards, enabling events and conditional modifiers as layers and factors."""

from collections import defaultdict
from functools import partial

from lopa.exchange.openpha.json_records import JsonRecord
from lopa.language.kinds import layer_kind
from lopa.model.cells import Number
from lopa.model.rows import Factor, LayerKind, Role
from lopa.model.study import Layer
from lopa.model.text import Text
from lopa.reader.cells.grid import Content
from lopa.reader.values import Names, is_blank, is_open, read_probability

_SILS = ("Sil1", "Sil2", "Sil3", "Sil4")


class CreditReader:
    """Reads credits: as probabilities in an explicit study, else as orders of magnitude."""

    def __init__(self, study: JsonRecord) -> None:
        settings = study.part("Settings")
        self.implicit = settings.text("Lopa_Mode") == "Implicit"
        self._read = partial(read_probability, scale="credits" if self.implicit else "pfd")
        self._hidden = _hidden_columns(settings.part("Column_Visibility"))
        self._safeguards = study.by_id("Safeguards")
        self._layers: dict[JsonRecord, Layer] = {}
        self._names = Names(filter(None, map(_own_tag, self._safeguards.values())))
        self.hidden: set[Factor] = set()
        """The factors read so far whose columns the study hides."""

    def conditions(self, owner: JsonRecord, key: str, prefix: str, role: Role) -> list[Factor]:
        """The enabling events or conditional modifiers of a record."""
        column = f"{prefix}_Credit" if self.implicit else f"{prefix}_Probability"
        factors: list[Factor] = []
        for record in owner.children(key):
            description = record.text(f"{prefix}_Description")
            if number := record.value(column, self._read):
                name = f"{'EE' if role == 'enabling' else 'CM'} {len(factors) + 1}"
                factor = Factor(
                    role=role,
                    name=name,
                    cell=number.cell,
                    value=number.value,
                    description=description,
                )
                factors.append(factor)
            elif description:
                message = Text("A condition has no probability, so it earns no credit.")
                record.log.note("no-credit", "note", record.cell(column), message)
        if self._hidden & {key, column}:
            self.hidden.update(factors)
        return factors

    def barriers(self, owner: JsonRecord) -> list[Factor]:
        """The record's safeguards that are marked as IPLs. The first SIF comes last."""
        safeguards = owner.targets("Safeguard_IDs", self._safeguards)
        layers = [self._layer(safeguard) for safeguard in safeguards if _is_credited(safeguard)]
        sif = next((layer for layer in layers if layer.kind == "sif"), None)
        others = [layer for layer in layers if layer is not sif]
        named: list[tuple[Layer, Role, str]] = [
            (layer, "ipl", f"IPL {number}") for number, layer in enumerate(others, 1)
        ]
        if sif:
            named.append((sif, "sif", "SIF"))
        factors = [
            Factor(
                role=role,
                name=name,
                cell=layer.pfd_cell or layer.cell,
                tag=layer.tag,
                value=layer.pfd.value if layer.pfd else None,
                open=layer.open,
                kind=layer.kind,
            )
            for layer, role, name in named
        ]
        if self._hidden & {"Safeguard_IDs", "Ipl_Credit" if self.implicit else "Pfd"}:
            self.hidden.update(factor for factor in factors if not factor.open)
        return factors

    def spelled(self, cause: str) -> str:
        """A cause's text. If it is only a safeguard's tag, spell it alike, to make one event."""
        return self._names.find(cause) or cause

    def layers(self) -> tuple[Layer, ...]:
        """One for each tag in use. Where records give a tag several PFDs, the rows keep them."""
        by_tag = defaultdict(list)
        for layer in self._layers.values():
            by_tag[layer.tag].append(layer)
        return tuple(
            same[0]
            if len({layer.pfd and layer.pfd.value for layer in same}) == 1
            else same[0].replace(pfd=None, open=False)
            for same in by_tag.values()
        )

    def _layer(self, safeguard: JsonRecord) -> Layer:
        if safeguard not in self._layers:
            column = "Ipl_Credit" if self.implicit else "Pfd"
            pfd: Number | None = safeguard.value(column, self._read)
            kind = _kind(safeguard)
            if pfd is None and kind != "sif":
                message = Text("An IPL has no PFD, so it is taken as open and earns no credit.")
                safeguard.log.note("no-credit", "warning", safeguard.cell(column), message)
            self._layers[safeguard] = Layer(
                tag=self._tag(safeguard),
                cell=safeguard.cell(),
                description=safeguard.text("Safeguard"),
                kind=kind,
                pfd=pfd,
                open=pfd is None,
                pfd_cell=safeguard.cell(column),
                source=safeguard.text("Safeguard_Comments"),
            )
        return self._layers[safeguard]

    def _tag(self, safeguard: JsonRecord) -> str:
        """Its own tag, or one from its place in the list of safeguards."""
        if tag := _own_tag(safeguard):
            return self._names.spell(tag)
        tag = f"SG-{safeguard.number}"
        while self._names.find(tag):
            tag += "A"
        return self._names.define(tag)


def _own_tag(safeguard: JsonRecord) -> str:
    """A safeguard's tag, if it has a real one.

    N/A and TBD are no tags, or all safeguards so marked would be one device. A bare number gets a
    prefix, since a workbook would read it as a PFD.
    """
    tag = Content("text", safeguard.text("Ipl_Tag"))
    if not tag.text or is_blank(tag) or is_open(tag):
        return ""
    return tag.text if any(map(str.isalpha, tag.text)) else f"IPL-{tag.text}"


def _is_credited(safeguard: JsonRecord) -> bool:
    marked = safeguard.flag("Is_Ipl")
    if marked is None and (safeguard.text("Pfd") or safeguard.text("Ipl_Credit")):
        message = Text("A safeguard has a PFD but is not marked as an IPL, so it earns no credit.")
        safeguard.log.note("no-credit", "warning", safeguard.cell("Is_Ipl"), message)
    if not marked:
        return False
    if disabled := safeguard.flag("Disabled"):
        message = Text("A safeguard is disabled, so it earns no credit.")
        safeguard.log.note("no-credit", "note", safeguard.cell(), message)
    return not disabled


def _kind(safeguard: JsonRecord) -> LayerKind | None:
    kinds = [layer_kind(safeguard.text(key)) for key in ("Safeguard_Type", "Safeguard_Category")]
    if safeguard.text("Selected_Sil") in _SILS or "sif" in kinds:
        return "sif"
    return kinds[0] or kinds[1]


def _hidden_columns(visibility: JsonRecord) -> set[str]:
    """The hidden columns of the worksheet and of its safeguards."""
    hidden = set()
    pending = [visibility.fields.get(key) for key in ("Nodes_Children", "Safeguards_Children")]
    while pending:
        if isinstance(columns := pending.pop(), dict):
            hidden |= {name for name, shown in columns.items() if shown is False}
            pending += columns.values()
    return hidden
