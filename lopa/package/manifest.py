"""The manifest: what a package holds, and all that is needed to make it again."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

import lopa
from lopa.resources import TEMPLATES, WORKSHEETS

FORMAT = 1
MANIFEST = "manifest.json"


class _ManifestPart(BaseModel):
    model_config = ConfigDict(frozen=True, strict=True, extra="forbid", allow_inf_nan=False)


class PackageSettings(_ManifestPart):
    """The options that the package was made with, and the study's settings then in force."""

    language: Literal["en", "ru"]
    mapping: str | None
    set: dict[str, float | str]
    pdf: bool
    study: dict[str, Any]


class Manifest(_ManifestPart):
    """`files` gives the SHA-256 of every other member."""

    format: int
    program: Literal["lopa"]
    version: str
    build: str
    input: str
    settings: PackageSettings
    files: dict[str, str]

    def render(self) -> bytes:
        return (json.dumps(self.model_dump(), ensure_ascii=False, indent=2) + "\n").encode()


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@cache
def this_build() -> str:
    """A hash of the program's code, catalogues and templates, the same wherever it is installed.

    Two builds with one version number may differ. With one hash, their reports are the same.
    """
    code = Path(lopa.__file__).parent
    files = {
        f"{label}/{path.relative_to(folder).as_posix()}": path
        for label, folder, suffixes in (
            ("lopa", code, (".py", ".toml")),
            ("templates", TEMPLATES, (".html", ".css", ".js")),
        )
        for path in folder.rglob("*")
        if path.suffix in suffixes and not path.name.startswith(".")
        if WORKSHEETS not in path.parents  # in a wheel they stand beside the code
    }
    digests = (
        f"{name} {sha256(_unix_lines(path.read_bytes()))}" for name, path in sorted(files.items())
    )
    return sha256("\n".join(digests).encode())[:16]


def _unix_lines(content: bytes) -> bytes:
    return content.replace(b"\r\n", b"\n")


def parse_json(content: bytes) -> Any:
    """Parse strictly: ValueError on a repeated key, on NaN, or on nesting that is too deep."""
    try:
        return json.loads(content, object_pairs_hook=_unique, parse_constant=_no_constant)
    except RecursionError:
        raise ValueError("nested too deeply") from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise ValueError("a key is doubled")
    return record


def _no_constant(name: str) -> None:
    raise ValueError(name)
