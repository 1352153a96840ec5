"""Results that rest on the sum over several causes: a total, or its gap to the target."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from lopa.reader.detect.fitting import MULTIPLIERS, Fitter
from lopa.reader.detect.products import Logs, TargetField
from lopa.reader.layout import NOTE, Field
from lopa.reader.roles import Role


class SumFit(NamedTuple):
    """What a field means as such a result, and how many of its cells agree."""

    agree: int
    role: Role
    target: TargetField | None = None


def best_sum(
    fitter: Fitter | None,
    field: Field,
    without: Collection[Field],
    added: Collection[Field] = (),
    *,
    rounded: bool = True,
) -> SumFit:
    """The meaning that most cells of a field agree with, with some factors left out or added.

    Unless `rounded`, a cell must agree closely, whatever figures it shows.
    """
    best = SumFit(0, field.role)
    if fitter is None:
        return best
    plain, low, high = fitter.figures.result(field)
    no_frequency = field.role == NOTE and fitter.survey[field].says("pfd", "rrf")
    no_credits = ((plain > 0) & (plain < 0.1)).any()
    with np.errstate(all="ignore"):
        for role, target, ours in _meanings(fitter, field, without, added):
            credits = role.scale == "credits"
            if (credits and no_credits) or (no_frequency and role.name == "total frequency"):
                continue
            if credits:
                shown = np.abs(np.maximum(ours, 0) - np.maximum(plain, 0)) < 0.06
            else:
                shown = (low <= ours) & (ours <= high)
            agree = int(((shown & rounded) | (np.abs(ours / plain - 1) < 0.006)).sum())
            as_headed = best.agree > 0 and best.role.name == field.role.name
            if (agree, role.name == field.role.name) > (best.agree, as_headed):
                best = SumFit(agree, role, target)
    return best


def _meanings(
    fitter: Fitter, field: Field, without: Collection[Field], added: Collection[Field]
) -> Iterator[tuple[Role, TargetField | None, Logs]]:
    """Each meaning, with the numbers that the field would then have."""
    table, workings, figures = fitter.table, fitter.workings, fitter.figures
    stop = set(table.having("tolerable frequency"))
    used = workings.sources(field, stop) if workings.is_result(field) else None
    targets = [target for target, _ in fitter.targets(field, used)]
    factors = [
        other
        for other in table.fields
        if other in added or (_is_a_factor(other) and other not in without)
    ]
    others = [factor for factor in factors if factor.role.name != "sif pfd"]
    for counted in (others, factors) if table.having("sif pfd") else (others,):
        own = _likelihoods(fitter, counted, field.role.categories)
        aimed = [
            _likelihoods(
                fitter, [f for f in counted if f is not aim or f in added], role.categories
            )
            for aim, role in targets
        ]
        for keys in figures.groupings():
            gaps = []
            for target, likelihoods in zip(targets, aimed, strict=True):
                gaps.append(_sums(likelihoods, keys) / 10 ** figures.rate(*target))
                yield from _as_gaps(gaps[-1], target)
            if len(gaps) > 1:
                yield from _as_gaps(np.fmax.reduce(gaps), None)
            sums = _sums(own, keys)
            yield Role("total frequency"), None, sums
            yield Role("total frequency", "years between"), None, 1 / sums


def _is_a_factor(field: Field) -> bool:
    return field.role.name in MULTIPLIERS and not field.owner and field.role.scale != "class"


def _likelihoods(fitter: Fitter, factors: list[Field], categories: tuple[str, ...]) -> Logs:
    """Each record's frequency, times those of the factors that apply to these categories."""
    logs = fitter.figures.rate(fitter.rate, fitter.rate.role)
    for field in factors:
        role = field.role if field.role.name in MULTIPLIERS else Role("modifier")
        if not (categories and role.categories) or set(categories) & set(role.categories):
            logs = logs + fitter.figures.factor(field, role)
    return np.nan_to_num(10**logs)


def _as_gaps(
    ratio: Logs, target: TargetField | None
) -> Iterator[tuple[Role, TargetField | None, Logs]]:
    yield Role("required rrf"), target, ratio
    yield Role("required pfd"), target, 1 / ratio
    yield Role("required rrf", "credits"), target, np.log10(ratio)


def _sums(values: Logs, keys: list[object]) -> Logs:
    totals: dict[object, float] = defaultdict(float)
    for key, value in zip(keys, values.tolist(), strict=True):
        totals[key] += value
    return np.array([totals[key] for key in keys])
