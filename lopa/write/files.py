"""Writing a set of files: all of them whole, or none."""

import errno
import os
import re
import sys
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from lopa.model.problems import InputError, Problem, refusal
from lopa.model.text import Text

_FORBIDDEN_ON_WINDOWS = re.compile(
    r'.*[<>:"|?*\x00-\x1f].*|.*[^.][. ]+|(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9]) *(\..*)?',
    re.IGNORECASE | re.DOTALL,
)
"""Windows refuses some of these names, and takes others for a device or a hidden stream."""
_ON_WINDOWS = sys.platform == "win32"
_LONGEST_WINDOWS_PATH = 259


def write_files(files: Mapping[Path, bytes], inputs: Iterable[Path] = ()) -> None:
    """Write the files, or raise InputError and leave the earlier ones as they were.

    No file may be one of `inputs`.
    """
    sources = [path for path in inputs if path.exists()]
    problems = [problem for path in files if (problem := _obstacle(path, sources))]
    if problems:
        raise InputError(problems)
    token = uuid.uuid4().hex[:8]
    fresh = {path: path.with_name(f".{token}-{n}.new") for n, path in enumerate(files)}
    earlier = {path: draft.with_suffix(".old") for path, draft in fresh.items()}
    begun: list[Path] = []
    path = Path()
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with fresh[path].open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        for path in files:
            begun.append(path)
            if path.exists():
                path.replace(earlier[path])
            fresh[path].replace(path)
    except BaseException as error:
        _restore(begun, fresh, earlier)
        if isinstance(error, OSError):
            raise refusal(None, _unwritable(path, error)) from error
        raise
    else:
        _remove(earlier.values())
    finally:
        _remove(fresh.values())


def _restore(begun: list[Path], fresh: Mapping[Path, Path], earlier: Mapping[Path, Path]) -> None:
    for path in begun:
        with suppress(OSError):
            if earlier[path].exists():
                earlier[path].replace(path)
            elif not fresh[path].exists():
                path.unlink()


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _obstacle(path: Path, inputs: list[Path]) -> Problem | None:
    if _ON_WINDOWS and _forbidden_on_windows(path):
        return Problem(None, _bad_name(path))
    try:
        if not path.exists():
            return None
        if any(path.samefile(source) for source in inputs):
            message = Text("{path} is the input, which is never changed; choose another name",
                           path=str(path))  # fmt: skip
            return Problem(None, message)
        path.open("r+b").close()  # on Windows this fails while Excel holds the file
        locks = (path.with_name(f"~${path.name}"), path.with_name(f".~lock.{path.name}#"))
        lock = next((lock for lock in locks if lock.exists()), None)
    except OSError as error:
        return Problem(None, _unwritable(path, error))
    if lock is None:
        return None
    message = Text(
        "{path} is open in Excel or LibreOffice; close it and run again "
        "(if it is not open, delete {lock})",
        path=str(path),
        lock=lock.name,
    )
    return Problem(None, message)


def _forbidden_on_windows(path: Path) -> bool:
    spelled = PureWindowsPath(path)
    names = spelled.parts[1:] if spelled.anchor else spelled.parts
    return any(map(_FORBIDDEN_ON_WINDOWS.fullmatch, names))


def _bad_name(path: Path) -> Text:
    return Text(
        '{path} is not a name that a file may have; leave out < > : " | ? *, a dot or space at '
        "the end, and names such as CON or NUL",
        path=str(path),
    )


def _unwritable(path: Path, error: OSError) -> Text:
    too_long = _ON_WINDOWS and len(str(path.absolute())) > _LONGEST_WINDOWS_PATH
    if isinstance(error, PermissionError):
        return Text(
            "{path} cannot be written; close it if it is open in Excel, or choose another folder",
            path=str(path),
        )
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        advice = Text("free some space or choose another place")
    elif error.errno == errno.ENAMETOOLONG or too_long:
        advice = Text("choose a shorter name or folder")
    elif error.errno in (errno.EINVAL, errno.EILSEQ):
        return _bad_name(path)
    else:
        advice = Text("choose another name or folder")
    return Text(
        "{path} cannot be written ({reason}); {advice}",
        path=str(path),
        reason=error.strerror or type(error).__name__,
        advice=advice,
    )
