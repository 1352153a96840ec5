"""Dynamic fault trees in the Galileo text format."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from lopa.engine.markov_tree import reach
from lopa.model import limits
from lopa.model.cells import Cell, Number
from lopa.model.problems import Finding, InputError, Problem, refusal
from lopa.model.settings import Settings
from lopa.model.study import Study
from lopa.model.text import Text, some
from lopa.model.tree_models import BasicEvent, Gate, GateKind
from lopa.reader.cells.decoding import decode

_TOKEN = re.compile(
    r"(?P<skip>\s+|//[^\n]*|/\*.*?\*/)|(?P<end>;)|(?P<open>/\*)"
    r'|"(?P<quoted>[^"\n]+)"'
    r"|(?P<word>(?i:pand|por)[ \t]*<=?"  # this = takes no value
    r'|[^\s;"/=]+(?:[ \t]*=[ \t]*(?:"[^"\n]*"|[^\s;"/=]*))?)|.',
    re.DOTALL,
)
_NUMBER = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?")
_VOTE = re.compile(r"([0-9]{1,6})of([0-9]{1,6})|vot([0-9]{1,6})")
_KINDS: dict[str, GateKind] = {
    "and": "and", "or": "or", "seq": "seq", "fdep": "fdep",
    "pand": "pand", "pand-incl": "pand", "pand<=": "pand",
    "por": "por", "por-incl": "por", "por<=": "por",
    "csp": "csp", "wsp": "wsp", "spare": "wsp", "hsp": "hsp",
}  # fmt: skip
_FIELDS = {"lambda": "rate", "prob": "probability", "dorm": "dormancy"}
_NEUTRAL = {"res": 0, "repair": 0, "cov": 1, "repl": 1, "phases": 1}
"""Attributes that change nothing at these values."""
_DORMANCY = {"csp": 0.0, "hsp": 1.0}


class _Token(NamedTuple):
    text: str
    quoted: bool
    cell: Cell

    @property
    def keyword(self) -> str:
        return "" if self.quoted else "".join(self.text.lower().split())


@dataclass
class _Model:
    """What has been read so far."""

    tops: list[_Token] = field(default_factory=list)
    gates: dict[str, Gate] = field(default_factory=dict)
    events: dict[str, BasicEvent] = field(default_factory=dict)
    defined: dict[str, Cell] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def under(self, tags: tuple[str, ...]) -> list[str]:
        return reach(tags, lambda tag: self.gates[tag].inputs if tag in self.gates else ())


def read_galileo(data: bytes, name: str, mission_time: float | None = None) -> Study:
    """The study in a Galileo file. The mission time is in the unit of its rates; by default 1."""
    model, problems = _Model(), list[Problem]()
    try:
        for statement in _statements(data):
            try:
                _read_statement(statement, model)
            except InputError as error:
                problems += error.problems
    except InputError as error:
        raise InputError([*problems, *error.problems], name) from None
    if problems := [*problems, *_reference_problems(model)]:
        raise InputError(problems, name)
    _settle_dormancy(model)
    _mark_top(model)
    if mission_time is None:
        message = Text(
            "A Galileo file states no mission time, so it is taken as 1 in the time unit of the "
            "rates. Give another with --mission-time."
        )
        model.findings.append(
            Finding(code="mission-time", severity="note", cell=None, message=message)
        )
    return Study(
        file=name,
        settings=Settings(mission_time=mission_time or 1.0),
        events=tuple(model.events.values()),
        gates=tuple(model.gates.values()),
        findings=tuple(model.findings),
    )


def _statements(data: bytes) -> Iterator[list[_Token]]:
    text = decode(data)
    if text is None:
        raise refusal(None, Text("the file is not text; choose a Galileo (.dft) file"))
    line, statement = 1, list[_Token]()
    for count, match in enumerate(_TOKEN.finditer(re.sub("\r\n?", "\n", text))):
        kind = match.lastgroup
        if count > limits.MARKUP_NODES:
            message = Text(
                "the file has more than {limit} elements; split it", limit=limits.MARKUP_NODES
            )
            raise refusal(None, message)
        if kind in ("quoted", "word"):
            statement.append(_Token(match[kind], kind == "quoted", Cell("", line)))
        elif kind == "end" and statement:
            yield statement
            statement = []
        elif kind not in ("skip", "end"):
            message = Text(
                "{text} is out of place or never closed; write names in pairs of double quotes, "
                "and values as plain numbers",
                text=match[0],
            )
            raise refusal(Cell("", line), message)
        line += match[0].count("\n")
    if statement:
        raise _no_semicolon(statement[-1])


def _no_semicolon(last: _Token) -> InputError:
    message = Text(
        "a semicolon is missing after {text}, or the file is cut short; end each statement with ;",
        text=last.text,
    )
    return refusal(last.cell, message)


def _unsupported(token: _Token) -> InputError:
    message = Text(
        "{text} is not supported; use the gates and, or, 2of3, pand, por, seq, csp, wsp, hsp, "
        "fdep and pdep, and events with lambda= or prob= and dorm=",
        text=token.text[:60],
    )
    return refusal(token.cell, message)


def _read_statement(statement: list[_Token], model: _Model) -> None:
    first, *rest = statement
    if first.keyword in ("toplevel", "system") and len(rest) == 1 and "=" not in rest[0].keyword:
        model.tops.append(rest[0])
        return
    if first.keyword == "toplevel" and rest:
        model.tops.append(rest[0])
        raise _no_semicolon(rest[0])
    if first.keyword == "param" or not rest:
        raise _unsupported(first)
    if first.text in model.defined:
        message = Text(
            "{name} is already defined at {cell}; rename or remove one of the two",
            name=first.text,
            cell=model.defined[first.text],
        )
        raise refusal(first.cell, message)
    model.defined[first.text] = first.cell
    keyword = rest[0].keyword
    if "=" in keyword and keyword not in _KINDS and not keyword.startswith("pdep="):
        model.events[first.text] = _event(first, rest)
    else:
        _add_gate(first, rest[0], rest[1:], model)


def _number(token: _Token) -> Number:
    text = token.keyword.partition("=")[2].strip('"')
    if len(text) > 400 or not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        message = Text(
            "{text} needs a plain number of 0 or more, such as 0.001 or 1e-3",
            text=token.text[:60],
        )
        raise refusal(token.cell, message)
    return Number(float(text), token.cell)


def _event(name: _Token, attributes: list[_Token]) -> BasicEvent:
    numbers: dict[str, Number] = {}
    for before, token in zip([name, *attributes], attributes, strict=False):
        key, equals, _ = token.keyword.partition("=")
        if not equals:
            raise _no_semicolon(before)
        if key in _FIELDS and _FIELDS[key] not in numbers:
            numbers[_FIELDS[key]] = _number(token)
        elif key not in _NEUTRAL or _number(token).value != _NEUTRAL[key]:
            raise _unsupported(token)
    if ("rate" in numbers) == ("probability" in numbers):
        message = Text("{tag} needs either lambda= or prob=; give one of the two", tag=name.text)
        raise refusal(name.cell, message)
    return BasicEvent(tag=name.text, cell=name.cell).replace(**numbers)


def _add_gate(name: _Token, word: _Token, tokens: list[_Token], model: _Model) -> None:
    for place, token in enumerate(tokens):
        if "=" in token.keyword or token.keyword in _KINDS or _VOTE.fullmatch(token.keyword):
            raise _no_semicolon([word, word, *tokens][place])
    tag, cell, inputs = name.text, name.cell, tuple(token.text for token in tokens)
    kind, minimum = _KINDS.get(word.keyword), None
    if vote := _VOTE.fullmatch(word.keyword):
        kind, minimum = "atleast", int(vote[1] or vote[3])
        if vote[2] and int(vote[2]) != len(inputs):
            message = Text(
                "the gate {tag} is {vote} but has {count} inputs; make the two agree",
                tag=tag,
                vote=word.text,
                count=len(inputs),
            )
            raise refusal(cell, message)
    elif word.keyword.startswith("pdep=") and inputs:
        kind, inputs = (
            "fdep",
            (_probabilistic_trigger(name, _number(word), inputs[0], model), *inputs[1:]),
        )
    if kind is None:
        raise _unsupported(word)
    model.gates[tag] = Gate(
        tag=tag, cell=cell, kind=kind, inputs=inputs, inputs_cell=cell, minimum=minimum
    )


def _probabilistic_trigger(name: _Token, chance: Number, trigger: str, model: _Model) -> str:
    """A pdep gate is an fdep whose trigger is AND(its own trigger, an event of that chance)."""
    event, gate, cell = _fresh(name.text, model), _fresh(name.text, model), name.cell
    model.events[event] = BasicEvent(tag=event, cell=cell, kind="conditional", probability=chance)
    model.gates[gate] = Gate(
        tag=gate, cell=cell, kind="and", inputs=(trigger, event), inputs_cell=cell
    )
    return gate


def _fresh(owner: str, model: _Model) -> str:
    number = 1
    while f"{owner}~{number}" in model.defined:
        number += 1
    model.defined[f"{owner}~{number}"] = model.defined[owner]
    return f"{owner}~{number}"


def _reference_problems(model: _Model) -> Iterator[Problem]:
    if len(model.tops) != 1:
        message = Text('the file must name one top event; begin it with toplevel "name";')
        yield Problem(model.tops[1].cell if model.tops else None, message)
    uses = [(top.text, top.cell) for top in model.tops]
    uses += [(tag, gate.cell) for gate in model.gates.values() for tag in gate.inputs]
    for tag, cell in uses:
        if tag not in model.defined:
            yield Problem(cell, Text("{tag} is not defined; add its gate or event", tag=tag))


def _settle_dormancy(model: _Model) -> None:
    """Give each spare a dormancy: its own dorm=, or else that of its gate's kind."""
    spares = [gate for gate in model.gates.values() if gate.kind in ("csp", "hsp", "wsp")]
    for gate in sorted(spares, key=lambda gate: gate.kind):
        events = [model.events[t] for t in model.under(gate.inputs[1:]) if t in model.events]
        rated, usual = [event for event in events if event.rate], _DORMANCY.get(gate.kind)
        for event in rated:
            if not event.dormancy:
                dormancy = Number(1.0 if usual is None else usual, event.cell)
                model.events[event.tag] = event.replace(dormancy=dormancy)
        bare = [event.tag for event in rated if not event.dormancy]
        odd = [event.tag for event in rated if event.dormancy and event.dormancy.value != usual]
        if usual is None and bare:
            message = Text(
                "The warm spares {tags} have no dorm=, so they are taken as hot (dorm=1).",
                tags=some(bare),
            )
        elif usual is not None and odd:
            model.gates[gate.tag] = gate.replace(kind="wsp")
            message = Text(
                "The dorm= of {tags} does not fit the {kind} gate {gate}. It is used as written, "
                "as for a warm spare; remove it if the gate's kind is meant.",
                tags=some(odd),
                kind=gate.kind,
                gate=gate.tag,
            )
        else:
            continue
        model.findings.append(
            Finding(
                code="dormancy",
                severity="warning",
                cell=gate.cell,
                message=message,
                subject=gate.tag,
            )
        )


def _mark_top(model: _Model) -> None:
    """Leave one top gate. A top that is a basic event gets a gate above it."""
    top, cell = model.tops[0].text, model.tops[0].cell
    if top in model.events:
        event, top = top, _fresh(top, model)
        model.gates[top] = Gate(tag=top, cell=cell, kind="or", inputs=(event,), inputs_cell=cell)
    if model.gates[top].kind == "fdep":
        raise _unsupported(model.tops[0])
    for tag in model.gates.keys() - set(model.under((top,))):
        model.gates[tag] = model.gates[tag].replace(helper=True)
