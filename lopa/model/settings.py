"""Settings of a study, given on its Study sheet."""

from typing import Annotated, Literal, get_args

from msgspec import Meta

from lopa.model.cells import Frozen

HOURS_PER_YEAR = 8760.0


class Settings(Frozen, frozen=True, kw_only=True):
    """Every choice of method, and every limit of the review rules."""

    causes: Literal["summed", "each"] = "summed"
    """Whether a tolerable frequency bounds the sum of the causes or each cause."""
    sil_edges: Literal["standard", "up"] = "standard"
    """`up` makes a required PFD of exactly 0.01 SIL 2."""
    mission_time: Annotated[float, Meta(gt=0)] | None = None
    """Hours, for basic events that have a rate and no time of their own."""
    high_demand_rate: Annotated[float, Meta(gt=0)] = 1.0
    """Demands a year above which a SIF's target is a PFH."""
    layer_order: Literal["kind", "columns"] = "kind"
    """By `kind`, relief and passive layers act after a SIF wherever their column stands."""
    beta_scaling: Literal["given", "scaled"] = "given"
    fault_tolerance: Literal["iec61511", "route1h"] = "iec61511"

    bpcs_min_pfd: Annotated[float, Meta(ge=0, le=1)] = 0.1
    bpcs_max_layers: Annotated[int, Meta(ge=0)] = 2
    bpcs_min_rate: Annotated[float, Meta(ge=0)] = 1e-5
    """Per hour."""
    alarm_min_pfd: Annotated[float, Meta(ge=0, le=1)] = 0.1
    max_modifier_credit: Annotated[float, Meta(ge=1)] = 100.0
    max_demands_per_test: Annotated[float, Meta(gt=0)] = 2.0
    max_sil: Annotated[int, Meta(ge=1, le=4)] = 3

    frequency_error_factor: Annotated[float, Meta(ge=1)] | None = None
    """For causes that have none of their own."""
    pfd_error_factor: Annotated[float, Meta(ge=1)] | None = None
    """For barriers that have none of their own."""
    samples: Annotated[int, Meta(ge=100, le=1_000_000)] = 10_000
    seed: Annotated[int, Meta(ge=0)] = 1

    plant_life: Annotated[float, Meta(gt=0, le=1000)] | None = None
    """Years."""
    disproportion_factor: Annotated[float, Meta(ge=1)] | None = None
    benefit_discount_rate: Annotated[float, Meta(ge=0, le=0.5)] | None = None
    cost_discount_rate: Annotated[float, Meta(ge=0, le=0.5)] | None = None
    tolerable_deaths: Annotated[float, Meta(gt=0)] | None = None
    """Expected deaths a year, on the whole site."""
    fn_frequency: Annotated[float, Meta(gt=0)] | None = None
    """The F-N criterion is fn_frequency × (fn_deaths / N) ** fn_slope, for N from fn_deaths."""
    fn_deaths: Annotated[float, Meta(ge=1)] | None = None
    fn_slope: Annotated[float, Meta(ge=0, le=10)] | None = None
    response_share: Annotated[float, Meta(gt=0, le=1)] | None = None
    """Of the process safety time."""


def bounds_of(setting: str) -> Meta:
    """The limits that a setting's annotation puts on its value.

    >>> bounds_of("max_sil").le, bounds_of("plant_life").gt, bounds_of("causes").le
    (4, 0, None)
    """
    kind = Settings.__annotations__[setting]
    found = [part for each in (kind, *get_args(kind)) for part in get_args(each)]
    return next((part for part in found if isinstance(part, Meta)), Meta())
