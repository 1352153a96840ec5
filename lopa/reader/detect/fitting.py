"""How one result follows from the other fields of its row.

Each field may enter the product in several ways, and the result may mean several things. Each way
has a cost, which says how unlikely the headers and formulas make it; `products.py` finds the
cheapest whole.
"""

from collections.abc import Iterator

import numpy as np

from lopa.reader.detect.formula_evidence import Workings
from lopa.reader.detect.log_numbers import Figures
from lopa.reader.detect.products import MISMATCH, FieldUse, Fit, Goal, Logs, TargetField, best_fit
from lopa.reader.detect.words import LAYER_ROLES
from lopa.reader.layout import Field
from lopa.reader.roles import CONDITIONS, FACTORS, LIKELIHOODS, RATES, RESULTS, TIME_SHARES, Role
from lopa.reader.values import frequency_unit

MULTIPLIERS = (*FACTORS, "count")
OPEN_ROLES = (*MULTIPLIERS, "note", "probability", "frequency part")
"""The roles that the arithmetic may turn into a factor's."""
_PLAIN_SCALES = ("", "rrf", "credits", "percent")
Uses = dict[Field, float] | None
"""The fields that a result's formulas use, each with their share; None for pasted values."""


class Fitter:
    """Explains results, with one field taken for the cause's frequency.

    `helpers` are worked-out fields that count as inputs, since their working is not understood.
    """

    def __init__(
        self, workings: Workings, figures: Figures, rate: Field, helpers: list[Field]
    ) -> None:
        self.workings, self.figures, self.rate, self.helpers = workings, figures, rate, helpers
        self.survey, self.table = workings.survey, workings.survey.table

    def fits(self) -> dict[Field, Fit]:
        """Each field that follows from others in most of its cells, and how."""
        results = filter(self._may_be_a_result, self.table.fields)
        return {field: fit for field in results if (fit := self._fit(field))}

    def _may_be_a_result(self, field: Field) -> bool:
        survey, cells, role = self.survey, self.survey[field], field.role.name
        if field is self.rate or field in self.helpers or not (cells.numbers and cells.numeric):
            return False
        if role in RESULTS and role not in ("required sil", "target met"):
            return True
        if field.fixed:
            return False
        if role != "tolerable frequency" and self.workings.is_result(field):
            return True
        if not survey.is_after(field, self.rate):
            return False
        earlier = (other.role.name for other in survey.left_of(field))
        among_results = any(name in RESULTS and "frequency" in name for name in earlier)
        if role in FACTORS and cells.words.unknown and among_results:
            return True
        weak = role in (*FACTORS, "frequency") and not survey.is_firm(field)
        return weak or survey.is_unknown(field)

    def _fit(self, field: Field) -> Fit | None:
        stop = {self.rate, *self.helpers, *self.table.having("tolerable frequency")}
        used = self.workings.sources(field, stop) if self.workings.is_result(field) else None
        options = {f: own for f in self.table.fields if (own := self._options(f, field, used))}
        fit = best_fit(options, list(self._goals(field, used)))
        if fit is None or used is None:
            return fit if fit and self._is_no_accident(field, fit) else None
        dropped = (f for f in options.keys() - fit.factors.keys() if f.role.name in LAYER_ROLES)
        if fit.goal.target and any(used.get(factor, 0) > 0.7 for factor in dropped):
            return None  # it agrees by chance, without a factor that its formulas use
        return fit if 2 * fit.agree >= fit.cells else None

    def _is_no_accident(self, field: Field, fit: Fit) -> bool:
        """Whether pasted values agree often enough, for how unlikely the explanation is."""
        role, meant, headed = field.role.name, fit.goal.role, field.role.name in RESULTS
        scales = {**fit.factors, self.rate: fit.goal.rate or self.rate.role}
        rescaled = any(own.scale != other.role.scale for other, own in scales.items())
        renamed = headed and ("frequency" in role) != ("frequency" in meant.name)
        if (rescaled or renamed) and fit.agree < 2:
            return False  # one rounded number fits some scale by chance
        if role == "required pfd" and meant == Role("required rrf"):
            return False  # the frequency and the target have changed places
        unlikely = fit.cost - MISMATCH * (fit.cells - fit.agree)
        if headed and self.survey.is_firm(field):
            return 2 * fit.agree > fit.cells and unlikely < 0.8 + 1.5 * fit.agree
        if fit.agree < 0.75 * fit.cells or unlikely >= 1.3 * fit.agree:
            return False
        logs = (self.figures.factor(factor, own) for factor, own in fit.factors.items())
        terms = bool(fit.goal.rate) + sum(bool(np.nan_to_num(own).any()) for own in logs)
        varies = len(set(self.survey[field].numbers)) > 1
        return terms > 0 if headed else terms > 1 and fit.agree > 1 and varies

    def _options(self, field: Field, result: Field, used: Uses) -> list[FieldUse]:
        """The ways in which a field may enter a result, each with how unlikely it is."""
        if field is result or not self._may_be_a_factor(field):
            return []
        costs = self._if_pasted(field, result) if used is None else _if_used(field, result, used)
        if costs is None:
            return []
        absent, present = costs
        options = [FieldUse(None, self.figures.nothing, absent)]
        for role, cost in self._scales(field):
            logs = self.figures.factor(field, role)
            repeated = any(np.array_equal(earlier.logs, logs) for earlier in options[1:])
            if np.isnan(logs).mean() < 0.4 and not repeated:
                options.append(FieldUse(role, logs, present + cost))
        return options

    def _may_be_a_factor(self, field: Field) -> bool:
        role = field.role
        if field is self.rate or field.owner or role.scale == "class":
            return False
        if self.workings.is_result(field) and field not in self.helpers:
            return False
        return role.name in FACTORS or (
            role.name != "tolerable frequency" and self.survey[field].valued
        )

    def _if_pasted(self, field: Field, result: Field) -> tuple[float, float] | None:
        """The costs of leaving a field out of a pasted result, and of taking it in."""
        survey, role = self.survey, field.role.name
        free = not field.fixed and field.origin != "key" and survey[field].numeric
        if role in MULTIPLIERS:
            absent, present = 2.0 if survey.is_firm(field) else 1.0, 0.0
        elif role in OPEN_ROLES and free:
            absent, present = 0.0, 0.7 if role != "note" or survey.is_unknown(field) else 3.0
        else:
            return None
        against = self._against(field, result)
        return (0.0, present + against) if against else (absent, present)

    def _against(self, field: Field, result: Field) -> float:
        """How much a pasted result's place and header speak against a field's being in it."""
        condition = field.role.name in (*CONDITIONS, "count")
        later = field.origin == "column" and self.survey.is_after(field, result)
        if result.origin == "column" and (later or (field.origin == "label" and not condition)):
            return 1.5
        if result.role.name == ("total pfd" if condition else "unmitigated frequency"):
            return 1.0
        own, wanted = set(field.role.categories), result.role.categories
        return 2.0 if own and wanted and own.isdisjoint(wanted) else 0.0

    def _scales(self, field: Field) -> Iterator[tuple[Role, float]]:
        """The roles and scales that a factor may have, each with its cost."""
        cells = self.survey[field]
        role = field.role if field.role.name in MULTIPLIERS else self._likeliest_role(field)
        yield role, 0.1 if role.scale in RATES else 0.0  # rather the frequency than its parts
        if field.fixed or not cells.numeric:
            return
        probability, success = cells.says("pfd", "probability"), cells.says("success")
        cost, large = 3.0 if role.scale or probability else 1.0, max(cells.numbers, default=0) > 1
        scales = [*_PLAIN_SCALES, "hours a year", "success", *(TIME_SHARES if large else ())]
        if cells.fractions and probability and not role.scale:
            scales = ["", "success"] if success else []
        for scale in dict.fromkeys(scales):
            if scale != "success" or success or self.workings.uses:
                timed = scale in TIME_SHARES and role.name not in CONDITIONS
                name = "enabling" if timed or role.name == "count" else role.name
                rare = scale not in _PLAIN_SCALES and not success
                yield role._replace(name=name, scale=scale), cost + 0.8 * rare
        # Beside a probability, another column may turn a count per day into one per year.
        if large and (role.scale not in RATES or self.rate.role.name == "probability"):
            yield Role("count"), cost + 0.2
        if len(cells.contents) < len(self.figures.records) and self.table.shape == "table":
            yield role._replace(continued=True), 2.6

    def _likeliest_role(self, field: Field) -> Role:
        says = self.survey[field].says
        if says("required", "target", "sil") or (says("sif") and not says("without")):
            return Role("sif pfd")
        conditional = says("probability", "escalation", "harm", "people", "cause")
        return Role("modifier" if conditional else "ipl")

    def _goals(self, field: Field, used: Uses) -> Iterator[Goal]:
        """What product a field stands for, under each meaning that it may have."""
        own, (logs, powers) = field.role, self._as_logarithms(field)
        rated = used is None or self.rate in used or self.rate.source in used
        if used is None or not rated or own.name == "total pfd":
            for scale, values in (
                ("", logs),
                ("rrf", _inverse(logs)),
                ("credits", _inverse(powers)),
            ):
                yield _goal(own, Role("total pfd", scale), values, 0.5)
        per_time = "frequency" in own.name and own.scale not in ("years between", "power of ten")
        unit = np.log10(frequency_unit(field.text) or 1.0) if per_time else 0.0
        for rate, cost in self._rate_scales() if rated else ():
            rates = self.figures.rate(self.rate, rate)
            ways = [(own.scale if own.scale in RATES else "", logs - (rates - unit), cost)]
            if rate.scale == "per hour" and not unit:
                ways.append(("per hour", logs - (rates - np.log10(8760)), cost + 0.5))
            ways.append(("years between", _inverse(logs) - rates, cost))
            ways += [("power of ten", each - rates, cost) for each in (powers, _inverse(powers))]
            for scale, values, total in ways:
                yield _goal(own, Role("mitigated frequency", scale), values, total, rate)
            gaps = {
                Role("required rrf"): logs,
                Role("required pfd"): _inverse(logs),
                Role("required rrf", "credits"): powers,
            }
            for target, more in self.targets(field, used):
                ratios = rates - self.figures.rate(*target)
                for role, values in gaps.items():
                    yield _goal(own, role, values - ratios, cost + more, rate, target)

    def _as_logarithms(self, field: Field) -> tuple[Logs, Logs]:
        """A result's numbers with their lowest and highest: as logarithms, and as being such."""
        cells, plain = self.survey[field], self.figures.result(field)
        with np.errstate(all="ignore"):
            logs = np.where(plain[0] > 0, np.log10(np.maximum(plain, 1e-300)), np.nan)
        small = cells.fractions or any(0 < abs(number) < 0.2 for number in cells.numbers)
        possible = not small or field.role.scale in ("credits", "power of ten")
        margin = 0.0 if cells.whole else 0.05
        powers = np.where(possible & (np.abs(plain[0]) < 20), plain[0], np.nan)
        return logs, np.array([powers, powers - margin, powers + margin])

    def _rate_scales(self) -> Iterator[tuple[Role, float]]:
        """The scales that the cause's frequency may have, each with its cost."""
        field, numbers = self.rate, self.survey[self.rate].numbers
        own = field.role if field.role.name in LIKELIHOODS else Role("frequency")
        yield own, 0.0
        if field.fixed or own.scale or not numbers:
            return
        unit = frequency_unit(field.text)
        if min(numbers) >= 0.5 and not unit:
            yield Role("frequency", "years between"), 1.5
        if all(number >= 1 or number % 0.5 == 0 for number in numbers):
            yield Role("frequency", "power of ten"), 1.0
        if max(numbers) < 0.01 and not unit:
            yield Role("frequency", "per hour"), 2.0

    def targets(self, result: Field, used: Uses) -> list[tuple[TargetField, float]]:
        """The fields that a result may be held against, each with its cost."""
        survey, own = self.survey, result.role
        targets = self.table.having("tolerable frequency")
        if headed := [f for f in targets if f.role.scale != "class" and survey[f].numeric]:
            is_a_gap = own.name in RESULTS and "frequency" not in own.name
            taken = [f for f in headed if used is None or f in used or f.source in used]
            taken = taken or (headed if is_a_gap else [])
            alike = [f for f in taken if set(f.role.categories) & set(own.categories)]
            return [(TargetField(field, field.role), 0.0) for field in (alike or taken)[:4]]
        found = []
        for field in filter(self._may_be_a_target, self.table.fields):
            if field is result or (used is not None and field not in used):
                continue
            scale = _scale_of_targets(survey[field].numbers)
            if scale == "power of ten" and used is None and own.scale != "credits":
                continue
            if scale is not None:
                found.append(
                    (TargetField(field, Role("tolerable frequency", scale)), 2.0 if scale else 1.0)
                )
        return found[:6]

    def _may_be_a_target(self, field: Field) -> bool:
        survey, role = self.survey, field.role.name
        if field is self.rate or survey.is_settled(field) or not survey[field].numbers:
            return False
        if role in ("note", "frequency") and "frequency" in survey[field].hint.roles:
            return True
        return role in ("severity", "required rrf", "mitigated frequency") or not survey.is_firm(
            field
        )


def _if_used(field: Field, result: Field, used: dict[Field, float]) -> tuple[float, float] | None:
    """The costs of leaving a field out of a formula's result, and of taking it in."""
    shares = (s for f, s in used.items() if field in (f, f.owner) or f is field.source)
    share, headed = max(shares, default=0), field.role.name in MULTIPLIERS
    if not share or (field.fixed and not headed):
        return None
    absent, present = (6.0, 0.0) if headed or share > 0.5 else (0.0, 2.0)
    if field.role.name in ("severity", "id", "damage"):  # a formula may only look these up
        return (1.0, present) if field.origin == result.origin == "column" else None
    return absent, present


def _scale_of_targets(numbers: list[float]) -> str | None:
    """The scale on which these numbers could be tolerable frequencies, if any."""
    if min(numbers) > 0 and max(numbers) <= 0.1:
        return ""
    if min(numbers) >= 100:
        return "years between"
    return "power of ten" if min(map(abs, numbers)) >= 1 and max(numbers) < 10 else None


def _inverse(logs: Logs) -> Logs:
    """The logarithms of the reciprocals, whose lowest comes from the highest."""
    return -logs[[0, 2, 1]]


def _goal(
    own: Role,
    meant: Role,
    logs: Logs,
    cost: float,
    rate: Role | None = None,
    target: TargetField | None = None,
) -> Goal:
    """A meaning costs more the further it is from the role that the result has so far."""
    alike = "frequency" in own.name if "frequency" in meant.name else own.name == meant.name
    if not (alike and own.scale == meant.scale):
        cost += 1.0 if alike or own.name not in RESULTS else 2.5
    return Goal(meant, logs[0], logs[1], logs[2], cost, rate, target)
