"""How much detail a report gives. That of a large study is abridged, unless asked for complete."""

from collections.abc import Iterable, Iterator
from itertools import islice

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import HazardResult, LayerResult, SifResult, TargetResult
from lopa.model.text import Text
from lopa.tables.attention import by_attention, times_target

COMPLETE_UP_TO = 200
"""A study with more hazards, or more fault trees, has only some of them drawn."""
DRAWN = 20
"""How many hazards, SIFs and fault trees an abridged report draws."""
RANKS_KEPT = 300


class ReportScope:
    """What the report details. Every row, target, SIL target and finding is always there."""

    def __init__(self, assessment: Assessment, complete: bool) -> None:
        self.assessment = assessment
        self.hazards, self.sifs = assessment.hazards, by_attention(assessment)
        """The hazards that get a chapter, and the SIFs that get a page."""
        self.barriers, self.layers = assessment.barriers, assessment.layers
        self.margins = assessment.review.margins
        self.sensitivities = assessment.review.sensitivities
        self.trees = assessment.trees
        self.omissions: list[Text] = []
        """What is left out, in words. Empty if the report is whole."""
        if not complete and len(self.hazards) > COMPLETE_UP_TO:
            self._abridge_hazards()
        if not complete and len(self.trees) > COMPLETE_UP_TO:
            self._abridge_trees()

    def _abridge_hazards(self) -> None:
        assessment = self.assessment
        self.sifs = self.sifs[:DRAWN]
        drawn = _first(_hazards_by_attention(assessment, self.sifs))
        self.hazards = [h for h in self.hazards if h.id in drawn or not h.rows]
        sifs = {sif.id for sif in self.sifs}
        self.margins = [line for line in self.margins if line.sif in sifs]
        self.sensitivities = [line for line in self.sensitivities if line.sif in sifs]
        last_rank = RANKS_KEPT // max(len(assessment.categories), 1)
        self.barriers = [barrier for barrier in self.barriers if barrier.rank <= last_rank]
        named = {barrier.id for barrier in self.barriers}
        named.update(name for sif in self.sifs for name in sif.relies_on)
        self.layers = [one for one in self.layers if one.id in named or _is_listed(one, drawn)]
        self.omissions.append(
            Text(
                "Of the {total} hazards, the {count} that need most attention have their diagrams, "
                "charts and totals. The rows of the others name their layers, and the register "
                "lists such a layer only if it has a description, a source or equipment.",
                count=len(self.hazards),
                total=len(assessment.hazards),
            )
        )
        if len(self.sifs) < len(assessment.sifs):
            self.omissions.append(
                Text(
                    "Of the {total} SIFs, the first {count} in the table of SIL targets have their "
                    "own page, margins and tornado chart.",
                    count=len(self.sifs),
                    total=len(assessment.sifs),
                )
            )
        if len(self.barriers) < len(assessment.barriers):
            self.omissions.append(Text("The barrier ranking ends at rank {rank}.", rank=last_rank))

    def _abridge_trees(self) -> None:
        names = {tree.id: None for tree in self.trees}
        gates = {layer.tag: layer.gate for layer in self.assessment.study.layers if layer.gate}
        by_id = {hazard.id: hazard for hazard in self.hazards}
        hazards = dict.fromkeys([*_hazards_by_attention(self.assessment, self.sifs), *by_id])
        tags = (tag for name in hazards if name in by_id for tag in _tags_in(by_id[name]))
        used = [name for tag in tags if (name := gates.get(tag, tag)) in names]
        drawn = _first([*used, *names])
        self.trees = [tree for tree in self.trees if tree.id in drawn]
        self.omissions.append(
            Text(
                "Of the {total} fault trees, {count} are drawn with their cut sets, starting with "
                "those of the hazards that need most attention. The value, gates and events of "
                "every tree are listed.",
                count=len(self.trees),
                total=len(names),
            )
        )


def _first(names: Iterable[str]) -> set[str]:
    return set(islice(dict.fromkeys(names), DRAWN))


def _hazards_by_attention(assessment: Assessment, sifs: list[SifResult]) -> Iterator[str]:
    """First the hazards that miss a target even with their SIFs built, then those that govern
    these SIFs, then the others by their gap. A hazard may come more than once."""
    targets = sorted(assessment.targets, key=_excess, reverse=True)
    yield from (target.hazard for target in targets if not target.met_with_sifs)
    yield from (sif.governing.hazard for sif in sifs if sif.governing)
    yield from (target.hazard for target in targets)
    yield from (hazard.id for hazard in assessment.hazards)


def _excess(target: TargetResult) -> float:
    return times_target(target.value, target.tolerable)


def _tags_in(hazard: HazardResult) -> Iterator[str]:
    for result in hazard.rows:
        yield result.row.cause
        yield from (factor.tag for factor in result.row.factors if factor.tag)
    for node in (result.node for result in hazard.nodes):
        yield from filter(None, (node.event, *node.barriers))


def _is_listed(layer: LayerResult, drawn: set[str]) -> bool:
    """Whether the register tells more of a layer than its rows do, or its hazard is drawn."""
    if layer.source or layer.equipment or layer.description not in ("", layer.name):
        return True
    return not drawn.isdisjoint(layer.hazards)
