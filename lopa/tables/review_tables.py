"""The tables of the review: verification, options and uncertainty."""

from operator import attrgetter
from typing import Any

from lopa.model.text import Text
from lopa.tables.table import MET, SIL, YES_NO, Column, Table

_SIF = Column("sif", Text("SIF"))
_MODE = Column("mode", Text("Target as"), "term", terms={"low": Text("PFD"), "high": Text("PFH")})
_PFD = Column("pfd", Text("PFDavg"), "number")
_PFH = Column("pfh", Text("PFH (/h)"), "number")
_TRIPS = Column("spurious_trip_rate", Text("Spurious trips (/yr)"), "number")
_TOLERANCE = Column("fault_tolerance", Text("Fault tolerance"), "integer")
_ARCHITECTURE = Column("architecture_sil", Text("Architecture allows"), "term", terms=SIL)
_INTERVAL = Column("longest_test_interval", Text("Longest test interval (h)"), "at_most")
_CATEGORY = Column("category", Text("Category"))
_DAMAGE = Column("expected_damage", Text("Expected damage"), "amount")
_TARGET = (
    Column("hazard", Text("Hazard"), get=attrgetter("target.hazard")),
    Column("name", Text("Target"), get=attrgetter("target.name")),
    Column("category", Text("Category"), get=attrgetter("target.category")),
    Column("tolerable", Text("Tolerable"), "number", attrgetter("target.tolerable")),
)
_PERCENTILES = (
    Column("p5", Text("5th percentile"), "number", attrgetter("percentiles.p5")),
    Column("p50", Text("Median"), "number", attrgetter("percentiles.p50")),
    Column("p95", Text("95th percentile"), "number", attrgetter("percentiles.p95")),
    Column("mean", Text("Mean"), "number"),
)
_OPTION = (
    Column("layer", Text("Layer"), get=lambda r: r.option and r.option.layer),
    Column("option", Text("Option"), get=lambda r: r.option and r.option.name),
    Column("pfd", Text("PFD"), "number", lambda r: r.option and r.option.pfd.value),
    Column("cost", Text("Cost"), "amount", lambda r: _cost(r.option)),
)


def _cost(option: Any) -> float | None:
    return option.cost.value if option and option.cost else None


VERIFICATION = Table(
    "verification",
    Text("SIF verification"),
    attrgetter("review.verifications"),
    (
        _SIF,
        Column("cell", None),
        Column("mode", None),
        Column("required_sil", Text("Required SIL"), "term", terms=SIL),
        Column("required_pfd", Text("Required PFD"), "at_most"),
        Column("required_pfh", Text("Required PFH (/h)"), "at_most"),
        _PFD,
        _PFH,
        Column("failure_sil", None),
        Column("architecture_sil", None),
        Column("capability_sil", None),
        Column("achieved_sil", Text("Achieved SIL"), "term", terms=SIL),
        Column("limited_by", None),
        Column("met", Text("Target"), "term", terms=MET),
        _TRIPS,
        _INTERVAL,
        Column("remark", Text("What limits it")),
    ),
    Text(
        "The achieved SIL is the lowest of three: the SIL of the PFD or PFH, the SIL that the "
        "fault tolerance allows, and the systematic capability if it is given. The longest test "
        "interval assumes that all groups are proof-tested at that interval."
    ),
)

SUBSYSTEMS = Table(
    "subsystems",
    Text("Subsystems"),
    attrgetter("review.subsystems"),
    (
        _SIF,
        Column("subsystem", Text("Subsystem")),
        _PFD,
        _PFH,
        Column("share", Text("Share of the SIF"), "share"),
        _TOLERANCE,
        _ARCHITECTURE,
        _TRIPS,
    ),
)

GROUPS = Table(
    "voted_groups",
    Text("Voted groups"),
    attrgetter("review.groups"),
    (
        _SIF,
        Column("subsystem", Text("Subsystem"), get=attrgetter("group.subsystem")),
        Column("group", Text("Group"), get=attrgetter("group.group")),
        Column("equipment", None),
        Column("voting", Text("Voting"), get=attrgetter("group.voting")),
        Column("lambda_d", Text("Lambda D (/h)"), "number", attrgetter("group.lambda_d.value")),
        Column(
            "test_interval",
            Text("Test interval (h)"),
            "amount",
            attrgetter("group.test_interval.value"),
        ),
        Column("pfh", None),
        Column("simplified_pfd", Text("PFDavg by formula"), "number"),
        Column("exact_pfd", Text("PFDavg, exact"), "number"),
        Column("pfd", Text("Counted"), "number"),
        Column("method", None),
        Column("fault_tolerance", None),
        Column("sff", Text("SFF"), "share"),
        Column("sil_iec61511", Text("IEC 61511 allows"), "term", terms=SIL),
        Column("sil_route1h", Text("Route 1H allows"), "term", terms=SIL),
        Column("systematic_capability", Text("Capability"), "term", terms=SIL),
        Column("spurious_trip_rate", None),
        _INTERVAL,
        Column("cell", Text("Cell"), get=attrgetter("group.cell")),
    ),
    Text(
        "A group's longest test interval assumes that the other groups keep their present "
        "intervals."
    ),
)

PLAN = Table(
    "plan",
    Text("What to build"),
    lambda assessment: filter(None, [assessment.review.plan]),
    (
        Column(
            "options",
            None,
            get=lambda plan: [{"layer": o.layer, "option": o.name} for o in plan.options],
        ),
        Column("cost", None),
        Column("optimal", None),
        Column("lower_bound", None),
        Column("met", None),
        Column("summary", Text("Result")),
    ),
)

STEPS = Table(
    "steps",
    Text("Order of implementation"),
    attrgetter("review.steps"),
    (
        Column("step", Text("Step"), "integer"),
        *_OPTION,
        Column("needed", Text("In the set"), "term", lambda r: r.option and r.needed, YES_NO),
        Column("total_cost", Text("Cost so far"), "amount"),
        _CATEGORY,
        _DAMAGE,
        Column("share", Text("Reduction, %"), "share"),
        Column("targets_missed", Text("Targets missed"), "integer"),
    ),
    Text(
        "Step 0 is the study as it stands. The chosen options come first, in order of risk "
        "reduction per unit of cost (or of risk reduction, if no costs are given). Later steps "
        "show what further spending would gain. An option replaces any earlier option for the "
        "same layer, together with its cost."
    ),
)

OPTIONS = Table(
    "options",
    Text("What each option would give"),
    attrgetter("review.options"),
    (
        Column("after_step", Text("After step"), "integer"),
        *_OPTION,
        _CATEGORY,
        _DAMAGE,
        Column("reduction", Text("Reduction"), "amount"),
        Column("share", Text("Reduction, %"), "share"),
        Column("reduction_per_cost", Text("Reduction for cost"), "number"),
        Column("cell", None, get=attrgetter("option.cell")),
    ),
    Text(
        "Each option is tried on its own: first on the study as it stands (step 0), then after "
        "each chosen step."
    ),
)

SHORTFALLS = Table(
    "shortfalls",
    Text("Targets that the options do not reach"),
    attrgetter("review.shortfalls"),
    (
        *_TARGET,
        Column("value", Text("Now"), "number", attrgetter("target.value")),
        Column("best", Text("With the set"), "number"),
        Column("required_rrf", Text("RRF still needed"), "at_least"),
    ),
)

MARGINS = Table(
    "margins",
    Text("Margins to the next SIL"),
    attrgetter("review.margins"),
    (
        _SIF,
        _MODE,
        Column("required", Text("Required"), "at_most"),
        Column("sil", Text("Required SIL"), "term", terms=SIL),
        Column("to_higher_sil", Text("Factor to a higher SIL"), "number"),
        Column("to_lower_sil", Text("Factor to a lower SIL"), "number"),
        Column("design_margin", Text("Required / achieved"), "at_most"),
        Column("first_input", Text("Input that moves it first")),
    ),
    Text("A factor near 1 means that a small change of the inputs changes the SIL."),
)

SENSITIVITIES = Table(
    "sensitivities",
    Text("Inputs that move each target"),
    attrgetter("review.sensitivities"),
    (
        _SIF,
        Column("input", Text("Input")),
        Column("cell", Text("Cell")),
        Column("value", Text("Value"), "number"),
        Column("low", Text("Low end"), "number"),
        Column("high", Text("High end"), "number"),
        Column("required", None),
        Column("required_at_low", Text("Required at the low end"), "at_most"),
        Column("required_at_high", Text("Required at the high end"), "at_most"),
        Column("higher_sil_at", Text("Next SIL at"), "at_most"),
    ),
    Text(
        "One input is varied at a time, by its error factor, or by a factor of 3 if it has none. "
        "Other SIFs with no PFD yet are taken at their required PFDs. The required figure is a "
        "PFD, or a PFH in high demand; 0 means that no SIF would be enough."
    ),
)

TARGET_SPREADS = Table(
    "target_uncertainty",
    Text("Chance that each target holds"),
    attrgetter("review.target_spreads"),
    (
        *_TARGET,
        *_PERCENTILES,
        Column("chance", Text("Chance now"), "share"),
        Column("chance_with_sifs", Text("Chance with open SIFs at their targets"), "share"),
    ),
    Text(
        "In each Monte Carlo sample, a tag has one value wherever it is used. Each input is "
        "lognormal: the stated value is its median, and the error factor is its 95th percentile "
        "divided by the median."
    ),
)

SIF_SPREADS = Table(
    "sif_uncertainty",
    Text("Uncertainty of the SIF targets"),
    attrgetter("review.sif_spreads"),
    (
        _SIF,
        _MODE,
        *_PERCENTILES,
        Column("chance_of_sil", Text("Chance that the SIL is enough"), "share"),
        Column("chance_met", Text("Chance that the achieved figure is enough"), "share"),
    ),
    Text("Percentiles of the required PFD or PFH; 0 means that no SIF would be enough."),
)

DAMAGE_SPREADS = Table(
    "damage_uncertainty",
    Text("Uncertainty of the expected damage"),
    attrgetter("review.damage_spreads"),
    (_CATEGORY, *_PERCENTILES),
)

TABLES = (
    VERIFICATION,
    SUBSYSTEMS,
    GROUPS,
    PLAN,
    STEPS,
    OPTIONS,
    SHORTFALLS,
    MARGINS,
    SENSITIVITIES,
    TARGET_SPREADS,
    SIF_SPREADS,
    DAMAGE_SPREADS,
)
