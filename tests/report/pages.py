"""Rendering a study, and reading the page back."""

from lxml import html

from lopa.analysis.assess import assess
from lopa.language import language
from lopa.report.html import render_report


def rendered(study, code="en"):
    return render_report(assess(study), language(code), "study")["study.report.html"]


def parsed(study, code="en"):
    return html.fromstring(rendered(study, code))


def words(element):
    return " ".join(" ".join(element.itertext()).split())


def table(element, key):
    """The first table with this key, as a dictionary for each row."""
    found = element.xpath(".//table[@data-table=$key]", key=key)[0]
    headings = [words(cell) for cell in found.xpath("thead/tr/th")]
    return [dict(zip(headings, map(words, row), strict=True)) for row in found.xpath("tbody/tr")]


def labels(drawing):
    return [text.text for text in drawing.iter("text")]
