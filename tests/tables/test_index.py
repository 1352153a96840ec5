"""The JSON result."""

import json
import math
from dataclasses import replace

from lopa.analysis.assess import assess
from lopa.language import language
from lopa.model.text import Text
from lopa.tables.index import TABLES, result_bytes, result_json
from lopa.tables.table import Column, Table, map_distinct
from tests.report import samples

ENGLISH = language("en")


def test_a_file_name_that_is_no_unicode_does_not_stop_the_result():
    found = assess(samples.tank().replace(file="\udcf6\udce5.xlsx"))
    assert json.loads(result_bytes(found, ENGLISH))["file"] == "??.xlsx"
    assert result_json(found, ENGLISH)["sifs"][0]["sil"] == 2


def test_a_long_table_keeps_its_order_and_infinity_is_null():
    columns = (
        Column("value", None, "number", lambda n: math.inf if n == 700 else n / 2),
        Column("name", None, get=lambda n: Text("line {number}", number=n) if n > 900 else None),
    )
    lines = Table("lines", Text("Results"), list, columns).data(range(1201), ENGLISH)
    assert [line["value"] for line in lines] == [None if n == 700 else n / 2 for n in range(1201)]
    assert [line["name"] for line in lines[900:902]] == [None, "line 901"]


def test_records_that_are_taken_as_they_are_give_what_their_columns_would():
    found = assess(samples.crowded())
    [table] = [table for table in TABLES.values() if table.as_is]
    direct, by_column = (
        one.data(table.records(found), ENGLISH) for one in (table, replace(table, as_is=False))
    )
    assert direct
    assert json.dumps(direct) == json.dumps(by_column)


def test_equal_values_of_different_types_are_not_taken_for_each_other():
    assert map_distinct(repr, [1, True, 1.0, None, 1]) == ["1", "True", "1.0", "None", "1"]
