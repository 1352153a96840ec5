"""The mapping file."""

import pytest

from lopa.language import language
from lopa.model.problems import InputError
from lopa.reader.mapping import ROLES, draft_mapping, parse_mapping
from tests.reader.detect.drawn import attempt, mapping, read

SHEET = "Hazard | Cause | Frequency | Alarm | Wind\nH | a | 1 | 0.1 | 0.5"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("code", ["en", "ru"])
def test_any_header_survives_writing_and_reading(encoding, code):
    columns = {'a "b" \\ c': "ipl", "Ветер\n[x]\x7f": "modifier", "K = 2 # 3": "?"}
    text = mapping(columns=columns, sheets={"Old": "ignore"}).render(language(code))
    again = parse_mapping(text.encode(encoding))
    assert (again.section("columns"), again.section("sheets")) == (columns, {"Old": "ignore"})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            b'[columns]\nWind factor = "modifier"',
            "map.toml: line 2: the mapping file cannot be read",
        ),
        (b'[columns]\nWind = "modifer"', "choose one of: modifier"),
        (b"[columns]\nWind = 3", "does not exist"),
        (b'[columns]\nWind = "ipl"\nWIND = "note"', "two roles"),
        (b'Wind = "ipl"', "out of place"),
        (b'[sheets]\nOld = "ipl"', "lopa, table, causes as columns, form, ignore"),
        (b'[headers]\nLOPA = "top"', "choose one of: 4, 4-5"),
        (b'[cells]\nTarget = "tolerable frequency"', "not the address"),
        (b'[statuses]\nVoid = "no"', "choose one of: count, ignore"),
        (b'[classes]\nF2 = "rare"', "choose one of: 0.1, 1e-5"),
        (b'[groups]\nSIF-1 = "sum"', "choose one of: together, apart"),
        (b'[columns]\nWind = "ipl per hour"', "does not exist"),
        (b'[layers]\nWind = "ipl"', "out of place"),
        ('[columns]\n"Ветер" = "ipl"'.encode("cp1251"), "not in UTF-8"),
    ],
)
def test_a_faulty_file_is_refused_by_name(content, words):
    with pytest.raises(InputError, match=words):
        parse_mapping(content, "map.toml")


def test_a_draft_asks_for_what_is_unclear_and_keeps_what_was_given():
    given = mapping(columns={"Elsewhere": "count"}).answers
    draft = draft_mapping(read(SHEET).sheets, given=given).section("columns")
    assert draft == {
        "Hazard": "hazard",
        "Cause": "cause",
        "Frequency": "frequency",
        "Alarm": "ipl",
        "Wind": "?",
        "Elsewhere": "count",
    }
    assert read(SHEET, draft).findings[0].code == "unclear-column"


@pytest.mark.parametrize("role", ROLES)
def test_every_role_can_be_given(role):
    study, _ = attempt(
        "Hazard | Cause | Frequency | Alarm | Wind\nH | a | 1 | 0.1 | 1", {"Wind": role}
    )
    assert study.sheets[0].columns[-1].role == role
