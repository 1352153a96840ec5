"""A study with other probabilities for some of its layers, events or nodes."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from lopa.analysis.event_tree import by_hazard, shares
from lopa.analysis.tag_meanings import Tags, tags_of
from lopa.model.cells import Number
from lopa.model.problems import Finding, InputError, Problem, finding_at, refusal
from lopa.model.questions import Question
from lopa.model.rows import BEFORE_TOP_EVENT, Factor, LayerKind, Row, barrier_id
from lopa.model.study import Layer, Study
from lopa.model.text import Text, some
from lopa.model.tree_models import BasicEvent, Gate, Node

_KEPT = ("frequency", "error_factor", "source")
"""The fields that a basic event keeps when it is given another probability."""


def with_values(
    study: Study, values: Mapping[str, float], questions: Sequence[Question] | None = None
) -> Study:
    """A copy in which each tag, `HAZARD/COLUMN`, node or `HAZARD/NODE` has this probability.

    The file's open questions stay open. A caller that knows them already may give them.
    """
    if not values:
        return study
    tags = tags_of(study)
    names = _names(study, tags)
    problems, layers, nodes = [], {}, {}
    for name, value in values.items():
        meanings = names.get(name) or _folded(names, name)
        if problem := _refusal(name, value, meanings, tags):
            problems.append(Problem(None, problem))
        elif isinstance(meanings[0], Node):
            nodes[meanings[0].hazard, meanings[0].id] = float(value)
        else:
            layers[meanings[0]] = float(value)
    if problems:
        raise InputError(problems, study.file, study.language)
    named = layers | {"/".join(key): value for key, value in nodes.items()}
    changed = _with_layers(study, layers).replace(nodes=_with_nodes(study, nodes))
    return marked(changed, named, _open_questions(study) if questions is None else questions)


def with_layer(study: Study, hazard: str, name: str, pfd: float, kind: LayerKind) -> Study:
    """A copy of a study with one more IPL, after the others, in every row of a hazard."""
    if _folded(_names(study, tags_of(study)), name):
        message = Text("the study already has {name}; give the new layer another name", name=name)
        raise refusal(None, message)

    def protected(row: Row) -> Row:
        layer = Factor("ipl", name, row.cell, tag=name, value=pfd, kind=kind)
        before = (n for n, factor in enumerate(row.factors, 1) if factor.role in BEFORE_TOP_EVENT)
        place = max(before, default=0)
        factors = (*row.factors[:place], layer, *row.factors[place:])
        return row.replace(factors=factors)

    rows = tuple(protected(row) if row.hazard == hazard else row for row in study.rows)
    if rows == study.rows:
        raise refusal(None, Text("the study has no hazard {name}; choose another", name=hazard))
    return marked(study.replace(rows=rows), {name: pfd}, _open_questions(study))


def marked(study: Study, values: Mapping[str, float | str], questions: Sequence[Question]) -> Study:
    """A changed study that says in every output that it is a what-if, and of which values."""
    what_if = {**study.what_if, **values}
    listed = [Text("{name} = {value:6}", name=n, value=v) for n, v in what_if.items()]
    message = Text("These results are a what-if, not the file's own: {values}", values=listed)
    note = finding_at("what-if", "note", [], message)
    others = (finding for finding in study.findings if finding.code != "what-if")
    findings = (note, *_independence(study, what_if), *others)
    update = {"what_if": what_if, "questions": tuple(questions), "findings": findings}
    return study.replace(**update)


def _open_questions(study: Study) -> Sequence[Question]:
    """The study's open questions, including those raised by the sheet's own results.

    A what-if no longer compares those results, so it must inherit the questions.
    """
    from lopa.analysis.assess import assess  # it tries out a plan by a what-if

    if study.questions or not any(row.stored for row in study.rows):
        return study.questions
    return assess(study.replace(options=())).questions


def _independence(study: Study, values: Collection[str]) -> Iterator[Finding]:
    if members := [tag for group in study.common_causes for tag in group.members if tag in values]:
        message = Text(
            "Setting a probability takes {tags} out of the common-cause group, which is "
            "optimistic. To keep the common cause, change the group's members in the file",
            tags=some(members),
        )
        yield finding_at("what-if", "warning", [], message)


def rebalanced(siblings: Sequence[Node], values: Mapping[str, float]) -> dict[str, float] | None:
    """The numbered branches of a fork once some are set; None if they cannot sum to 1.

    `rest` takes up the difference. Where there is none, or it cannot, the others keep their ratio.
    """
    before = shares(siblings)
    fixed = {name: values[name] for name in before if name in values}
    others = {name: share for name, share in before.items() if name not in fixed}
    left = 1 - math.fsum(fixed.values())
    rest = next((node.id for node in siblings if node.rest and node.id in others), None)
    if rest is not None:
        others[rest] = max(left - math.fsum(v for name, v in others.items() if name != rest), 0.0)
    total = math.fsum(others.values())
    if left < -1e-12 or (total == 0 and left > 1e-12 and len(others) != 1):
        return None
    left = max(left, 0.0)
    return fixed | {name: left * share / total if total else left for name, share in others.items()}


def _names(study: Study, tags: Tags) -> dict[str, list[str | Node]]:
    layers = [*tags.layers, *tags.credited, *tags.events, *tags.gates]
    layers += [barrier_id(row, f) for row in study.rows for f in row.factors if not f.tag]
    names: dict[str, list[str | Node]] = {name: [name] for name in layers}
    for node in study.nodes:
        names.setdefault(node.id, []).append(node)
        names.setdefault(f"{node.hazard}/{node.id}", []).append(node)
    return names


def _folded(names: dict[str, list[str | Node]], name: str) -> list[str | Node]:
    return [one for key, all_ in names.items() if key.casefold() == name.casefold() for one in all_]


def _refusal(name: str, value: float, meanings: list[str | Node], tags: Tags) -> Text | None:
    if not 0 <= value <= 1:
        return Text(
            "{name} cannot be set to {value}; a probability is from 0 to 1",
            name=name,
            value=str(value),
        )
    if not meanings:
        return Text(
            "{name} cannot be set: no layer, SIF, basic event or node has that name; "
            "write it as in the results",
            name=name,
        )
    if len(meanings) > 1:
        spelled = [m if isinstance(m, str) else f"{m.hazard}/{m.id}" for m in meanings]
        return Text(
            "{name} could be any of {names}; write HAZARD/NODE, or rename one",
            name=name,
            names=some(spelled),
        )
    meaning = meanings[0]
    if isinstance(meaning, Node) and not meaning.is_branch:
        return Text("node {name} is not a branch, so it has no probability to set", name=name)
    if isinstance(meaning, str) and _is_frequency(meaning, tags):
        return Text("{name} is a frequency, not a probability; change it in the file", name=name)
    return None


def _is_frequency(tag: str, tags: Tags) -> bool:
    """Whether it is an initiator, or a tree with one."""
    under, seen = [tag], {tag}
    for name in under:
        if (event := tags.events.get(name)) and event.frequency and not event.probability:
            return True
        inputs = tags.gates[name].inputs if name in tags.gates else [tags.aliases.get(name, name)]
        under += set(inputs) - seen
        seen.update(inputs)
    return False


def _with_layers(study: Study, values: dict[str, float]) -> Study:
    if not values:
        return study
    defined: list[BasicEvent | Gate] = [*study.events, *study.gates]
    replaced = [item for item in defined if item.tag in values]
    in_trees = {item.tag for item in replaced}
    events = {event.tag: event for event in study.events}
    for item in replaced:
        events[item.tag] = BasicEvent(
            tag=item.tag,
            cell=item.cell,
            description=item.description,
            probability=Number(values[item.tag], item.cell),
            **{name: getattr(item, name) for name in _KEPT if isinstance(item, BasicEvent)},
        )
    designed = {group.sif: group.cell for group in study.designs if group.sif in values}
    listed = {layer.tag: layer for layer in study.layers}
    for tag, cell in designed.items():  # it stays a SIF without its design
        listed[tag] = listed.get(tag, Layer(tag=tag, cell=cell)).replace(kind="sif")
    layers = [
        _layer_at(layer, values[layer.tag]) if layer.tag in values.keys() - in_trees else layer
        for layer in listed.values()
    ]
    return study.replace(
        rows=tuple(_row_at(row, values) for row in study.rows),
        layers=tuple(layers),
        events=tuple(events.values()),
        gates=tuple(gate for gate in study.gates if gate.tag not in values),
        designs=tuple(group for group in study.designs if group.sif not in values),
    )


def _layer_at(layer: Layer, value: float) -> Layer:
    pfd = Number(value, layer.pfd_cell or layer.cell)
    return layer.replace(pfd=pfd, gate=None, open=False)


def _row_at(row: Row, values: dict[str, float]) -> Row:
    """The row with its new numbers. The sheet's own results no longer apply to any row."""
    update: dict[str, object] = {"stored": ()} if row.stored else {}
    if any(barrier_id(row, factor) in values for factor in row.factors):
        update["factors"] = tuple(
            factor.replace(value=values[name], open=False)
            if (name := barrier_id(row, factor)) in values
            else factor
            for factor in row.factors
        )
    if row.probability and row.cause in values:
        update["probability"] = Number(values[row.cause], row.probability.cell)
    return row.replace(**update) if update else row


def _with_nodes(study: Study, values: dict[tuple[str, str], float]) -> tuple[Node, ...]:
    """The nodes with their new numbers. A fork with `rest` left over still sums to 1."""
    numbers = dict(values)
    for hazard, tree in by_hazard(study.nodes).items():
        here = {name: value for (owner, name), value in values.items() if owner == hazard}
        for siblings in tree.forks.values():
            touched = any(node.id in here for node in siblings)
            balanced = any(node.rest and node.id not in here for node in siblings)
            if touched and not balanced:
                as_set = [_node_at(node, here[node.id]) if node.id in here else node
                          for node in siblings]  # fmt: skip
                if not any(node.event for node in as_set):
                    found = rebalanced(as_set, here) or {}
                    numbers |= {(hazard, name): value for name, value in found.items()}
    return tuple(
        _node_at(node, numbers[node.hazard, node.id]) if (node.hazard, node.id) in numbers else node
        for node in study.nodes
    )


def _node_at(node: Node, value: float) -> Node:
    return node.replace(probability=value, event=None, rest=False)
