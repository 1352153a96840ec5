from lopa.engine.logic import FALSE, TRUE, Logic


def test_equal_formulae_are_one_node():
    logic = Logic()
    a, b = logic.variable(7), logic.variable(3)
    assert logic.all_of([a, b]) == logic.all_of([b, a, a])
    assert logic.negation(logic.any_of([a, b])) == logic.all_of(map(logic.negation, [a, b]))
    assert logic.xor([logic.negation(a), b]) == logic.negation(logic.xor([a, b]))


def test_constants_fold():
    logic = Logic()
    a, b = logic.variable(0), logic.variable(1)
    assert (logic.all_of([]), logic.any_of([]), logic.xor([])) == (TRUE, FALSE, FALSE)
    assert (logic.all_of([a, FALSE]), logic.any_of([a, TRUE])) == (FALSE, TRUE)
    assert (logic.xor([a, a, b]), logic.xor([a, TRUE])) == (b, logic.negation(a))
    assert logic.at_least(2, [a, b, TRUE]) == logic.any_of([a, b])
    assert logic.at_least(2, [a, b, FALSE]) == logic.all_of([a, b])
    assert (logic.at_least(0, [a]), logic.at_least(2, [a])) == (TRUE, FALSE)


def test_support_and_variable_of():
    logic = Logic()
    a, b = logic.variable(7), logic.variable(3)
    gate = logic.any_of([a, logic.negation(b)])
    assert (logic.support(gate), logic.support(TRUE)) == ({3, 7}, set())
    nodes = (a, logic.negation(a), gate, FALSE)
    assert [logic.variable_of(node) for node in nodes] == [7, None, None, None]
