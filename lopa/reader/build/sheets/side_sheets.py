"""Reading all the sheets beside LOPA, with one spelling of each name among them."""

from collections import defaultdict
from collections.abc import Iterable

from lopa.model.cells import Cell
from lopa.model.sheet_reading import SheetReading
from lopa.model.text import Text
from lopa.model.tree_models import BasicEvent, CommonCauseGroup, Gate
from lopa.reader.build.sheets import SideSheets
from lopa.reader.build.sheets.columns import GUIDE
from lopa.reader.build.sheets.design_sheet import read_designs
from lopa.reader.build.sheets.event_tree_sheet import read_nodes
from lopa.reader.build.sheets.fault_tree_sheet import read_parts
from lopa.reader.build.sheets.headers import FORMS
from lopa.reader.build.sheets.layer_sheets import (
    read_acceptances,
    read_criteria,
    read_layers,
    read_options,
)
from lopa.reader.build.sheets.ranges_sheet import read_ranges
from lopa.reader.build.sheets.sheet_records import SheetRecord, SheetTable
from lopa.reader.build.sheets.study_keys import STUDY
from lopa.reader.build.sheets.study_sheet import StudyReader
from lopa.reader.build.sheets.submission_sheets import (
    read_actions,
    read_exposures,
    read_specifications,
)
from lopa.reader.cells.grid import Sheet
from lopa.reader.log import Log


def read_all(sheets: Iterable[tuple[str, Sheet]]) -> SideSheets:
    """What these sheets say, each read in its role."""
    log = Log(by_sheet=True)
    study = StudyReader(log)
    records: dict[str, list[SheetRecord]] = defaultdict(list)
    readings, languages = [], []
    for role, sheet in sheets:
        if role == GUIDE.key:
            readings.append(SheetReading(name=sheet.name, role=role, meaning=GUIDE.purpose))
            continue
        if sheet.hidden:
            message = Text("this sheet is hidden, but is read; rename it if it should not count")
            log.add("hidden-sheet", "warning", Cell(sheet.name), message)
        if role == STUDY.key:
            readings.append(study.read(sheet))
            if study.too_new:
                return SideSheets(problems=(log.problems[0],))
            continue
        table = SheetTable(FORMS[role], sheet, log)
        records[role] += table.records
        readings.append(table.reading)
        languages += [heading.language for heading in table.headings.values()]
    languages += [heading.language for heading in study.headings]
    side = _parts(records)
    side.about, side.settings = study.about, study.settings
    side.readings, side.findings = tuple(readings), tuple(log.findings())
    order = {reading.name: place for place, reading in enumerate(readings)}
    side.problems = tuple(
        sorted(
            dict.fromkeys(log.problems),
            key=lambda problem: (order[problem.cell.sheet], problem.cell) if problem.cell else (),
        )
    )
    side.language = max(("en", "ru"), key=languages.count) if languages else None
    return side


def _parts(records: dict[str, list[SheetRecord]]) -> SideSheets:
    side = SideSheets()
    tags = side.tags
    for role, key in (("layers", "tag"), ("fault_trees", "tag"), ("sif_design", "sif")):
        for name in filter(None, (record.name(key) for record in records[role])):
            tags.define(name)
    side.criteria = tuple(read_criteria(records["criteria"], side.categories))
    side.layers = tuple(read_layers(records["layers"], tags))
    parts = read_parts(records["fault_trees"], tags)
    side.events = tuple(part for part in parts if isinstance(part, BasicEvent))
    side.gates = tuple(part for part in parts if isinstance(part, Gate))
    side.common_causes = tuple(part for part in parts if isinstance(part, CommonCauseGroup))
    side.nodes = tuple(read_nodes(records["event_trees"], tags, side.hazards, side.categories))
    side.options = tuple(read_options(records["options"], tags))
    side.designs = tuple(read_designs(records["sif_design"], tags))
    side.acceptances = tuple(read_acceptances(records["accepted"]))
    side.ranges = tuple(read_ranges(records["ranges"]))
    side.specifications = tuple(read_specifications(records["srs"], tags))
    side.exposures = tuple(read_exposures(records["exposure"]))
    side.actions = tuple(read_actions(records["actions"]))
    return side
