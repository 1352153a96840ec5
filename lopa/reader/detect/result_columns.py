"""The sheet's own results: what each means, and what their arithmetic leaves out."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from lopa.model.text import Text
from lopa.reader.detect.arithmetic import Arithmetic
from lopa.reader.detect.pairing import name_factor
from lopa.reader.detect.products import CLOSE, Logs
from lopa.reader.layout import NOTE, Field
from lopa.reader.roles import CONDITIONS, FACTORS, RESULTS, Role

_MOST_TRIED = 6


class ResultColumns:
    """Settles the results of a table whose inputs are known."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.survey, self.table = arithmetic.survey, arithmetic.table
        self.figures, self.workings = arithmetic.figures, arithmetic.workings

    def settle(self) -> None:
        self._take_parts_of_the_rate()
        self._drop_worked_out_factors()
        self._drop_sums()
        self._find_the_sif()
        self._tell_required_from_achieved()
        self._pair_the_sif()
        self._judge_the_rest()
        for field in self._candidates():
            self._settle(field)
        fits, mains = self.arithmetic.fits, self.arithmetic.mains().values()
        self.survey.explained, self.survey.has_likelihoods = set(fits), bool(mains)
        self.survey.shows_factors = any(fits[main].factors for main in mains)

    def _take_parts_of_the_rate(self) -> None:
        """A frequency may be worked out beside the row, as fills a year × error per fill."""
        rate, survey = self.arithmetic.rate, self.survey
        if rate is None or rate.role.name != "frequency" or rate.origin != "column":
            return
        used = self.workings.uses.get(rate, ())
        free = [
            f
            for f in self.table.fields
            if f is not rate
            and survey[f].numeric
            and f not in survey.proved
            and not f.fixed
            and f.origin != "key"
            and (
                f in used
                or f.role.name in ("count", "probability")
                or (f.role.name in ("note", *CONDITIONS) and survey.place(f) < survey.place(rate))
            )
        ]
        goal = self.figures.rate(rate, rate.role)
        sets = (parts for size in (4, 3, 2) for parts in combinations(free[-7:], size))
        for parts in sets:
            given = ~np.isnan(goal) & np.all(
                [~np.isnan(self.figures.result(f)[0]) for f in parts], axis=0
            )
            logs = [self.figures.factor(f, Role("count")) for f in parts]
            agree = (np.abs(sum(logs) - goal) <= 4 * CLOSE) & given
            named = any(
                f in used
                or f.role.name in ("count", "probability")
                or max(survey[f].numbers, default=0) > 1
                for f in parts
            )
            if (
                named
                and agree.any()
                and 2 * agree.sum() >= given.sum()
                and all(
                    np.nan_to_num(x).any() or f in used for f, x in zip(parts, logs, strict=True)
                )
            ):
                for field in parts:
                    field.role = Role("frequency part")
                    field.reason = Text("{rate} is worked out from it", rate=rate.title)
                break
        for field in free:
            if field in used and field.role.name != "frequency part":
                field.role, field.reason = (
                    NOTE,
                    Text("{rate} is worked out from it", rate=rate.title),
                )
                survey.proved.add(field)

    def _drop_worked_out_factors(self) -> None:
        """A field that is worked out from other factors is a result, never a factor."""
        arithmetic = self.arithmetic
        for field in self.table.having(*FACTORS, "count"):
            if field.fixed or field in self.survey.proved:
                continue
            if field in arithmetic.helpers:
                continue
            if self.workings.is_result(field) or field in arithmetic.fits:
                field.role, field.reason = NOTE, Text("it is worked out from other columns")
        proved = [
            f
            for f in self.workings.uses
            if (f in self.survey.proved or f in self.workings.look_ups)
            and f not in arithmetic.helpers
        ]
        for helper in (*arithmetic.helpers, *proved):
            parts = [
                p
                for part in self.workings.uses[helper]
                for p in (part, *self.workings.uses.get(part, ()))
            ]
            for field in parts if helper.role.name in FACTORS else ():
                coded = field.role.scale == "class"
                if (
                    field.role.name in (*FACTORS, "note")
                    and (coded or (self.survey[field].valued and not field.owner))
                    and field not in self.survey.proved
                    and not field.fixed
                ):
                    field.role, field.reason = (
                        NOTE,
                        Text("{rate} is worked out from it", rate=helper.title),
                    )
                    self.survey.proved.add(field)

    def _drop_sums(self) -> None:
        """Nor is a field a factor if it is the sum over the causes, or the gap to their target."""
        unproved = [
            field
            for field in self.table.having("ipl", "mitigation", *CONDITIONS)
            if not (field.fixed or field.owner or field in self.survey.proved)
        ]
        for field in unproved:
            numbers = self.survey[field].numbers
            # A round number such as 0.1 is within the rounding of some sum by chance.
            worked = {number for number in numbers if float(f"{number:.0e}") != number}
            if len(worked) > 1:
                agree, role, _ = self._best(field, {field}, set())
                field.role = role if agree >= 0.6 * len(numbers) else field.role

    def _find_the_sif(self) -> None:
        """The one layer that the sheet multiplies in only after it has set a target is the SIF."""
        table = self.table
        if table.template or table.having("sif pfd"):
            return
        tripping = [f for f in table.having(*CONDITIONS) if self.survey[f].says("trip")]
        barriers = {f for f in (*table.having("ipl"), *tripping) if f in self.survey.proved}
        for tag in table.having("sif")[:1]:
            after = self.survey.beside(tag, 1)
            unnamed = (
                after in barriers
                and after
                and not after.fixed
                and after.kind is None
                and not self.survey[after].says("layer", "mitigation", "other_layer")
            )
            if after and unnamed and self.survey.is_constant(after, self.survey.runs(tag)):
                after.role, after.reason = (
                    after.role._replace(name="sif pfd"),
                    Text("it follows {other}", other=tag.title),
                )
                tag.owner = after
                return
        for result, fit in self.arithmetic.fits.items():
            later = barriers - fit.factors.keys()
            sure = result.role.name in RESULTS or self.workings.is_result(result)
            before = fit.goal.target or (
                result.role.name == "frequency before sif"
                and self.survey[result].says("sif", "trip")
            )
            last = fit.goal.rate and any(self._comes_last(f) for f in later)
            if sure and (before or last) and len(later) == 1 and not result.role.categories:
                sif = later.pop()
                if (
                    sif.fixed
                    or (
                        sif.kind not in (None, "sif", "other") and not self.survey[sif].says("trip")
                    )
                    or self.survey.place(sif) < self.survey.place(result)
                ):
                    continue
                sif.role = sif.role._replace(name="sif pfd")
                sif.reason = Text("{result} is worked out without it", result=result.title)
                named = table.having("sif") or [
                    f for f in table.fields if f.owner is sif and self.survey[f].tagged
                ]
                for field in named[:1]:
                    field.role, field.owner = field.role._replace(name="sif"), sif
                return

    def _comes_last(self, factor: Field) -> bool:
        """Whether a factor stands after the target and its sums, and is the same for each SIF."""
        survey, table = self.survey, self.table
        earlier = [f for f in survey.left_of(factor) if f.origin == "column"]
        sized = any(
            f.role.name in ("required pfd", "required rrf", "required sil") for f in earlier
        )
        aimed = any(f.role.name == "tolerable frequency" for f in earlier) and survey[
            factor
        ].hint.words.has("trip", "achieved", "credited")
        unnamed = not survey[factor].says("layer")
        return (
            unnamed
            and (sized or aimed)
            and all(survey.is_constant(factor, survey.runs(tag)) for tag in table.having("sif"))
        )

    def _tell_required_from_achieved(self) -> None:
        """A SIF's PFD that nothing multiplies in, and that just closes each gap, is its target."""
        for field in self.table.having("sif pfd"):
            if field.fixed or field in self.survey.proved or self.survey[field].says("achieved"):
                continue
            agree, role, _ = self._best(field, {field}, set())
            if (
                role.name in ("required pfd", "required rrf")
                and agree > 1
                and 2 * agree > len(self.survey[field].numbers)
            ):
                field.role = role

    def _pair_the_sif(self) -> None:
        """A PFD that only the arithmetic shows to be a SIF's belongs to the one SIF named."""
        tags, values = self.table.having("sif"), self.table.having("sif pfd")
        if len(tags) == len(values) == 1 and values[0] in self.survey.proved:
            layered = self.survey[values[0]].says("layer")
            tags[0].owner = tags[0].owner or (None if layered else values[0])

    def _judge_the_rest(self) -> None:
        """Factors outside the main result may enter a later one, such as the required PFD."""
        survey, arithmetic = self.survey, self.arithmetic
        mains = list(arithmetic.mains().values())
        missing = [
            f
            for f in self.table.having(*FACTORS, "count")
            if f not in survey.proved
            and not f.fixed
            and not f.owner
            and f.role.scale != "class"
            and f.role.name != "sif pfd"
            and np.nan_to_num(self.figures.factor(f, f.role), nan=1).any()
        ]
        unknown = [
            f
            for f in self.table.fields
            if f.role == NOTE
            and survey.cues.get(f) is None
            and not f.fixed
            and survey[f].probabilities
            and f not in survey.proved
            and f not in arithmetic.fits
            and not self.workings.is_result(f)
        ]
        tried = (missing + unknown)[:_MOST_TRIED] if mains else unknown[:_MOST_TRIED]
        subsets = [set(s) for size in range(len(tried) + 1) for s in combinations(tried, size)]
        subsets.sort(key=lambda s: len(s ^ (set(missing) & set(tried))))
        others = [f for f in self._candidates() if f not in mains]
        scores = (
            [
                max((self._best(f, set(tried) - s, s)[0] for f in others if f not in s), default=0)
                for s in subsets
            ]
            if tried
            else [0]
        )
        best = subsets[scores.index(max(scores))] if max(scores) > min(scores) else None
        for field in tried if best is not None else ():
            if (
                best
                and field in best
                and (
                    field in missing
                    or max(scores) > 1
                    or any(field in u for u in self.workings.uses.values())
                )
            ):
                field.role = field.role if field in missing else Role("modifier")
                field.reason = Text("the sheet's totals follow from it")
                name_factor(field, survey)
                survey.proved.add(field)
        for field in missing if mains else ():
            if field not in survey.proved and (
                best is not None or any(self._would_hold(result, field) for result in mains)
            ):
                self.survey.unused.append(field)

    def _would_hold(self, result: Field, factor: Field) -> bool:
        """Whether a result is of the kind and at the place to include a factor."""
        if any(factor in self.workings.sources(field, set()) for field in self.workings.uses):
            return False
        barriers = any(
            role.name in ("ipl", "mitigation")
            for role in self.arithmetic.fits[result].factors.values()
        )
        later = factor.origin == result.origin and self.survey.place(factor) > self.survey.place(
            result
        )
        if result.role.name == "unmitigated frequency" or (later and not barriers):
            return False
        return not (later and factor.role.name in CONDITIONS and self.survey[factor].hint.formal)

    def _candidates(self) -> list[Field]:
        survey = self.survey
        return [
            f
            for f in self.table.fields
            if survey[f].numeric
            and f not in survey.proved
            and f is not self.arithmetic.rate
            and f.role.name not in ("required sil", "target met")
            and (
                f.role.name in RESULTS
                or (
                    f.role == NOTE
                    and not f.fixed
                    and (
                        survey.cues.get(f) is None
                        or f in self.arithmetic.fits
                        or self.workings.is_result(f)
                    )
                )
            )
        ]

    def _settle(self, field: Field) -> None:
        """Keep the meaning that most of a result's cells bear out; else that of its header."""
        fit, own = self.arithmetic.fits.get(field), field.role
        agree, role, target = self._best(field, set(self.survey.unused), set())
        cells = int((~np.isnan(self.figures.result(field)[0])).sum())
        computed = self.workings.is_result(field)
        summed = agree and (
            2 * agree >= cells
            if computed or own.name in RESULTS
            else agree > 1 and agree >= 0.75 * cells
        )
        summed = summed and (
            cells > 1 or computed or field.origin != "column" or own.name in (role.name, "note")
        )
        if fit and (
            not summed
            or fit.agree > agree
            or (fit.agree == agree and own.name != "total frequency" and field.origin == "column")
        ):
            field.arithmetic, role, target = fit.factors, fit.goal.role, fit.goal.target
            if "frequency" in role.name:
                role = role._replace(name=self._stage(field))
        elif not summed:
            if own.name in RESULTS and "frequency" in own.name and field.origin != "column":
                field.role = own if field.fixed else own._replace(name="total frequency")
            aimed = set(self.workings.uses.get(field, ())) & set(
                self.table.having("tolerable frequency")
            )
            if computed and own == NOTE and aimed and self.survey[field].fractions:
                field.role = Role("required pfd")  # it is compared, so a misreading shows
            if computed and own == NOTE:
                field.reason = Text("it is worked out from other columns")
                self.survey.proved.add(field)
            return
        if target and not self.table.having("tolerable frequency"):
            target[0].role, target[0].reason = (
                target[1],
                Text("{result} is worked out from it", result=field.title),
            )
            self.survey.proved.add(target[0])
        if not field.fixed:
            field.role = role._replace(
                categories=own.categories or self.survey[field].hint.categories
            )
            field.reason = (
                Text("its formulas work it out from other columns")
                if computed
                else Text("its values follow from other columns")
            )

    def _stage(self, field: Field) -> str:
        """Which of a row's frequencies a result is, by the factors in it."""
        assert field.arithmetic is not None
        roles = {role.name for role in field.arithmetic.values()}
        barriers = [
            f for f in self.table.having("ipl", "mitigation") if f not in self.survey.unused
        ]
        if barriers and roles <= {*CONDITIONS, "count"}:
            return "unmitigated frequency"
        worded = field.role.name == "frequency before sif"
        lacks = self.table.having("sif pfd") and "sif pfd" not in roles
        return "frequency before sif" if worded or lacks else "mitigated frequency"

    def _best(
        self, field: Field, without: set[Field], added: set[Field]
    ) -> tuple[int, Role, tuple[Field, Role] | None]:
        """The meaning as a sum over causes that most cells of a field agree with."""
        plain, low, high = self.figures.result(field)
        best: tuple[int, Role, tuple[Field, Role] | None] = (0, field.role, None)
        with np.errstate(all="ignore"):
            for role, target, ours in self._meanings(field, without, added):
                near = np.abs(ours / plain - 1) < 0.006
                agrees = (
                    near
                    | ((low <= ours) & (ours <= high) & (role.scale != "credits"))
                    | (
                        (role.scale == "credits")
                        & (np.abs(np.maximum(ours, 0) - np.maximum(plain, 0)) < 0.06)
                    )
                )
                count = int(agrees.sum())
                if (
                    role.name == "total frequency"
                    and field.role == NOTE
                    and self.survey[field].says("pfd", "rrf")
                ):
                    continue
                if role.scale == "credits" and ((plain > 0) & (plain < 0.1)).any():
                    continue
                if (count, role.name == field.role.name) > (
                    best[0],
                    best[1].name == field.role.name and best[0] > 0,
                ):
                    best = count, role, target
        return best

    def _meanings(
        self, field: Field, without: set[Field], added: set[Field]
    ) -> Iterator[tuple[Role, tuple[Field, Role] | None, Logs]]:
        rate = self.arithmetic.rate
        if rate is None:
            return
        used = (
            self.workings.sources(field, set(self.table.having("tolerable frequency")))
            if self.workings.is_result(field)
            else None
        )
        targets = self.arithmetic.targets(field, used)
        for with_sif in (False, True) if self.table.having("sif pfd") else (False,):
            for keys in self.figures.groupings():
                gaps = []
                for target, role, _ in targets:
                    sums = _sums(
                        self._likelihoods(
                            rate, role.categories, with_sif, without | {target}, added
                        ),
                        keys,
                    )
                    gaps.append(sums / 10 ** self.figures.rate(target, role))
                    yield from _as_gaps(gaps[-1], (target, role))
                if len(gaps) > 1:
                    yield from _as_gaps(np.fmax.reduce(gaps), None)
                sums = _sums(
                    self._likelihoods(rate, field.role.categories, with_sif, without, added), keys
                )
                yield Role("total frequency"), None, sums
                yield Role("total frequency", "years between"), None, 1 / sums

    def _likelihoods(
        self,
        rate: Field,
        categories: tuple[str, ...],
        with_sif: bool,
        without: set[Field],
        added: set[Field],
    ) -> Logs:
        logs = self.figures.rate(rate, rate.role).copy()
        for field in self.table.fields:
            role = field.role if field.role.name in (*FACTORS, "count") else Role("modifier")
            counts = field in added or (
                field.role.name in (*FACTORS, "count")
                and field not in without
                and not field.owner
                and role.scale != "class"
            )
            applies = not (categories and role.categories) or set(categories) & set(role.categories)
            if counts and applies and (with_sif or role.name != "sif pfd"):
                logs += self.figures.factor(field, role)
        return np.nan_to_num(10**logs)


def _as_gaps(
    ratio: Logs, target: tuple[Field, Role] | None
) -> Iterator[tuple[Role, tuple[Field, Role] | None, Logs]]:
    yield Role("required rrf"), target, ratio
    yield Role("required pfd"), target, 1 / ratio
    yield Role("required rrf", "credits"), target, np.log10(ratio)


def _sums(values: Logs, keys: list[object]) -> Logs:
    totals: dict[object, float] = defaultdict(float)
    for key, value in zip(keys, values.tolist(), strict=True):
        totals[key] += value
    return np.array([totals[key] for key in keys])
