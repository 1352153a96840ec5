"""The working of a row."""

from lopa.analysis.bowtie_results import RowResult
from lopa.model.text import Product, Text


def row_working(result: RowResult) -> Product | Text:
    """The product that gives a row's likelihood, such as `0.1 × 0.1 × 0.01`.

    An open layer shows as `1 (TAG?)`, since it earns no credit.
    """
    row = result.row
    parts: list[float | str] = [result.initiating]
    if row.frequency and row.count and row.count.value != 1:
        parts = [row.frequency.value, row.count.value]
    parts += [
        f"1 ({factor.tag or ''}?)" if chance == 1 and factor.value is None else chance
        for factor, chance in result.factors
    ]
    if result.dependent:
        return Text(
            "Solved exactly, since events are shared; not {product}", product=Product(parts)
        )
    return Product(parts)
