"""Layers and causes as engineers word them."""

import pytest

from lopa.analysis.rules.wording import blames_control, kind_in

LAYERS = {
    "bpcs": ["DCS interlock stops pump", "BPCS trip LSH-1", "Блокировка в РСУ", "21-LIC-101"],
    "alarm": [
        "Manual response to high level",
        "Human intervention",
        "Действия персонала",
        "Operator presses the ESD button",
        "Alarm, operator drains the bund",
        "Alarm independent of the BPCS",
    ],
    None: [
        "PSV-1 with operator inspection",
        "SIS with alarm",
        "Dike with flow control",
        "Hardwired trip, independent of the BPCS",
        "High level trip, no operator action",
        "Блокировка, независимая от РСУ",
    ],
}
CAUSES = {
    True: [
        "Отказ контура уровня",
        "Level control failure, operator unaware",
        "Level controller fails and the tank ruptures",
    ],
    False: [
        "Corrosion control failure",
        "Tube rupture downstream of control valve",
        "Leak at PCV-3 flange",
        "LIC-1 set wrongly by the operator",
        "Уставка регулятора неверна: ошибка оператора",
    ],
}


@pytest.mark.parametrize(("kind", "words"), [(k, w) for k, all_ in LAYERS.items() for w in all_])
def test_kind_of_a_layer(kind, words):
    assert kind_in(words) == kind


@pytest.mark.parametrize(("blamed", "words"), [(k, w) for k, all_ in CAUSES.items() for w in all_])
def test_whether_control_is_the_cause(blamed, words):
    assert blames_control(words) is blamed
