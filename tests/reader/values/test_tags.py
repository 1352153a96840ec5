import pytest

from lopa.reader.values import Names, header_key, is_ditto, is_tag, split_tags, tag_key
from tests.reader.values.cells import cell


@pytest.mark.parametrize(
    "text", ["LAH-101", "LAH101", "SIF-1", "T-101", "21-PSV-004A", "SIF-U3-01", "ПАЗ-12", "lah-101"]
)
def test_tags(text):
    assert is_tag(text)


@pytest.mark.parametrize(
    "text", ["Alarm", "SIL 2", "SIL2", "RRF100", "2oo3", "1E-2", "1Е-2", "E-2", "CO2", "IEC 61511"]
)
def test_what_is_no_tag(text):
    assert not is_tag(text)


def test_different_tags_keep_different_keys():
    tags = ["A-1-11", "A-11-1", "A-111", "A-1.11", "LAH-101", "LAH-101A", "LAHH-101", "LAH-0101"]
    assert len(set(map(tag_key, tags))) == len(tags)


def test_quoted_names_stay_apart():
    names = Names(['"a"', '"A"', '"say ""x"", y"'])
    listed = split_tags('"a", "A"\n"say ""x"", y"')
    assert [names.find(item) for item in listed] == ["a", "A", 'say "x", y']


def test_header_keys_mend_mixed_alphabets():
    assert header_key("PСУ") == header_key("РСУ")
    assert header_key("BРCS") == "bpcs"


def test_ditto_marks():
    assert [is_ditto(cell(text)) for text in ('"', "-//-", "То же", "-")] == [True] * 3 + [False]
