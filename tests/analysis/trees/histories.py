"""A dynamic tree solved without modules or merged states: one state for each order of failures.

The units of spare gates are basic events.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

NEVER = math.inf


def replay(history, gates):
    """The step at which each tag failed, and the unit that each spare gate uses."""
    when = {}
    using = {gate.tag: gate.inputs[0] for gate in gates if gate.kind.endswith("sp")}
    step = 0
    for failure in history:
        struck = {failure}
        while struck:
            step += 1
            when |= dict.fromkeys(struck, step)
            for gate in gates:
                if gate.tag not in when and fails(gate, when, using):
                    when[gate.tag] = step
            fired = [gate for gate in gates if gate.kind == "fdep" and gate.inputs[0] in when]
            struck = {tag for gate in fired for tag in gate.inputs[1:] if tag not in when}
    return when, using


def fails(gate, when, using):
    steps = [when.get(tag, NEVER) for tag in gate.inputs]
    count = sum(step < NEVER for step in steps)
    if gate.tag in using:
        if using[gate.tag] in when:
            free = [tag for tag in gate.inputs if tag not in when and tag not in using.values()]
            using[gate.tag] = free[0] if free else None
        return using[gate.tag] is None
    return {
        "or": count > 0,
        "and": count == len(steps),
        "seq": count == len(steps),
        "atleast": count >= (gate.minimum or 0),
        "pand": count == len(steps) and steps == sorted(steps),
        "por": steps[0] == min(steps) < NEVER,
        "fdep": False,
    }[gate.kind]


def unreliability(study):
    """The probability that each gate has failed by the mission time. Gates follow their inputs."""
    gates = study.gates
    waiting = {tag for gate in gates if gate.kind == "wsp" for tag in gate.inputs[1:]}
    histories, flows, failed = [()], {}, []
    for source, history in enumerate(histories):
        when, using = replay(history, gates)
        failed.append([gate.tag in when for gate in gates])
        for event in (event for event in study.events if event.tag not in when):
            after, _ = replay((*history, event.tag), gates)
            orders = [[after.get(t, NEVER) for t in g.inputs] for g in gates if g.kind == "seq"]
            if all(order == sorted(order) for order in orders):
                idle = event.tag in waiting and event.tag not in using.values()
                rate = event.rate.value * (event.dormancy.value if idle else 1)
                flows[len(histories), source] = rate
                flows[source, source] = flows.get((source, source), 0) - rate
                histories.append((*history, event.tag))
    size = len(histories)
    matrix = sparse.dok_array((size, size))
    for place, rate in flows.items():
        matrix[place] = rate * study.settings.mission_time
    chances = expm_multiply(matrix.tocsc(), np.eye(1, size)[0])
    return dict(zip([gate.tag for gate in gates], chances @ np.array(failed), strict=True))
