"""What every rule is given: the credits of a study, ways to find them, and a way to report.

A sheet repeats itself: thousands of rows credit "BPCS 0.1". So the audit keeps each distinct entry
once, with the rows that have it. A rule tests the entries, and looks only at the rows that pass.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain, compress, count
from typing import TYPE_CHECKING

from msgspec import structs

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import RowResult, SifResult
from lopa.analysis.rules.credits import (
    Credit,
    CreditChange,
    CreditEntry,
    Scenario,
    all_but_the_cell,
)
from lopa.analysis.rules.wording import is_a_source
from lopa.analysis.sil import is_high_demand
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.causes import BoundRow
from lopa.analysis.solver.hazard import Hazard
from lopa.language.kinds import UNKNOWN, Guess, of_cause, of_causes, of_layer
from lopa.model.cells import Cell
from lopa.model.problems import Finding, Severity, finding_at
from lopa.model.rows import BARRIER_ROLES, Factor, LayerKind
from lopa.model.text import Text

if TYPE_CHECKING:
    from lopa.analysis.rules.without_credit import Reworking

_SIF = Guess("sif", True)


class Audit:
    """What every rule is given. Rows are numbered from 0, hazard by hazard."""

    def __init__(
        self,
        assessment: Assessment,
        bowties: BowTies,
        allocation: Allocation,
        effects: bool = True,
    ) -> None:
        """With `effects`, a finding says what the targets would be once it is corrected."""
        self.assessment = assessment
        self.bowties = bowties
        self.allocation = allocation
        self.study = assessment.study
        self.settings = assessment.study.settings
        self.tags = bowties.binding.tags
        self._effects = effects
        self.results: list[RowResult] = []
        """Of each row."""
        self.causes: list[str] = []
        self.rates: list[float] = []
        """The likelihood of each row's cause."""
        self.unjustified: set[int] = set()
        """The rows whose justification gives no source."""
        self.spans: dict[str, slice] = {}
        """The rows of each hazard."""
        self._rows = [bound for hazard in bowties.hazards for bound in hazard.rows]
        self._hazards = {hazard.id: hazard for hazard in bowties.hazards}
        self._scenarios: dict[int, Scenario] = {}
        self._paths: dict[tuple[Hazard, LayerKind], list[Credit]] = {}
        self._entries: dict[object, CreditEntry] = {}
        self.rows_of: dict[CreditEntry, list[int]] = {}
        """Each distinct entry, with the rows that have it."""
        self._index_entries()
        self.in_trees = {h: dict(self._of_tree(h)) for h in bowties.hazards if h.branching}
        """The credits of each node of each event tree."""

    def _index_entries(self) -> None:
        alike: dict[object, tuple[Factor, float, list[int]]] = {}
        for hazard in self.assessment.hazards:
            first = len(self.results)
            self.results += hazard.rows
            self.spans[hazard.id] = slice(first, len(self.results))
        for number, result in enumerate(self.results):
            self.causes.append(result.row.cause)
            self.rates.append(result.initiating)
            if not is_a_source(result.row.justification):
                self.unjustified.add(number)
            for factor, value in result.factors:
                key = all_but_the_cell(factor, value)
                if known := alike.get(key):
                    known[2].append(number)
                else:
                    alike[key] = factor, value, [number]
        for same, (factor, value, rows) in alike.items():
            if value < 1 or factor.open or (factor.tag and factor.value is None):
                entry = self._entries[same] = self._entry(factor, value)
                self.rows_of[entry] = rows

    def _entry(self, factor: Factor, value: float) -> CreditEntry:
        tag, source = factor.tag, factor.source
        declared, described, pfd_cell = None, "", None
        if layer := self.tags.layers.get(tag or ""):
            declared, described, source = layer.kind, layer.description, layer.source or source
            if layer.pfd and factor.value is None:
                pfd_cell = layer.pfd.cell
        barrier, guess = factor.role in BARRIER_ROLES, UNKNOWN
        if barrier and (factor.role == "sif" or tag in self.tags.sifs):
            guess = _SIF
        elif barrier:
            said = described, factor.description, tag or ""
            guess = of_layer(declared, factor.kind, factor.name, *said)
        return CreditEntry(
            name=tag or factor.name,
            tagged=bool(tag),
            barrier=barrier,
            kind=guess.key,
            guess=guess,
            value=value,
            header=factor.name,
            own_words=f"{factor.description} {described}",
            own_source=source,
            pfd_cell=pfd_cell,
        )

    def _outside_rows(self, tag: str, cell: Cell, hazard: Hazard) -> Credit:
        pfd = self._pfds.get(tag)
        entry = self._entry(Factor("ipl", "", cell, tag), 1.0 if pfd is None else pfd)
        cell = entry.pfd_cell or cell
        return Credit(*structs.astuple(entry), cell, hazard)  # type: ignore[call-arg]

    @cached_property
    def _pfds(self) -> dict[str, float | None]:
        return {layer.id: layer.pfd for layer in self.assessment.layers}

    def _of_tree(self, hazard: Hazard) -> Iterator[tuple[str, list[Credit]]]:
        assert hazard.branching is not None
        for node in hazard.branching.order:
            places = dict.fromkeys(node.barriers, node.cell_of("barriers"))
            if node.event in self.tags.layers:
                places[node.event] = node.cell_of("probability")
            yield node.id, [self._outside_rows(tag, cell, hazard) for tag, cell in places.items()]

    def in_tree_of(self, hazard: Hazard) -> list[Credit]:
        """All the credits in a hazard's event tree."""
        return [credit for credits in self.in_trees.get(hazard, {}).values() for credit in credits]

    @cached_property
    def under_gates(self) -> list[Credit]:
        """The layers of a known kind that only a fault tree credits."""
        if not self.tags.layers:
            return []
        in_trees = (credit for hazard in self.in_trees for credit in self.in_tree_of(hazard))
        named = {entry.name for entry in (*self.rows_of, *in_trees) if entry.tagged}
        hazards = self._hazards
        found = [
            self._outside_rows(layer.id, self.tags.layers[layer.id].cell, hazards[layer.hazards[0]])
            for layer in self.assessment.layers
            if layer.id in self.tags.layers and layer.id not in named and layer.hazards
        ]
        return [credit for credit in found if credit.guess != UNKNOWN]

    def scenario(self, number: int) -> Scenario:
        """The row with this number."""
        if number not in self._scenarios:
            bound, result = self._rows[number], self.results[number]
            hazard = self._hazards[bound.row.hazard]
            credits = [
                Credit(*structs.astuple(entry), factor.cell, hazard, bound, place)  # type: ignore[call-arg]
                for place, (factor, value) in enumerate(result.factors)
                if (entry := self._entries.get(all_but_the_cell(factor, value)))
            ]
            self._scenarios[number] = Scenario(hazard, bound, result, credits)
        return self._scenarios[number]

    def scenario_of(self, bound: BoundRow) -> Scenario:
        return self.scenario(self._numbers[bound])

    @cached_property
    def _numbers(self) -> dict[BoundRow, int]:
        return {bound: number for number, bound in enumerate(self._rows)}

    def scenarios(self, numbers: Iterable[int]) -> Iterator[Scenario]:
        """These rows, in order and each once."""
        return map(self.scenario, sorted(set(numbers)))

    def rows_with(self, test: Callable[[CreditEntry], object], least: int = 1) -> set[int]:
        """The rows with at least so many entries that pass a test."""
        passing = [rows for entry, rows in self.rows_of.items() if test(entry)]
        if least == 1:
            return set(chain.from_iterable(passing))
        counts = [0] * len(self.results)
        for rows in passing:
            for row in rows:
                counts[row] += 1
        return {row for row, entries in enumerate(counts) if entries >= least}

    def products(self, test: Callable[[CreditEntry], object]) -> list[float]:
        """For each row, the product of the values of those of its entries that pass a test."""
        products = [1.0] * len(self.results)
        for entry, rows in self.rows_of.items():
            if (value := entry.value) < 1 and test(entry):
                for row in rows:
                    products[row] *= value
        return products

    @cached_property
    def rows_with_trees(self) -> set[int]:
        """The rows that lead to an event tree."""
        rows = enumerate(self._rows) if self.in_trees else ()
        return {row for row, bound in rows if self._hazards[bound.row.hazard].branching}

    @cached_property
    def rows_with_tagged_causes(self) -> set[int]:
        """The rows whose cause is a tag that the study defines or credits."""
        return set(compress(count(), map(self.tags.known, self.causes)))

    def rows_caused_by(self, *kinds: str) -> list[int]:
        """The rows whose cause is of one of these kinds."""
        return [row for row, guess in enumerate(self.cause_kinds) if guess.key in kinds]

    @cached_property
    def cause_kinds(self) -> list[Guess]:
        """Of each row."""
        kinds = of_causes(self.causes)
        for row in self.rows_with_tagged_causes:
            kinds[row] = self.described(self.causes[row])[1]
        return kinds

    @cached_property
    def often_called(self) -> list[SifResult]:
        """The SIFs whose causes together are frequent enough for high demand.

        No other SIF can be in high demand, however its layers are ordered and its causes counted.
        """
        yearly = {
            name: sum(self.rates[self.spans[name]]) if hazard.plain else _causes_a_year(hazard)
            for name, hazard in self._hazards.items()
        }
        found = []
        for sif in self.assessment.sifs:
            hazards = {scope.hazard for scope in self.bowties.demands.scopes(sif.id)}
            if is_high_demand(sum(map(yearly.__getitem__, hazards)), self.settings):
                found.append(sif)
        return found

    def described(self, cause: str) -> tuple[str, Guess]:
        """All that describes a cause, and its kind."""
        layer = self.tags.layers.get(cause)
        defined = layer or self.tags.events.get(cause)
        words = f"{cause} {defined.description}" if defined else cause
        if layer and layer.kind:
            return words, Guess("bpcs", True) if layer.kind == "bpcs" else UNKNOWN
        return words, of_cause(words)

    def credits(self, test: Callable[[CreditEntry], object]) -> Iterator[Credit]:
        """Each credit that passes a test: those of the rows, then those of the event trees."""
        for scenario in self.scenarios(self.rows_with(test)):
            yield from filter(test, scenario.credits)
        for hazard in self.in_trees:
            yield from filter(test, self.in_tree_of(hazard))

    def claiming(self, kind: LayerKind, least: int) -> Iterator[tuple[Scenario, list[Credit]]]:
        """Each row that claims at least so many layers of one kind, with those layers."""
        rows = self.rows_with(lambda entry: entry.kind == kind, least) | self.rows_with_trees
        for scenario in self.scenarios(rows):
            if len(credits := self.claimed(scenario, kind)) >= least:
                yield scenario, credits

    def claimed(self, scenario: Scenario, kind: LayerKind) -> list[Credit]:
        """The layers of one kind that lower a row's likelihood, followed by those on the path of
        its event tree that has the most of them."""
        found = [c for c in scenario.credits if c.kind == kind and c.value < 1]
        if scenario.hazard in self.in_trees:
            tags = {credit.name for credit in found if credit.tagged}
            found += [c for c in self._along_tree(scenario.hazard, kind) if c.name not in tags]
        return found

    def _along_tree(self, hazard: Hazard, kind: LayerKind) -> list[Credit]:
        if (hazard, kind) not in self._paths:
            assert hazard.branching is not None
            passed: dict[str, dict[str, Credit]] = {}
            for node in hazard.branching.order:
                before = max((passed[parent] for parent in node.after), key=len, default={})
                own = (c for c in self.in_trees[hazard][node.id] if c.kind == kind and c.value < 1)
                passed[node.id] = before | {credit.name: credit for credit in own}
            self._paths[hazard, kind] = list(max(passed.values(), key=len).values())
        return self._paths[hazard, kind]

    def has_source(self, credit: Credit) -> bool:
        """Whether anything justifies a credit. A fault tree or a design does."""
        return is_a_source(credit.source) or (credit.tagged and credit.name in self._sourced_tags)

    def always_has_source(self, entry: CreditEntry) -> bool:
        """Whether an entry is justified in every row that has it."""
        if entry in self.rows_of and not self._rows_without_source(entry):
            return True
        return entry.tagged and entry.name in self._sourced_tags

    def without_source(self) -> Iterator[Credit]:
        """Each credit that lowers a likelihood, and that nothing justifies."""
        entries = (e for e in self.rows_of if e.value < 1 and not self.always_has_source(e))
        doubtful = map(self._rows_without_source, entries)
        in_rows = (scenario.credits for scenario in self.scenarios(chain.from_iterable(doubtful)))
        every = chain.from_iterable(chain(in_rows, map(self.in_tree_of, self.in_trees)))
        return (credit for credit in every if credit.value < 1 and not self.has_source(credit))

    def _rows_without_source(self, entry: CreditEntry) -> list[int]:
        """The rows of an entry in which neither it nor the row's justification gives a source."""
        rows = self.rows_of[entry]
        if entry.own_source:
            return [] if is_a_source(entry.own_source) else rows
        return [row for row in rows if row in self.unjustified] if self.unjustified else []

    @cached_property
    def _sourced_tags(self) -> set[str]:
        tags = self.tags
        sourced = {
            entry.name
            for entry, rows in self.rows_of.items()
            if entry.tagged and len(self._rows_without_source(entry)) < len(rows)
        }
        for hazard in self.in_trees:
            sourced.update(c.name for c in self.in_tree_of(hazard) if is_a_source(c.source))
        sourced.update(tag for tag, event in tags.events.items() if is_a_source(event.source))
        return sourced | tags.designed | tags.gates.keys() | tags.aliases.keys()

    def finding(
        self,
        code: str,
        severity: Severity,
        subject: str,
        cells: Iterable[Cell],
        message: Text,
        corrections: Iterable[CreditChange] = (),
    ) -> Finding:
        """One finding for all the cells, with what the corrections would do to the targets."""
        if self._effects and corrections and (effect := self._reworking.effect(corrections)):
            message = Text(
                "{message}. With that corrected, {effect}", message=message, effect=effect
            )
        return finding_at(code, severity, cells, message, subject)

    @cached_property
    def _reworking(self) -> "Reworking":
        from lopa.analysis.rules.without_credit import Reworking

        return Reworking(self.bowties, self.allocation)


def _causes_a_year(hazard: Hazard) -> float:
    starts = (start for bound in hazard.rows for start in bound.starts)
    return sum(s.weight * hazard.variables.values[s.rate] for s in starts if s.rate is not None)
