"""Sizes of columns and rows from their texts, since a file cannot ask to have them fitted."""

import math
from collections.abc import Iterable, Mapping, Sequence

_NARROWEST = 9
_MARGIN = 3
_POINTS_PER_LINE = 1.35
_HIGHEST_ROW = 409


def column_width(texts: Iterable[str], heading: str, widest: int, heading_lines: int = 2) -> float:
    """The width, in digits, that shows the texts, and the heading on so many lines.

    >>> column_width(["0.1 × 0.1 × 0.01"], "Working", 50), column_width(["x" * 80], "Note", 50)
    (19, 50)
    """
    longest = max((_length(text) for text in texts), default=0)
    word = max(map(_length, heading.split()), default=0)
    for_heading = max(word, _length(heading) / heading_lines + 2 * (heading_lines > 1)) * 1.08
    return math.ceil(min(max(longest + _MARGIN, for_heading + _MARGIN, _NARROWEST), widest))


def narrowed(
    widths: Mapping[int, float], least: Mapping[int, float], page: float
) -> dict[int, float]:
    """Widths that fit a page, as far as the `least` of each column allows.

    >>> narrowed({1: 40, 2: 80, 3: 10}, {1: 20, 2: 20, 3: 10}, 90)
    {1: 30, 2: 50, 3: 10}
    """
    spare = sum(widths.values()) - sum(least.values())
    kept = min(max((page - sum(least.values())) / spare, 0), 1) if spare else 1
    return {at: int(least[at] + kept * (width - least[at])) for at, width in widths.items()}


def row_height(text: str, width: float, size: int) -> float:
    """The height, in points, of a text wrapped to this width in a font of this size."""
    per_line = max(width * 10.5 / size, 1)
    lines = sum(max(math.ceil(_length(line) / per_line), 1) for line in text.split("\n"))
    return min(math.ceil(lines * size * _POINTS_PER_LINE + 4), _HIGHEST_ROW)


def row_heights(texts: Sequence[str], width: float, size: int) -> Iterable[float]:
    """The `row_height` of each text. For one line, that depends only on its length."""
    shapes = [text if "\n" in text else _length(text) for text in texts]
    examples = dict(zip(shapes, texts, strict=True))
    heights = {shape: row_height(text, width, size) for shape, text in examples.items()}
    return map(heights.__getitem__, shapes)


def _length(text: str) -> float:
    """Cyrillic letters are wider than Latin ones."""
    return len(text) * (1 if text.isascii() or max(text) < "Ѐ" else 1.12)
