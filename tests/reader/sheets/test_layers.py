from tests.reader.sheets.grids import findings, problems, read, sheet


def test_a_layer_has_a_number_a_gate_or_is_open():
    side = read(
        sheet(
            "Слои защиты",
            ["Обозначение", "Вид", "PFD", "Оборудование", "Фактор ошибки"],
            ["LAH-1", "Сигнализация", "0,1", "LT-1/XV-2; насос 3", 3],
            ["Trip", "ПАЗ", "trip fails"],
            ["B1", None, "?"],
            ["B2", None, "SIL 2"],
            ["B3", "прочее"],
        ),
        sheet("Fault trees", ["Tag", "Probability"], ["Trip Fails", 0.01]),
    )
    assert [(x.kind, x.pfd and x.pfd.value, x.gate, x.open) for x in side.layers] == [
        ("alarm", 0.1, None, False),
        ("sif", None, "Trip Fails", False),
        (None, None, None, True),
        (None, 0.01, None, False),
        ("other", None, None, False),
    ]
    assert side.layers[0].equipment == ("LT-1", "XV-2", "насос 3")
    assert side.layers[0].error_factor.value == 3
    assert findings(side) == [("sil-band", "note", "Слои защиты!C5")]
    assert side.language == "ru"


def test_an_rrf_stands_for_the_pfd_and_must_agree_with_it():
    assert read(sheet("Layers", ["Tag", "RRF"], ["B1", 200])).layers[0].pfd.value == 0.005
    assert list(problems(sheet("Layers", ["Tag", "PFD", "RRF"], ["B1", 0.1, 100]))) == ["Layers!C2"]


def test_criteria():
    header = ["Category", "Severity", "Tolerable frequency", "Damage", "Unit"]
    rows = (
        ["People", 4, "1 in 100 000 years", 1, "fatalities"],
        [None, 5, 1e-6],
        ["people", 6, 1e-7],
    )
    side = read(sheet("Criteria", header, *rows))
    assert [(c.category, c.severity, c.tolerable_frequency.value) for c in side.criteria] == [
        ("People", "4", 1e-5),
        ("People", "5", 1e-6),
        ("People", "6", 1e-7),
    ]
    wrong = ["people", 4, 0], ["People", "4", 1e-5], ["asset", 1, 0.1, "5 million", "M$"]
    assert list(problems(sheet("Criteria", header, *wrong))) == [
        "Criteria!C2",
        "Criteria!B3",
        "Criteria!D4",
    ]


def test_an_acceptance_needs_its_reason():
    header = ["Code", "Subject", "Reason", "Accepted by"]
    side = read(sheet("Accepted findings", header, ["BPCS credit", "LIC-1", "Proven", "The team"]))
    assert (side.acceptances[0].code, side.acceptances[0].by) == ("bpcs-credit", "The team")
    found = problems(sheet("Accepted findings", header, ["bpcs-credit", "LIC-1"]))
    assert list(found) == ["Accepted findings!C2"]
