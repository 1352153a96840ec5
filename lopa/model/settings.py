"""Settings of a study, given on its Study sheet."""

from typing import Literal

from pydantic import Field

from lopa.model.cells import Frozen

HOURS_PER_YEAR = 8760.0


class Settings(Frozen):
    """Every choice of method, and every limit of the review rules."""

    causes: Literal["summed", "each"] = "summed"
    """Whether a tolerable frequency bounds the sum of the causes or each cause."""
    sil_edges: Literal["standard", "up"] = "standard"
    """`up` makes a required PFD of exactly 0.01 SIL 2."""
    mission_time: float | None = Field(default=None, gt=0)
    """Hours, for basic events that have a rate and no time of their own."""
    high_demand_rate: float = Field(default=1.0, gt=0)
    """Demands a year above which a SIF's target is a PFH."""
    layer_order: Literal["kind", "columns"] = "kind"
    """By `kind`, relief and passive layers act after a SIF wherever their column stands."""
    beta_scaling: Literal["given", "scaled"] = "given"
    fault_tolerance: Literal["iec61511", "route1h"] = "iec61511"

    bpcs_min_pfd: float = Field(default=0.1, ge=0, le=1)
    bpcs_max_layers: int = Field(default=2, ge=0)
    bpcs_min_rate: float = Field(default=1e-5, ge=0)
    """Per hour."""
    alarm_min_pfd: float = Field(default=0.1, ge=0, le=1)
    max_modifier_credit: float = Field(default=100.0, ge=1)
    max_demands_per_test: float = Field(default=2.0, gt=0)
    max_sil: int = Field(default=3, ge=1, le=4)

    frequency_error_factor: float | None = Field(default=None, ge=1)
    """For causes that have none of their own."""
    pfd_error_factor: float | None = Field(default=None, ge=1)
    """For barriers that have none of their own."""
    samples: int = Field(default=10_000, ge=100, le=1_000_000)
    seed: int = Field(default=1, ge=0)

    plant_life: float | None = Field(default=None, gt=0, le=1000)
    """Years."""
    disproportion_factor: float | None = Field(default=None, ge=1)
    benefit_discount_rate: float | None = Field(default=None, ge=0, le=0.5)
    cost_discount_rate: float | None = Field(default=None, ge=0, le=0.5)
    tolerable_deaths: float | None = Field(default=None, gt=0)
    """Expected deaths a year, on the whole site."""
    fn_frequency: float | None = Field(default=None, gt=0)
    """The F-N criterion is fn_frequency × (fn_deaths / N) ** fn_slope, for N from fn_deaths."""
    fn_deaths: float | None = Field(default=None, ge=1)
    fn_slope: float | None = Field(default=None, ge=0, le=10)
    response_share: float | None = Field(default=None, gt=0, le=1)
    """Of the process safety time."""
