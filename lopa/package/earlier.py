"""Making a package again as an earlier release made it.

Only a release's own arithmetic tells a number that was corrected since from one that was changed
in the package. So `releases/` keeps the code of each, as `git archive` gives it.
"""

import pickle
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import asdict
from pathlib import Path

from lopa.package.archive import read_archive
from lopa.package.recipe import Recipe

RELEASES = {"1a4f684117ae2f71": "0.1.0"}
"""The version of each kept release, by its build."""

_PROGRAM = """
import pickle, sys
sys.path.insert(0, sys.argv[1])
from lopa.package.build import build_package
from lopa.package.recipe import Recipe
sys.stdout.buffer.write(build_package(Recipe(**pickle.load(sys.stdin.buffer)))[0])
"""


def released_members(build: str, recipe: Recipe) -> dict[str, bytes] | None:
    """Every member, the manifest too. None if that release refuses the input, or does not run."""
    code = Path(__file__).with_name("releases") / f"{RELEASES[build]}.zip"
    with tempfile.TemporaryDirectory(prefix="lopa-", ignore_cleanup_errors=True) as folder:
        with zipfile.ZipFile(code) as archive:
            archive.extractall(folder)
        # -P: import nothing from the current folder, where a package may have been unpacked.
        command = [sys.executable, "-P", "-c", _PROGRAM, folder]
        done = subprocess.run(command, input=pickle.dumps(asdict(recipe)), capture_output=True)
    return None if done.returncode else read_archive(done.stdout).members
