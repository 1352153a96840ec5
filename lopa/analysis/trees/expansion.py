"""From a study's fault trees to Boolean gates over independent events.

Common-cause groups, LOOP gates and dynamic modules are replaced on the way.
"""

from collections.abc import Iterator, Mapping

from lopa.analysis.trees.events import event_problems, late_first_test, static_event
from lopa.analysis.trees.static import (
    StaticGate,
    StaticKind,
    StaticTrees,
)
from lopa.model.problems import InputError, Problem
from lopa.model.study import Study
from lopa.model.text import Text
from lopa.model.tree_models import Gate

_STATIC_KINDS: Mapping[str, StaticKind] = {
    "and": "and", "or": "or", "not": "not", "xor": "xor", "atleast": "atleast",
    "inhibit": "and", "transfer": "or",
}  # fmt: skip


def expand(study: Study) -> StaticTrees:
    """The static form of the trees of a study whose tags are defined and make no cycle.

    Raises InputError for data that conflict, and for what cannot be solved exactly.
    """
    if problems := tree_problems(study):
        raise InputError(problems, study.file, study.language)
    time = study.settings.mission_time
    trees = StaticTrees(
        gates={
            g.tag: StaticGate(
                _STATIC_KINDS[g.kind], g.inputs, g.minimum, g.tag, g.cell, g.description
            )
            for g in study.gates
            if g.kind in _STATIC_KINDS
        },
        events={event.tag: static_event(event, time) for event in study.events},
        tops=top_gates(study),
        findings=list(filter(None, map(late_first_test, study.events))),
    )
    for group in study.common_causes:
        from lopa.analysis.trees.common_cause import split_members

        split_members(group, trees, study.what_if)
    if any(gate.kind not in _STATIC_KINDS for gate in study.gates):
        from lopa.analysis.trees.dynamic_modules import replace_modules

        replace_modules(study, trees)
    return trees


def top_gates(study: Study) -> tuple[str, ...]:
    """The gates that serve no other gate. Helpers and functional dependencies are none."""
    helpers = {gate.tag: gate for gate in study.gates if gate.helper}
    pending = [gate for gate in study.gates if not gate.helper]
    used: set[str] = set()
    while pending:
        gate = pending.pop()
        used.update(gate.inputs)
        if helpers:
            pending += [helpers.pop(tag) for tag in gate.inputs if tag in helpers]
    return tuple(
        gate.tag
        for gate in study.gates
        if not (gate.helper or gate.kind == "fdep" or gate.tag in used)
    )


def tree_problems(study: Study) -> list[Problem]:
    """What is wrong with single events, gates and groups."""
    time = study.settings.mission_time
    problems = [problem for event in study.events for problem in event_problems(event, time)]
    problems += [Problem(g.inputs_cell, text) for g in study.gates for text in _gate_faults(g)]
    if study.common_causes:
        from lopa.analysis.trees.common_cause import group_problems

        problems += group_problems(study)
    return problems


def _gate_faults(gate: Gate) -> Iterator[Text]:
    count, tag = len(gate.inputs), gate.tag
    if not count:
        yield Text("the gate {tag} has no inputs; list their tags", tag=tag)
    elif gate.kind in ("and", "or"):
        return
    elif gate.kind in ("not", "transfer") and count != 1:
        yield Text("the gate {tag} takes one input and has {count}; keep one", tag=tag, count=count)
    elif gate.kind == "loop" and count != 2:
        yield Text("the LOOP gate {tag} takes two inputs; list the plant, then its protection",
                   tag=tag)  # fmt: skip
    elif gate.kind in ("inhibit", "fdep") and count < 2:
        yield Text(
            "the gate {tag} has one input; an INHIBIT gate also needs its condition, "
            "and an FDEP gate the events that its trigger fails",
            tag=tag,
        )
    elif gate.kind == "atleast" and not 1 <= (gate.minimum or 0) <= count:
        yield Text(
            "the gate {tag} needs {minimum} of its {count} inputs; give a number from 1 to {count}",
            tag=tag,
            minimum=gate.minimum or 0,
            count=count,
        )
    elif len(set(gate.inputs)) < count:
        yield Text("the gate {tag} lists an input twice; give each component its own tag", tag=tag)
