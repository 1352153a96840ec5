"""Checking a package: its hashes, and that its outputs follow from its input."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from lopa.model.problems import InputError, refusal
from lopa.model.text import Text
from lopa.package.archive import PACKAGE_BYTES, Archive, read_archive
from lopa.package.build import INPUT_FOLDER, Contents, derive, with_manifest
from lopa.package.corrections import changed_findings, corrections
from lopa.package.earlier import RELEASES, released_members
from lopa.package.manifest import FORMAT, MANIFEST, Manifest, parse_json, sha256, this_build
from lopa.package.members import RESULTS, member_differences
from lopa.package.recipe import MAPPING, Recipe
from lopa.package.results import Comparison
from lopa.tables.verdict import provisional, verdict
from lopa.version import __version__

_MANIFEST_BYTES = 8 * 2**20


@dataclass
class Verification:
    """What was found. The package is consistent if there are no `differences`."""

    differences: list[tuple[str, Text]] = field(default_factory=list)
    """Each with the name of its member."""
    foreign_build: str | None = None
    """The build that the manifest names, if lopa cannot repeat it and that may be all the fault."""
    uncompared: list[Text] = field(default_factory=list)
    """The parts that were checked against their hashes only."""
    release: str | None = None
    """The version of the earlier release whose outputs the package holds."""
    corrections: list[Text] = field(default_factory=list)
    """What this release gives otherwise than that one."""
    notes: list[Text] = field(default_factory=list)
    """What a reader must know even of a consistent package."""
    language: str = "en"


class _Attempt(NamedTuple):
    """The package beside the one that some build makes of its input."""

    build: str
    fresh: dict[str, bytes]
    differences: list[tuple[str, Text]]
    looks_differ: bool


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
    if _versions().get(manifest.build, manifest.version) != manifest.version:
        found.differences.append((MANIFEST, _malformed(["version"])))
    found.differences += _against_manifest(archive, manifest)
    if recipe := _recipe(archive, manifest, found):
        _recompute(archive, manifest, recipe, found)
    found.differences = list(dict.fromkeys(found.differences))
    return found


def _versions() -> dict[str, str]:
    """The version of each build that can be repeated, this one first."""
    return {this_build(): __version__, **RELEASES}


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
    packaged = dict(archive.members)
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
    present, refusals = None, []
    try:
        present = derive(recipe)
    except InputError as error:
        refusals = [problem.line("") for problem in error.problems]
    attempts = _attempts(manifest.build, recipe, present, packaged, archive.faults)
    attempt = min(attempts, key=lambda attempt: len(attempt.differences), default=None)
    if attempt is None:
        reasons = (Text("cannot be analysed: {reason}", reason=reason) for reason in refusals)
        found.differences += [(manifest.input, reason) for reason in reasons]
        return
    if attempt.differences:
        if attempt.build != manifest.build and not found.differences:
            found.foreign_build = f"{manifest.version[:40]}, {manifest.build[:40]}"
        found.differences += attempt.differences
        return
    if attempt.looks_differ:
        found.uncompared.append(
            Text("charts and cell formats (the last digits of results differ between computers)")
        )
    if attempt.build != this_build():
        found.release = RELEASES[attempt.build]
        found.notes.append(
            Text(
                "An earlier release made this package, so it was compared with what that release "
                "gives (lopa {version}).",
                version=found.release,
            )
        )
        found.corrections += [
            Text("The input is now refused: {reason}", reason=reason) for reason in refusals
        ]
        if present:
            _since_release(recipe.stem + RESULTS, attempt.fresh, present, found)
    elif present and present.assessment.questions:
        found.notes.append(provisional(len(present.assessment.questions)))


def _attempts(
    named: str,
    recipe: Recipe,
    present: Contents | None,
    packaged: dict[str, bytes],
    unread: Container[str],
) -> Iterator[_Attempt]:
    """With the build that the manifest names; if that cannot be run, with each of the others."""
    for build in sorted(_versions(), key=lambda build: build != named):
        if build == this_build():
            fresh = with_manifest(recipe, present) if present else None
        else:
            fresh = released_members(build, recipe)
        if fresh:
            comparison = Comparison()
            differences = list(member_differences(packaged, fresh, unread, comparison))
            yield _Attempt(build, fresh, differences, comparison.looks_differ)
            if build == named or not differences:
                return


def _since_release(
    results: str, released: dict[str, bytes], present: Contents, found: Verification
) -> None:
    was, now = parse_json(released[results]), parse_json(present.members[results])
    found.corrections += corrections(was, now)
    found.notes += changed_findings(was, now)
    headline = verdict(present.assessment).brief
    found.notes.append(Text("The verdict of this release: {headline}", headline=headline))
