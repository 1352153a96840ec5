"""How surely a table holds LOPA rows, as against a summary, a key or a risk graph."""

import re
from enum import IntEnum
from itertools import islice

from lopa.language.vocabulary import words_of
from lopa.reader.cells.grid import Sheet
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import Field
from lopa.reader.roles import FACTORS, LIKELIHOODS, RESULTS, TARGETS

_RISK_GRAPH = (r"(?i)W ?[1-3]\b", r"(?i)[FA] ?[AB12]\b", r"(?i)[PG] ?[AB12]\b")


class Rank(IntEnum):
    """How surely a table holds LOPA rows."""

    NONE = 0
    NUMBERS = 1
    """Words with several small numbers, under headers that are not understood."""
    NO_LIKELIHOOD = 2
    """Causes with layers or targets, but nothing on how often they occur."""
    CAUSES = 3
    """Causes and their likelihoods, as a summary or a table of reference data has too."""
    SCENARIOS = 4
    """Causes with their likelihoods, and a target, a SIF or layers."""
    LAYERED = 5
    """Scenarios whose layers have numbers. Only the choice between sheets gives this rank."""


def rank_of(survey: Survey) -> Rank:
    table = survey.table
    if table.template and table.having(*LIKELIHOODS, "hazard"):
        return Rank.SCENARIOS
    causes = _filled(survey, "cause")
    if any(survey[field].some(lambda c: survey.tags.find(c.text)) for field in causes):
        return Rank.SCENARIOS  # the causes are tags, whose numbers stand on lopa's own sheets
    rates = table.having(*LIKELIHOODS, "frequency part")
    if not (causes and table.having(*FACTORS, "sif")):
        rates = [field for field in rates if survey[field].contents]
    factors = [f for f in _filled(survey, *FACTORS) if f.origin != "label" and survey[f].valued]
    aims = _filled(survey, *TARGETS, "sif", "severity", "hazard", "consequence")
    if rates and (causes or _filled(survey, "hazard", "consequence", "scenario", "id")):
        if table.shape == "form":
            if not any(survey[f].numeric or survey[f].length < 25 for f in rates):
                return Rank.NONE
            has_parts = causes or _filled(survey, "ipl", "mitigation")
            if not (has_parts and (aims or _filled(survey, *RESULTS))):
                return Rank.CAUSES
        if causes:
            return Rank.SCENARIOS if factors or aims or not table.lines else Rank.CAUSES
        return Rank.SCENARIOS if any(f.role.name != "sif pfd" for f in factors) else Rank.CAUSES
    worked = table.shape == "table" and any(survey[f].has_formulas for f in table.having(*RESULTS))
    if causes and factors and aims and worked:
        return Rank.SCENARIOS  # its formulas may look the frequencies up
    if causes and (factors or _filled(survey, *TARGETS)):
        return Rank.NO_LIKELIHOOD
    return Rank.NUMBERS if _has_words_and_probabilities(survey) else Rank.NONE


def _filled(survey: Survey, *roles: str) -> list[Field]:
    return [field for field in survey.table.having(*roles) if survey[field].contents]


def _has_words_and_probabilities(survey: Survey) -> bool:
    if survey.table.shape != "table" or _filled(survey, "sif pfd"):
        return False
    columns = [field for field in survey.table.fields if field.origin == "column"]
    inputs = (field for field in columns if field.role.name not in (*RESULTS, *TARGETS))
    worded = any(not survey[field].numeric and survey[field].length > 5 for field in columns)
    return worded and sum(survey[field].probabilities for field in inputs) > 1


def risk_graph_in(sheet: Sheet) -> int | None:
    """The first row of a sheet that has the parameters of a risk graph, or names one."""
    named = None
    for row, cells in islice(sheet.rows.items(), 200):
        texts = [content.text.strip() for content in cells.values()]
        if all(any(re.match(parameter, text) for text in texts) for parameter in _RISK_GRAPH):
            return row
        if named is None and any(words_of(text).has("risk_graph") for text in texts):
            named = row
    if named is None and words_of(sheet.name).has("risk_graph"):
        return next(iter(sheet.rows), None)
    return named
