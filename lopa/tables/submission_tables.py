"""The tables of the site's risk, the ALARP test and the action register."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from operator import attrgetter
from typing import Any

from lopa.analysis.review_results import option_name
from lopa.analysis.submission_results import ActionResult, AlarpResult, Submission
from lopa.model.cells import Number
from lopa.model.text import Text, some
from lopa.tables.bowtie_tables import CELL, HAZARD, VERDICT
from lopa.tables.srs_tables import srs_verdict
from lopa.tables.table import Column, Table, joined

ACTION_STATES: Mapping[Any, Text] = {
    "open": Text("to be done"),
    "in_progress": Text("in progress"),
    "closed": Text("closed"),
    "rejected": Text("rejected"),
    "overdue": Text("OVERDUE"),
}
ORIGINS: Mapping[Any, Text] = {
    "sheet": Text("Actions sheet"),
    "recommendation": Text("recommendation"),
    "gap": Text("gap"),
    "violation": Text("violation"),
    "alarp": Text("ALARP"),
}
_ANSWERS: Mapping[Any, Text] = {
    "needed": Text("needed for a target"),
    True: Text("REQUIRED"),
    False: Text("not required"),
    "undecided": Text("undecided"),
}
_WITH_SIFS = Column("with_sifs", Text("With open SIFs as required"), "number")
_AGAINST_CRITERION = (
    _WITH_SIFS,
    Column("tolerable", Text("Tolerable"), "number"),
    VERDICT,
    Column("met_with_sifs", None),
)

DEATHS = Table(
    "expected_deaths",
    Text("Expected deaths a year"),
    lambda assessment: filter(None, [assessment.submission.deaths]),
    (Column("deaths", Text("Deaths (/yr)"), "number", attrgetter("value")), *_AGAINST_CRITERION),
    Text("Summed over all hazards, and over every category whose unit is fatalities."),
)

FN = Table(
    "fn",
    Text("F-N curve"),
    attrgetter("submission.fn"),
    (
        Column("n", Text("N or more deaths"), "amount"),
        Column("frequency", Text("Frequency (/yr)"), "number", attrgetter("value")),
        *_AGAINST_CRITERION,
    ),
    Text(
        "Each line is a corner of the curve; if all corners meet the criterion, the whole curve "
        "does. Outcomes that follow together from one event count as one accident, with their "
        "deaths added. A damage below 1 is read as the probability of one death."
    ),
)

INDIVIDUAL_RISK = Table(
    "individual_risk",
    Text("Individual risk"),
    attrgetter("submission.individual_risks"),
    (
        Column("group", Text("Group of people"), get=attrgetter("name")),
        Column("risk", Text("Risk of death (/yr)"), "number", attrgetter("value")),
        *_AGAINST_CRITERION,
    ),
    Text(
        "The risk to one person: frequency × presence × vulnerability, summed over the hazards "
        "that reach the group. If one event has several outcomes at once, the most deadly "
        "counts."
    ),
)

EXPOSURES = Table(
    "exposure",
    Text("What reaches each group"),
    attrgetter("study.exposures"),
    (
        Column("group", Text("Group of people")),
        replace(HAZARD, get=lambda row: row.hazard or Text("every hazard")),
        Column(
            "consequence",
            Text("Consequence"),
            get=lambda row: row.consequence or Text("each that has deaths"),
        ),
        Column("presence", Text("Presence"), "number", lambda row: _or_one(row.presence)),
        Column(
            "vulnerability", Text("Vulnerability"), "number", lambda row: _or_one(row.vulnerability)
        ),
        CELL,
    ),
)
"""The report shows these inputs, so that its reader can check the individual risk."""


def _or_one(number: Number | None) -> float:
    return number.value if number else 1.0


RISK_SHARES = Table(
    "site_contributions",
    Text("Main contributors"),
    attrgetter("submission.shares"),
    (
        Column(
            "group",
            Text("To"),
            get=lambda share: (
                Text("Individual risk of {group}", group=share.group)
                if share.group
                else Text("Expected deaths a year")
            ),
            for_programs=attrgetter("group"),
        ),
        HAZARD,
        Column("value", Text("A year"), "number"),
        _WITH_SIFS,
        Column("share", Text("Share of the sum"), "share"),
    ),
    Text("The shares are those that hold once any open SIFs are built."),
)


def _answer(weighed: Any) -> object:
    if weighed.needed:
        return "needed"
    return "undecided" if weighed.required is None else weighed.required


ALARP = Table(
    "alarp",
    Text("ALARP: cost against benefit"),
    attrgetter("submission.alarp"),
    (
        Column("layer", Text("Layer"), get=attrgetter("option.layer")),
        Column("option", Text("Option"), get=attrgetter("option.name")),
        Column("pfd", None, get=attrgetter("option.pfd.value")),
        Column("cost", None, get=lambda one: one.option.cost and one.option.cost.value),
        Column("counted_cost", Text("Cost counted"), "amount"),
        Column("benefit", Text("Benefit"), "amount"),
        Column("highest_cost", Text("Benefit × factor"), "amount"),
        Column("ratio", Text("Cost / benefit"), "number"),
        Column("deaths_averted", Text("Deaths averted (/yr)"), "number"),
        Column("cost_per_fatality", Text("Cost of averting a fatality"), "number"),
        Column("needed", None),
        Column("required", Text("Decision"), "term", _answer, _ANSWERS, attrgetter("required")),
        Column("switch_factor", Text("Changes at benefit ×"), "number"),
        Column("reason", Text("Why")),
        replace(CELL, heading=None, get=attrgetter("option.cell")),
    ),
    Text(
        "The benefit is the money value of the risk that an option removes over the plant's "
        "life, if it alone is added to what the targets need. Its cost includes upkeep, less the "
        "cost of any needed option that it replaces. An option is required unless its cost "
        'exceeds benefit × disproportion factor. "Changes at benefit ×" is the multiple of the '
        "benefit at which the decision would turn. This test never excuses a lack of good "
        "practice."
    ),
)


ALARP_BASIS = Table(
    "alarp_basis",
    Text("Basis of the ALARP test"),
    lambda assessment: filter(None, [assessment.submission.alarp_basis]),
    (Column("text", Text("Basis of the ALARP test"), get=lambda basis: joined(*basis)),),
)


def _number(line: ActionResult) -> object:
    return Text("see {number}", number=line.id) if line.id and line.origin != "sheet" else line.id


def _owner(line: ActionResult) -> object:
    return Text("nobody") if line.is_open and not line.owner else line.owner


def _state(line: ActionResult) -> str:
    return "overdue" if line.overdue else line.state


ACTIONS = Table(
    "actions",
    Text("Action register"),
    attrgetter("submission.actions"),
    (
        Column("id", Text("No."), get=_number, for_programs=attrgetter("id")),
        Column("origin", Text("Origin"), "term", terms=ORIGINS),
        Column("action", Text("Action")),
        Column("concerns", Text("Concerns")),
        Column("owner", Text("Owner"), get=_owner, for_programs=attrgetter("owner")),
        Column("due", Text("Due")),
        Column("state", Text("State"), "term", _state, ACTION_STATES, attrgetter("state")),
        Column("overdue", None),
        Column("effect", Text("Effect on risk")),
        Column("change", None),
        Column("resolution", Text("Resolution")),
        CELL,
    ),
    Text(
        "An effect is the change in each category's expected damage if that action alone were "
        "done. Where an action deals with a gap, a violation or an option, that line shows the "
        "action's number, owner and date. Overdue means due before the study's own date."
    ),
)

TABLES = (ACTIONS, DEATHS, FN, INDIVIDUAL_RISK, RISK_SHARES, ALARP, ALARP_BASIS)


def action_counts(lines: list[ActionResult]) -> Text:
    return Text(
        "Open actions: {open} of {total}. Overdue: {overdue}. With no owner: {ownerless}.",
        open=sum(line.is_open for line in lines),
        total=len(lines),
        overdue=sum(line.overdue for line in lines),
        ownerless=sum(line.is_open and not line.owner for line in lines),
    )


def required_options(weighed: list[AlarpResult]) -> Text | None:
    """The sentence that names the options which ALARP requires beyond what the targets need."""
    names = [option_name(one.option) for one in weighed if one.required and not one.needed]
    if not names:
        return None
    return Text("ALARP requires these further options: {names}.", names=some(names))


def submission_details(result: Submission) -> Iterator[Text]:
    """The verdict's lines on ALARP, the SRS and the actions, for a study that has them."""
    if required := required_options(result.alarp):
        yield required
    if result.data_sheets:
        yield srs_verdict(result.data_sheets)[1]
    if result.actions:
        yield action_counts(result.actions)
