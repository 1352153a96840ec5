"""A value in brackets, after its working, or before prose."""

import pytest

from lopa.reader.values import Unreadable, read_frequency, read_probability
from lopa.reader.values.shown import shown_range
from tests.reader.values.cells import cell

READERS = [read_frequency, read_probability]


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize(
    "typed",
    ["(10/100)", "(0.1)", "[1E-1]", "0.1 - CCPS table 5.1", "0.1 – IEC 61511", "0.1, site records",
     "1E-1 per plant data", "0.1 (CCPS 2015)", "0.1 (CCPS table 5.1)", "0.1; LT-101 drifts",
     "0.1 (per CCPS)", "0,1 - Betriebserfahrung", "0,1, по данным завода", "0.1，企业数据",
     "0.2 x 0.5 = 0.1", "0.2*0.5=0.1", "20% × 0.5 = 10%", "876/8760 = 0.1",
     "2 x 10^-1 x 0.5 = 1E-1",
     "0.33 x 0.3 = 0.1", "0.2 x 0.5 = 0.1 - site records"],
)  # fmt: skip
def test_one_tenth(read, typed):
    assert read(cell(typed)).number == 0.1


@pytest.mark.parametrize(
    "typed",
    ["0.1/yr, site records", "(1 in 10 years)", "10/yr x 0.01 = 0.1/yr", "10 x 0.01 = 0.1/yr"],
)
def test_a_unit_still_overrules_the_column(typed):
    assert read_frequency(cell(typed), 8760).number == pytest.approx(0.1)


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize(
    "typed",
    ["0.1 - 0.01", "0.1 - was 0.5", "0.1, see 0.01", "0.1, 3 pumps", "0.1 - three pumps",
     "0.1 per fill", "0.1 per batch record", "0.1 per pump", "0.1, each pump", "0.1 - monthly",
     "0.1, site records, per month", "0,1 - pro Befüllung", "0,1 (pro Befüllung)", "0.1，每次",
     "0.1 - not credited", "0.1 - TBC", "0.1, bypassed", "0.1 - maybe?", "0.9 - reliability",
     "10 - MTBF", "1 - Rare", "(1)", "0.1 - 2000 hours", "0.1 pumps", "0.1, ref 1E-2",
     "0.1 - 2000", "0.1 x 0.5", "0.1 + 0.5 = 0.05", "2 pumps x 0.1 = 0.2"],
)  # fmt: skip
def test_what_has_two_readings_is_refused(read, typed):
    with pytest.raises(Unreadable):
        read(cell(typed))


@pytest.mark.parametrize("typed", ["0.1 x 0.5 = 0.5", "0.1 = 0.2", "1/month x 0.1 = 0.1/yr"])
def test_working_must_give_its_result(typed):
    with pytest.raises(Unreadable, match="does not give its result"):
        read_frequency(cell(typed))


def test_the_result_of_working_sets_the_rounding():
    assert shown_range(cell("0.1 x 0.52 = 0.052")) == pytest.approx((0.0515, 0.0525))
