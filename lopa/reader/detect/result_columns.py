"""The sheet's own results: what each means, and what their arithmetic says of the other fields."""

import math
from itertools import combinations

import numpy as np

from lopa.model.text import Text
from lopa.reader.detect.arithmetic import Arithmetic
from lopa.reader.detect.fitting import MULTIPLIERS
from lopa.reader.detect.header_scales import period_in
from lopa.reader.detect.pairing import name_factor
from lopa.reader.detect.products import CLOSE, Fit
from lopa.reader.detect.sif_fields import REQUIREMENTS
from lopa.reader.detect.sums import best_sum
from lopa.reader.detect.words import LAYER_ROLES
from lopa.reader.layout import NOTE, Field
from lopa.reader.roles import CONDITIONS, FACTORS, RATES, RESULTS, Role

_MOST_TRIED = 6
_WORKED_OUT = Text("it is worked out from other columns")


class ResultColumns:
    """Settles the results of a table whose inputs are known."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic, self.fits, self.fitter = arithmetic, arithmetic.fits, arithmetic.fitter
        self.survey, self.table = arithmetic.survey, arithmetic.table
        self.figures, self.workings = arithmetic.figures, arithmetic.workings
        self.rate = self.fitter.rate if self.fitter else None

    def settle(self) -> None:
        survey = self.survey
        if self.rate and self.rate.role.name == "frequency" and self.rate.origin == "column":
            self._take_parts_of(self.rate)
        self._drop_worked_out_factors()
        self._drop_sums()
        if not (self.table.template or self.table.having("sif pfd")):
            self._find_the_sif()
        self._tell_required_from_achieved()
        self._pair_the_sif()
        self._judge_the_rest()
        for field in list(filter(self._may_be_a_result, self.table.fields)):
            self._settle(field)
        mains = self.arithmetic.mains().values()
        survey.explained, survey.has_likelihoods = set(self.fits), bool(mains)
        survey.shows_factors = any(self.fits[main].factors for main in mains)

    def _take_parts_of(self, rate: Field) -> None:
        """A frequency may be worked out beside the row, as fills a year × error per fill."""
        survey, used = self.survey, self.workings.uses.get(rate, ())
        left = [f for f in survey.left_of(rate) if f.role.name in ("note", *CONDITIONS)]
        likely = {*used, *left, *self.table.having("count", "probability")} - {rate}
        free = [f for f in self.table.fields if f in likely and f.origin != "key"]
        free = [f for f in free if survey[f].numeric and not survey.is_settled(f)]
        sets = (parts for size in (4, 3, 2) for parts in combinations(free[-7:], size))
        roles = next(filter(None, (self._as_parts(parts, rate) for parts in sets)), {})
        for field in free:
            if field in roles:
                field.role, field.reason = roles[field], _is_input_of(rate)
            elif field in used:
                self._note_as_input(field, rate)

    def _as_parts(self, parts: tuple[Field, ...], rate: Field) -> dict[Field, Role]:
        """The roles of these fields, if their product gives most of the frequencies."""
        survey, used = self.survey, self.workings.uses.get(rate, ())
        counts = (f.role.name in ("count", "probability") or f in used for f in parts)
        if not (any(counts) or any(max(survey[f].numbers, default=0) > 1 for f in parts)):
            return {}
        logs = {field: self.figures.factor(field, Role("count")) for field in parts}
        if not all(np.nan_to_num(own).any() or field in used for field, own in logs.items()):
            return {}
        goal = self.figures.rate(rate, rate.role)
        given = ~np.isnan([goal, *(self.figures.result(field)[0] for field in parts)]).any(axis=0)
        gaps = (goal - sum(logs.values()))[given]
        for scales in (dict.fromkeys(parts, ""), {f: period_in(f.text) for f in parts}):
            per_year = min((RATES[scale] for scale in scales.values() if scale), default=1)
            agree = (np.abs(gaps - math.log10(per_year)) <= 4 * CLOSE).sum()
            if agree and 2 * agree >= len(gaps):
                return {field: Role("frequency part", scale) for field, scale in scales.items()}
        return {}

    def _note_as_input(self, field: Field, of: Field) -> None:
        field.role, field.reason = NOTE, _is_input_of(of)
        self.survey.proved.add(field)

    def _drop_worked_out_factors(self) -> None:
        """A field that is worked out from factors is no factor; nor is what a factor comes from."""
        survey, workings, helpers = self.survey, self.workings, self.arithmetic.helpers
        for field in self.table.having(*MULTIPLIERS):
            worked_out = workings.is_result(field) or field in self.fits
            if worked_out and not survey.is_settled(field) and field not in helpers:
                field.role, field.reason = NOTE, _WORKED_OUT
        inputs = [f for f in workings.uses if f in survey.proved or f in workings.look_ups]
        for factor in dict.fromkeys((*helpers, *inputs)):
            for part in workings.uses[factor] if factor.role.name in FACTORS else ():
                for field in (part, *workings.uses.get(part, ())):
                    if self._could_count_twice(field):
                        self._note_as_input(field, factor)

    def _could_count_twice(self, field: Field) -> bool:
        if field.role.name not in (*FACTORS, "note") or self.survey.is_settled(field):
            return False
        return field.role.scale == "class" or (self.survey[field].valued and not field.owner)

    def _drop_sums(self) -> None:
        """Nor is a field a factor if it is the sum over the causes, or the gap to their target."""
        for field in self.table.having(*LAYER_ROLES):
            numbers = self.survey[field].numbers
            unrounded = {number for number in set(numbers) if not _has_one_figure(number)}
            if len(unrounded) > 1 and not (field.owner or self.survey.is_settled(field)):
                agree, role, _ = best_sum(self.fitter, field, [field])
                field.role = role if agree >= 0.6 * len(numbers) else field.role

    def _find_the_sif(self) -> None:
        """The layer after the SIF's tag, or the one that counts only after a target is set."""
        survey, table = self.survey, self.table
        tripping = [field for field in table.having(*CONDITIONS) if survey[field].says("trip")]
        barriers = survey.proved & {*table.having("ipl"), *tripping}
        for tag in table.having("sif")[:1]:
            after = survey.beside(tag, 1)
            if after and after in barriers and self._is_pfd_of(tag, after):
                after.role, tag.owner = after.role._replace(name="sif pfd"), after
                after.reason = Text("it follows {other}", other=tag.title)
                return
        for result, fit in self.fits.items():
            left_out = barriers - fit.factors.keys()
            if len(left_out) == 1 and self._is_sized_by(result, fit, sif := left_out.pop()):
                sif.role = sif.role._replace(name="sif pfd")
                sif.reason = Text("{result} is worked out without it", result=result.title)
                tags = [f for f in table.fields if f.owner is sif and survey[f].tagged]
                for field in (table.having("sif") or tags)[:1]:
                    field.role, field.owner = field.role._replace(name="sif"), sif
                return

    def _is_pfd_of(self, tag: Field, field: Field) -> bool:
        """Whether a layer has no name of its own, and one number for each SIF."""
        named = field.kind or self.survey[field].says("layer", "mitigation", "other_layer")
        return not (named or field.fixed) and self.survey.is_constant(field, self.survey.runs(tag))

    def _is_sized_by(self, result: Field, fit: Fit, layer: Field) -> bool:
        """Whether a result that leaves out a layer to its right is that layer's target."""
        survey, role = self.survey, result.role
        if role.categories or not (role.name in RESULTS or self.workings.is_result(result)):
            return False
        instrumented = layer.kind in (None, "sif", "other") or survey[layer].says("trip")
        if layer.fixed or not instrumented or survey.is_after(result, layer):
            return False
        without_it = role.name == "frequency before sif" and survey[result].says("sif", "trip")
        return bool(fit.goal.target or without_it or (fit.goal.rate and self._comes_last(layer)))

    def _comes_last(self, factor: Field) -> bool:
        """Whether a factor stands after the target and its sums, and is the same for each SIF."""
        survey, cells = self.survey, self.survey[factor]
        earlier = {field.role.name for field in survey.left_of(factor) if field.origin == "column"}
        aimed = "tolerable frequency" in earlier and cells.says("trip", "achieved", "credited")
        if cells.says("layer") or not (aimed or earlier.intersection(REQUIREMENTS)):
            return False
        return all(survey.is_constant(factor, survey.runs(tag)) for tag in self.table.having("sif"))

    def _tell_required_from_achieved(self) -> None:
        """A SIF's PFD that nothing multiplies in, and that just closes each gap, is its target."""
        for field in self.table.having("sif pfd"):
            cells = self.survey[field]
            if not (self.survey.is_settled(field) or cells.says("achieved")):
                agree, role, _ = best_sum(self.fitter, field, [field])
                if role.name in REQUIREMENTS and agree > max(1, len(cells.numbers) / 2):
                    field.role = role

    def _pair_the_sif(self) -> None:
        """A PFD that only the arithmetic shows to be a SIF's belongs to the one SIF named."""
        tags, values = self.table.having("sif"), self.table.having("sif pfd")
        if len(tags) == len(values) == 1 and values[0] in self.survey.proved:
            layered = self.survey[values[0]].says("layer")
            tags[0].owner = tags[0].owner or (None if layered else values[0])

    def _judge_the_rest(self) -> None:
        """Factors outside the main result may enter a later one, such as the required PFD."""
        survey, mains = self.survey, list(self.arithmetic.mains().values())
        missing = list(filter(self._is_missing, self.table.having(*LAYER_ROLES, "count")))
        unknown = list(filter(self._is_unexplained, self.table.fields))
        tried = (missing + unknown if mains else unknown)[:_MOST_TRIED]
        results = [f for f in self.table.fields if self._may_be_a_result(f) and f not in mains]
        subsets = [set(s) for size in range(len(tried) + 1) for s in combinations(tried, size)]
        subsets.sort(key=lambda subset: len(subset ^ (set(missing) & set(tried))))

        def agreeing(result: Field, added: set[Field]) -> int:
            numbers = survey[result].numbers
            crude = len(numbers) == 1 and _has_one_figure(numbers[0])
            return best_sum(self.fitter, result, set(tried) - added, added, rounded=not crude).agree

        def score(added: set[Field]) -> int:
            return max(
                (agreeing(field, added) for field in results if field not in added), default=0
            )

        scores = list(map(score, subsets)) if tried else [0]
        decisive = max(scores) > min(scores)
        for field in subsets[scores.index(max(scores))] if decisive else ():
            if field in missing or max(scores) > 1 or self.workings.is_used(field):
                field.role = field.role if field in missing else Role("modifier")
                field.reason = Text("the sheet's totals follow from it")
                name_factor(field, survey)
                survey.proved.add(field)
        for field in missing if mains else ():
            left_out = decisive or any(self._would_hold(result, field) for result in mains)
            if left_out and field not in survey.proved:
                survey.unused.append(field)

    def _is_missing(self, factor: Field) -> bool:
        """Whether a factor is in no result so far, though it would change one."""
        if self.survey.is_settled(factor) or factor.owner or factor.role.scale == "class":
            return False
        return bool(np.nan_to_num(self.figures.factor(factor, factor.role), nan=1).any())

    def _is_unexplained(self, field: Field) -> bool:
        """Whether a field of probabilities has no role, and is no result."""
        known = field in self.survey.proved or field in self.fits or self.workings.is_result(field)
        return not known and self.survey.is_unknown(field) and self.survey[field].probabilities

    def _would_hold(self, result: Field, factor: Field) -> bool:
        """Whether a result is of the kind and at the place to include a factor."""
        survey, workings = self.survey, self.workings
        if any(factor in workings.sources(field, set()) for field in workings.uses):
            return False
        if result.role.name == "unmitigated frequency":
            return False
        if factor.origin != result.origin or survey.is_after(result, factor):
            return True
        roles = {role.name for role in self.fits[result].factors.values()}
        later_condition = factor.role.name in CONDITIONS and survey[factor].hint.formal
        return bool(roles & {"ipl", "mitigation"}) and not later_condition

    def _may_be_a_result(self, field: Field) -> bool:
        survey, role = self.survey, field.role
        if field is self.rate or field in survey.proved or not survey[field].numeric:
            return False
        if role.name in RESULTS:
            return role.name not in ("required sil", "target met")
        worked_out = field in self.fits or self.workings.is_result(field)
        return role == NOTE and not field.fixed and (worked_out or survey.is_unknown(field))

    def _settle(self, field: Field) -> None:
        """Keep the meaning that most of a result's cells bear out; else that of its header."""
        survey, fit, own = self.survey, self.fits.get(field), field.role
        agree, role, target = best_sum(self.fitter, field, survey.unused)
        summed = self._is_a_sum(field, agree, role)
        of_its_row = own.name != "total frequency" and field.origin == "column"
        if fit and (not summed or fit.agree > agree or (fit.agree == agree and of_its_row)):
            field.arithmetic, role, target = fit.factors, fit.goal.role, fit.goal.target
            if "frequency" in role.name:
                role = role._replace(name=self._stage(field, fit))
        elif not summed:
            self._settle_unexplained(field)
            return
        if target and not self.table.having("tolerable frequency"):
            target.field.role, target.field.reason = target.role, _is_input_of(field)
            survey.proved.add(target.field)
        if not field.fixed:
            field.role = role._replace(categories=own.categories or survey[field].hint.categories)
            if self.workings.is_result(field):
                field.reason = Text("its formulas work it out from other columns")
            else:
                field.reason = Text("its values follow from other columns")

    def _is_a_sum(self, field: Field, agree: int, role: Role) -> bool:
        """Whether enough cells agree with a sum. Pasted values with no such header need more."""
        cells = int((~np.isnan(self.figures.result(field)[0])).sum())
        own, computed = field.role.name, self.workings.is_result(field)
        lone_number = cells == 1 and field.origin == "column" and not computed
        if not agree or (lone_number and own not in (role.name, "note")):
            return False
        return 2 * agree >= cells if computed or own in RESULTS else agree >= max(2, 0.75 * cells)

    def _settle_unexplained(self, field: Field) -> None:
        own = field.role
        if own.name in RESULTS:
            if "frequency" in own.name and field.origin != "column" and not field.fixed:
                field.role = own._replace(name="total frequency")
        elif self.workings.is_result(field):
            aimed = any(f.role.name == "tolerable frequency" for f in self.workings.uses[field])
            if aimed and self.survey[field].fractions:
                field.role = Role("required pfd")  # it is compared, so a misreading shows
            field.reason = _WORKED_OUT
            self.survey.proved.add(field)

    def _stage(self, field: Field, fit: Fit) -> str:
        """Which of a row's frequencies a result is, by the factors in it."""
        roles = {role.name for role in fit.factors.values()}
        barriers = set(self.table.having("ipl", "mitigation")).difference(self.survey.unused)
        if barriers and roles <= {*CONDITIONS, "count"}:
            return "unmitigated frequency"
        headed = field.role.name == "frequency before sif"
        lacks = self.table.having("sif pfd") and "sif pfd" not in roles
        return "frequency before sif" if headed or lacks else "mitigated frequency"


def _has_one_figure(number: float) -> bool:
    """Such a number, 0.1 or 0.03, is within the rounding of some sum by chance."""
    return float(f"{number:.0e}") == number


def _is_input_of(result: Field) -> Text:
    return Text("{result} is worked out from it", result=result.title)
