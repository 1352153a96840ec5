"""The mapping file."""

import pytest

from lopa.language import language
from lopa.model.problems import InputError
from lopa.reader.mapping import ROLES, build_mapping, draft_mapping, parse_mapping
from tests.reader.detect.drawn import attempt, read

SHEET = "Hazard | Cause | Frequency | Alarm | Wind\nH | a | 1 | 0.1 | 0.5"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("code", ["en", "ru"])
def test_any_header_survives_writing_and_reading(encoding, code):
    columns = {'a "b" \\ c': "ipl", "Ветер\n[x]\x7f": "modifier", "K = 2 # 3": "?"}
    text = build_mapping(columns, {"Old": "ignore"}).render(language(code))
    mapping = parse_mapping(text.encode(encoding))
    assert (mapping.columns, mapping.sheets) == (columns, {"Old": "ignore"})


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
        (b'[sheets]\nOld = "ipl"', "lopa, ignore"),
        ('[columns]\n"Ветер" = "ipl"'.encode("cp1251"), "not in UTF-8"),
    ],
)
def test_a_faulty_file_is_refused_by_name(content, words):
    with pytest.raises(InputError, match=words):
        parse_mapping(content, "map.toml")


def test_a_draft_asks_for_what_is_unclear_and_keeps_what_was_given():
    draft = draft_mapping(read(SHEET).sheets, build_mapping({"Elsewhere": "count"}))
    assert draft.columns == {
        "Hazard": "hazard",
        "Cause": "cause",
        "Frequency": "frequency",
        "Alarm": "ipl",
        "Wind": "?",
        "Elsewhere": "count",
    }
    assert read(SHEET, draft.columns).findings[0].code == "unclear-column"


@pytest.mark.parametrize("role", ROLES)
def test_every_role_can_be_given(role):
    study, _ = attempt(
        "Hazard | Cause | Frequency | Alarm | Wind\nH | a | 1 | 0.1 | 1", {"Wind": role}
    )
    assert study.sheets[0].columns[-1].role == role
