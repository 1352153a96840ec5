"""The Python API: `read` a study, `analyze` it, and take the results as pandas tables."""

import weakref
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lopa.analysis.assess import assess
from lopa.analysis.assessment import Assessment
from lopa.analysis.whatif import with_values
from lopa.inputs import read_study
from lopa.language import language
from lopa.model.problems import InputError, Problem
from lopa.model.study import Study
from lopa.model.text import Text
from lopa.package.recipe import Recipe
from lopa.reader.assignments import as_probabilities, names_cells
from lopa.tables.index import TABLES, result_json
from lopa.tables.verdict import verdict

if TYPE_CHECKING:
    import pandas

_RECIPES: dict[int, Recipe] = {}
"""The file behind each study that was read and still exists, by the study's identity."""


def read(path: str | PathLike[str], *, mapping: str | PathLike[str] | None = None) -> Study:
    """Read a study from a file, with an optional mapping file. Raises InputError."""
    try:
        recipe = Recipe.of_files(Path(path), Path(mapping) if mapping else None)
        study = read_study(recipe.content, recipe.name, recipe.read_mapping())
    except InputError as error:
        error.file = error.file or str(path)
        raise
    _RECIPES[id(study)] = recipe
    weakref.finalize(study, _RECIPES.pop, id(study))
    return study


def analyze(
    study: Study, *, values: Mapping[str, float | str] | None = None, lang: str | None = None
) -> "Results":
    """Analyse a study. `values` and `lang` act as `--set` and `--lang` do. Raises InputError."""
    if lang not in (None, "en", "ru"):
        raise ValueError(f"lang is 'en' or 'ru', not {lang!r}")
    return Results(assess(_what_if(study, dict(values or {}))), lang or study.language)


def _what_if(study: Study, values: dict[str, float | str]) -> Study:
    if not names_cells(values):
        return with_values(study, as_probabilities(values))
    if id(study) not in _RECIPES:
        message = Text("cells can be set only in a study as lopa.read gave it; read it again")
        raise InputError([Problem(None, message)], study.file)
    return replace(_RECIPES[id(study)], values=values).read()[0]


class Results:
    """The results of a study.

    Each name in `tables` is an attribute, a DataFrame with the columns of the JSON result:
    `results.sifs`, `results.barriers`, `results.rows` and so on.
    """

    def __init__(self, assessment: Assessment, lang: str) -> None:
        self._assessment = assessment
        self._lang = lang

    @property
    def status(self) -> str:
        """`provisional`, `not-met`, `violations`, `open`, `no-target` or `met`."""
        return verdict(self._assessment).status

    @property
    def tables(self) -> tuple[str, ...]:
        """The names of the tables."""
        return tuple(TABLES)

    @property
    def expected_damage(self) -> dict[str, float]:
        """The study's expected damage, by category."""
        return {item.id: item.expected_damage for item in self._assessment.categories}

    def to_dict(self) -> dict[str, Any]:
        """What `lopa analyze --json` prints."""
        return result_json(self._assessment, language(self._lang))

    def __getattr__(self, name: str) -> "pandas.DataFrame":
        if name not in TABLES:
            raise AttributeError(f"there is no table {name!r}; see Results.tables")
        import pandas

        table = TABLES[name]
        records = table.data(table.records(self._assessment), language(self._lang))
        return pandas.DataFrame(records, columns=[c.key for c in table.columns if c.key])

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *TABLES]

    def __repr__(self) -> str:
        return f"<Results of {self._assessment.study.file}: {self.status}>"
