"""Small Open-PSA models, and what SCRAM and lopa make of them."""

import subprocess
from pathlib import Path
from xml.etree import ElementTree

from lopa.analysis.assess import assess
from lopa.exchange.openpsa import read_openpsa

FORMATS = Path(__file__).parents[2] / "cases" / "formats"
CHANCES = {"A": 0.1, "B": 0.2, "C": 0.3}
A, B, C = (f'<basic-event name="{name}"/>' for name in CHANCES)
TIME = "<system-mission-time/>"


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def define(kind, name, content="", more=""):
    return f'<define-{kind} name="{name}" {more}>{content}</define-{kind}>\n'


def model(*parts):
    """A model that also defines the events A, B and C."""
    data = "".join(define("basic-event", name, floats(p)) for name, p in CHANCES.items())
    return f"<opsa-mef>\n{''.join(parts)}<model-data>{data}</model-data></opsa-mef>"


def tree(formula, *more):
    return define("fault-tree", "FT", define("gate", "T", formula) + "".join(more))


def read(text, mission_time=None):
    return read_openpsa(text.encode(), "model.xml", mission_time)


def sequences(study):
    """The likelihood of each leaf, by hazard and name."""
    hazards = assess(study).hazards
    return {(h.id, n.node.id): n.likelihood for h in hazards for n in h.nodes if n.outcome}


def run_scram(scram, content, folder):
    """SCRAM's top gates by name, and its sequences by initiating event and name."""
    (folder / "model.xml").write_bytes(content)
    command = [scram, "--bdd", "--probability", "1", "--ccf", "1", "-l", "1", folder / "model.xml"]
    done = subprocess.run(command, capture_output=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr.decode()
    results = ElementTree.fromstring(done.stdout).find("results")
    found = {
        gate.get("name"): float(gate.get("probability"))
        for gate in results.iter("sum-of-products")
        if not gate.get("initiating-event")
    }
    for event in results.iter("initiating-event"):
        found |= {(event.get("name"), s.get("name")): float(s.get("value")) for s in event}
    return found
