"""A result table as CSV that a spreadsheet opens safely."""

import csv
import io
import json
import re
from typing import Any

Record = dict[str, Any]

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠']|[\t\n]")
# Where the list separator is a semicolon, Excel splits a line there and ignores our quotes.
_FORMULA_WITHIN = re.compile(r'([;\t\n][ "]*)(?=[=+\-@])')


def write_table(records: list[Record]) -> bytes:
    """UTF-8 with a byte-order mark, for Excel. Numbers keep every digit; all else is quoted."""
    rows = [_flatten(record) for record in records]
    keys = list(records[0])
    header = list(dict.fromkeys(key for row in rows for key in row))
    header.sort(key=lambda name: keys.index(name.partition(".")[0]))
    stream = io.StringIO()
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(as_text, header))
    writer.writerows([_cell(row.get(key)) for key in header] for row in rows)
    return stream.getvalue().encode("utf-8-sig")


def read_table(content: bytes) -> list[Record]:
    """The header and the rows of what `write_table` wrote; ValueError on anything else."""
    text = content.decode("utf-8-sig")
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    try:
        lines = csv.reader(io.StringIO(text, newline=""), quoting=csv.QUOTE_NONNUMERIC, strict=True)
        header = [str(name) for name in next(lines, [])]
        if len(set(header)) < len(header):
            raise ValueError("a column is doubled")
        rows = [dict(zip(header, line, strict=True)) for line in lines]
    except csv.Error as error:
        raise ValueError(error) from None
    return [dict(zip(header, header, strict=True)), *rows]


def as_text(text: str) -> str:
    r"""Text that no spreadsheet takes for a formula, with its control characters spelled out.

    >>> as_text("=1+1"), as_text("a;@SUM(A1)"), as_text("bell\a")
    ("'=1+1", "a;'@SUM(A1)", 'bell\\x07')
    """
    text = _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text.replace("\r\n", "\n"))
    text = _FORMULA_WITHIN.sub(r"\1'", text)
    return f"'{text}" if _FORMULA.match(text) else text


def _flatten(record: Record) -> Record:
    """A column for each category of a value that is given by category."""
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{name}": item for name, item in value.items()}
        elif not (isinstance(value, list) and any(isinstance(item, dict) for item in value)):
            flat[key] = value
    return flat


def _cell(value: Any) -> str | float:
    if value is None:
        return ""
    if isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, int | float):
        return value
    return as_text(_joined(value))


def _joined(value: Any) -> str:
    if not isinstance(value, list):
        return str(value)
    nested = any(isinstance(item, list) for item in value)
    return (" | " if nested else ", ").join(map(_joined, value))
