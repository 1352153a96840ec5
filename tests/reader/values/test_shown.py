import pytest

from lopa.reader.values.shown import shown_range
from tests.reader.values.cells import cell


@pytest.mark.parametrize(
    ("content", "value", "expected"),
    [
        (cell(0.00123, "0.0E+00"), None, (0.00115, 0.00125)),
        (cell(0.00123, "0.0000"), None, (0.00115, 0.00125)),
        (cell(0.123, "0%"), None, (0.115, 0.125)),
        (cell(110.4, "#,##0"), None, (109.5, 110.5)),
        (cell(110), None, (109.5, 110.5)),
        (cell(0.0011), None, (0.00105, 0.00115)),
        (cell(1.2e-5, "0.00"), None, (1.15e-5, 1.25e-5)),
        (cell(1.2e-6, "0.0E+00"), 1.2e-6 * 8760, (1.15e-6 * 8760, 1.25e-6 * 8760)),
        (cell("1,10E-03"), 0.0011, (0.001095, 0.001105)),
        (cell("1.1×10⁻³ /yr"), 0.0011, (0.00105, 0.00115)),
        (cell("1 in 110 years"), 1 / 110, (1 / 110.5, 1 / 109.5)),
        (cell(0), None, (0, 0)),
    ],
)
def test_values_that_show_alike(content, value, expected):
    assert shown_range(content, value) == pytest.approx(expected, rel=1e-8)
