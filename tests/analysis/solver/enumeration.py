"""Random bow-ties, and their figures by listing every state. It shares no code with the solver."""

import random
from collections import Counter
from itertools import product
from math import prod

from tests.studies import event, factor, gate, layer, node, row, sif, study


def random_study(seed):
    """Two hazards that share basic events, gates, layers and an open SIF."""
    dice = random.Random(seed)
    chance = lambda: round(dice.uniform(0.02, 0.6), 3)  # noqa: E731
    parts = [event(tag, chance()) for tag in ("A", "B", "C")]
    tags = ["A", "B", "C", "L1"]
    for tag in ("G1", "G2"):
        kind = dice.choice(["and", "or", "or", "atleast", "xor", "not"])
        inputs = dice.sample(tags, {"not": 1, "atleast": 3}.get(kind, 2))
        parts.append(gate(tag, kind, *inputs, minimum=2 if kind == "atleast" else None))
        tags.append(tag)
    parts += [layer("L1", chance()), layer("L2", "G2"), layer("S", "?", kind="sif")]
    tags.append("L2")
    for hazard in ("plain", "tree"):
        per_year = dice.random() < 0.5
        for number in range(dice.randint(1, 3)):
            roles = ["enabling", "ipl", "ipl"] + ["modifier", "mitigation"] * (hazard == "plain")
            chosen = dice.sample(tags, dice.randint(0, 3))
            factors = [factor(dice.choice(roles), tag) for tag in chosen]
            factors += [sif("S")] * (number == 0 or dice.random() < 0.7)
            fields = {"frequency" if per_year else "probability": chance() / 2}
            cause = f"cause {number}"
            if not per_year and dice.random() < 0.4:
                cause, fields = dice.choice([tag for tag in tags if tag not in chosen]), {}
            if hazard == "plain":
                fields |= {"consequence": "fire", "damage": dice.choice([10, 10, 70])}
            parts.append(row(hazard, cause, *factors, **fields))
    return study(*parts, *random_tree(dice, tags))


def random_tree(dice, tags):
    """Levels of siblings; some parents merge into the next level, and the others are leaves."""
    levels = []
    for level in range(dice.randint(1, 3)):
        by_tag = dice.random() < 0.4
        branches = [dice.choice(tags)] if by_tag else [0.1, 0.25, 0.3][: dice.randint(1, 3)]
        levels.append({f"n{level}{i}": b for i, b in enumerate([*branches, "rest"])})
    parents = [[], *(dice.sample(list(level), dice.randint(1, 2)) for level in levels[:-1])]
    inner = {name for names in parents for name in names}
    for depth, level in enumerate(levels):
        later = [name for deeper in levels[depth + 1 :] for name in deeper]
        for name, branch in level.items():
            barriers = dice.sample(tags, dice.choice([0, 0, 1, 2]))
            fields = {} if name in inner else {"damage": dice.randint(1, 900)}
            if barriers and later and dice.random() < 0.6:
                fields["if_stopped"] = dice.choice(later)
            yield node("tree", name, " ".join(parents[depth]), branch, " ".join(barriers), **fields)


def figures(model, forced=None):
    """Likelihoods and damages by name. `forced` gives some tags another probability."""
    chances = {item.tag: item.probability.value for item in model.events}
    chances |= {x.tag: x.pfd.value if x.pfd else 1.0 for x in model.layers if not x.gate}
    chances |= forced or {}
    totals = Counter()
    for values in product((False, True), repeat=len(chances)):
        state = dict(zip(chances, values, strict=True))
        weight = prod(chances[tag] if state[tag] else 1 - chances[tag] for tag in chances)
        if weight:
            for name, value in in_state(model, state):
                totals[name] += weight * value
    return totals


def occurs(model, state, tag):
    if tag in state:
        return state[tag]
    for item in model.layers:
        if item.tag == tag:
            return occurs(model, state, item.gate)
    item = next(item for item in model.gates if item.tag == tag)
    count = sum(occurs(model, state, name) for name in item.inputs)
    rules = {"and": count == len(item.inputs), "or": count > 0, "not": count == 0}
    return (rules | {"xor": count == 1, "atleast": count >= 2})[item.kind]


def in_state(model, state):
    for hazard in ("plain", "tree"):
        rows = [item for item in model.rows if item.hazard == hazard]
        top, ends = [], []
        for item in rows:
            given = item.frequency or item.probability
            start = given.value if given else occurs(model, state, item.cause)
            failed = {f: occurs(model, state, f.tag) for f in item.factors}
            before = [v for f, v in failed.items() if f.role in ("enabling", "ipl", "sif")]
            top.append(start * all(before))
            ends.append(start * all(failed.values()))
            yield ("row", item.id), ends[-1]
        per_year = rows[0].frequency is not None
        likelihood = sum(top) if per_year else 1 - prod(1 - p for p in top)
        yield ("top", hazard), likelihood
        if hazard == "tree":
            for path, share in walk(model, state):
                damage = path[-1].damage.value if path and path[-1].damage else 0
                yield "damage", likelihood * share * damage
                for step in path:
                    yield ("node", step.id), likelihood * share
                    yield ("risk", step.id), likelihood * share * damage
        else:
            none_worse = 1.0
            for item, end in sorted(zip(rows, ends, strict=True), key=lambda x: -x[0].damage.value):
                yield "damage", end * item.damage.value * none_worse
                yield "fire", end * none_worse
                none_worse *= 1 if per_year else 1 - end


def walk(model, state, path=(), share=1.0):
    """Every path, as the nodes that it enters, with its probability in this state."""
    nodes = {item.id: item for item in model.nodes}
    children = [n for n in model.nodes if (path[-1].id in n.after if path else not n.after)]
    if not children:
        yield path, share
    taken = {
        n.id: occurs(model, state, n.event) if n.event else n.probability or 0 for n in children
    }
    for child in children:
        chance = 1 - sum(taken.values()) if child.rest else taken[child.id]
        while child and not all(occurs(model, state, tag) for tag in child.barriers):
            child = nodes.get(child.if_stopped)
        if child:
            yield from walk(model, state, (*path, child), share * chance)
        else:
            yield path, share * chance
