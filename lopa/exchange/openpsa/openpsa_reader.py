"""From an Open-PSA file to a study."""

from collections.abc import Iterator

from lopa.exchange.openpsa.basic_events import BasicEventMaker
from lopa.exchange.openpsa.definitions import Definitions
from lopa.exchange.openpsa.event_tree_reader import EventTreeReader
from lopa.exchange.openpsa.expressions import HISTOGRAM, Expressions
from lopa.exchange.openpsa.gate_formulas import GateCollector
from lopa.exchange.openpsa.xml_parsing import Element, parse
from lopa.model.cells import Cell
from lopa.model.problems import Finding, InputError, Severity, finding_at, refusal
from lopa.model.settings import HOURS_PER_YEAR, Settings
from lopa.model.study import About, Study
from lopa.model.text import Text, some
from lopa.model.tree_models import BasicEvent, CommonCauseGroup


def read_openpsa(data: bytes, name: str, mission_time: float | None = None) -> Study:
    """The study in an Open-PSA MEF file, at a mission time in hours (by default a year)."""
    try:
        return _study(parse(data), name, mission_time or HOURS_PER_YEAR)
    except InputError as error:
        problems = sorted(error.problems, key=lambda problem: problem.cell or Cell(""))
        raise InputError(problems, name) from None


def _study(root: Element, name: str, mission_time: float) -> Study:
    names = Definitions(root)
    formulas, reader = GateCollector(names), BasicEventMaker(Expressions(names, mission_time))
    events, groups = _fault_trees(names, formulas, reader)
    trees = EventTreeReader(formulas, reader)
    trees.read()
    if names.problems:
        raise InputError(names.problems)
    if not formulas.gates and not trees.nodes:
        message = Text(
            "the file defines no gate and no event tree, and each file is read as a whole model; "
            "choose the file that does, or copy the parts of a split model into one file"
        )
        raise refusal(None, message)
    return Study(
        file=name,
        about=About(title=root.label or root.attributes.get("name", "")),
        settings=Settings(mission_time=mission_time),
        rows=tuple(trees.rows),
        nodes=tuple(trees.nodes),
        events=(*events, *formulas.constants.values()),
        gates=tuple(formulas.gates),
        common_causes=tuple(groups),
        findings=tuple(_findings(reader, trees)),
    )


def _fault_trees(
    names: Definitions, formulas: GateCollector, reader: BasicEventMaker
) -> tuple[list[BasicEvent], list[CommonCauseGroup]]:
    events, groups = [], []
    for definition in names.defined["event"].values():
        try:
            if definition.element.tag == "define-gate":
                formulas.define(definition)
            elif definition.element not in names.members:
                events.append(reader.event(definition))
        except InputError as error:
            names.problems += error.problems
    for definition in names.defined["group"].values():
        with names.collecting():
            group, members = reader.group(definition)
            groups.append(group)
            events += members
    for definition in names.defined["parameter"].values():
        with names.collecting():
            reader.expressions.value(definition.element, definition.scope)
    return events, groups


def _findings(reader: BasicEventMaker, trees: EventTreeReader) -> Iterator[Finding]:
    def finding(code: str, severity: Severity, cells: list[Cell], message: Text) -> Finding:
        return finding_at(code, severity, sorted(cells), message)

    if deviates := [element.cell for element in reader.expressions.deviates]:
        message = Text("Random deviates are taken at their means; their spread is not used.")
        yield finding("deviate-mean", "note", deviates, message)
    if histograms := [one.cell for one in reader.expressions.deviates if one.tag == "histogram"]:
        yield finding("histogram", "warning", histograms, HISTOGRAM)
    if reader.frozen:
        message = Text(
            "Some expressions were evaluated at {time:6} h and are kept as plain numbers. "
            "For another mission time, read the Open-PSA file again with that time.",
            time=reader.expressions.mission_time,
        )
        yield finding("fixed-time", "note", reader.frozen, message)
    if trees.hourly:
        message = Text("The initial state collects a rate per hour; lopa gives it per year.")
        yield finding("hourly-rate", "note", [element.cell for element in trees.hourly], message)
    if trees.idle:
        message = Text(
            "The initiating events {names} have no event tree, so they give no sequences.",
            names=some([element.name for element in trees.idle]),
        )
        yield finding("no-event-tree", "note", [element.cell for element in trees.idle], message)
