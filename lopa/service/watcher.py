"""Noticing that a file was saved.

Excel writes a temporary file, renames the workbook away and renames the new one into its place,
and keeps a lock file beside it. So only the file's own name is looked at, and by polling, which
also works on network drives. The file is opened as seldom as possible, since on Windows an open
file cannot be renamed.
"""

import time
from collections.abc import Callable
from pathlib import Path

from lopa.model.limits import FILE_BYTES
from lopa.model.problems import refusal
from lopa.model.text import Text

SETTLE_SECONDS = 0.25
"""A file that has not changed for this long is taken as written."""
PATIENCE_SECONDS = 3.0
"""A file may be missing or locked for this long in the course of a save. It is also longer than
the coarsest time stamps (2 s), within which a second save may look like the first."""

_Stamp = tuple[int, int, int] | None


class Watcher:
    """Looks at one file each time it is asked."""

    def __init__(self, path: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self.path = path
        self._clock = clock
        self._stamp = self._look()
        self._since = clock()
        self._read = self._confirmed = False

    def poll(self) -> bytes | None:
        """The content, when it may be new; InputError once the file has stayed out of reach."""
        if self.moved():
            return None
        quiet = self._clock() - self._since
        if self._confirmed or quiet < (PATIENCE_SECONDS if self._read else SETTLE_SECONDS):
            return None
        try:
            with self.path.open("rb") as stream:
                content = stream.read(FILE_BYTES + 1)  # the reader refuses a larger one
        except OSError:
            if quiet < PATIENCE_SECONDS:
                return None
            message = Text(
                "{file} is missing or locked; save it again under the same name",
                file=self.path.name,
            )
            raise refusal(None, message) from None
        if self.moved():
            return None
        self._read, self._confirmed = True, quiet >= PATIENCE_SECONDS
        return content

    def moved(self) -> bool:
        """Whether the file has changed since the last look."""
        stamp = self._look()
        if stamp == self._stamp:
            return False
        self._stamp, self._since = stamp, self._clock()
        self._read = self._confirmed = False
        return True

    def _look(self) -> _Stamp:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size, status.st_ino
