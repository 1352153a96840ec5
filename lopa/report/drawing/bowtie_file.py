"""A bow-tie with its legend as an SVG document of its own, for a notebook or a file."""

from collections.abc import Iterator

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.report.drawing import svg
from lopa.report.drawing.bowtie_diagram import BowTie, draw_bowtie
from lopa.report.drawing.cards import SIGN_WIDTH
from lopa.report.drawing.lanes import Lanes
from lopa.report.drawing.text_wrapping import LINE, Label, width_of, wrap
from lopa.report.page_frame import source_of
from lopa.tables.verdict import cautions

_MARGIN = 12
_FONT = "Arial, Liberation Sans, Arimo, Helvetica, sans-serif"


def bowtie_svg(assessment: Assessment, hazard: str, language: Language) -> str:
    """The SVG document of the hazard with this id. KeyError if there is no such hazard.

    A what-if or a provisional result says so under the legend.
    """
    result = {result.id: result for result in assessment.hazards}[hazard]
    bowtie = draw_bowtie(result, Lanes(assessment, language), "file")
    warnings = [language(caution) for caution in cautions(assessment)]
    (sheet,) = bowtie.sheets
    width, y = sheet.size
    parts: list[str] = [sheet.svg]
    x, y, line_height = 0, y + _MARGIN, 0
    for sign, label, length in _entries(bowtie, warnings, width):
        if x + length > width:
            x, y, line_height = 0, y + line_height, 0
        words = svg.text(SIGN_WIDTH + 3 if sign else 0, 1, label, "start")
        parts.append(f'<g transform="translate({x} {y})">{sign}{words}</g>')
        x += length + _MARGIN
        line_height = max(line_height, LINE * len(label) + 4)
    width, height = width + 2 * _MARGIN, y + line_height + 2 * _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{_FONT}" '
        'text-rendering="geometricPrecision" style="max-width: 100%; height: auto">'
        f"<style>{source_of('drawing.css')}</style>"
        f'<rect width="{width}" height="{height}" fill="#fff"/>'
        f'<g class="lopa" transform="translate({_MARGIN} {_MARGIN})">{"".join(parts)}</g></svg>'
    )


def _entries(bowtie: BowTie, warnings: list[str], width: int) -> Iterator[tuple[str, Label, int]]:
    """What stands under the diagram: each entry's sign, its words, and the width that it takes."""
    room = width - SIGN_WIDTH - 3
    for sign, meaning in bowtie.legend:
        yield sign, wrap(meaning, room), SIGN_WIDTH + 4 + int(width_of(meaning))
    for number, name in bowtie.sheets[0].key:
        yield "", wrap(f"[{number}] {name}", width), width
    for warning in warnings:
        yield "", wrap(warning, width, "strong"), width
