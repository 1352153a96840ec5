"""An input with its options: everything that the outputs depend on."""

from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from lopa.analysis.whatif import with_values
from lopa.inputs import read_bytes, read_study
from lopa.language import Language, language
from lopa.model.problems import InputError
from lopa.model.study import Study
from lopa.reader.assignments import as_probabilities, names_cells
from lopa.reader.mapping import Mapping, parse_mapping

MAPPING = "mapping.toml"


@dataclass(frozen=True)
class Recipe:
    """`name` is the input's, without its folder. With no `language`, the study's own is used."""

    name: str
    content: bytes
    mapping: bytes | None = None
    values: dict[str, float | str] = field(default_factory=dict)
    language: str | None = None

    @classmethod
    def of_files(cls, file: Path, mapping_file: Path | None = None) -> "Recipe":
        """The recipe of a study's file; InputError if it or its mapping cannot be read."""
        mapping = None
        if mapping_file:
            mapping = read_bytes(mapping_file)
            parse_mapping(mapping, str(mapping_file))
        return cls(file.name, read_bytes(file), mapping)

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    def read_mapping(self) -> Mapping | None:
        return None if self.mapping is None else parse_mapping(self.mapping, MAPPING)

    def usable_mapping(self) -> Mapping:
        """The mapping; an empty one in place of one that is absent or cannot be read."""
        try:
            return self.read_mapping() or Mapping()
        except InputError:
            return Mapping()

    def read(self) -> tuple[Study, Language]:
        """The study with its what-if values, and the language of its outputs."""
        try:
            study = self._study()
        except InputError as error:
            raise InputError(error.problems, error.file or self.name, error.language) from None
        return study, language(self.language or study.language)

    def _study(self) -> Study:
        if names_cells(self.values):
            from lopa.changes.original import Original
            from lopa.changes.values import study_with

            return study_with(Original(self.content, self.name, self.read_mapping()), self.values)
        study = read_study(self.content, self.name, self.read_mapping())
        return with_values(study, as_probabilities(self.values))
