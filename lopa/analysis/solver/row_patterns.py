"""The order in which the factors of a row act.

Rows whose factors have the same roles and timing share one `RowPattern`, so that what follows
from the order is worked out once for all of them.
"""

from collections.abc import Callable, Collection, Container, Hashable, Sequence
from functools import lru_cache
from itertools import compress
from operator import itemgetter
from typing import Any, Literal

from lopa.analysis.tag_meanings import Tags
from lopa.language.kinds import described_kind
from lopa.model.rows import BEFORE_TOP_EVENT, Factor, LayerKind, Role
from lopa.model.settings import Settings

Timing = Literal["before", "after"] | None
"""When a layer acts, relative to the SIFs of its row; None if its column decides."""
Order = Callable[[Factor], Timing]
Mask = tuple[bool, ...]
"""Which of a row's cause and factors count. The cause comes first, and always does."""
Picker = Callable[[tuple[Any, ...]], tuple[Any, ...]]
"""Takes those that count from a plain row's variables, or from their values."""

_TURNS = {"before": -1, None: 0, "after": 1}
_TIMED_ROLES = ("ipl", "mitigation")


@lru_cache(maxsize=4096)
def picker(mask: Mask) -> Picker:
    """Quicker than `compress` with that mask."""
    places = list(compress(range(len(mask)), mask))
    return itemgetter(*places) if len(places) > 1 else itemgetter(slice(1))


class RowPattern:
    """The masks of the rows whose factors have these roles and timings."""

    def __init__(self, factors: tuple[tuple[Role, Timing], ...], sifs: tuple[int, ...]) -> None:
        self._factors = factors
        self._calling: dict[int, Mask] = {}
        self.cause = self._mask(())
        self.unmitigated = self._mask(("enabling", "modifier"))
        self.without_sifs = self._mask(("enabling", "modifier", "ipl", "mitigation"))
        self.to_top_event = self._mask(BEFORE_TOP_EVENT)
        early = [role in BEFORE_TOP_EVENT and when != "after" for role, when in factors]
        self.to_new_sif: Mask = (True, *early)
        """What would act before a SIF that was added to the row."""
        self.sifs = [(place, picker(self.calling_on(place))) for place in sifs]
        """The place of each SIF, with what calls on it."""
        self.pick_unmitigated = picker(self.unmitigated)
        self.pick_without_sifs = picker(self.without_sifs)

    def _mask(self, roles: Collection[str]) -> Mask:
        return (True, *[role in roles for role, _ in self._factors])

    def calling_on(self, place: int) -> Mask:
        """The factors that must have failed for the one at `place` to be called on."""
        if place not in self._calling:
            others = range(len(self._factors))
            self._calling[place] = (True, *[self._acts_before(other, place) for other in others])
        return self._calling[place]

    def _acts_before(self, other: int, place: int) -> bool:
        (role, when), (own_role, own_when) = self._factors[other], self._factors[place]
        if other == place or role == "modifier":
            return False
        mitigates = own_role not in BEFORE_TOP_EVENT
        earlier = (_TURNS[when], other) < (_TURNS[own_when], place)
        if role == "mitigation":
            return mitigates and earlier
        return mitigates or role == "enabling" or earlier


_pattern = lru_cache(maxsize=4096)(RowPattern)


def pattern_under(order: Order, factors: Sequence[Factor], sifs: Container[str] = ()) -> RowPattern:
    """The pattern of some factors, if the IPLs and mitigations have these timings.

    `sifs` holds the tags that are SIFs in whichever column they stand.
    """
    steps = [(f.role, order(f) if f.role in _TIMED_ROLES else None) for f in factors]
    places = [place for place, f in enumerate(factors) if f.role == "sif" or f.tag in sifs]
    return _pattern(tuple(steps), tuple(places))


class LayerOrder:
    """The kinds of a study's layers, and when each acts."""

    def __init__(self, tags: Tags, settings: Settings) -> None:
        self._tags = tags
        self._by_kind = settings.layer_order == "kind"
        self._patterns: dict[Hashable, RowPattern] = {}

    def kind(self, factor: Factor) -> LayerKind | None:
        """A layer's kind, from the Layers sheet, else its column, else its words or tag."""
        layer = self._tags.layers.get(factor.tag or "")
        if factor.tag in self._tags.sifs:
            return "sif"
        if kind := (layer and layer.kind) or factor.kind:
            return kind
        words = f"{factor.name} {factor.description} {layer.description if layer else ''}"
        return described_kind(words, factor.tag or "")

    def stated(self, factor: Factor) -> Timing:
        """What the Layers sheet says."""
        layer = self._tags.layers.get(factor.tag or "")
        return layer.acts if layer else None

    def timing(self, factor: Factor) -> Timing:
        """A relief or passive layer acts after the trip, unless the study says otherwise."""
        if stated := self.stated(factor):
            return stated
        return "after" if self._by_kind and self.kind(factor) in ("relief", "passive") else None

    def pattern(self, factors: Sequence[Factor]) -> RowPattern:
        """The pattern of a row's factors."""
        key = tuple(
            [f.role == "sif" or (f.role, f.name, f.tag, f.kind, f.description) for f in factors]
        )
        pattern = self._patterns.get(key)
        if pattern is None:
            pattern = self._patterns[key] = pattern_under(self.timing, factors, self._tags.sifs)
        return pattern
