"""One result before and after a change, in the few words that fit beside each other."""

from math import isclose
from typing import NamedTuple

from lopa.analysis.bowtie_results import BarrierResult, CategoryResult, SifResult, TargetResult
from lopa.language import Language
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.text import Text
from lopa.tables.bowtie_tables import CATEGORY_NAMES, MEASURES
from lopa.tables.table import MET, SIL, STANDING, standing

ResultRecord = CategoryResult | SifResult | TargetResult | BarrierResult


class ShownResult(NamedTuple):
    """One result in words. `risk` is its figure as a number, where lower is better."""

    name: str = ""
    detail: str = ""
    figure: str = "—"
    remark: str = ""
    risk: float | None = None


class BeforeAfter(NamedTuple):
    """A result on both sides of a change. Where it does not exist, that side is empty."""

    before: ShownResult
    after: ShownResult

    @classmethod
    def of(
        cls, before: ResultRecord | None, after: ResultRecord | None, say: Language
    ) -> "BeforeAfter":
        return cls(_in_words(before, say), _in_words(after, say))

    @property
    def subject(self) -> ShownResult:
        return self.after if self.after.name else self.before

    @property
    def changed(self) -> bool:
        return (self.before.figure, self.before.remark) != (self.after.figure, self.after.remark)

    @property
    def trend(self) -> str:
        was, now = self.before.risk, self.after.risk
        if was is None or now is None or isclose(was, now):
            return ""
        return "better" if now < was else "worse"


def _in_words(item: ResultRecord | None, say: Language) -> ShownResult:
    match item:
        case CategoryResult(expected_damage=amount):
            return ShownResult(_category(item.id, say), item.unit, say(amount, "4"), risk=amount)
        case SifResult():
            return ShownResult(item.id, item.description, *_requirement(item, say))
        case TargetResult():
            limit = Text(
                "{verdict}; tolerable {limit:4}",
                verdict=STANDING[standing(item)],
                limit=item.tolerable,
            )
            figure = say(item.value, "4")
            return ShownResult(item.hazard, _limit_on(item, say), figure, say(limit), item.value)
        case BarrierResult():
            limit = Text("limit {limit:4} ({share:%})", limit=item.limit, share=item.limit_share)
            return ShownResult(
                item.id,
                _category(item.category, say),
                say(Text("rank {rank}", rank=item.rank)),
                say(limit),
            )
    return ShownResult()


def _limit_on(target: TargetResult, say: Language) -> str:
    """What tells a target from the others of its hazard, and its unit."""
    parts = (
        target.name if target.name != target.hazard else "",
        target.category if target.category != DEFAULT_CATEGORY else "",
        MEASURES[target.measure] if target.measure != "damage" else "",
    )
    return " · ".join(say(part) for part in parts if part)


def _category(name: str, say: Language) -> str:
    return say(CATEGORY_NAMES.get(name, name))


def _requirement(sif: SifResult, say: Language) -> tuple[str, str]:
    if sif.attainable is None:
        return say(Text("no target")), ""
    if sif.sil is None or not sif.attainable:
        return say(Text("no PFD is enough")), ""
    remarks = []
    if sif.required_pfh is not None:
        remarks.append(Text("PFH ≤ {limit:down} per hour", limit=sif.required_pfh))
    if sif.required_pfd is not None:
        remarks.append(Text("PFD ≤ {limit:down}", limit=sif.required_pfd))
    if sif.met is not None:
        remarks.append(MET[sif.met])
    return say(SIL[sif.sil]), "; ".join(map(say, remarks))
