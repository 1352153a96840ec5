from lopa.engine.logic import Logic
from lopa.engine.modules import split
from lopa.engine.ordering import orders
from lopa.engine.simplify import Graph, simplify
from tests.engine.formulae import random_formulae


def test_every_order_holds_each_leaf_once():
    for seed in range(6):
        logic, made = random_formulae(seed)
        for module in split(Graph.of(logic, [made[-1][0], made[-3][0], made[0][0]])):
            if module.gates:
                assert {tuple(sorted(o.leaves)) for o in orders(module)} == {tuple(module.leaves)}


def test_events_that_belong_together_end_up_side_by_side():
    logic = Logic()
    firsts, seconds = ([logic.variable(start + i) for i in range(9)] for start in (0, 9))
    pairs = logic.any_of(map(logic.all_of, zip(firsts, seconds, strict=True)))
    top = logic.xor([logic.any_of(firsts), logic.any_of(seconds), pairs])
    (module, _) = split(Graph.of(logic, [top]))
    order = next(orders(module)).leaves
    gaps = {abs(order.index(a) - order.index(b)) for a, b in zip(firsts, seconds, strict=True)}
    assert gaps == {1}


def test_a_common_input_is_factored_out_so_that_no_diagram_is_needed():
    logic = Logic()
    shared, *others = map(logic.variable, range(6))
    graph = Graph.of(logic, [logic.any_of(logic.all_of([shared, other]) for other in others)])
    assert not all(module.is_conjunction for module in split(graph)[:-1])
    assert all(module.is_conjunction for module in split(simplify(graph))[:-1])
