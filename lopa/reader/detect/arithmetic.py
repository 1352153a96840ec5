"""Settling roles by the sheet's own arithmetic: its formulas first, then its pasted values."""

import numpy as np

from lopa.model.text import Text
from lopa.reader.detect.formula_evidence import Workings
from lopa.reader.detect.log_numbers import Figures
from lopa.reader.detect.pairing import name_factor
from lopa.reader.detect.products import MISMATCH, FieldUse, Fit, Goal, Logs, best_fit
from lopa.reader.detect.words import LAYER_ROLES
from lopa.reader.layout import NOTE, Field
from lopa.reader.roles import (
    CATEGORIES,
    CONDITIONS,
    FACTORS,
    LIKELIHOODS,
    RATES,
    RESULTS,
    TIME_SHARES,
    Role,
)
from lopa.reader.values import frequency_unit

_OPEN_ROLES = (*FACTORS, "note", "count", "probability", "frequency part")
_USUAL_SCALES = ("", "rrf", "credits", "percent", "hours a year", "success")


class Arithmetic:
    """Finds how each result of a table follows from its other fields."""

    def __init__(self, workings: Workings, pfds: dict[str, float]) -> None:
        self.workings, self.survey, self.table = workings, workings.survey, workings.survey.table
        self.figures = Figures(self.survey, workings.records, pfds)
        self.fits: dict[Field, Fit] = {}
        self.rate: Field | None = None
        self.helpers: set[Field] = set()
        """Worked-out fields that are taken as inputs, since their own working is not understood."""

    def search(self) -> None:
        """Try the likeliest fields for the cause's frequency, and keep what explains most."""
        if not self.figures.records:
            return
        single = {
            f
            for f, uses in self.workings.uses.items()
            if f.role.name in _OPEN_ROLES and self.workings.is_result(f) and self._is_side_sum(f)
        }
        first = next(iter(self._rates()), None)
        bare: tuple[Field, set[Field], dict[Field, Fit]] | None = None
        # A rate that explains a result only without any factor is the last resort.
        for rate in self._rates()[:4]:
            for helpers in (set(), single) if single else (set(),):
                self.rate, self.helpers = rate, helpers
                self.fits = {f: fit for f in self._results() if (fit := self._fit(f))}
                if rate.role.name == "count" and first in self.fits:
                    del self.fits[first]  # opportunities × a probability is still the cause's rate
                mains = self.mains().values()
                if any(self.fits[main].factors for main in mains):
                    return
                bare = bare or ((rate, helpers, self.fits) if mains else None)
        if bare:
            self.rate, self.helpers, self.fits = bare
            return
        self.rate, self.helpers = first, single
        self.fits = {f: fit for f in self._results() if first and (fit := self._fit(f))}

    def _is_side_sum(self, field: Field) -> bool:
        """Whether a worked-out field does not rest on the cause's frequency."""
        return not any(
            f.role.name in LIKELIHOODS
            for f in self.workings.sources(field, set(self.table.having(*LIKELIHOODS)))
        )

    def mains(self) -> dict[tuple[str, ...], Field]:
        """For each category, the result that accounts for most factors."""
        best: dict[tuple[str, ...], Field] = {}
        ranked = sorted(
            self.fits.items(),
            key=lambda item: (
                item[0].origin == "column",
                len(item[1].factors),
                item[1].agree,
                not item[1].goal.target,
            ),
        )
        for field, fit in ranked:
            if fit.goal.rate and (fit.factors or self.survey.cues.get(field)):
                categories = field.role.categories or self.survey[field].hint.categories
                best[categories[:1] if self._has_categories() else ()] = field
        return best

    def _has_categories(self) -> bool:
        return (
            len({f.role.categories for f in self.table.having("tolerable frequency", "severity")})
            > 1
        )

    def _rates(self) -> list[Field]:
        survey = self.survey
        chosen = [
            f
            for f in self.table.having("frequency") or self.table.having("probability")
            if f.role.scale != "class" and survey[f].numeric
        ]
        if any(f.fixed for f in chosen):
            return chosen
        others = [
            f
            for f in self.table.fields
            if survey[f].numeric
            and not f.fixed
            and f not in chosen
            and f.origin != "label"
            and not (f.origin == "key" and f.role.name in RESULTS)
            and (
                self.survey.is_unknown(f)
                or survey[f].hint.roles
                & {"frequency", "unmitigated frequency", "mitigated frequency", "count"}
            )
            and not (f.role.name in FACTORS and self.survey.is_firm(f))
        ]
        if chosen and self.survey.is_firm(chosen[0]) and not self.workings.uses:
            # A result to the right of the cause's frequency explains later results just as well.
            later = filter(self.survey.is_firm, self.table.fields[survey.place(chosen[0]) :])
            results = {f for f in later if f.role.name in RESULTS}
            others = [f for f in others if f not in results]
        others.sort(
            key=lambda f: (
                "frequency" not in survey[f].hint.roles,
                not self._varies_like_a_rate(f),
                self.workings.is_result(f),
            )
        )
        return chosen + [f for f in others if not self._is_target_like(f)]

    def _varies_like_a_rate(self, field: Field) -> bool:
        return not self.survey[field].whole

    def _is_target_like(self, field: Field) -> bool:
        numbers = self.survey[field].numbers
        return not self.survey.cues.get(field) and bool(numbers) and 0 < max(numbers) <= 1e-3

    def _results(self) -> list[Field]:
        """The fields that may be worked out from others."""
        survey, found = self.survey, []
        for field in self.table.fields:
            if (
                field is self.rate
                or field in self.helpers
                or not survey[field].numbers
                or not survey[field].numeric
            ):
                continue
            role = field.role.name
            later = self.rate and survey.place(field) > survey.place(self.rate)
            if (
                (role in RESULTS and role not in ("required sil", "target met"))
                or (
                    not field.fixed
                    and role != "tolerable frequency"
                    and self.workings.is_result(field)
                )
                or (
                    later
                    and not field.fixed
                    and role in FACTORS
                    and any(
                        f.role.name in RESULTS and "frequency" in f.role.name
                        for f in survey.left_of(field)
                    )
                    and survey[field].words.unknown
                )
                or (
                    later
                    and not field.fixed
                    and (
                        self.survey.is_unknown(field)
                        or (role in (*FACTORS, "frequency") and not self.survey.is_firm(field))
                    )
                )
            ):
                found.append(field)
        return found

    def _fit(self, field: Field) -> Fit | None:
        """How a field follows from others in its own record, if most of its cells agree."""
        assert self.rate is not None
        stop = {self.rate, *self.helpers, *self.table.having("tolerable frequency")}
        computed = self.workings.is_result(field)
        used = self.workings.sources(field, stop) if computed else None
        options = {f: own for f in self.table.fields if (own := self._options(f, field, used))}
        fit = best_fit(options, list(self._goals(field, used)))
        if fit is None:
            return None
        if (
            used is not None
            and fit.goal.target
            and any(
                share > 0.7 and f in options and f.role.name in LAYER_ROLES and f not in fit.factors
                for f, share in used.items()
            )
        ):
            return None  # it agrees by chance, without a factor that its formulas use
        if computed:
            return fit if 2 * fit.agree >= fit.cells else None
        rescaled = (
            any(role.scale != f.role.scale for f, role in fit.factors.items())
            or (fit.goal.rate or self.rate.role).scale != self.rate.role.scale
        )
        renamed = field.role.name in RESULTS and ("frequency" in field.role.name) != (
            "frequency" in fit.goal.role.name
        )
        if (rescaled or renamed) and fit.agree < 2:
            return None  # one rounded number fits some scale by chance
        if (field.role.name, fit.goal.role) == ("required pfd", Role("required rrf")):
            return None  # the frequency and the target have changed places
        if field.role.name in RESULTS and self.survey.is_firm(field):
            unlikely = fit.cost - MISMATCH * (fit.cells - fit.agree)
            return fit if 2 * fit.agree > fit.cells and unlikely < 0.8 + 1.5 * fit.agree else None
        varied = len(set(self.survey[field].numbers)) > 1 and len(fit.factors) > (not fit.goal.rate)
        worded = field.role.name in RESULTS
        sure = (
            fit.agree >= (1 if worded else 2)
            and fit.agree >= 0.75 * fit.cells
            and (varied or worded)
        )
        effective = sum(
            bool(np.nan_to_num(self.figures.factor(f, r)).any()) for f, r in fit.factors.items()
        )
        return (
            fit
            if sure
            and effective > (not fit.goal.rate) - worded
            and fit.cost - MISMATCH * (fit.cells - fit.agree) < 1.3 * fit.agree
            else None
        )

    def _options(
        self, field: Field, result: Field, used: dict[Field, float] | None
    ) -> list[FieldUse]:
        """The ways in which a field may enter a result, each with how unlikely it is."""
        survey, role = self.survey, field.role
        cells = survey[field]
        if field in (result, self.rate) or field.owner or role.scale == "class":
            return []
        if not (cells.valued or role.name in FACTORS) or (
            self.workings.is_result(field) and field not in self.helpers
        ):
            return []
        if role.name == "tolerable frequency":
            return []
        worded = role.name in (*FACTORS, "count")
        if used is not None:
            share = max(
                (s for f, s in used.items() if f is field or f.owner is field or f is field.source),
                default=0,
            )
            if not share or (field.fixed and not worded):
                return []
            absent, present = (6.0, 0.0) if worded or share > 0.5 else (0.0, 2.0)
            if role.name in ("severity", "id", "damage"):
                if field.origin != result.origin or result.origin != "column":
                    return []
                absent = 1.0
        elif worded:
            absent, present = (2.0, 0.0) if self.survey.is_firm(field) else (1.0, 0.0)
        elif (
            role.name in _OPEN_ROLES and not field.fixed and cells.numeric and field.origin != "key"
        ):
            absent, present = (
                0.0,
                0.7 if self.survey.is_unknown(field) or role.name != "note" else 3.0,
            )
        else:
            return []
        if used is None and (unlikely := self._against(field, result)):
            absent, present = 0.0, present + unlikely
        options = [FieldUse(None, self.figures.nothing, absent)]
        for option, cost in self._scales(field):
            logs = self.figures.factor(field, option)
            if np.isnan(logs).mean() < 0.4 and not any(
                o.role and np.array_equal(o.logs, logs) for o in options
            ):
                options.append(FieldUse(option, logs, present + cost))
        return options

    def _against(self, field: Field, result: Field) -> float:
        """How much a pasted result's place and header speak against a field's being in it."""
        role, own = field.role, result.role
        if field.origin == result.origin == "column" and self.survey.place(
            field
        ) > self.survey.place(result):
            return 1.5
        condition = role.name in (*CONDITIONS, "count")
        if field.origin == "label" and result.origin == "column" and not condition:
            return 1.5
        if own.name == ("total pfd" if condition else "unmitigated frequency"):
            return 1.0
        apart = (
            role.categories and own.categories and not set(role.categories) & set(own.categories)
        )
        return 2.0 if apart else 0.0

    def _scales(self, field: Field) -> list[tuple[Role, float]]:
        role, cells = field.role, self.survey[field]
        if role.name not in (*FACTORS, "count"):
            conditional = cells.says("probability", "escalation", "harm", "people", "cause")
            role = Role("modifier" if conditional else "ipl")
            if cells.says("required", "target", "sil") or (
                cells.says("sif") and not cells.says("without")
            ):
                role = Role("sif pfd")
        scales = [(role, 0.0)]
        if field.fixed or not cells.numeric:
            return scales
        named = role.scale or cells.says("pfd", "probability")
        cost = 3.0 if named else 1.0
        base = role._replace(name="enabling") if role.name == "count" else role
        others = (
            (*_USUAL_SCALES, *TIME_SHARES) if max(cells.numbers, default=0) > 1 else _USUAL_SCALES
        )
        if cells.fractions and cells.says("pfd", "probability") and not role.scale:
            others = ("", "success") if cells.says("success") else ()
        if not (cells.says("success") or self.workings.uses):
            others = tuple(scale for scale in others if scale != "success")
        for scale in dict.fromkeys(others):
            name = "enabling" if scale in TIME_SHARES and base.name not in CONDITIONS else base.name
            extra = 0.0 if scale in _USUAL_SCALES[:4] or cells.says("success") else 0.8
            scales.append((base._replace(name=name, scale=scale), cost + extra))
        if max(cells.numbers, default=0) > 1:
            scales.append((Role("count"), cost + 0.2))
        if len(cells.contents) < len(self.figures.records) and self.table.shape == "table":
            scales.append((role._replace(continued=True), 2.6))
        return scales

    def _goals(self, field: Field, used: dict[Field, float] | None) -> list[Goal]:
        """What product a field stands for, under each meaning that it may have."""
        assert self.rate is not None
        plain = self.figures.result(field)
        with np.errstate(all="ignore"):
            logs = tuple(
                np.where(plain[0] > 0, np.log10(np.maximum(x, 1e-300)), np.nan) for x in plain
            )
        own = field.role
        unit = (
            np.log10(frequency_unit(field.text) or 1.0)
            if "frequency" in own.name and own.scale not in ("years between", "power of ten")
            else 0.0
        )
        numbers = self.survey[field].numbers
        possible = (
            not any(0 < abs(n) < 0.2 for n in numbers) and not self.survey[field].fractions
        ) or own.scale in ("credits", "power of ten")
        margin = 0.0 if self.survey[field].whole else 0.05
        powers = tuple(
            np.where(possible & (np.abs(plain[0]) < 20), plain[0] + m, np.nan)
            for m in (0, -margin, margin)
        )
        goals: list[Goal] = []

        def add(
            role: Role,
            values: tuple[Logs, ...],
            sign: int,
            less: Logs | float,
            rate: Role | None,
            cost: float,
            target: tuple[Field, Role] | None = None,
        ) -> None:
            ours = "frequency" in own.name if "frequency" in role.name else own.name == role.name
            cost += (
                0.0
                if ours and own.scale == role.scale
                else 1.0
                if ours or own.name not in RESULTS
                else 2.5
            )
            middle, low, high = (sign * x - less for x in values)
            if sign < 0:
                low, high = high, low
            goals.append(Goal(role, middle, low, high, cost, rate, target))

        rated = used is None or self.rate in used or self.rate.source in used
        if used is None or not rated or own.name == "total pfd":
            add(Role("total pfd"), logs, 1, 0.0, None, 0.5)
            add(Role("total pfd", "rrf"), logs, -1, 0.0, None, 0.5)
            add(Role("total pfd", "credits"), powers, -1, 0.0, None, 0.5)
            if not rated:
                return goals
        for rate, cost in self._rate_scales(self.rate):
            rates = self.figures.rate(self.rate, rate)
            frequency = Role("mitigated frequency", own.scale if own.scale in RATES else "")
            add(frequency, logs, 1, rates - unit, rate, cost)
            if rate.scale == "per hour" and not unit:
                add(
                    frequency._replace(scale="per hour"),
                    logs,
                    1,
                    rates - np.log10(8760),
                    rate,
                    cost + 0.5,
                )
            add(frequency._replace(scale="years between"), logs, -1, rates, rate, cost)
            for sign in (1, -1):
                add(frequency._replace(scale="power of ten"), powers, sign, rates, rate, cost)
            for target, role, more in self.targets(field, used):
                less = rates - self.figures.rate(target, role)
                add(Role("required rrf"), logs, 1, less, rate, cost + more, (target, role))
                add(Role("required pfd"), logs, -1, less, rate, cost + more, (target, role))
                add(
                    Role("required rrf", "credits"),
                    powers,
                    1,
                    less,
                    rate,
                    cost + more,
                    (target, role),
                )
        return goals

    def _rate_scales(self, field: Field) -> list[tuple[Role, float]]:
        own = field.role if field.role.name in LIKELIHOODS else Role("frequency")
        cells = self.survey[field]
        scales = [(own, 0.0)]
        if not field.fixed and not own.scale and cells.numbers:
            unit = frequency_unit(field.text)
            scales += [(Role("frequency", "years between"), 1.5)] * (
                min(cells.numbers) >= 0.5 and not unit
            )
            scales += [(Role("frequency", "power of ten"), 1.0)] * all(
                n >= 1 or 2 * n == int(2 * n) for n in cells.numbers
            )
            scales += [(Role("frequency", "per hour"), 2.0)] * (
                max(cells.numbers) < 0.01 and not unit
            )
        return scales

    def targets(
        self, result: Field, used: dict[Field, float] | None
    ) -> list[tuple[Field, Role, float]]:
        """The fields that a result may be held against, each with its role and cost."""
        worded = [
            f
            for f in self.table.having("tolerable frequency")
            if f.role.scale != "class" and self.survey[f].numeric
        ]
        if worded:
            worded = [f for f in worded if used is None or f in used or f.source in used] or [
                f
                for f in worded
                if result.role.name in RESULTS and "frequency" not in result.role.name
            ]
            own = [f for f in worded if set(f.role.categories) & set(result.role.categories)]
            return [(f, f.role, 0.0) for f in (own or worded)[:4]]
        found = []
        for field in self.table.fields:
            numbers = self.survey[field].numbers
            free = (
                self.survey.is_unknown(field)
                or field.role.name in ("severity", "required rrf", "mitigated frequency")
                or not self.survey.is_firm(field)
            )
            free = free or (
                field.role.name in ("note", "frequency")
                and "frequency" in self.survey[field].hint.roles
            )
            if (
                field.fixed
                or field in self.survey.proved
                or field in (result, self.rate)
                or not numbers
                or not free
                or (used is not None and field not in used)
            ):
                continue
            if min(numbers) > 0 and max(numbers) <= 0.1:
                found.append((field, Role("tolerable frequency"), 1.0))
            elif min(numbers) >= 100:
                found.append((field, Role("tolerable frequency", "years between"), 2.0))
            elif (
                min(map(abs, numbers)) >= 1
                and max(numbers) < 10
                and (used is not None or result.role.scale == "credits")
            ):
                found.append((field, Role("tolerable frequency", "power of ten"), 2.0))
        return found[:6]

    def adopt(self) -> None:
        """Give the fields the roles that the main results show."""
        mains = self.mains()
        for result in mains.values():
            fit = self.fits[result]
            computed = self.workings.is_result(result)
            reason = (
                Text("the formulas of {result} use it so", result=result.title)
                if computed
                else Text("the values of {result} follow from it so", result=result.title)
            )
            assert self.rate is not None
            assert fit.goal.rate is not None
            if self.rate.role.name not in LIKELIHOODS:
                for field in self.table.having(*LIKELIHOODS):
                    field.role = NOTE
            self._give(self.rate, fit.goal.rate, reason)
            if fit.goal.target and fit.goal.target[0].role.name != "tolerable frequency":
                self._give(*fit.goal.target, reason)
            for field, role in fit.factors.items():
                words = self.survey[field].words
                before = self.survey.beside(field, -1)
                words = (
                    self.survey[before].words
                    if before and before.role == NOTE and self.survey[field].hint.general
                    else words
                )
                if field.role == NOTE and words.has("proposed", "not_credited"):
                    field.reason = Text(
                        "the sheet multiplies it in, but what is only proposed earns no credit"
                    )
                    continue
                self._give(field, role, reason)
        if len(mains.keys() - {()}) > 0:
            self._restrict(mains)

    def _give(self, field: Field, role: Role, reason: Text) -> None:
        if field.fixed:
            return
        was = field.role.name
        field.role, field.reason = role._replace(categories=field.role.categories), reason
        self.survey.proved.add(field)
        if role.name in FACTORS and was not in FACTORS:
            before = self.survey.beside(field, -1)
            if (
                before
                and self.survey.is_unknown(before)
                and self.survey[before].length > 6
                and not self.survey[before].numeric
                and self.survey[field].hint.general
            ):
                before.role, before.owner = Role("layer description"), field
            name_factor(field, self.survey)

    def _restrict(self, mains: dict[tuple[str, ...], Field]) -> None:
        """A factor applies to the categories whose results it enters."""
        named = {
            c
            for f in self.table.having("tolerable frequency", "severity")
            for c in f.role.categories
        }
        for field in self.table.having(*FACTORS):
            if field in self.survey.proved and field.role.name != "sif pfd":
                unproved = named - {c for key in mains for c in key}
                kept = {
                    c
                    for key, result in mains.items()
                    if field in self.fits[result].factors
                    for c in key
                }
                people_only = self.survey[field].says("presence", "harm")
                kept |= {
                    c
                    for c in unproved
                    if c in field.role.categories or not (field.role.categories or people_only)
                }
                kept |= unproved & {"people"} if people_only else set()
                field.role = field.role._replace(
                    categories=tuple(c for c in CATEGORIES if c in kept)
                )
                self.survey.placed.add(field)
