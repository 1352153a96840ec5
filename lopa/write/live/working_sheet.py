"""The sheet on which the live results are worked out: totals, and what they ask of each SIF.

A formula is kept only where it gives the analysis's own figure now. Otherwise the result is
guarded, as is all that rests on it.
"""

from collections import Counter, defaultdict
from operator import contains, methodcaller
from typing import Any

from msgspec import Struct

from lopa.analysis.allocation import required_pfd
from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import ConsequenceResult, RowResult, SifResult
from lopa.analysis.sil import required_sil, within
from lopa.language import Language
from lopa.model.cells import column_letters
from lopa.model.text import Text
from lopa.reader.cells.seals import STALE
from lopa.tables import bowtie_tables
from lopa.tables.table import MET, Column, Kind, standing
from lopa.write.live import target_formulas
from lopa.write.live.followed_numbers import same
from lopa.write.live.ledger import CURRENT, LIVE, SUMMED, VALUE, Formulas, Ledger, shown_while
from lopa.write.live.row_formulas import LiveRow, RowFormulas, TooLongError, gather
from lopa.write.xlsx.addresses import ROW, literal, on_sheet

WORKING = Text("Live working")
NEW_SIF = Text("new SIF")
_REQUIRED_KEYS = ("required_pfd", "required_rrf", "sil")
_NAMED_SIF = shown_while(CURRENT, {"sif": VALUE})
Sums = dict[str, tuple[str, Any]]
"""Formulas by their keys, each with what it gives now."""
_MOST_LISTED = 30
"""The formulas of a SIF name no more lines than this one by one."""
_ROWS_ABOVE_A_TABLE = 4
"""A gap, its title, its note and its header."""


def _column(key: str, heading: Text | None, kind: Kind = "number", like: Any = None) -> Column:
    terms = like.terms if like else {}
    return Column(key, heading, kind, methodcaller("get", key), terms)


_HAZARD = _column("hazard", Text("Hazard"), "text")
_CONSEQUENCE = _column("name", Text("Consequence"), "text")
_SIF = _column("id", Text("SIF"), "text")
_CATEGORY = _column("category", Text("Category"), "term", bowtie_tables.CATEGORY)
_TOLERABLE = _column("tolerable", Text("Tolerable"))
_VERDICT = _column("met", Text("Target"), "term", bowtie_tables.VERDICT)
_DEMANDS = _column("demands", Text("Demands at most"))
_REQUIRED = (
    _column("pfd", Text("Exact PFD"), "amount"),
    *(_column(c.key or "", c.heading, c.kind) for c in bowtie_tables.REQUIRED[:2]),
    _column("sil", Text("SIL"), "term", bowtie_tables.SIF_SIL),
)


class WorkingLine(Struct, gc=False):
    """A line of the sheet, with the values and formulas of its cells by their keys."""

    prefix: str
    letters: dict[str | None, str]
    """Those of its columns, by their keys."""
    row: int
    values: dict[str, Any]
    formulas: Formulas = {}

    def __getitem__(self, key: str) -> str:
        """A cell, for a formula on this sheet."""
        return f"{self.letters[key]}{self.row}"

    def outside(self, key: str) -> str:
        """A cell, for a formula on another sheet."""
        return f"{self.prefix}${self.letters[key]}${self.row}"

    def add(self, sums: Sums) -> None:
        """Give some of its cells formulas, with the values that they have now."""
        for key, (formula, value) in sums.items():
            self.formulas[key], self.values[key] = f"IF({SUMMED},{formula},{STALE})", value

    def pointers(self, *keys: str) -> Formulas:
        """Formulas for another sheet that give these of its results, where it has them."""
        before, after = f"IF({LIVE},{self.prefix}$", f"${self.row},{STALE})"
        return {key: f"{before}{self.letters[key]}{after}" for key in keys if key in self.values}


class WorkingSection:
    """One of the sheet's tables."""

    def __init__(self, title: Text, note: Text, columns: tuple[Column, ...], prefix: str) -> None:
        self.title, self.note, self.columns, self.prefix = title, note, columns, prefix
        self._letters = {column.key: column_letters(at) for at, column in enumerate(columns, 1)}
        self.lines: list[WorkingLine] = []
        self.first_row = 0

    def __getitem__(self, key: str) -> str:
        """A cell, for a formula in the same line."""
        return self._letters[key] + ROW

    def outside(self, key: str) -> str:
        """The same, for a formula on another sheet."""
        return f"{self.prefix}${self._letters[key]}${ROW}"

    def new_line(self, **values: Any) -> WorkingLine:
        """Add a line with these constants."""
        line = WorkingLine(self.prefix, self._letters, self.first_row + len(self.lines), values)
        self.lines.append(line)
        return line

    def cells(self, key: str, lines: list[WorkingLine]) -> str:
        """A column's range over some lines that stand together."""
        letters = self._letters[key]
        return f"${letters}${lines[0].row}:${letters}${lines[-1].row}"


class WorkingSheet:
    """Builds the sheet's tables, and points the results elsewhere at their cells."""

    def __init__(
        self, assessment: Assessment, rows: RowFormulas, ledger: Ledger, name: str, say: Language
    ) -> None:
        self._assessment, self._rows, self._ledger, self._say = assessment, rows, ledger, say
        self._settings = assessment.study.settings
        self._open = {sif.id for sif in assessment.sifs if sif.achieved_pfd is None}
        self._served = Counter([sif for result in assessment.rows for sif in result.sifs])
        self._live_rows: dict[int, list[LiveRow]] = {}
        """By the identity of a live consequence, like the next two."""
        self._totals: dict[int, WorkingLine] = {}
        self._pointers: dict[int, Formulas] = {}
        self._consequences, self._shares, self._sifs = _sections(on_sheet(name))
        self._missed, self._met = (literal(say(MET[key])) for key in (False, True))
        total, share = self._consequences, self._shares
        self._verdict = target_formulas.standing(
            total["likelihood"], total["bare"], total["tolerable"], say
        )
        self._allowed = target_formulas.allowed_pfd(
            share["uncovered"], share["covered"], share["tolerable"]
        )
        self._allowed_of_all = target_formulas.allowed_pfd(
            "0", total["likelihood"], total["tolerable"]
        )
        self._required_of_gap, self._required_of_sif = map(self._required, (total, self._sifs))

    def build(self, first_free_row: int) -> list[WorkingSection]:
        """The tables that have lines, to be laid out from this row on."""
        self._consequences.first_row = first_free_row + _ROWS_ABOVE_A_TABLE
        for consequence in sorted(self._assessment.consequences, key=lambda c: c.category):
            try:
                self._add_consequence(consequence)
            except TooLongError:
                continue
        self._follow_damage()
        self._shares.first_row = _row_after(self._consequences)
        bearing = self._follow_targets()
        shares = []
        for sif in self._assessment.sifs:
            try:
                shares.append((sif, self._add_shares(sif, bearing[sif.id])))
            except TooLongError:
                continue
        self._sifs.first_row = _row_after(self._shares)
        required = {sif.id: self._add_sif(sif, own) for sif, own in shares if own}
        for results in self._rows.inputs.rows_of.values():
            self._follow_rows(results, required)
        sections = [s for s in (self._consequences, self._shares, self._sifs) if s.lines]
        for section in sections:
            for line in section.lines:
                self._ledger.follow(line.values, line.formulas)
            if section is not self._shares:
                self._ledger.add_limits(section.prefix + section.cells("pfd", section.lines))
        return sections

    def _add_consequence(self, consequence: ConsequenceResult) -> None:
        results = self._rows.inputs.rows_of.get(id(consequence), [])
        rows = list(filter(None, map(self._rows.live.get, map(id, results))))
        if not rows or len(rows) < len(results) or consequence.tolerable == 0:
            return
        if len(rows) > 1 and not (results[0].per_year and self._settings.causes == "summed"):
            return
        section = self._consequences
        sums: Sums = {"likelihood": gather("SUM", rows, "likelihood")}
        if not same(sums["likelihood"][1], consequence.likelihood):
            return
        verdict = None
        if consequence.tolerable:
            bare = [row for row in rows if self._open.isdisjoint(row.result.sifs)]
            sums["tolerable"] = _tolerable(rows)
            sums["bare"] = section["likelihood"], consequence.likelihood
            if len(bare) < len(rows):
                sums["bare"] = gather("SUM", bare, "likelihood")
            if not same(sums["tolerable"][1], consequence.tolerable):
                return
            verdict = _standing(sums["likelihood"][1], sums["tolerable"][1], sums["bare"][1])
            sums["met"] = self._verdict, verdict
        if verdict != standing(consequence):
            return
        if consequence.tolerable and not consequence.sifs:
            sums |= self._gap(consequence, rows)
        line = section.new_line(
            hazard=consequence.hazard, name=consequence.name, category=consequence.category
        )
        line.add(sums | self._damage(results, consequence))
        self._totals[id(consequence)], self._live_rows[id(consequence)] = line, rows
        pointers = line.pointers("likelihood", "tolerable", "met", *_REQUIRED_KEYS)
        self._pointers[id(consequence)] = pointers
        self._ledger.follow(consequence, pointers)

    def _gap(self, consequence: ConsequenceResult, rows: list[LiveRow]) -> Sums:
        """What one new SIF would need, as long as it would be in low demand."""
        section, sums = self._consequences, Sums()
        exact = f"{section['tolerable']}/{section['likelihood']}"
        if rows[0].result.per_year:
            sums["demands"] = gather("SUM", rows, "demands")
            if not self._is_low(sums["demands"][1]) or consequence.required_pfh:
                return sums
            exact = self._in_low_demand(section, exact)
        is_met = target_formulas.is_within(section["likelihood"], section["tolerable"])
        sums["pfd"] = f'IF({is_met},"",{exact})', consequence.required_pfd
        return sums | {k: (f, getattr(consequence, k)) for k, f in self._required_of_gap.items()}

    def _damage(self, results: list[RowResult], of: ConsequenceResult) -> Sums:
        total, tolerable = self._consequences["likelihood"], self._consequences["tolerable"]
        damages = {result.row.damage and result.row.damage.value for result in results}
        if len(damages) > 1 or not ((damage := damages.pop()) or of.tolerable):
            return {}
        if damage:
            return {"damage": (f"{total}*{literal(damage)}", of.likelihood * damage)}
        return {"damage": (f"{total}/{tolerable}", of.likelihood / (of.tolerable or 1))}

    def _follow_damage(self) -> None:
        section, assessment = self._consequences, self._assessment
        if assessment.study.nodes or len(section.lines) < len(assessment.consequences):
            return
        for category in assessment.categories:
            lines = [line for line in section.lines if line.values["category"] == category.id]
            total = sum(line.values.get("damage", 0) for line in lines)
            if lines and same(total, category.expected_damage):
                cells = section.prefix + section.cells("damage", lines)
                self._ledger.follow(
                    category, shown_while(LIVE, {"expected_damage": f"SUM({cells})"})
                )

    def _follow_targets(self) -> dict[str, list[ConsequenceResult | None]]:
        """Gives the consequences on which each SIF bears; None for one that is not live."""
        live = (c for c in self._assessment.consequences if id(c) in self._totals)
        named = {(c.hazard, c.name, c.category): c for c in live}
        bearing: dict[str, list[ConsequenceResult | None]] = defaultdict(list)
        forms = {key: text.split(ROW) for key, text in self._of_a_target().items()}
        for target in self._assessment.targets:
            found = named.get((target.hazard, str(target.name), target.category))
            if found and target.measure != "damage" and same(target.value, found.likelihood):
                row = str(self._totals[id(found)].row)
                self._ledger.follow(target, {key: row.join(form) for key, form in forms.items()})
            else:
                found = None
            for sif in target.sifs:
                bearing[sif].append(found)
        return bearing

    def _of_a_target(self) -> Formulas:
        """The formulas of a target, with ROW for the line of its consequence."""
        total, tolerable, met = map(self._consequences.outside, ("likelihood", "tolerable", "met"))
        missed, reached = self._missed, self._met
        gap = target_formulas.required_rrf(f"({tolerable}/{total})")
        formulas = {
            "value": total,
            "tolerable": tolerable,
            "met": met,
            "required_rrf": f'IF({met}={reached},"",{gap})',
            "met_with_sifs": f"IF({met}={missed},{missed},{reached})",
        }
        return shown_while(LIVE, formulas)

    def _add_shares(
        self, sif: SifResult, bearing: list[ConsequenceResult | None]
    ) -> list[WorkingLine]:
        """A line for each target of a SIF, with the PFD that it allows. None, if any would err.

        Where an open SIF covers every row, the consequence's own line serves.
        """
        consequences = [consequence for consequence in bearing if consequence]
        plain = (
            sif.mode == "low" and not sif.shared_with and sif.id not in self._rows.inputs.in_trees
        )
        if not (plain and consequences and len(consequences) == len(bearing)):
            return []
        is_listed = sif.id in self._open and len(consequences) <= _MOST_LISTED
        shares = [self._sums_of_share(sif, each, is_listed) for each in consequences]
        if not (all(shares) and self._agrees(sif, consequences, shares)):
            return []
        lines = []
        for consequence, sums in zip(consequences, shares, strict=True):
            line = self._totals[id(consequence)]
            if "covered" in sums:
                line = self._shares.new_line(
                    id=sif.id, hazard=consequence.hazard, name=consequence.name
                )
            line.add(sums)
            lines.append(line)
        return lines

    def _sums_of_share(self, sif: SifResult, of: ConsequenceResult, is_listed: bool) -> Sums:
        rows, total = self._live_rows[id(of)], self._totals[id(of)]
        is_open, tolerable = sif.id in self._open, of.tolerable or 0.0
        own = [row for row in rows if sif.id in row.result.sifs]
        places = [row.result.sifs.index(sif.id) + 1 for row in own]
        pfds = [f"pfd {place}" for place in places]
        if set(map(contains, [row.figures for row in own], pfds)) != {not is_open}:
            return {}
        sums: Sums = {"demands": gather("SUM", own, "demands")} if rows[0].result.per_year else {}
        if is_listed and len(own) == len(rows) and "pfd" not in total.values:
            pfd = required_pfd(tolerable, 0.0, of.likelihood)
            return sums | {"pfd": (self._allowed_of_all, pfd or 0.0)}
        others = [row for row in rows if sif.id not in row.result.sifs]
        sums["uncovered"] = gather("SUM", others, "likelihood")
        sums["tolerable"] = total["tolerable"], tolerable
        if is_open:
            sums["covered"] = gather("SUM", own, "likelihood")
        else:
            sums["covered"] = gather("SUM", own, [f"without {place}" for place in places])
            sums["achieved_pfd"] = gather("MAX", own, pfds)
            sums["met"] = total["met"], total.values["met"]
        pfd = required_pfd(tolerable, sums["uncovered"][1], sums["covered"][1])
        return sums | {"pfd": (self._allowed, pfd or 0.0)}

    def _agrees(
        self, sif: SifResult, consequences: list[ConsequenceResult], shares: list[Sums]
    ) -> bool:
        """Whether the formulas give the SIF's own result, and bound the demands on it."""
        pfd = min([share["pfd"][1] for share in shares])
        demands = sum([share["demands"][1] for share in shares if "demands" in share])
        met = None if sif.id in self._open else all(each.met for each in consequences)
        served = sum(
            [sif.id in row.result.sifs for c in consequences for row in self._live_rows[id(c)]]
        )
        return (
            same(pfd, sif.required_pfd or 0.0)
            and sif.sil == (required_sil(pfd, None, self._settings) if pfd else None)
            and sif.met == met
            and served == self._served[sif.id]
            and within(sif.demand_rate or 0.0, demands)
            and self._is_low(demands)
        )

    def _add_sif(self, sif: SifResult, shares: list[WorkingLine]) -> Formulas:
        """Gives the formulas by which the SIF's rows show what it must reach."""
        line, is_open = self._sifs.new_line(id=sif.id), sif.id in self._open

        def cells(key: str) -> str:
            if is_open and len(shares) <= _MOST_LISTED:
                return ",".join([share[key] for share in shares])
            return self._shares.cells(key, shares)

        demands = sum([share.values.get("demands", 0) for share in shares])
        forms = self._required_of_sif
        sums: Sums = {
            "demands": (f"SUM({cells('demands')})", demands),
            "pfd": (
                self._in_low_demand(self._sifs, f"MIN({cells('pfd')})"),
                sif.required_pfd or 0.0,
            ),
            "required_pfd": (forms["required_pfd"], sif.required_pfd),
            "required_rrf": (forms["required_rrf"], sif.required_rrf),
            "sil": (forms["sil"], bowtie_tables.SIF_SIL.getter(sif)),
        }
        if not is_open:
            sums["achieved_pfd"] = f"MAX({cells('achieved_pfd')})", sif.achieved_pfd
            missed, met = self._missed, self._met
            verdict = f"IF(COUNTIF({cells('met')},{met})={len(shares)},{met},{missed})"
            sums["met"] = f"IF(ISTEXT({line['pfd']}),{STALE},{verdict})", sif.met
        line.add(sums)
        required = line.pointers(*_REQUIRED_KEYS)
        mode = shown_while(f"ISNUMBER({line.outside('pfd')})", {"mode": VALUE})
        self._ledger.follow(sif, required | mode | line.pointers("achieved_pfd", "met"))
        return {"required_pfh": "", **_NAMED_SIF, **required}

    def _follow_rows(self, results: list[RowResult], required: dict[str, Formulas]) -> None:
        """Point the rows of one consequence at its line, and at what is `required` of each SIF."""
        consequence = results[0].consequence
        of_all: Formulas = {}
        if consequence is None or consequence.tolerable is None:
            of_all |= {"tolerable": "", "met": ""}
        if pointers := self._pointers.get(id(consequence)):
            of_all |= {key: pointers[key] for key in ("tolerable", "met") if key in pointers}
            of_all["total"] = pointers["likelihood"]
        for sifs in dict.fromkeys([result.sifs for result in results]):
            own = _NAMED_SIF if sifs else self._new_sif(consequence)
            if len(sifs) == 1:
                own = required.get(sifs[0], own)
            self._rows.of_consequences[id(consequence), sifs] = of_all | own

    def _new_sif(self, consequence: ConsequenceResult | None) -> Formulas:
        """The formulas by which a row with no SIF shows what a new one must reach."""
        if consequence is None or consequence.sifs or consequence.tolerable is None:
            return dict.fromkeys(("sif", "required_pfh", *_REQUIRED_KEYS), "")
        total = self._totals.get(id(consequence))
        if total is None or "pfd" not in total.values:
            return {}
        new = f'IF({total.outside("pfd")}="","",{literal(self._say(NEW_SIF))})'
        return shown_while(LIVE, {"sif": new, "required_pfh": ""}) | total.pointers(*_REQUIRED_KEYS)

    def _required(self, section: WorkingSection) -> dict[str, str]:
        hopeless = self._say(bowtie_tables.SIF_SIL.terms["none"])
        edges_up = self._settings.sil_edges == "up"
        return {
            "required_pfd": target_formulas.required_pfd(section["pfd"]),
            "required_rrf": target_formulas.required_rrf(section["pfd"]),
            "sil": target_formulas.required_sil(section["pfd"], edges_up, hopeless, self._say),
        }

    def _is_low(self, demands: float) -> bool:
        return bool(within(demands, self._settings.high_demand_rate))

    def _in_low_demand(self, section: WorkingSection, expression: str) -> str:
        is_low = target_formulas.is_within(
            section["demands"], literal(self._settings.high_demand_rate)
        )
        return f"IF({is_low},{expression},{STALE})"


def _tolerable(rows: list[LiveRow]) -> tuple[str, float]:
    """The lowest target of these rows. It is a constant unless one of them follows its cell."""
    if followed := [row for row in rows if "own_tolerable" in row.figures]:
        return gather("MIN", followed, "own_tolerable")
    stated = [target.value for row in rows if (target := row.result.row.tolerable_frequency)]
    lowest = min(stated, default=0.0)
    return literal(lowest), lowest


def _standing(total: float, tolerable: float, bare: float) -> bool | str:
    if within(total, tolerable):
        return True
    return False if within(tolerable, bare) else "open"


def _row_after(section: WorkingSection) -> int:
    """The first row of the table that follows; a table with no lines is left out."""
    return section.first_row + (len(section.lines) + _ROWS_ABOVE_A_TABLE if section.lines else 0)


def _sections(prefix: str) -> tuple[WorkingSection, WorkingSection, WorkingSection]:
    achieved = _column("achieved_pfd", Text("Achieved PFD"))
    consequences = WorkingSection(
        Text("Consequences"),
        Text(
            "The required figures are those of one new SIF, where the consequence has none. Where "
            "one open SIF covers every row, the exact PFD is what the target allows that SIF."
        ),
        (
            *(_HAZARD, _CONSEQUENCE, _CATEGORY, _column("likelihood", Text("Consequence total"))),
            *(_column("bare", Text("From rows with no open SIF")), _TOLERABLE, _VERDICT),
            *(_column("damage", Text("Expected damage"), "amount"), _DEMANDS, *_REQUIRED),
        ),
        prefix,
    )
    shares = WorkingSection(
        Text("What each target allows a SIF"),
        Text("Allowed PFD = (tolerable − not covered) / covered; 0 where no PFD is enough."),
        (
            *(_HAZARD, _CONSEQUENCE, _SIF, _column("covered", Text("Covered"))),
            *(_column("uncovered", Text("Not covered")), _TOLERABLE, _VERDICT),
            *(achieved, _DEMANDS, _column("pfd", Text("Allowed PFD"), "amount")),
        ),
        prefix,
    )
    sifs = WorkingSection(
        Text("SIL targets"),
        Text(
            "The lowest allowed PFD, while the SIF is surely in low demand. The demands here count "
            "every row, and only the enabling conditions, the BPCS and the alarms before the SIF."
        ),
        (_SIF, _VERDICT, achieved, _DEMANDS, *_REQUIRED),
        prefix,
    )
    return consequences, shares, sifs
