"""Conditional formats: colours that follow a cell's value."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from lxml import etree

from lopa.reader.cells.archive import Element, parse_xml
from lopa.reader.cells.grid import Span
from lopa.reader.cells.seals import is_our_formula
from lopa.reader.cells.sheet_xml import parse_range
from lopa.write.xlsx.addresses import reference
from lopa.write.xlsx.entries import xml_text
from lopa.write.xlsx.sheet_edit import add_part


class Rule(NamedTuple):
    """Cells that take an overlay of `Styles` while they equal `formula`."""

    spans: list[Span]
    formula: str
    overlay: int
    compared: bool = True
    """If not, they take it while `formula` is true."""


def rule_xml(rule: Rule, priority: int, attributes: str = "") -> str:
    kind = 'type="cellIs" operator="equal"' if rule.compared else 'type="expression"'
    return (
        f'<conditionalFormatting{attributes} sqref="{" ".join(map(reference, rule.spans))}">'
        f'<cfRule {kind} dxfId="{rule.overlay}" priority="{priority}">'
        f"<formula>{xml_text(rule.formula)}</formula></cfRule></conditionalFormatting>"
    )


def add_rules(frame: Element, rules: Iterable[Rule]) -> None:
    """Add rules to a worksheet, after its own."""
    last = max((int(rule.get("priority", "0")) for rule in frame.iter("{*}cfRule")), default=0)
    namespace = f' xmlns="{etree.QName(frame).namespace}"'
    for priority, rule in enumerate(rules, last + 1):
        add_part(frame, parse_xml(rule_xml(rule, priority, namespace).encode()))


def remove_rules(frame: Element, columns: Collection[int]) -> None:
    """Remove lopa's own rules, and those that lie wholly within these columns."""
    for group in frame.findall("{*}conditionalFormatting"):
        spans = map(parse_range, group.get("sqref", "").split())
        within = all(s and s.first_column in columns and s.last_column in columns for s in spans)
        rules = group.findall("{*}cfRule")
        ours = [rule for rule in rules if is_our_formula(rule.findtext("{*}formula") or "")]
        for rule in ours:
            group.remove(rule)
        if within or len(ours) == len(rules):
            frame.remove(group)
