"""What Excel checks as the user types. Words always pass, since a cell may say "RRF 100"."""

from typing import Any

from openpyxl.worksheet.datavalidation import DataValidation

from lopa.language import Language
from lopa.model.text import Text
from lopa.reader.build.sheets.choices import SAME_GROUP
from lopa.reader.build.sheets.form import Header
from lopa.write.live.followed_numbers import FIRST_LIKELY_DATE

VOTES = ("1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "2oo4")

_FROM_0_TO_1 = "AND({cell}>=0,{cell}<=1)"
_NOT_NEGATIVE = "{cell}>=0", Text("Enter a number, zero or more.")
_PROBABILITY = _FROM_0_TO_1, Text("Enter a probability from 0 to 1, such as 0.01, or RRF 100.")
_RULES = {
    "factor": _PROBABILITY,
    "probability": _PROBABILITY,
    "share": (_FROM_0_TO_1, Text("Enter a fraction from 0 to 1, or per cent with a % sign.")),
    "frequency": (
        f"AND({{cell}}>=0,{{cell}}<{FIRST_LIKELY_DATE})",
        Text("Enter a frequency, such as 0.1 or 1 in 10 years. Excel takes 1/10 for a date."),
    ),
    "error_factor": ("{cell}>=1", Text("Enter a number, 1 or more.")),
} | dict.fromkeys(("rate", "hours", "seconds", "years", "amount", "number", "whole"), _NOT_NEGATIVE)


def add_validation(sheet: Any, column: Header, first: str, last: str, say: Language) -> None:
    """Give the cells from `first` to `last` the column's drop-down list or check."""
    words = column.choices.listed(say.code) if column.choices else []
    if column.key in ("gate", "voting"):
        words += [*VOTES, *SAME_GROUP.listed(say.code)] if column.key == "voting" else ["2oo3"]
    if words:
        rule = DataValidation(type="list", formula1=f'"{",".join(words)}"')
        rule.showErrorMessage = column.key not in ("gate", "voting")  # any MooN may be typed
        rule.error = say(Text("Choose from the list."))
    elif column.kind in _RULES:
        test, message = _RULES[column.kind]
        formula = f"IF(ISNUMBER({first}),{test.format(cell=first)},TRUE)"
        rule = DataValidation(type="custom", formula1=formula, error=say(message))
        rule.showErrorMessage = True
    else:
        return
    rule.allow_blank = True
    rule.add(f"{first}:{last}")
    sheet.add_data_validation(rule)
