"""Settling roles by the sheet's own arithmetic: its formulas first, then its pasted values."""

from lopa.model.text import Text
from lopa.reader.detect.fitting import OPEN_ROLES, Fitter
from lopa.reader.detect.formula_evidence import Workings
from lopa.reader.detect.log_numbers import Figures
from lopa.reader.detect.pairing import name_factor
from lopa.reader.detect.products import Fit
from lopa.reader.detect.words import LAYER_ROLES
from lopa.reader.layout import NOTE, Field
from lopa.reader.roles import CATEGORIES, FACTORS, LIKELIHOODS, RESULTS, Role

_RATE_LIKE = {"frequency", "unmitigated frequency", "mitigated frequency", "count"}


class Arithmetic:
    """Finds the cause's frequency and the factors from which a table's results follow."""

    def __init__(self, workings: Workings, pfds: dict[str, float]) -> None:
        self.workings, self.survey, self.table = workings, workings.survey, workings.survey.table
        self.figures = Figures(self.survey, workings.records, pfds)
        self.fitter: Fitter | None = None
        """It has the field that is taken for the cause's frequency; None if no field can be."""
        self.helpers: list[Field] = []
        self.fits: dict[Field, Fit] = {}

    def search(self) -> None:
        """Try the likeliest fields for the cause's frequency, and keep the first that explains."""
        if not self.figures.records:
            return
        rates, sides = self._rates(), list(filter(self._is_worked_on_the_side, self.workings.uses))
        bare = None  # a rate that explains a result only without any factor is the last resort
        for rate in rates[:4]:
            for helpers in ([], sides) if sides else ([],):
                self._try(rate, helpers)
                if rate.role.name == "count":  # chances × a probability is still the cause's rate
                    self.fits.pop(rates[0], None)
                mains = self.mains().values()
                if any(self.fits[main].factors for main in mains):
                    return
                if mains and not bare:
                    bare = self.fitter, helpers, self.fits
        if bare:
            self.fitter, self.helpers, self.fits = bare
        elif rates:
            self._try(rates[0], sides)
        else:
            self.helpers = sides

    def _try(self, rate: Field, helpers: list[Field]) -> None:
        self.fitter, self.helpers = Fitter(self.workings, self.figures, rate, helpers), helpers
        self.fits = self.fitter.fits()

    def _is_worked_on_the_side(self, field: Field) -> bool:
        """Whether a field that could be a factor is worked out, but not from the frequency."""
        if field.role.name not in OPEN_ROLES or not self.workings.is_result(field):
            return False
        rates = set(self.table.having(*LIKELIHOODS))
        return rates.isdisjoint(self.workings.sources(field, rates))

    def mains(self) -> dict[tuple[str, ...], Field]:
        """For each category, the likelihood or gap that accounts for most factors."""

        def strength(field: Field) -> tuple[object, ...]:
            fit = self.fits[field]
            return field.origin == "column", len(fit.factors), fit.agree, not fit.goal.target

        aims = self.table.having("tolerable frequency", "severity")
        by_category = len({field.role.categories for field in aims}) > 1
        best: dict[tuple[str, ...], Field] = {}
        for field in sorted(self.fits, key=strength):
            fit = self.fits[field]
            if fit.goal.rate and (fit.factors or self.survey.cues.get(field)):
                categories = field.role.categories or self.survey[field].hint.categories
                best[categories[:1] if by_category else ()] = field
        return best

    def _rates(self) -> list[Field]:
        """The fields that may be the cause's frequency, the likeliest first."""
        survey, table = self.survey, self.table
        headed = table.having("frequency") or table.having("probability")
        headed = [f for f in headed if f.role.scale != "class" and survey[f].numeric]
        if any(field.fixed for field in headed):
            return headed
        others = [f for f in table.fields if f not in headed and self._may_be_the_rate(f)]
        if headed and survey.is_firm(headed[0]) and not self.workings.uses:
            # A result to the right of the cause's frequency explains later results just as well.
            results = filter(survey.is_firm, table.having(*RESULTS))
            later = [field for field in results if survey.is_after(field, headed[0])]
            others = [field for field in others if field not in later]

        def doubts(field: Field) -> tuple[bool, ...]:
            cells = survey[field]
            return "frequency" not in cells.hint.roles, cells.whole, self.workings.is_result(field)

        return headed + sorted(others, key=doubts)

    def _may_be_the_rate(self, field: Field) -> bool:
        survey, cells, role = self.survey, self.survey[field], field.role.name
        if field.fixed or field.origin == "label" or not cells.numeric:
            return False
        if (field.origin == "key" and role in RESULTS) or (
            role in FACTORS and survey.is_firm(field)
        ):
            return False
        like_a_target = not survey.cues.get(field) and 0 < max(cells.numbers, default=0) <= 1e-3
        return not like_a_target and (
            survey.is_unknown(field) or bool(cells.hint.roles & _RATE_LIKE)
        )

    def adopt(self) -> None:
        """Give the fields the roles that the main results show."""
        mains = self.mains()
        for result in mains.values():
            goal = self.fits[result].goal
            assert self.fitter is not None
            assert goal.rate is not None
            if self.workings.is_result(result):
                reason = Text("the formulas in {result} use it in this role", result=result.title)
            else:
                reason = Text(
                    "in this role, it explains the values in {result}", result=result.title
                )
            if self.fitter.rate.role.name not in LIKELIHOODS:
                for field in self.table.having(*LIKELIHOODS):
                    field.role = NOTE
            self._give(self.fitter.rate, goal.rate, reason)
            if goal.target and goal.target.field.role.name != "tolerable frequency":
                self._give(*goal.target, reason)
            for field, role in self.fits[result].factors.items():
                if field.role == NOTE and self._is_proposed(field):
                    field.reason = Text(
                        "the sheet multiplies it in, but what is only proposed earns no credit"
                    )
                else:
                    self._give(field, role, reason)
        if any(mains):
            self._restrict(mains)

    def _is_proposed(self, field: Field) -> bool:
        """Whether its header says so, or that of the words before a bare `PFD`."""
        before = self.survey.beside(field, -1)
        if before and before.role == NOTE and self.survey[field].hint.general:
            field = before
        return self.survey[field].says("proposed", "not_credited")

    def _give(self, field: Field, role: Role, reason: Text) -> None:
        if field.fixed:
            return
        survey, was = self.survey, field.role.name
        field.role, field.reason = role._replace(categories=field.role.categories), reason
        survey.proved.add(field)
        if role.name in FACTORS and was not in FACTORS:
            before = survey.beside(field, -1) if survey[field].hint.general else None
            worded = before and survey[before].length > 6 and not survey[before].numeric
            if before and worded and survey.is_unknown(before):
                before.role, before.owner = Role("layer description"), field
            name_factor(field, survey)

    def _restrict(self, mains: dict[tuple[str, ...], Field]) -> None:
        """A factor applies to the categories whose results it enters."""
        unproved = self.survey.categories().difference(*mains)
        for field in self.table.having(*LAYER_ROLES):
            if field not in self.survey.proved:
                continue
            kept = {
                c for key, main in mains.items() if field in self.fits[main].factors for c in key
            }
            usual = set(field.role.categories)
            if self.survey[field].says("presence", "harm"):
                usual.add("people")
            kept |= unproved & usual if usual else unproved
            field.role = field.role._replace(categories=tuple(c for c in CATEGORIES if c in kept))
            self.survey.placed.add(field)
