"""The Python API: `read` a study, `analyze` it, and take the results as pandas tables."""

import warnings
import weakref
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from lopa.analysis.assess import assess
from lopa.analysis.assessment import Assessment
from lopa.analysis.whatif import with_values
from lopa.api.display import BowTieDiagram, results_html
from lopa.api.sources import (
    FilePath,
    MappingSource,
    StudySource,
    mapping_content,
    named_content,
    path_of,
)
from lopa.inputs import read_study
from lopa.language import language
from lopa.model.problems import InputError, Problem, refusal
from lopa.model.study import Study
from lopa.model.text import Text, folded, some
from lopa.reader.assignments import as_probabilities, names_cells
from lopa.reader.detect.first_roles import spellings_of
from lopa.reader.mapping import name_key
from lopa.recipe import Recipe
from lopa.tables.index import TABLES, result_json
from lopa.tables.verdict import verdict

if TYPE_CHECKING:
    import pandas

_FILE_SUFFIXES = (".html", ".xlsx", ".json", ".pdf", ".zip", ".csv")


class _Origin(NamedTuple):
    """What a study was read from, and the files of that which may not be overwritten."""

    recipe: Recipe
    paths: tuple[Path, ...]


_ORIGINS: dict[int, _Origin] = {}
"""For each study that `read` gave and that still exists, by the study's identity."""


def read(
    path: StudySource, *, mapping: MappingSource | None = None, name: str | None = None
) -> Study:
    """Read a study. Raises InputError, which names each cell that cannot be used.

    `path` is a file's path, its bytes, an open file, a pandas DataFrame, or a dict of DataFrames
    by sheet. `mapping` is a mapping file's path, or a dict with that file's sections.
    `name` stands for the file's name in messages and outputs.
    """
    file, label = path_of(path), name or ""
    try:
        mapped = mapping_content(mapping)
        label, content = named_content(path, name)
        recipe = Recipe(label, content, mapped)
        study = read_study(content, label, recipe.read_mapping())
    except InputError as error:
        error.file = error.file or str(name or file or label)
        raise
    if isinstance(mapping, Mapping):
        _warn_of_unknown_headers(recipe.usable_mapping().section("columns"), study)
    paths = tuple(each.absolute() for each in (file, path_of(mapping)) if each)
    _ORIGINS[id(study)] = _Origin(recipe, paths)
    weakref.finalize(study, _ORIGINS.pop, id(study))
    return study


def _warn_of_unknown_headers(names: Iterable[str], study: Study) -> None:
    """A mapping file serves many studies. A dict is written for this one, so a miss is a slip."""
    headers = [column.header for sheet in study.sheets for column in sheet.columns]
    known = {name_key(spelling) for header in headers for spelling in spellings_of(header)}
    for name in names:
        if name_key(name) not in known:
            nearest = get_close_matches(name, headers, 3, 0.4) or headers[:10]
            message = f"the mapping's {name!r} is no header, and has no effect; see {nearest}"
            warnings.warn(message, stacklevel=3)


def analyze(
    study: Study, *, values: Mapping[str, float | str] | None = None, lang: str | None = None
) -> "Results":
    """Analyse a study. `values` and `lang` act as `--set` and `--lang` do. Raises InputError."""
    if not isinstance(study, Study):
        raise TypeError(f"analyze takes what lopa.read gives, not {type(study).__name__}")
    if lang not in (None, "en", "ru"):
        raise ValueError(f"lang is 'en' or 'ru', not {lang!r}")
    origin, values = _ORIGINS.get(id(study)), dict(values or {})
    if not names_cells(values):
        tried = with_values(study, as_probabilities(values))
    elif origin:
        tried = replace(origin.recipe, values=values).read()[0]
    else:
        message = Text("cells can be set only in a study as lopa.read gave it; read it again")
        raise InputError([Problem(None, message)], study.file)
    return Results(assess(tried), lang or study.language, origin)


class Results:
    """The results of a study.

    Each name in `tables` is an attribute, a DataFrame with the columns of the JSON result:
    `results.sifs`, `results.barriers`, `results.rows` and so on.
    """

    def __init__(self, assessment: Assessment, lang: str, origin: _Origin | None = None) -> None:
        self._assessment = assessment
        self._lang = lang
        self._origin = origin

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

    def save(self, folder: FilePath, *, full_report: bool = False) -> list[Path]:
        """Write the filled workbook, the report and the JSON result, as `lopa analyze` does.

        It returns their paths. If it raises InputError, it has written none of them.
        """
        from lopa.outputs import build_outputs
        from lopa.write.files import write_files

        if self._origin is None:
            message = Text("only a study as lopa.read gave it can be saved; read it again")
            raise InputError([Problem(None, message)], self._assessment.study.file)
        if Path(folder).suffix.lower() in _FILE_SUFFIXES and not Path(folder).is_dir():
            raise refusal(None, Text("save writes several files; name a folder for them"))
        recipe, inputs = self._origin
        say = language(self._lang)
        outputs = build_outputs(recipe.content, self._solved(), say, complete=full_report)
        files = {Path(folder, name): content for name, content in outputs.items()}
        write_files(files, inputs)
        return list(files)

    def bowtie(self, hazard: str | None = None) -> BowTieDiagram:
        """The bow-tie of a hazard, named as in `hazards`. A study's only hazard needs no name."""
        from lopa.report.drawing.bowtie_file import bowtie_svg

        name = self._hazard_named(hazard)
        svg = bowtie_svg(self._solved(), name, language(self._lang))
        return BowTieDiagram(name, svg, self._origin.paths if self._origin else ())

    def _solved(self) -> Assessment:
        """Drawings need the solver's working, which a copy or a pickle leaves behind."""
        if self._assessment.solved is None:
            self._assessment = assess(self._assessment.study)
        return self._assessment

    def _hazard_named(self, wanted: str | None) -> str:
        names = [hazard.id for hazard in self._assessment.hazards]
        if wanted in names:
            return str(wanted)
        alike = [name for name in names if wanted is None or folded(name) == folded(str(wanted))]
        if len(alike) == 1:
            return alike[0]
        if not names:
            raise refusal(None, Text("the study has no hazard, and so no bow-tie"))
        nearest = get_close_matches(str(wanted or ""), names, 8) or names
        listed = some([f'"{name}"' for name in nearest])
        raise refusal(None, Text("name one of the study's hazards: {names}", names=listed))

    def _repr_html_(self) -> str:
        return results_html(self._assessment, language(self._lang))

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
