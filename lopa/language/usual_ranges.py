"""The kinds of cause, layer, device and consequence in `usual_ranges.toml`, with their ranges."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, get_args

from lopa.language import language
from lopa.model.cells import Cell, Frozen
from lopa.model.ranges import Measure, Range
from lopa.model.text import Text, folded

OTHER = "other"
FIGURES: dict[Measure, Text] = {
    "cause": Text("frequency (/yr)"),
    "layer": Text("PFD"),
    "beta": Text("common-cause share"),
    "failure_rate": Text("Lambda DU (/h)"),
    "sff": Text("SFF"),
    "target": Text("tolerable frequency (/yr)"),
}
"""What the numbers of each measure are."""
_MARKS = {
    "read": Text("read"),
    "second hand": Text("second hand"),
    "recalled": Text("recalled"),
    "judgement": Text("judgement"),
}


class Kind(Frozen, frozen=True):
    """A kind of thing with its range: lopa's own, or that of the study's Usual ranges sheet."""

    measure: Measure
    key: str
    name: Text | str
    words: str
    usual: float
    limit: float
    usual_source: Text | str
    limit_source: Text | str
    cell: Cell | None = None
    """Its row in the study's own table."""

    def overruled(self, own: Range) -> "Kind":
        """The kind with the figures that a row of the study's table gives; a blank keeps ours."""
        source = Text("{place}: {message}", place=own.cell, message=own.source or "—")
        kind = self.replace(cell=own.cell)
        if not self.is_called(own.kind):
            kind = kind.replace(name=own.kind)
        if own.usual:
            kind = kind.replace(usual=own.usual.value, usual_source=source)
        if own.limit:
            kind = kind.replace(limit=own.limit.value, limit_source=source)
        return kind

    def is_called(self, name: str) -> bool:
        """Whether this is its key, or its name in either language."""
        names = (self.key.replace("_", " "), str(self.name), language("ru")(self.name))
        return folded(name) in map(folded, names)


@cache
def kinds(measure: Measure) -> dict[str, Kind]:
    """lopa's kinds by their keys, with `other` last."""
    data = _data()

    def source(key: str) -> Text:
        entry = data["sources"][key]
        return Text("{name} ({category})", name=Text(entry["text"]), category=_MARKS[entry["mark"]])

    return {
        key: Kind(
            measure,
            key,
            Text(entry["name"]),
            entry.get("words", ""),
            entry["usual"],
            entry["limit"],
            source(entry["from"][0]),
            source(entry["from"][1]),
        )
        for key, entry in data[measure].items()
    }


def kind_called(measure: Measure, name: str) -> Kind | None:
    """lopa's kind of this name; None for a kind of the study's own."""
    return next((kind for kind in kinds(measure).values() if kind.is_called(name)), None)


def in_force(own: Iterable[Range]) -> list[Kind]:
    """Every kind, lopa's and the study's own, with the figures that count."""
    found = {(m, key): kind for m in get_args(Measure) for key, kind in kinds(m).items()}
    for row in own:
        ours = kind_called(row.applies_to, row.kind)
        kind = (ours or kinds(row.applies_to)[OTHER]).overruled(row)
        found[row.applies_to, ours.key if ours else f"own {row.kind}"] = kind
    return sorted(found.values(), key=lambda kind: get_args(Measure).index(kind.measure))


def sentences() -> list[str]:
    """The English of the file that people are shown, which needs its translation."""
    names = [entry["name"] for measure in get_args(Measure) for entry in _data()[measure].values()]
    return names + [source["text"] for source in _data()["sources"].values()]


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
