"""Layers and causes as engineers word them."""

import pytest

from lopa.analysis.rules.wording import (
    instruments_in,
    is_local,
    is_presence,
    is_remote,
    names_a_person,
    spelling,
)
from lopa.language.kinds import LIMITED_BY_SETTINGS, layer_in, of_cause

LAYERS = {
    "bpcs": ["DCS interlock stops pump", "BPCS trip LSH-1", "Блокировка в РСУ", "21-LIC-101"],
    "alarm": [
        "Manual response to high level",
        "Human intervention",
        "Manual isolation",
        "Handeingriff nach Hochalarm",
        "操作员响应报警",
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
        "Standregelung versagt",
        "Dérive de la régulation de débit",
        "Fallo del lazo de presión",
        "Falha da malha de pressão",
        "压力控制回路失效",
        "Level control failure, operator unaware",
        "Level controller fails and the tank ruptures",
    ],
    False: [
        "Corrosion control failure",
        "Tube rupture downstream of control valve",
        "Leak at PCV-3 flange",
        "Leckage am Regelventil",
        "Régulateur laissé en manuel",
        "Fuga en la válvula de control",
        "Operador deixa o controlador em manual",
        "误操作关闭调节阀",
        "LIC-1 set wrongly by the operator",
        "Уставка регулятора неверна: ошибка оператора",
    ],
}


@pytest.mark.parametrize(("kind", "words"), [(k, w) for k, all_ in LAYERS.items() for w in all_])
def test_kind_of_a_layer(kind, words):
    key = layer_in(words).key
    assert (key if key in LIMITED_BY_SETTINGS else None) == kind


@pytest.mark.parametrize(("blamed", "words"), [(k, w) for k, all_ in CAUSES.items() for w in all_])
def test_whether_control_is_the_cause(blamed, words):
    assert (of_cause(words).key == "bpcs") is blamed


@pytest.mark.parametrize(
    ("says", "yes", "no"),
    [
        (is_presence, "Aufenthaltswahrscheinlichkeit", "Anwesenheit einer Zündquelle"),
        (is_presence, "Présence du personnel", "Présence d'une source d'inflammation"),
        (is_presence, "人员暴露概率", "点火概率"),
        (is_local, "Operador cierra la válvula en campo", "Operador en sala de control"),
        (is_local, "操作员现场确认", "控制室操作"),
        (is_remote, "Eingriff aus der Messwarte", "Eingriff vor Ort"),
        (names_a_person, "Opérateur de quart", "LT-101"),
        (names_a_person, "Оператор", "Операторная"),
    ],
)
def test_what_words_say_in_other_languages(says, yes, no):
    assert (says(yes), says(no)) == (True, False)


def test_a_tag_is_seen_beside_chinese():
    assert instruments_in("液位计LT-101故障") == ("LT-101",)
    assert spelling("LT-101") in spelling("液位计LT-101故障")
