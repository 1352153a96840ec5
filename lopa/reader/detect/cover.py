"""What a cover or a sheet of assumptions states once for the whole study."""

from lopa.reader.cell_kinds import is_fraction, is_value
from lopa.reader.cells.grid import Sheet
from lopa.reader.cells.merges import Grid
from lopa.reader.detect.shapes.labels import Label, labels_in
from lopa.reader.detect.survey import Survey
from lopa.reader.detect.words import hint_of
from lopa.reader.layout import ScenarioTable
from lopa.reader.roles import CONDITIONS, RESULTS

_LONGEST_COVER = 200
_KINDS = frozenset({"ignition", "presence", "harm", "time_at_risk"})


def add_cover(survey: Survey, sheets: list[Sheet]) -> bool:
    """Give each line the labelled values of other sheets that it lacks. Whether there are any."""
    table = survey.table
    others = (sheet for sheet in sheets if len(sheet.rows) < _LONGEST_COVER)
    labels = [
        label
        for grid in map(Grid, others)
        for row in grid.numbers
        for label in labels_in(list(grid.entries(row).values()), {})
        if label.path
    ]
    added = [*_target_and_its_subjects(table, labels), *_conditions(survey, labels)]
    for label in added:
        field = table.add_field(label.cell, label.path, "label")
        for line in table.lines:
            line.entries[field.key] = label.value.carried_down()
    return bool(added)


def _target_and_its_subjects(table: ScenarioTable, labels: list[Label]) -> list[Label]:
    """A study with one target may state it only on its cover, with its SIF and its event."""
    targets = [
        label
        for label in labels
        if is_fraction(label.value.content) and "tolerable frequency" in hint_of(label.path).roles
    ]
    if len({label.value.content.text for label in targets}) != 1:
        return []
    own = table.having("tolerable frequency", "tolerable damage")
    if any(field.origin != "label" for field in own) or (own and len(table.headers) > 1):
        return []
    added = [] if own else targets[:1]
    worded = [
        label
        for label in labels
        if label.cell.sheet == targets[0].cell.sheet and not is_value(label.value.content)
    ]
    for roles in (("sif",), ("hazard", "consequence")):
        named = [each for each in worded if (cue := hint_of(each.path).word) and cue.role in roles]
        added += named[:3] if not table.having(*roles) else []
    return added


def _conditions(survey: Survey, labels: list[Label]) -> list[Label]:
    """Where no result shows what counts, a condition that is stated once may. It is asked about."""
    table = survey.table
    if any(survey[field].contents for field in table.having(*RESULTS)):
        return []
    had = {concept for f in table.having(*CONDITIONS) for concept in survey[f].words.concepts}
    by_kind: dict[frozenset[str], list[Label]] = {}
    for label in labels:
        hint = hint_of(label.path)
        kind = hint.words.concepts & _KINDS
        lacking = kind and kind.isdisjoint(had)
        if hint.firm_role in CONDITIONS and lacking and is_fraction(label.value.content):
            by_kind.setdefault(kind, []).append(label)
    return [own[0] for own in by_kind.values() if len(own) == 1]  # several are a table of values
