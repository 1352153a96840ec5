"""The records of the bow-tie analysis. Likelihoods are per year or probabilities, by hazard."""

import math
from typing import Literal, NamedTuple

from msgspec import Struct

from lopa.model.cells import Cell
from lopa.model.rows import BARRIER_ROLES, DEFAULT_CATEGORY, Factor, LayerKind, Row
from lopa.model.text import Text
from lopa.model.tree_models import Node

Mode = Literal["low", "high"]


class CategoryResult(Struct):
    """The expected damage of one category."""

    id: str
    expected_damage: float
    unit: str
    weighted: bool
    """The sheet gives no damage, so each consequence weighs 1 / its tolerable frequency."""


class RowResult(Struct, gc=False):
    """A LOPA row, with its working."""

    row: Row
    per_year: bool
    initiating: float
    """The cause's frequency or probability, with its count."""
    factors: tuple[tuple[Factor, float], ...]
    """Each factor that counts, with its probability; an open one has 1."""
    likelihood: float
    dependent: bool
    """Factors share events or tests, so `likelihood` is not their plain product."""
    unmitigated: float
    before_sif: float
    consequence: "ConsequenceResult | None"
    sifs: tuple[str, ...]

    @property
    def layers_pfd(self) -> float | None:
        """The PFD of the row's barriers together, allowing for what they share."""
        if self.dependent:
            return self.likelihood / self.unmitigated if self.unmitigated else None
        pfds = [pfd for factor, pfd in self.factors if factor.role in BARRIER_ROLES]
        return math.prod(pfds, start=1.0)


class ConsequenceResult(Struct, gc=False):
    """A consequence against its target. The required figures are those of one more SIF that
    covers every cause, and are given only where there is a gap."""

    hazard: str
    name: str
    category: str
    cell: Cell
    likelihood: float
    tolerable: float | None
    met: bool | None
    met_with_sifs: bool | None
    required_rrf: float | None
    required_pfd: float | None
    required_pfh: float | None
    sil: int | None
    sifs: tuple[str, ...]
    """The SIFs that already bear on it."""
    reason: Text | None = None
    """Why its SIL is not that of those SIFs."""


class NodeResult(Struct):
    """A node of an event tree."""

    node: Node
    outcome: bool
    """It is a leaf."""
    branch_probability: float | None
    """None where it differs from parent to parent, or only a redirect leads here."""
    barriers: tuple[tuple[str, float], ...]
    likelihood: float
    risk: dict[str, float]
    independent_likelihood: float
    """What multiplying the branches as if they were independent gives."""


class SequenceResult(Struct):
    """One path from the top event to its end."""

    hazard: str
    path: tuple[str, ...]
    stopped: tuple[str, ...]
    """The nodes of the path at which a barrier worked."""
    outcome: str | None
    """The leaf; None where a barrier ends the sequence."""
    likelihood: float
    independent_likelihood: float
    category: str
    damage: float | None
    cut_sets: tuple[tuple[str, ...], ...]
    """The most probable minimal cut sets, where the path is linked to fault trees."""


class Contribution(Struct, gc=False):
    """The change in a hazard's expected damage if one event's probability went to 1 (positive)
    or to 0 (negative). For a barrier it is its reliability that goes to 1 or 0."""

    hazard: str
    id: str
    label: str
    kind: Literal["cause", "condition", "barrier", "event", "node"]
    category: str
    positive: float | None
    """None for a cause given as a frequency, which has no upper end."""
    negative: float | None
    top_event_negative: float | None
    """The change in the top event's likelihood, likewise."""


class HazardResult(Struct):
    """One bow-tie."""

    id: str
    per_year: bool
    likelihood: float
    expected_damage: dict[str, float]
    tolerable_damage: dict[str, float]
    met: bool | None
    """Whether all its targets hold; None if it has none."""
    met_with_sifs: bool | None
    rows: list[RowResult]
    consequences: list[ConsequenceResult]
    nodes: list[NodeResult]
    sequences: list[SequenceResult]
    """In tree order; only the most likely, where `sequence_count` is larger."""
    sequence_count: int
    contributions: list[Contribution]


def target_label(hazard: str, name: Text | str, category: str) -> Text | str:
    """A target's name with its hazard and category, where they add to it."""
    if name != hazard:
        name = Text("{hazard} → {name}", hazard=hazard, name=name)
    if category != DEFAULT_CATEGORY:
        name = Text("{name} ({category})", name=name, category=category)
    return name


class TargetResult(Struct, gc=False):
    """A tolerable frequency or damage, as things stand."""

    hazard: str
    name: Text | str
    measure: Literal["frequency", "probability", "damage"]
    category: str
    cell: Cell
    value: float
    tolerable: float
    met: bool
    met_with_sifs: bool
    """Whether it holds once the open SIFs reach their required PFDs."""
    required_rrf: float | None
    sifs: tuple[str, ...]

    @property
    def label(self) -> Text | str:
        return target_label(self.hazard, self.name, self.category)


class LayerResult(Struct, gc=False):
    """A barrier, for the register of credited layers."""

    id: str
    name: str
    description: str
    kind: LayerKind | None
    pfd: float | None
    """The worst, where rows differ; None while it is open."""
    source: str
    equipment: tuple[str, ...]
    hazards: tuple[str, ...]
    cells: tuple[Cell, ...]


class BarrierResult(Struct, gc=False):
    """A barrier's limit and rank within one category."""

    id: str
    category: str
    rank: int
    limit: float
    limit_share: float
    pfd: float | None


class Limit(NamedTuple):
    """A PFD that a SIF must reach, or a PFH with the demands a year at which it must."""

    mode: Mode
    required: float
    demand_rate: float


class SifResult(Struct):
    """A SIF's target. In high demand it is `required_pfh`; it then has a PFD and an RRF only
    if it also serves a consequence whose own demands are few."""

    id: str
    description: str
    cell: Cell
    mode: Mode
    demand_rate: float | None
    """Per year; None if it serves only hazards given in probabilities."""
    attainable: bool | None
    """None if it bears on no target."""
    required_pfd: float | None
    required_rrf: float | None
    required_pfh: float | None
    sil: int | None
    achieved_pfd: float | None
    achieved_pfh: float | None
    met: bool | None
    governing: TargetResult | None
    uncovered: float | None
    """The governing target's value with this SIF perfect."""
    covered: float | None
    """What a PFD of 1 adds to that: required PFD = (tolerable - uncovered) / covered."""
    uncovered_causes: tuple[str, ...]
    shared_with: tuple[str, ...]
    """Other open SIFs whose required PFDs this target takes for granted."""
    reason: Text
    hazards: tuple[str, ...]
    relies_on: tuple[str, ...]
    """The other credited barriers in its targets."""
    limits: tuple[Limit, ...]
    """Every PFD and PFH that it must reach; the first sets its SIL."""
    independent: bool
    """Its own figure tells whether its targets hold: it shares no event or test with a layer."""

    @property
    def measure(self) -> Mode:
        """Whether a PFD or a PFH sets its SIL."""
        return self.limits[0].mode if self.limits else self.mode


class CauseResult(Struct, gc=False):
    """Reverse analysis: the most that an initiating event may be, the others staying as given."""

    hazard: str
    name: str
    cell: Cell
    per_year: bool
    likelihood: float
    tolerable: float | None
    """None if the other causes alone pass a target."""
    governing: TargetResult
