"""The template's result columns, which work as the user types and before lopa has run.

They know plain numbers on the LOPA sheet, with one SIF to a consequence, in low demand. For
anything else they ask for an analysis, which replaces them.
"""

from collections.abc import Mapping
from typing import Any

from openpyxl.comments import Comment
from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font, PatternFill

from lopa.language import Language
from lopa.model.cells import column_letters
from lopa.model.text import Text
from lopa.reader.build.sheets import columns, study_keys
from lopa.reader.cells import seals
from lopa.reader.cells.seals import STALE
from lopa.tables.bowtie_tables import REQUIRED, SIF_SIL
from lopa.tables.table import STANDING
from lopa.write.live import target_formulas
from lopa.write.live.followed_numbers import FIRST_LIKELY_DATE
from lopa.write.live.ledger import CURRENT, FOLLOWED
from lopa.write.template.looks import Canvas
from lopa.write.template.sheet_content import SheetContent
from lopa.write.xlsx.addresses import literal, on_sheet
from lopa.write.xlsx.styles import ADDED, HEADING, TONES, Tone

RUN_LOPA = Text("run lopa")
WIDTH = 14
SHOWN = {
    "likelihood": Text("Likelihood (/yr)"),
    "total": Text("Consequence total"),
    "met": Text("Target"),
    "required_pfd": REQUIRED[0].heading,
    "required_rrf": REQUIRED[1].heading,
    "sil": Text("SIL"),
}
_HIDDEN = (
    *("plain", "named", "event", "strictness", "without", "demands"),
    *("tolerable", "covered", "uncovered", "need", "most", "pfd"),
)
_LAST_ROW = 1000
_HOPELESS, _UNKNOWN = "1E+99", "1E+199"
"""Stand for an RRF, so that the largest over a SIF's rows is the one that counts."""
_SETTINGS = ("causes", "sil_edges", "high_demand_rate")


class _RowAddresses:
    """The addresses of the sheet's columns by their keys, for the formulas of one row."""

    def __init__(self, page: SheetContent) -> None:
        own = [column.key for _, column in page.columns]
        ours = [f"our {key}" for key in (*SHOWN, *_HIDDEN)]
        self.letters = {key: column_letters(at) for at, key in enumerate([*own, *ours], 1)}
        factors = [at for at, (header, _) in enumerate(page.columns, 1) if ":" in header]
        self.letters |= {"first": column_letters(factors[0]), "last": column_letters(factors[-1])}
        self.ahead = [h for h, _ in page.columns[: own.index("sif")] if ":" in h]
        """The headers of the factors that act before the SIF."""
        self.row = 1

    def __getitem__(self, key: str) -> str:
        """One cell, or with `first:last` a run of the row's cells."""
        return ":".join(f"{self.letters[part]}{self.row}" for part in key.split(":"))

    def header(self, key: str) -> str:
        return ":".join(f"${self.letters[part]}$1" for part in key.split(":"))

    def all(self, key: str) -> str:
        return f"${self.letters[key]}$2:${self.letters[key]}${_LAST_ROW}"

    def last_filled(self, key: str) -> str:
        """The cell, or else the nearest above that is filled; at worst, the header."""
        cells = f"{self.letters[key]}$1:{self[key]}"
        return f'LOOKUP(2,1/({cells}<>""),{cells})'


def draw_results(canvas: Canvas, page: SheetContent, say: Language) -> None:
    """The columns, right of the page's own, with seals by which an analysis knows them."""
    sheet, cells, first = canvas.sheet, _RowAddresses(page), len(page.columns) + 1
    steps = (Text("Step {number}", number=number) for number in range(1, len(_HIDDEN) + 1))
    headings = [f"{say(heading)} (lopa)" for heading in (*SHOWN.values(), *steps)]
    last = first + len(headings)
    anchors = [seals.Anchor(at, seals.mark(text)) for at, text in enumerate(headings, first)]
    note = say(Text("Worked out by a formula; do not type here."))
    for at, text in enumerate([*headings, seals.key_seal(last, anchors, ())], first):
        look = HEADING._replace(rule="FFFFFF", wrap=at < first + len(SHOWN))
        canvas.put(1, at, text, look).comment = Comment(note, "lopa", height=50, width=250)
        sheet.column_dimensions[column_letters(at)].hidden = not look.wrap
    seal = seals.row_seal([seals.FORMULA] * len(headings))
    for cells.row in range(2, len(page.rows) + 2):
        formulas = _of_the_row(cells) | _of_the_consequence(cells, say) | _of_the_sif(cells, say)
        for at, key in enumerate((*SHOWN, *_HIDDEN), first):
            code = "0.00E+00" if key in ("likelihood", "total") else ""
            look = ADDED._replace(format=code, align="center", indent=False)
            canvas.put(cells.row, at, None, look).value = f"={formulas[key]}"
        canvas.put(cells.row, last, seal, ADDED._replace(wrap=False))
    shown = f"{cells.letters['our likelihood']}2:{cells.letters['our sil']}{_LAST_ROW}"
    _colour(sheet, shown, say)


def defined_names(page: SheetContent, study_sheet: Any, say: Language) -> Mapping[str, str]:
    """CURRENT holds while the columns are as expected; FOLLOWED, while totals can be trusted."""
    cells, own = _RowAddresses(page), on_sheet(page.form.name.spelling(say.code))
    factors = own + cells.header("first:last")
    headers = {column.key: literal(header) for header, column in page.columns}
    layout = [
        f'COUNTIF({factors},"*:*")=COLUMNS({factors})-2',
        f'COUNTIF({own}$1:$1,"*:*")=COLUMNS({factors})-1',  # the key has a colon too
        f'COUNTIF({factors},"*(*")=0',  # a unit, such as (RRF)
        *(f"{own}{cells.header(k)}={headers[k]}" for k in ("frequency", "tolerable_frequency")),
    ]
    typed = ",".join(
        f"COUNTA({own}${cells.letters[key]}:${cells.letters[key]})"
        for key in ("cause", "frequency")
    )
    others = (columns.LAYERS, columns.FAULT_TREES, columns.EVENT_TREES, columns.SIF_DESIGN)
    labels = {
        column.header.spelling(say.code)
        for column in study_keys.SETTINGS
        if column.key in _SETTINGS
    }
    settings = (value for label, value, *_ in study_sheet.iter_rows() if label.value in labels)
    whole = [
        CURRENT,
        f"COUNT({own}{cells.all('our likelihood')})=MAX({typed})-1",
        f'COUNTIF({own}{cells.all("our event")},"-")+COUNTIF({own}{cells.all("our plain")},0)=0',
        f"COUNTA({own}{cells.all('tolerable_damage')})=0",
        _is_empty(columns.CRITERIA.name.spelling(say.code)),
        *(
            f"IFERROR({on_sheet(study_sheet.title)}$B${cell.row}={_as_typed(cell)},TRUE)"
            for cell in settings
        ),
    ]
    layout += [_is_empty(form.name.spelling(say.code)) for form in others]
    return {
        STALE: literal(say(RUN_LOPA)),
        CURRENT: f"IFERROR(AND({','.join(layout)}),FALSE)",
        FOLLOWED: f"IFERROR(AND({','.join(whole)}),FALSE)",
    }


def _is_empty(sheet: str) -> str:
    """Whether a sheet has only its header. One that was deleted counts as one cell."""
    return f"COUNTA({on_sheet(sheet)}$A:$A)<2"


def _as_typed(cell: Any) -> str:
    return literal(cell.value) if cell.data_type == "s" else str(cell.value)


def _of_the_row(c: _RowAddresses) -> dict[str, str]:
    """`event` names the row's hazard and consequence, or is `-` where a blank leaves it open."""
    factors, numbers = c["first:last"], f"{c['count']},{c['tolerable_frequency']},{c['first:last']}"
    is_unused = f"COUNTA({c['cause:last']})=0"
    others_state_it = f"SUMPRODUCT(({c.all('sif')}={c['sif']})*ISNUMBER({c.all('sif_pfd')}))>0"
    plain = [
        f"OR({is_unused},AND(N({c['frequency']})>0,N({c['frequency']})<{FIRST_LIKELY_DATE}))",
        f'{c["probability"]}=""',
        f'COUNT({numbers})=COUNTA({numbers})-COUNTA({c["sif"]})-({c["sif_pfd"]}="?")',
        f"MIN(1,{numbers})>0",
        f"MAX(0,{factors})<=1",
        f'IF({c["sif"]}="",{c["sif_pfd"]}="",OR(ISNUMBER({c["sif_pfd"]}),NOT({others_state_it})))',
    ]
    outcome = ("consequence", "category", "severity")
    is_clear = ",".join(f'OR({c[key]}<>"",COUNTA({c.all(key)})=0)' for key in outcome)
    consequence = f'IF({c["consequence"]}="",{c["severity"]},{c["consequence"]})'
    name = f'TRIM({c.last_filled("hazard")})&"|"&TRIM({c["category"]})&"|"&TRIM({consequence})'
    above = c.last_filled("our named")
    event = f'IF({above}={c.header("our named")},"-",{above})'
    ahead = (f"SUMIF({c.header('first:last')},{literal(text)},{factors})" for text in c.ahead)
    demands = "*".join(f"IF({credit}>0,{credit},1)" for credit in ahead)
    likelihood = f"PRODUCT({c['frequency']},{c['count']},{factors})"
    return {
        "likelihood": f'IF({is_unused},"",IF({c["our plain"]}=1,{likelihood},{STALE}))',
        **_while(
            CURRENT,
            plain=f"IF(AND({','.join(plain)}),1,0)",
            named=f'IF(COUNTA({c["hazard:severity"]})=0,"",IF(AND({is_clear}),{name},"-"))',
            event=f'IF(COUNTA({c["hazard:last"]})=0,"",{event})',
            strictness=f"IF(N({c['tolerable_frequency']})>0,1/{c['tolerable_frequency']},0)",
            without=f"N({c['our likelihood']})/IF(N({c['sif_pfd']})>0,{c['sif_pfd']},1)",
            demands=f"PRODUCT(N({c['frequency']}),{c['count']})*{demands}",
        ),
    }


def _of_the_consequence(c: _RowAddresses, say: Language) -> dict[str, str]:
    same, likelihoods = f"({c.all('our event')}={c['our event']})", c.all("our likelihood")
    sifs, tolerable = c.all("sif"), c["our tolerable"]
    bare = f'SUMPRODUCT({same}*((({sifs}="")+ISNUMBER({c.all("sif_pfd")}))>0),{likelihoods})'
    verdict = target_formulas.standing(c["our total"], bare, tolerable, say)
    allowed = target_formulas.allowed_pfd(c["our uncovered"], c["our covered"], tolerable)
    has_other_sif = f'SUMPRODUCT({same}*({sifs}<>"")*({sifs}<>{c["sif"]}))>0'
    with_other_sif = f'IF({c["sif"]}="",0,{_UNKNOWN})'
    return {
        "total": _if_used(c, f"SUMPRODUCT(--{same},{likelihoods})"),
        "met": _if_used(c, f'IF({tolerable}=0,"",{verdict})'),
        **_while(
            FOLLOWED,
            tolerable=f"IFERROR(1/SUMPRODUCT(MAX({same}*{c.all('our strictness')})),0)",
            covered=f"SUMPRODUCT({same}*({sifs}={c['sif']}),{c.all('our without')})",
            uncovered=f"SUMPRODUCT({same}*({sifs}<>{c['sif']}),{likelihoods})",
            need=f"IF({tolerable}=0,0,IF({has_other_sif},{with_other_sif},"
            f"IFERROR(1/{allowed},{_HOPELESS})))",
        ),
    }


def _of_the_sif(c: _RowAddresses, say: Language) -> dict[str, str]:
    """A row with no SIF shows what one new SIF would need, if its consequence has a gap."""
    same_event, same_sif = (f"({c.all(key)}={c[key]})" for key in ("our event", "sif"))
    served = f'({same_sif}*(({c["sif"]}<>"")+{same_event}>0))'
    most, pfd = c["our most"], c["our pfd"]
    # Where no hazard is named, an analysis may join the consequences under one SIF.
    may_join = f"AND(COUNTA({c.all('hazard')})=0,SUMPRODUCT({served}*(1-{same_event}))>0)"
    is_low = target_formulas.is_within(f"SUMPRODUCT({served},{c.all('our demands')})", "1")
    unknown = f"OR({most}={_UNKNOWN},{may_join},NOT({is_low}))"
    needless = f'OR({most}=0,AND({c["sif"]}="",{most}=1))'
    hopeless = say(SIF_SIL.terms["none"])
    return {
        "required_pfd": _if_used(c, target_formulas.required_pfd(pfd)),
        "required_rrf": _if_used(c, target_formulas.required_rrf(pfd)),
        "sil": _if_used(c, target_formulas.required_sil(pfd, False, hopeless, say)),
        **_while(
            FOLLOWED,
            most=f"SUMPRODUCT(MAX({served}*{c.all('our need')}))",
            pfd=f'IF({needless},"",IF({unknown},{STALE},IF({most}={_HOPELESS},0,1/{most})))',
        ),
    }


def _while(condition: str, **formulas: str) -> dict[str, str]:
    return {key: f"IF({condition},{formula},{STALE})" for key, formula in formulas.items()}


def _if_used(c: _RowAddresses, formula: str) -> str:
    return f'IF({c["our likelihood"]}="","",IF({FOLLOWED},{formula},{STALE}))'


def _colour(sheet: Any, cells: str, say: Language) -> None:
    tones: dict[str, Tone] = {
        literal(say(STANDING[True])): "good",
        literal(say(STANDING["open"])): "doubtful",
        literal(say(STANDING[False])): "bad",
        STALE: "stale",
    }
    for formula, tone in tones.items():
        colour, fill = TONES[tone]
        font, pattern = Font(color=colour), PatternFill("solid", fgColor=fill, bgColor=fill)
        rule = CellIsRule("equal", [formula], font=font, fill=pattern)
        sheet.conditional_formatting.add(cells, rule)
