"""The section on method: formulae, symbols and the settings that were used."""

from collections.abc import Iterator

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language.usual_ranges import FIGURES, Kind, in_force
from lopa.model.settings import Settings
from lopa.model.study import Study
from lopa.model.text import Text
from lopa.reader.build.sheets.study_keys import SETTINGS
from lopa.report.markup import HtmlWriter
from lopa.report.page_frame import source_of
from lopa.report.tabulate import Tabulator
from lopa.tables.table import Column, Table

_ABBREVIATIONS = (
    ("LOPA", Text("layer of protection analysis")),
    (Text("SIF"), Text("safety instrumented function")),
    (Text("SIL"), Text("safety integrity level")),
    ("PFD", Text("average probability of failure on demand")),
    ("PFH", Text("average frequency of dangerous failure, per hour")),
    ("RRF", Text("risk reduction factor")),
    (Text("BPCS"), Text("basic process control system")),
)


def _sources(kind: Kind) -> Text | str:
    if kind.limit_source == kind.usual_source:
        return kind.usual_source
    return Text("{first}; {second}", first=kind.usual_source, second=kind.limit_source)


def _ranges(assessment: Assessment) -> list[Kind]:
    """The ranges that bear on the study."""
    study = assessment.study
    used = {"cause", "layer", "target"} if study.rows else set()
    used |= {"beta", "failure_rate", "sff"} if study.designs else set()
    return [kind for kind in in_force(study.ranges) if kind.measure in used or kind.cell]


_RANGES = Table(
    "ranges",
    Text("Ranges against which the claims were checked"),
    _ranges,
    (
        Column("name", Text("Kind")),
        Column(None, Text("Figure"), "term", lambda kind: kind.measure, FIGURES),
        Column("usual", Text("Usual"), "amount"),
        Column("limit", Text("Limit"), "amount"),
        Column(None, Text("Source"), get=_sources),
    ),
    Text(
        "A value beyond the limit is a violation, and one that is better than usual needs a "
        "source. These values are never used to fill a blank cell. Where two sources are given, "
        "the first is for the usual value and the second for the limit. A kind in bold is from "
        "the study's own table."
    ),
)


def method(assessment: Assessment, tabulate: Tabulator) -> Markup:
    """Only what this study uses is described."""
    h, study = tabulate.h, assessment.study
    parts = [*_model(h), *_damage(h, assessment), *_sif_targets(h, assessment)]
    if study.designs:
        parts += _verification(h, assessment)
    if study.gates:
        parts += _fault_trees(h, study)
    parts += [
        h("h3", Text("Abbreviations")),
        h("dl.fields", *(h.field(short, meaning) for short, meaning in _ABBREVIATIONS)),
        h("h3", Text("Settings")),
        h("dl.fields.paired", *_settings(h, study.settings)),
    ]
    if ranges := _ranges(assessment):
        own = {"name": lambda kind: h("td.long", h("b", kind.name) if kind.cell else kind.name)}
        parts += h("h3", _RANGES.title), tabulate(_RANGES, ranges, caption=False, own=own)
    return h.join(parts, "\n")


def _model(h: HtmlWriter) -> Iterator[Markup]:
    yield h("h3", Text("Model"))
    words = Text(
        "Each hazard is a bow-tie: its causes pass barriers to reach the top event, which leads "
        "through further barriers to the outcomes. Rows, fault trees and event trees form one "
        "Boolean model, solved exactly with binary decision diagrams. One tag is one event "
        "wherever it stands; different tags are independent unless a common-cause group or a "
        "dynamic gate joins them."
    )
    yield h("p", words)
    words = Text("Where no event is shared, a scenario's likelihood is a plain product:")
    yield h("p.lead-in", words)
    yield h("p.formula", Text("f = initiating event × conditions × PFD of each barrier"))
    words = Text(
        "Frequencies of causes add; probabilities of causes combine as a union. An open layer, "
        "marked ?, earns no credit."
    )
    yield h("p", words)


def _damage(h: HtmlWriter, assessment: Assessment) -> Iterator[Markup]:
    yield h("h3", Text("Expected damage and barrier ranking"))
    yield h("p.formula", Markup("W = Σ P<sub>i</sub> · W<sub>i</sub>"))
    words = Text(
        "The expected damage W is the sum, over the outcomes, of likelihood times damage. "
        "Categories are never added together. The risk through a node is the expected damage of "
        "the sequences that pass it. A barrier's limit is the fall in W if it never failed; "
        "barriers are ranked by it."
    )
    yield h("p", words)
    if any(category.weighted for category in assessment.categories):
        words = Text(
            "Where the study gives no damage, a consequence weighs 1 / its tolerable frequency, "
            "or 1 if it has no target. W is then a risk index, not a loss."
        )
        yield h("p", words)


def _sif_targets(h: HtmlWriter, assessment: Assessment) -> Iterator[Markup]:
    settings = assessment.study.settings
    yield h("h3", Text("SIF targets"))
    yield h("p.formula", Text("required PFD = (tolerable − uncovered) / covered;   RRF = 1 / PFD"))
    words = Text(
        "Uncovered is the risk that would remain if the SIF never failed. Covered is the further "
        "risk that there would be without the SIF. The strictest of the SIF's targets governs. "
        "Required figures are rounded to their safe side."
    )
    bound = Text("A tolerable frequency bounds each cause on its own.")
    if settings.causes == "summed":
        bound = Text("A tolerable frequency bounds the sum of a consequence's causes.")
    yield h("p", words, " ", bound)
    if any(sif.shared_with for sif in assessment.sifs):
        words = Text(
            "Where several SIFs with no PFD yet serve one target, each gets a PFD in inverse "
            "proportion to the risk that it covers. The PFDs are raised together from 0, and "
            "each stops when one of its targets is reached. So together they are enough, and "
            "none can be relaxed on its own."
        )
        yield h("p", words)
    words = Text(
        "Up to a demand rate of {rate} a year the target is a PFD; above that, a PFH. The bands "
        "are:",
        rate=settings.high_demand_rate,
    )
    yield h("p.lead-in", words)
    lower, upper = ("≤", "<") if settings.sil_edges == "standard" else ("<", "≤")
    pfd = h("sup", "−(n+1)"), f" {lower} PFD {upper} 10", h("sup", "−n")
    pfh = h("sup", "−(n+5)"), f" {lower} ", Text("PFH (/h)"), f" {upper} 10", h("sup", "−(n+4)")
    yield h("p.formula", Text("SIL"), " n:   10", *pfd, ";      10", *pfh)
    words = Text(
        "A SIF in the right band can still miss its target: it must reach the required figure "
        "itself."
    )
    yield h("p", words)
    if any(sif.mode == "high" for sif in assessment.sifs):
        words = Text(
            "The demand mode is decided for each consequence, so a SIF may have to meet both a "
            "PFD and a PFH; the higher SIL then applies. Each cause counts as one demand. Relief "
            "and passive layers act after the SIF unless the study says otherwise."
        )
        yield h("p", words)


def _verification(h: HtmlWriter, assessment: Assessment) -> Iterator[Markup]:
    yield h("h3", Text("SIF verification"))
    words = Text(
        "The simplified formulae of IEC 61508-6, annex B, are used for a group of which M of N "
        "channels must work, with k = N − M + 1. Each is checked against an exact time-dependent "
        "model, which counts instead where the formulae stop holding."
    )
    yield h("p.lead-in", words)
    yield Markup(source_of("voting_formulae.html"))
    words = Text(
        "λD is the dangerous failure rate, DC the diagnostic coverage, β and βD the common-cause "
        "shares, T₁ the test interval, T₂ the lifetime, PTC the test coverage and MTTR the time "
        "to restore."
    )
    yield h("p", words)
    if any(not sif.independent for sif in assessment.sifs):
        words = Text(
            "Designs that share a device, or stand in series, are solved channel by channel and "
            "averaged over time together."
        )
        yield h("p", words)


def _fault_trees(h: HtmlWriter, study: Study) -> Iterator[Markup]:
    from lopa.report.drawing.symbols import tree_legend

    yield h("h3", Text("Fault trees"))
    words = Text(
        "A repeated event counts once, and no rare-event approximation is made. With periodically "
        "tested components, the PFD is the time average of the whole tree's probability. Dynamic "
        "gates are solved as Markov chains. A minimal cut set is a smallest set of events that "
        "together cause the top event."
    )
    yield h("p", words)
    yield h("h3", Text("Symbols"))
    gates, events = {gate.kind for gate in study.gates}, {event.kind for event in study.events}
    yield h.legend(tree_legend(gates, events, h.language), "ul.legend-list")


def _settings(h: HtmlWriter, settings: Settings) -> Iterator[Markup]:
    """Each setting as the Study sheet spells it."""
    language = h.language
    for setting in SETTINGS:
        value = getattr(settings, setting.key)
        if setting.choices:
            value = setting.choices.wordings[value].spelling(language.code)
        if value is not None:
            yield h.field(setting.header.spelling(language.code), language(value, "6"))
