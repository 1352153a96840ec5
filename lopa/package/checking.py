"""Checking a package: its hashes, and that its outputs follow from its input."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationError

from lopa.model.problems import InputError, refusal
from lopa.model.text import Text
from lopa.package.build import INPUT_FOLDER, derive
from lopa.package.corrections import explain
from lopa.package.manifest import FORMAT, MANIFEST, Manifest, parse_json, sha256, this_build
from lopa.package.other_build import OtherBuild
from lopa.package.result_changes import changed_findings
from lopa.package.result_comparison import Comparison
from lopa.package.same_build import member_differences
from lopa.package.zip_file import PACKAGE_BYTES, PackageZip, read_archive
from lopa.recipe import MAPPING, Recipe
from lopa.tables.verdict import provisional, verdict
from lopa.version import __version__

_MANIFEST_BYTES = 8 * 2**20


@dataclass
class Verification:
    """What was found. The package is consistent if there are no `differences`."""

    differences: list[tuple[str, Text]] = field(default_factory=list)
    """Each with the name of its member."""
    uncompared: list[Text] = field(default_factory=list)
    """The parts that were checked against their hashes only."""
    other_version: str | None = None
    """The version of lopa that made the package, if only its data could be compared."""
    unexplained: bool = False
    """The package agrees with itself, so that version may truly have given other results."""
    corrections: dict[Text, list[Text]] = field(default_factory=dict)
    """The results that have been corrected since that version, by the reason."""
    notes: list[Text] = field(default_factory=list)
    """What a reader must know even of a consistent package."""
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


def _read_manifest(archive: PackageZip, found: Verification) -> Manifest | None:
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


def _against_manifest(archive: PackageZip, manifest: Manifest) -> Iterator[tuple[str, Text]]:
    for name, digest in manifest.files.items():
        if name in archive.members:
            if sha256(archive.members[name]) != digest:
                yield name, Text("does not have the SHA-256 hash that the manifest gives")
        elif name not in archive.faults:
            yield name, Text("is missing")
    for name in archive.members:
        if name != MANIFEST and name not in manifest.files:
            yield name, Text("was added: the manifest does not list it")


def _recipe(archive: PackageZip, manifest: Manifest, found: Verification) -> Recipe | None:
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


def _recompute(
    archive: PackageZip, manifest: Manifest, recipe: Recipe, found: Verification
) -> None:
    try:
        contents = derive(recipe)
    except InputError as error:
        if manifest.build != this_build():
            found.other_version, found.unexplained = manifest.version[:40], not found.differences
        for problem in error.problems:
            message = Text("cannot be analysed: {reason}", reason=problem.line(""))
            found.differences.append((manifest.input, message))
        return
    packaged = {name: content for name, content in archive.members.items() if name != MANIFEST}
    if manifest.settings.pdf:
        name = f"{recipe.stem}.report.pdf"
        if packaged.pop(name, None) is None and name not in archive.faults:
            found.differences.append((name, Text("is missing")))
        found.uncompared.append(Text("the PDF"))
    if recipe.values:
        values = [Text("{name} = {value:6}", name=n, value=v) for n, v in recipe.values.items()]
        found.notes.append(
            Text("These results are a what-if, not the file's own: {values}", values=values)
        )
    comparison = Comparison()
    differences = list(member_differences(packaged, contents.members, archive.faults, comparison))
    recorded, settings = manifest.settings.study, contents.assessment.study.settings.as_dict()
    if differences and manifest.build != this_build():
        settings = {key: value for key, value in settings.items() if key in recorded}
        _compare_data(OtherBuild(recipe, packaged, contents), manifest.version, found)
    else:
        found.differences += differences
        if comparison.looks_differ:
            found.uncompared.append(
                Text(
                    "charts and cell formats (the last digits of results differ between computers)"
                )
            )
        if contents.assessment.questions:
            found.notes.append(provisional(len(contents.assessment.questions)))
    for message in comparison.differences(recorded, settings, "settings.study"):
        found.differences.append((MANIFEST, message))


def _compare_data(package: OtherBuild, version: str, found: Verification) -> None:
    found.other_version = version[:40]
    found.differences += package.disagreements()
    if found.differences:
        return
    try:
        explained = explain(package, version)
        found.notes += changed_findings(package.was, package.now)
    except (KeyError, TypeError):
        found.differences.append((package.results, Text("is damaged and cannot be read")))
        return
    for reason, changes in explained.items():
        if reason:
            found.corrections[reason] = [change.text for change in changes]
        else:
            found.differences += [(package.results, change.text) for change in changes]
            found.unexplained = True
    found.uncompared.append(
        Text(
            "the verdict, findings and other wording; any SRS or Open-PSA model; the report, "
            "and all that lopa wrote in the filled workbook. Those two passed spot checks only, "
            "which can miss an altered figure: take figures from the tables/ folder, or "
            "analyse the file in input/ again"
        )
    )
    headline = verdict(package.assessment).brief
    found.notes.append(Text("The verdict of this release: {headline}", headline=headline))
