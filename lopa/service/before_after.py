"""One result before and after a change, in the few words that fit beside each other."""

from math import isclose
from typing import NamedTuple

from lopa.analysis.bowtie_results import BarrierResult, CategoryResult, SifResult, TargetResult
from lopa.language import Language
from lopa.model.text import Text
from lopa.tables.bowtie_tables import CATEGORY_NAMES
from lopa.tables.table import MET, SIL, STANDING, standing

Record = CategoryResult | SifResult | TargetResult | BarrierResult


class ShownResult(NamedTuple):
    """`risk` is a number that is better when lower."""

    name: str = ""
    detail: str = ""
    figure: str = "—"
    remark: str = ""
    risk: float | None = None


class BeforeAfter(NamedTuple):
    """A side on which the result does not exist has an empty View."""

    before: ShownResult
    after: ShownResult

    @classmethod
    def of(cls, before: Record | None, after: Record | None, say: Language) -> "BeforeAfter":
        return cls(_view(before, say), _view(after, say))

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


def _view(item: Record | None, say: Language) -> ShownResult:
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
            return ShownResult(
                item.hazard, say(item.name), say(item.value, "4"), say(limit), item.value
            )
        case BarrierResult():
            limit = Text("limit {limit:4} ({share:%})", limit=item.limit, share=item.limit_share)
            return ShownResult(
                item.id,
                _category(item.category, say),
                say(Text("rank {rank}", rank=item.rank)),
                say(limit),
            )
    return ShownResult()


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
