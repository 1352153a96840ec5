"""The tables of the bow-tie analysis."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any

from lopa.analysis.bowtie_results import (
    CauseResult,
    HazardResult,
    NodeResult,
    RowResult,
    SequenceResult,
    SifResult,
)
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import Product, Text, some
from lopa.tables.attention import lacks_pfh
from lopa.tables.table import MET, NO_PFD_IS_ENOUGH, SIL, STANDING, YES_NO, Column, Table, standing

MODES: Mapping[Any, Text] = {"low": Text("low demand"), "high": Text("high demand")}
UNITS: Mapping[Any, Text] = {True: Text("per year"), False: Text("probability")}
MEASURES: Mapping[Any, Text] = {
    "frequency": UNITS[True],
    "probability": UNITS[False],
    "damage": Text("damage"),
}
CATEGORY_NAMES: Mapping[Any, Text] = {
    DEFAULT_CATEGORY: Text("damage"),
    f"{DEFAULT_CATEGORY}*": Text("{name}*", name=Text("damage")),
}
LAYER_KINDS: Mapping[Any, Text] = {
    "bpcs": Text("BPCS"),
    "alarm": Text("alarm"),
    "relief": Text("relief"),
    "sif": Text("SIF"),
    "passive": Text("passive"),
    "other": Text("other"),
}
EVENT_KINDS: Mapping[Any, Text] = {
    "cause": Text("cause"),
    "condition": Text("condition"),
    "barrier": Text("barrier"),
    "event": Text("basic event"),
    "node": Text("node"),
}
SEVERITIES: Mapping[Any, Text] = {
    "note": Text("note"),
    "warning": Text("warning"),
    "violation": Text("violation"),
}

HAZARD = Column("hazard", Text("Hazard"))
CATEGORY = Column("category", Text("Category"), "term", terms=CATEGORY_NAMES)
LIKELIHOOD = Column("likelihood", Text("Likelihood"), "number")
UNIT = Column("per_year", Text("Unit"), "term", terms=UNITS)
VERDICT = Column("met", Text("Target"), "term", standing, STANDING, attrgetter("met"))
CELL = Column("cell", Text("Cell"))
REQUIRED = (
    Column("required_pfd", Text("Required PFD"), "at_most"),
    Column("required_rrf", Text("Required RRF"), "at_least"),
    Column("required_pfh", Text("Required PFH (/h)"), "at_most"),
    Column("sil", Text("SIL"), "term", terms=SIL),
)


def by_category(figures: Mapping[str, float]) -> object:
    """Figures of several categories in one cell; a lone one needs no name."""
    if len(figures) <= 1:
        return next(iter(figures.values()), None)
    return [
        Text("{name}: {value:4}", name=CATEGORY_NAMES.get(name, name), value=value)
        for name, value in figures.items()
    ]


def _lone_category(hazard: HazardResult) -> str | None:
    """The name of a hazard's only category, which `by_category` does not show."""
    names = list(hazard.expected_damage)
    return names[0] if len(names) == 1 and names[0] not in CATEGORY_NAMES else None


def error_of(record: NodeResult | SequenceResult) -> float | None:
    """The relative error of multiplying the branches as if they were independent."""
    if not record.likelihood:
        return None
    return round(record.independent_likelihood / record.likelihood - 1, 12) + 0.0


INDEPENDENT = (
    Column("independent_likelihood", Text("If independent"), "number"),
    Column("independence_error", Text("Its error"), "share", error_of),
)

CATEGORIES = Table(
    "categories",
    Text("Expected damage"),
    lambda assessment: assessment.categories,
    (
        Column("id", Text("Category"), "term", terms=CATEGORY_NAMES),
        Column("expected_damage", Text("Expected damage"), "amount"),
        Column("unit", Text("Unit")),
        Column(
            "weighted",
            Text("Basis"),
            "term",
            terms={
                False: Text("likelihood × damage"),
                True: Text("no damage given: likelihood / tolerable frequency"),
            },
        ),
    ),
    Text("A layer with no PFD yet earns no credit. Categories are never added together."),
)

SIF_SIL = Column(
    None,
    Text("SIL"),
    "term",
    lambda sif: "none" if sif.attainable is False else sif.sil,
    {**SIL, "none": NO_PFD_IS_ENOUGH},
)

_SIF_STANDING = {**MET, "unshown": Text("PFH not shown")}


def _sif_standing(sif: SifResult) -> bool | str | None:
    return "unshown" if lacks_pfh(sif) else sif.met


SIFS = Table(
    "sifs",
    Text("SIL targets"),
    lambda assessment: assessment.sifs,
    (
        Column("id", Text("SIF")),
        Column("description", Text("Description")),
        Column("mode", Text("Mode"), "term", terms=MODES),
        Column("demand_rate", Text("Demands (/yr)"), "number"),
        Column("attainable", None),
        *REQUIRED[:-1],
        Column("sil", None),
        SIF_SIL,
        Column("achieved_pfd", Text("Achieved PFD"), "number"),
        Column("achieved_pfh", Text("Achieved PFH (/h)"), "number"),
        Column("met", Text("Target"), "term", _sif_standing, _SIF_STANDING, attrgetter("met")),
        Column("governing_target", None, get=lambda sif: sif.governing and sif.governing.label),
        Column("reason", Text("Governing target and working")),
        Column("uncovered_causes", None),
        Column("shared_with", None),
        Column("hazards", None),
        Column("cell", None),
    ),
    Text(
        "Required PFD = (tolerable risk − risk that the SIF does not cover) / risk that it "
        "covers, rounded down. The right SIL alone is not enough: the SIF must reach this PFD."
    ),
)

TARGETS = Table(
    "targets",
    Text("Targets"),
    lambda assessment: assessment.targets,
    (
        HAZARD,
        Column("name", Text("Limit on")),
        CATEGORY,
        Column("value", Text("Now"), "number"),
        Column("tolerable", Text("Tolerable"), "number"),
        Column("measure", Text("Unit"), "term", terms=MEASURES),
        VERDICT,
        Column("required_rrf", Text("Gap (RRF)"), "at_least"),
        Column("sifs", Text("SIF")),
        Column("met_with_sifs", Text("With open SIFs as required"), "term", terms=MET),
        CELL,
    ),
)

HAZARDS = Table(
    "hazards",
    Text("Hazards"),
    lambda assessment: assessment.hazards,
    (
        Column("id", Text("Hazard")),
        Column("likelihood", Text("Top event"), "number"),
        UNIT,
        Column(None, Text("Category"), get=_lone_category),
        Column("expected_damage", None),
        Column(None, Text("Expected damage"), "amount", lambda h: by_category(h.expected_damage)),
        Column("tolerable_damage", None),
        Column(None, Text("Tolerable damage"), "amount", lambda h: by_category(h.tolerable_damage)),
        VERDICT,
    ),
)


def row_working(result: RowResult) -> Product | Text:
    """The product that gives a row's likelihood, such as `0.1 × 0.1 × 0.01`.

    An open layer shows as `1 (TAG?)`, since it earns no credit.
    """
    row = result.row
    parts: list[float | str] = [result.initiating]
    if row.frequency and row.count and row.count.value != 1:
        parts = [row.frequency.value, row.count.value]
    for factor, chance in result.factors:
        is_open = chance == 1.0 and factor.value is None
        parts.append(f"1 ({factor.tag or ''}?)" if is_open else chance)
    if result.dependent:
        return Text(
            "Solved exactly, because the factors share events; the plain product {product} does "
            "not apply",
            product=Product(parts),
        )
    return Product(parts)


ROWS = Table(
    "rows",
    Text("LOPA rows"),
    lambda assessment: assessment.rows,
    (
        Column("id", Text("Scenario"), get=attrgetter("row.id")),
        Column("sheet", None, get=attrgetter("row.cell.sheet")),
        Column("row", None, get=attrgetter("row.cell.row")),
        Column("hazard", Text("Hazard"), get=attrgetter("row.hazard")),
        Column("cause", Text("Initiating event"), get=attrgetter("row.cause")),
        Column("consequence", Text("Consequence"), get=attrgetter("row.consequence")),
        Column("category", Text("Category"), "term", attrgetter("row.category"), CATEGORY_NAMES),
        Column("working", Text("Working"), get=row_working),
        LIKELIHOOD,
        UNIT,
        Column(None, Text("Cell"), get=attrgetter("row.cell")),
    ),
)

CONSEQUENCES = Table(
    "consequences",
    Text("Consequences"),
    lambda assessment: assessment.consequences,
    (
        HAZARD,
        Column("name", Text("Consequence")),
        CATEGORY,
        LIKELIHOOD,
        Column("tolerable", Text("Tolerable"), "number"),
        VERDICT,
        *REQUIRED,
        Column("sifs", Text("SIF")),
        Column("reason", Text("Why the SILs differ")),
    ),
    Text(
        "A layer with no PFD yet earns no credit. Where a target is missed, the required figures "
        "here are for one new SIF that covers every cause. For the SIFs that are named, see the "
        "SIL targets."
    ),
)

BARRIERS = Table(
    "barriers",
    Text("Barrier ranking"),
    lambda assessment: assessment.barriers,
    (
        Column("rank", Text("Rank"), "integer"),
        Column("id", Text("Barrier")),
        CATEGORY,
        Column("pfd", Text("PFD now"), "number"),
        Column("limit", Text("Limit"), "amount"),
        Column("limit_share", Text("Share of expected damage"), "share"),
    ),
    Text(
        "A barrier's limit is the most that improving it could gain: the fall in expected damage "
        "if it never failed. Each category is ranked on its own. A barrier with no PFD earns no "
        "credit yet."
    ),
    order=lambda barrier: barrier.rank,
)

LAYERS = Table(
    "layers",
    Text("Register of credited layers"),
    lambda assessment: assessment.layers,
    (
        Column("id", Text("Layer")),
        Column("description", Text("Description")),
        Column("kind", Text("Kind"), "term", terms=LAYER_KINDS),
        Column("pfd", Text("PFD"), "number"),
        Column("equipment", Text("Equipment")),
        Column("source", Text("Source")),
        Column("hazards", None),
        Column(None, Text("Hazards"), get=lambda layer: some(layer.hazards, 4)),
        Column(None, Text("Cells"), get=lambda layer: some(layer.cells, 4)),
    ),
    Text("A layer with no PFD yet earns no credit."),
)

NODES = Table(
    "nodes",
    Text("Event tree nodes"),
    lambda assessment: [node for hazard in assessment.hazards for node in hazard.nodes],
    (
        Column("hazard", Text("Hazard"), get=attrgetter("node.hazard")),
        Column("id", Text("Node"), get=attrgetter("node.id")),
        Column("description", Text("Description"), get=attrgetter("node.description")),
        Column("outcome", Text("Outcome"), "term", terms=YES_NO),
        Column("branch_probability", Text("Branch probability"), "number"),
        LIKELIHOOD,
        *INDEPENDENT,
        Column("damage", Text("Damage"), "amount", lambda r: r.node.damage and r.node.damage.value),
        Column("risk", None),
        Column(None, Text("Risk through it"), "amount", lambda result: by_category(result.risk)),
        Column("cell", Text("Cell"), get=attrgetter("node.cell")),
    ),
    Text("A node's risk is the expected damage of the sequences through it."),
)


def _path(sequence: SequenceResult) -> Text | str:
    return " → ".join(f"{name} ⊣" if name in sequence.stopped else name for name in sequence.path)


SEQUENCES = Table(
    "sequences",
    Text("Event tree sequences"),
    lambda assessment: [path for hazard in assessment.hazards for path in hazard.sequences],
    (
        HAZARD,
        Column("path", None),
        Column("stopped", None),
        Column(None, Text("Path"), get=_path),
        Column("outcome", Text("Outcome")),
        LIKELIHOOD,
        *INDEPENDENT,
        CATEGORY,
        Column("damage", Text("Damage"), "amount"),
        Column(
            "expected_damage",
            Text("Expected damage"),
            "amount",
            lambda path: None if path.damage is None else path.damage * path.likelihood,
        ),
        Column("cut_sets", None),
        Column(None, Text("Likeliest cut sets"), get=lambda s: ["·".join(c) for c in s.cut_sets]),
    ),
    Text(
        '⊣ marks a node at which a barrier works. "If independent" is the plain product of the '
        "branch probabilities, to compare with the exact likelihood. A tree of more than 300 "
        "paths lists only the 50 with the highest product; its totals still count every path."
    ),
)

CONTRIBUTIONS = Table(
    "contributions",
    Text("Contributions"),
    lambda assessment: [part for hazard in assessment.hazards for part in hazard.contributions],
    (
        HAZARD,
        Column("id", Text("Event")),
        Column("label", None),
        Column("kind", Text("Kind"), "term", terms=EVENT_KINDS),
        CATEGORY,
        Column("positive", Text("Positive contribution"), "amount"),
        Column("negative", Text("Negative contribution"), "amount"),
        Column("top_event_negative", Text("Negative contribution to the top event"), "number"),
    ),
    Text(
        "The change in the hazard's expected damage. Positive: if the event were certain, or the "
        "barrier never failed. Negative: if the event never occurred, or the barrier never "
        "worked."
    ),
    as_is=True,
)


def _per_hour(cause: CauseResult) -> float | None:
    return cause.tolerable / HOURS_PER_YEAR if cause.per_year and cause.tolerable else None


CAUSES = Table(
    "causes",
    Text("Tolerable initiating events"),
    lambda assessment: assessment.causes,
    (
        HAZARD,
        Column("name", Text("Initiating event")),
        Column("likelihood", Text("Now"), "number"),
        Column("tolerable", Text("Tolerable"), "at_most"),
        UNIT,
        Column("tolerable_per_hour", Text("Tolerable (/h)"), "at_most", _per_hour),
        Column("governing_target", Text("Limit on"), get=attrgetter("governing.name")),
        CELL,
    ),
    Text(
        "Reverse analysis: the highest frequency or probability that one cause may have, if the "
        "other causes and the layers stay as they are. A blank means that the other causes alone "
        "exceed the target."
    ),
)

FINDINGS = Table(
    "findings",
    Text("Findings"),
    lambda assessment: assessment.findings,
    (
        Column("severity", Text("Severity"), "term", terms=SEVERITIES),
        Column("code", Text("Code")),
        Column("subject", Text("Subject")),
        CELL,
        Column("message", Text("Finding")),
        Column("other_cells", None),
        Column(None, Text("Also in"), get=lambda finding: some(finding.other_cells, 4)),
        Column("accepted", Text("Accepted because")),
    ),
)

TABLES = (
    CATEGORIES, SIFS, TARGETS, HAZARDS, CONSEQUENCES, BARRIERS, FINDINGS,
    ROWS, NODES, SEQUENCES, CONTRIBUTIONS, CAUSES, LAYERS,
)  # fmt: skip
