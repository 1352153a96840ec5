"""Making a package: the input, every output, and a manifest of their hashes."""

import re
import unicodedata
from dataclasses import dataclass, replace

from lopa.analysis.assess import assess
from lopa.analysis.assessment import Assessment
from lopa.exchange.openpsa import write_openpsa
from lopa.language import Language
from lopa.model.problems import InputError, Problem
from lopa.outputs import build_outputs
from lopa.package.csv_table import write_table
from lopa.package.manifest import FORMAT, MANIFEST, Manifest, PackageSettings, sha256, this_build
from lopa.package.zip_file import write_archive
from lopa.recipe import MAPPING, Recipe
from lopa.tables.index import TABLES
from lopa.tables.verdict import verdict
from lopa.version import __version__

SUMMARY = "summary.txt"
INPUT_FOLDER = "input/"
TABLE_FOLDER = "tables/"


@dataclass
class PackageContents:
    """The members that a recipe gives, with the results that they were made from."""

    assessment: Assessment
    language: Language
    members: dict[str, bytes]
    model_obstacles: tuple[Problem, ...]
    """Why there is no Open-PSA model."""


def build_package(recipe: Recipe, pdf: bool = False) -> tuple[bytes, PackageContents]:
    """The zip, and what went into it. The same recipe gives the same bytes, the PDF aside."""
    recipe = replace(recipe, name=portable(recipe.name))
    contents = derive(recipe, pdf)
    members = contents.members
    manifest = Manifest(
        format=FORMAT,
        program="lopa",
        version=__version__,
        build=this_build(),
        input=INPUT_FOLDER + recipe.name,
        settings=PackageSettings.model_validate(
            {
                "language": contents.language.code,
                "mapping": None if recipe.mapping is None else MAPPING,
                "set": recipe.values,
                "pdf": pdf,
                "study": contents.assessment.study.settings.as_dict(),
            }
        ),
        files={name: sha256(content) for name, content in members.items()},
    )
    return write_archive({MANIFEST: manifest.render(), **members}), contents


def derive(recipe: Recipe, pdf: bool = False) -> PackageContents:
    """Every member but the manifest."""
    study, say = recipe.read()
    assessment = assess(study)
    members = {SUMMARY: _summary(assessment, say), INPUT_FOLDER + recipe.name: recipe.content}
    if recipe.mapping is not None:
        members[MAPPING] = recipe.mapping
    members |= build_outputs(recipe.content, assessment, say, pdf)
    members |= _csv_tables(assessment, say)
    obstacles: tuple[Problem, ...] = ()
    try:
        members[f"{recipe.stem}.model.xml"] = write_openpsa(study)
    except InputError as error:
        obstacles = error.problems
    return PackageContents(assessment, say, members, obstacles)


def _summary(assessment: Assessment, say: Language) -> bytes:
    """The verdict, for somebody who only opens the zip. It is encoded to suit Notepad."""
    found = verdict(assessment)
    lines = [found.headline, *(question.text for question in assessment.questions), *found.details]
    return "".join(f"{say(line)}\r\n" for line in lines).encode("utf-8-sig")


def _csv_tables(assessment: Assessment, say: Language) -> dict[str, bytes]:
    """A member for each result table that has any row."""
    return {
        f"{TABLE_FOLDER}{key}.csv": write_table(records)
        for key, table in TABLES.items()
        if (records := table.data(table.records(assessment), say))
    }


def portable(name: str) -> str:
    r"""A file name that every system can unpack, and spells alike.

    >>> portable('unit 3: "north"\\east.xlsx')
    'unit 3_ _north__east.xlsx'
    """
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f\ud800-\udfff]', "_", name)
    return unicodedata.normalize("NFC", name)
