"""Plain rows take a short way through the solver. It must give what the general way gives."""

import json
import random
import subprocess
import sys
from pathlib import Path

import pytest

from lopa.analysis import allocation
from lopa.analysis.assess import assess
from lopa.analysis.contributions import swings_by_event
from lopa.analysis.solver.binding import Binding
from lopa.language import language
from lopa.model.settings import Settings
from lopa.tables.index import result_bytes
from tests.studies import approx, event, factor, gate, ipl, layer, row, sif, study

SOLVED = ("rows", "hazards", "consequences", "sifs", "barriers", "contributions", "causes")


def random_factors(dice):
    """Some untagged, with zeros, open cells and columns of one name; some tagged."""
    value = lambda: dice.choice([0.1, 0.1, 0.3, 1.0, 0.01, 0.0 if dice.random() < 0.2 else 0.5])  # noqa: E731
    pool = [
        factor("enabling", value=value(), name="Mode"),
        ipl(value(), name="BPCS"),
        ipl(value(), name="BPCS"),
        ipl(dice.choice([0.01, "?"]), name="Relief valve"),
        ipl(tag="LAH-1"),
        sif("SIF-1"),
        sif("SIF-2", 0.02),
        sif("SIF-3"),
        factor("sif", value="?", name="Trip"),
        factor("modifier", value=value(), name="Ignition"),
        factor("mitigation", value=value(), name="Deluge"),
    ]
    return dice.sample(pool, dice.randint(0, 6))


def random_study(seed):
    """Causes repeat under consequences and hazards, with the same layers or with others."""
    dice, rows = random.Random(seed), []
    causes = {name: (10 ** dice.uniform(-3, 0.7), random_factors(dice)) for name in "abcde"}
    for hazard in "HJK":
        for consequence in ("fire", "spill")[: dice.randint(1, 2)]:
            fields = {"consequence": consequence, "tolerable_frequency": 10 ** dice.uniform(-6, -2)}
            for name in dice.choices(list(causes), k=dice.randint(1, 3)):
                frequency, factors = causes[name]
                factors = factors if dice.random() < 0.6 else random_factors(dice)
                count = {"count": 3} if name == "e" else {}
                rows.append(row(hazard, name, *factors, frequency=frequency, **fields, **count))
    dice.shuffle(rows)
    return study(*rows, layer("LAH-1", 0.1), Settings(causes=dice.choice(["summed", "each"])))


def figures(assessment):
    """The solver's tables, as one flat list."""
    tables = json.loads(result_bytes(assessment, language("en")))
    return [value for name in SOLVED for record in tables[name] for value in flat(record)]


def flat(part):
    if isinstance(part, dict | list):
        inner = part.values() if isinstance(part, dict) else part
        return [value for each in inner for value in flat(each)]
    return [part]


@pytest.mark.parametrize("seed", range(40))
def test_the_short_way_equals_the_general_one(seed, monkeypatch):
    model = random_study(seed)
    short = assess(model, uncertainty=False)
    assert all(hazard.plain for hazard in short.solved[0].hazards)
    monkeypatch.setattr(Binding, "disables", lambda *_: True)  # no row is then plain
    general = assess(model, uncertainty=False)
    assert not any(hazard.plain for hazard in general.solved[0].hazards)
    expected = [approx(x, abs=1e-18) if isinstance(x, float) else x for x in figures(general)]
    assert figures(short) == expected


def test_a_sif_alone_in_its_targets_gets_what_the_general_allocation_gives(monkeypatch):
    models = [random_study(seed) for seed in range(60)]
    models += [
        study(*(r for r in model.rows if len(r.factors) < 4), *model.layers) for model in models
    ]
    alone, taken = allocation._alone, []
    monkeypatch.setattr(
        allocation, "_alone", lambda *given: taken.append(alone(*given)) or taken[-1]
    )
    short = [figures(assess(model, full=False)) for model in models]
    assert len(list(filter(None, taken))) > 20
    monkeypatch.setattr(allocation, "_alone", lambda *_: None)
    for model, found in zip(models, short, strict=True):
        general = figures(assess(model, full=False))
        assert found == [approx(x, abs=1e-18) if isinstance(x, float) else x for x in general]


@pytest.mark.parametrize("seed", range(20))
def test_contributions_are_what_setting_each_event_gives(seed):
    bowties, _ = assess(random_study(seed), full=False).solved
    for hazard in bowties.hazards:
        for quantity in (hazard.top_event, *hazard.damage.values()):
            for one, swing in swings_by_event(quantity, hazard).items():
                ends = [quantity.at(one.changes(end)) - quantity.value for end in (0.0, 1.0)]
                assert swing[:2] == approx(ends, abs=1e-13 * quantity.value)


def test_two_tags_of_one_event_count_once():
    same = [factor("modifier", "WET"), factor("enabling", "RAIN")]
    parts = [event("RAIN", 0.2), gate("WET", "transfer", "RAIN")]
    (result,) = assess(study(row("H", "leak", *same, frequency=0.5), *parts)).rows
    assert (result.likelihood, result.dependent) == (approx(0.1), True)


def test_one_cause_behind_different_layers_is_a_union():
    fire = row("H", "leak", ipl(0.1, name="A"), sif("S"), frequency=2, consequence="fire")
    spill = row("H", "leak", ipl(0.5, name="B"), sif("S"), frequency=2, consequence="spill")
    found = assess(study(fire, spill))
    either = 2 * (1 - 0.9 * 0.5)
    assert (found.hazards[0].likelihood, found.sifs[0].demand_rate) == approx((either, either))


def test_rows_of_one_cause_share_a_layer_though_only_one_has_two_sifs():
    loop = ipl(0.1, name="BPCS")
    fire = row("H", "leak", loop, sif("S"), sif("T"), frequency=2, consequence="fire")
    spill = row("H", "leak", loop, sif("S"), frequency=2, consequence="spill")
    found = assess(study(fire, spill))
    assert (found.hazards[0].likelihood, found.sifs[0].demand_rate) == approx((0.2, 0.2))


def test_plain_rows_load_neither_numpy_nor_the_diagrams():
    script = (
        "import sys; from lopa.analysis.assess import assess; from lopa.inputs import read_study\n"
        "text = 'Hazard,Initiating event,Frequency (/yr),IPL: Alarm,SIF,Tolerable frequency (/yr)"
        "\\nH,Leak,0.1,0.1,SIF-1,1e-5'\n"
        "print(assess(read_study(text.encode(), 'a.csv')).sifs[0].required_pfd,\n"
        "      sorted({'numpy', 'oxidd'} & set(sys.modules)))"
    )
    root = Path(__file__).parents[3]
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=root)
    assert done.stdout.strip() == "0.001 []", done.stderr
