"""Runs the command in this process."""

import json
from pathlib import Path

from click.testing import CliRunner

from lopa.cli import app

ROOT = Path(__file__).parents[2]
DESALTER = ROOT / "worksheets" / "desalter.xlsx"


def lopa(*arguments):
    return CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)


def result_of(*arguments):
    done = lopa("analyze", "--json", *arguments)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)
