"""Opening and altering packages with the standard library alone."""

import hashlib
import io
import json
import warnings
import zipfile

from lopa.package.checking import verify_package


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members, method=zipfile.ZIP_STORED):
    """A zip of a dict, or of pairs in which a name may repeat."""
    stream = io.BytesIO()
    with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items() if isinstance(members, dict) else members:
            archive.writestr(name, content)
    return stream.getvalue()


def resealed(members, **changes):
    """The members under a manifest that was rewritten to match them."""
    manifest = json.loads(members["manifest.json"]) | changes
    manifest["files"] = {
        name: hashlib.sha256(content).hexdigest()
        for name, content in members.items()
        if name != "manifest.json"
    }
    return members | {"manifest.json": json.dumps(manifest).encode()}


def replaced(content, old, new):
    assert old in content
    return content.replace(old, new)


def differences(members):
    """What verification says, by member."""
    found = {}
    for name, message in verify_package(zipped(members)).differences:
        found[name] = f"{found.get(name, '')}{message}\n"
    return found
