"""Checking a package: its hashes, and that its outputs follow from its input."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationError

from lopa.model.problems import InputError, refusal
from lopa.model.text import Text
from lopa.package.archive import PACKAGE_BYTES, Archive, read_archive
from lopa.package.build import INPUT_FOLDER, derive
from lopa.package.manifest import FORMAT, MANIFEST, Manifest, parse_json, sha256, this_build
from lopa.package.members import MemberCheck
from lopa.package.recipe import MAPPING, Recipe
from lopa.tables.verdict import provisional
from lopa.version import __version__

_MANIFEST_BYTES = 8 * 2**20


@dataclass
class Verification:
    """What was found. The package is consistent if there are no `differences`."""

    differences: list[tuple[str, Text]] = field(default_factory=list)
    """Each with the name of its member."""
    notes: list[Text] = field(default_factory=list)
    """What a reader must know even so: above all, what could not be compared."""
    language: str = "en"


def verify_file(path: Path) -> Verification:
    """Check the package in a file."""
    try:
        with path.open("rb") as stream:
            data = stream.read(min(path.stat().st_size, PACKAGE_BYTES) + 1)
    except OSError:
        raise refusal(None, Text("the package cannot be opened; check its name")) from None
    return verify_package(data)


def verify_package(data: bytes) -> Verification:
    """Check a package. InputError if it is no zip, too large, or of a later format."""
    archive = read_archive(data)
    found = Verification(differences=list(archive.faults.items()))
    manifest = _read_manifest(archive, found)
    if manifest is None:
        return found
    found.language = manifest.settings.language
    if manifest.build == this_build() and manifest.version != __version__:
        found.differences.append((MANIFEST, _malformed(["version"])))
    found.differences += _against_manifest(archive, manifest)
    if recipe := _recipe(archive, manifest, found):
        _recompute(archive, manifest, recipe, found)
    found.differences = list(dict.fromkeys(found.differences))
    return found


def _read_manifest(archive: Archive, found: Verification) -> Manifest | None:
    content = archive.members.get(MANIFEST)
    if content is None:
        if MANIFEST not in archive.faults:
            found.differences.append((MANIFEST, Text("is missing")))
        return None
    try:
        fields = parse_json(content[:_MANIFEST_BYTES])
    except ValueError:
        fields = None
    if not isinstance(fields, dict) or len(content) > _MANIFEST_BYTES:
        found.differences.append((MANIFEST, Text("is damaged and cannot be read")))
        return None
    if type(fields.get("format")) is int and fields["format"] > FORMAT:
        raise refusal(None, Text("the package is of a later format; verify it with a later lopa"))
    try:
        return Manifest.model_validate(fields)
    except ValidationError as error:
        places = [".".join(map(str, fault["loc"])) for fault in error.errors()[:8]]
        found.differences.append((MANIFEST, _malformed(places)))
        return None


def _malformed(places: list[str]) -> Text:
    return Text("is not as lopa writes it: {places}", places=places)


def _against_manifest(archive: Archive, manifest: Manifest) -> Iterator[tuple[str, Text]]:
    for name, digest in manifest.files.items():
        if name in archive.members:
            if sha256(archive.members[name]) != digest:
                yield name, Text("does not have the SHA-256 hash that the manifest gives")
        elif name not in archive.faults:
            yield name, Text("is missing")
    for name in archive.members:
        if name != MANIFEST and name not in manifest.files:
            yield name, Text("was added: the manifest does not list it")


def _recipe(archive: Archive, manifest: Manifest, found: Verification) -> Recipe | None:
    settings = manifest.settings
    sound = {
        "format": manifest.format == FORMAT,
        "input": re.fullmatch(rf"{INPUT_FOLDER}[^/]+", manifest.input),
        "settings.mapping": settings.mapping in (None, MAPPING),
    }
    if places := [place for place, holds in sound.items() if not holds]:
        found.differences.append((MANIFEST, _malformed(places)))
        return None
    absent = [n for n in (manifest.input, settings.mapping) if n and n not in archive.members]
    if absent:
        found.differences += [(name, Text("is needed to recompute the results")) for name in absent]
        return None
    return Recipe(
        name=manifest.input.removeprefix(INPUT_FOLDER),
        content=archive.members[manifest.input],
        mapping=archive.members[MAPPING] if settings.mapping else None,
        values=settings.set,
        language=settings.language,
    )


def _recompute(archive: Archive, manifest: Manifest, recipe: Recipe, found: Verification) -> None:
    try:
        contents = derive(recipe)
    except InputError as error:
        for problem in error.problems:
            message = Text("cannot be analysed: {reason}", reason=problem.line(""))
            found.differences.append((manifest.input, message))
        return
    packaged = {name: content for name, content in archive.members.items() if name != MANIFEST}
    if manifest.settings.pdf:
        name = f"{recipe.stem}.report.pdf"
        if packaged.pop(name, None) is None and name not in archive.faults:
            found.differences.append((name, Text("is missing")))
        found.notes.append(Text("The PDF was checked against its hash only."))
    if recipe.values:
        values = [Text("{name} = {value:6}", name=n, value=v) for n, v in recipe.values.items()]
        found.notes.append(
            Text("These results are a what-if, not the file's own: {values}", values=values)
        )
    check = MemberCheck(recipe, contents, same_build=manifest.build == this_build())
    found.differences += check.differences(packaged, unread=archive.faults)
    found.differences += [(MANIFEST, text) for text in check.settings(manifest.settings.study)]
    if manifest.build != this_build():
        found.notes.append(
            Text(
                "Another build of lopa made this package ({version}, build {build}). The numbers "
                "in its JSON and CSV files were recomputed, and {count} figures in the tables of "
                "its report and workbook. Their wording and diagrams, and the Open-PSA model, "
                "were checked against their hashes only; that build can check them in full.",
                version=manifest.version[:40],
                build=manifest.build[:40],
                count=check.figures,
            )
        )
        found.notes.append(
            Text(
                "Not compared, since each build words and counts them in its own way: the "
                "findings, the questions, how the sheets and columns were read, and how many of "
                "the sheet's own results agree."
            )
        )
    if contents.assessment.questions and not check.verdict_differs:
        found.notes.append(provisional(len(contents.assessment.questions)))
    found.notes += check.notes
