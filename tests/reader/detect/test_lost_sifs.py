"""A SIF that a sheet names outside its rows, and that no row has."""

import pytest

from tests.reader.detect.drawn import asked, read


def study(in_rows, elsewhere):
    return read(
        "Hazard | TMEL | SIF | Cause | Frequency (/yr) | Alarm PFD\n"
        f"Overfill | 1e-5 | {in_rows} | Loop fails | 0.1 | 0.1\n\n\n"
        f"Notes | Prepared by AB | | | | | | {elsewhere}"
    )


@pytest.mark.parametrize(
    ("in_rows", "elsewhere"),
    [
        ("SIF-10", "SIF-1"),
        ("SIF-101", "SIF-10"),
        ("SIF-10A", "SIF-10"),
        ("SIF-10-2", "SIF-10"),
        ("21-SIF-004", "1-SIF-004"),
    ],
)
def test_a_longer_tag_does_not_hide_it(in_rows, elsewhere):
    assert asked(study(in_rows, elsewhere)) == {"S!H5": ["yes"]}


@pytest.mark.parametrize(
    ("in_rows", "elsewhere"),
    [("SIF-10", "SIF-10"), ("SIF-101", "SIF 101"), ("21-SIF-004", "SIF-004")],
)
def test_another_spelling_is_the_same_sif(in_rows, elsewhere):
    assert asked(study(in_rows, elsewhere)) == {}
