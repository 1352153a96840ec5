"""The tables of the fault trees."""

import math
from collections.abc import Mapping
from typing import Any

from lopa.analysis.trees.tree_results import CutSetResult
from lopa.model.text import Text, some
from lopa.tables.bowtie_tables import UNITS
from lopa.tables.table import Column, Table, joined

BASES: Mapping[Any, Text] = {
    "instant": Text("at the mission time"),
    "average": Text("time average"),
    "qualitative": Text("qualitative"),
}

TREE = Column("tree", Text("Tree"))
PROBABILITY = Column("probability", Text("Probability"), "amount")
FREQUENCY = Column("frequency", Text("Frequency (/yr)"), "amount")
BASIS = (
    Column("basis", None),
    Column(None, Text("Basis"), get=lambda record: BASES.get(record.basis)),
)
AVERAGE = (
    Column("average", None),
    Column(
        None,
        Text("Time average"),
        "amount",
        lambda record: record.average if record.basis == "instant" else None,
    ),
)


def _events(cut_set: CutSetResult) -> Text | str:
    return " · ".join(cut_set.events) or Text("no failure needed")


TREES = Table(
    "trees",
    Text("Fault trees"),
    lambda assessment: assessment.trees,
    (
        Column("id", Text("Tree")),
        Column("description", Text("Description")),
        Column("cell", None),
        Column("top", None),
        PROBABILITY,
        FREQUENCY,
        *BASIS,
        *AVERAGE,
        Column("instant", None),
        Column(
            None,
            Text("At the mission time"),
            "amount",
            lambda tree: tree.instant if tree.basis == "average" else None,
        ),
        Column("mission_time", Text("Mission time (h)"), "amount"),
        Column("cut_set_count", Text("Minimal cut sets"), "integer"),
        Column("single_failures", None),
        Column(
            None, Text("Single failures"), get=lambda tree: tuple(some(tree.single_failures or ()))
        ),
        Column("notes", None),
        Column(None, Text("Notes"), get=lambda tree: joined(*tree.notes) if tree.notes else None),
    ),
    Text(
        "Each value is exact: a repeated event counts once. With proof tests, a layer is credited "
        "with the time average of its whole tree; the value at the mission time holds for that "
        "instant only."
    ),
)

CUT_SETS = Table(
    "cut_sets",
    Text("Minimal cut sets"),
    lambda assessment: [cut_set for tree in assessment.trees for cut_set in tree.cut_sets],
    (
        TREE,
        Column("events", None),
        Column(None, Text("Events"), get=_events),
        Column("order", Text("Cut set order"), "integer", lambda cut_set: len(cut_set.events)),
        PROBABILITY,
        FREQUENCY,
        *BASIS,
        Column("share", Text("Share of the top event"), "share"),
        Column("single_failure", None),
        Column(
            None,
            Text("Single failure"),
            get=lambda cut_set: Text("yes") if cut_set.single_failure else None,
        ),
    ),
    Text(
        "A minimal cut set is a set of failures that causes the top event, and of which none can "
        "be left out. The most probable are listed, or the shortest if the tree has no numbers. "
        "Cut sets overlap, so their shares can add up to more than 100 %."
    ),
)

IMPORTANCE = Table(
    "importance",
    Text("Importance of basic events"),
    lambda assessment: [event for tree in assessment.trees for event in tree.importance],
    (
        TREE,
        Column("id", Text("Event")),
        Column("description", Text("Description")),
        PROBABILITY,
        FREQUENCY,
        *BASIS,
        Column("birnbaum", Text("Birnbaum"), "number"),
        Column("fussell_vesely", Text("Fussell-Vesely"), "number"),
        Column("raw", Text("RAW"), "number"),
        Column("raw_infinite", None, get=lambda event: event.raw == math.inf),
        Column("rrw", Text("RRW"), "number"),
        Column("rrw_infinite", None, get=lambda event: event.rrw == math.inf),
    ),
    Text(
        "With P the tree's value, P1 its value if the event is certain and P0 if it is "
        "impossible: Birnbaum = P1 − P0; Fussell-Vesely = (P − P0) / P; risk achievement worth "
        "RAW = P1 / P; risk reduction worth RRW = P / P0. An RRW of ∞ means that the top event "
        "cannot occur without this event. A blank is 0 / 0, or the RAW of an initiator."
    ),
)

TABLES = (TREES, CUT_SETS, IMPORTANCE)

OUTCOMES = Table(
    "outcomes",
    Text("Event tree outcomes"),
    lambda _: [],
    (
        Column("hazard", Text("Hazard")),
        Column("id", Text("Outcome")),
        Column("description", Text("Description")),
        Column("likelihood", Text("Likelihood"), "amount"),
        Column("per_year", Text("Unit"), "term", terms=UNITS),
        *BASIS,
        *AVERAGE,
        Column("independent_likelihood", None),
    ),
)
"""For `lopa trees`; a full analysis shows them among the nodes."""
