"""Text to value: what one cell says, or why that cannot be told.

A reader returns None for a cell that says nothing, and raises `Unreadable` rather than guess.
"""

from lopa.reader.values.cell_text import (
    Note,
    Unreadable,
    Value,
    header_key,
    is_blank,
    is_ditto,
    is_open,
    read_prose,
    read_text,
)
from lopa.reader.values.factor_cell import FactorReader, FactorValue
from lopa.reader.values.measures import (
    read_amount,
    read_error_factor,
    read_frequency,
    read_hours,
    read_number,
    read_rate,
)
from lopa.reader.values.probability import Scale, read_probability, read_share
from lopa.reader.values.tags import Names, find_tags, is_tag, split_tags, tag_key
from lopa.reader.values.units import amount_unit, frequency_unit, time_unit

__all__ = [
    "FactorReader",
    "FactorValue",
    "Names",
    "Note",
    "Scale",
    "Unreadable",
    "Value",
    "amount_unit",
    "find_tags",
    "frequency_unit",
    "header_key",
    "is_blank",
    "is_ditto",
    "is_open",
    "is_tag",
    "read_amount",
    "read_error_factor",
    "read_frequency",
    "read_hours",
    "read_number",
    "read_probability",
    "read_prose",
    "read_rate",
    "read_share",
    "read_text",
    "split_tags",
    "tag_key",
    "time_unit",
]
