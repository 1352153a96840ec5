"""What is wrong with an input (it is refused) and what is doubtful (a finding)."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from lopa.model.cells import Cell, Frozen
from lopa.model.text import Text

Severity = Literal["note", "warning", "violation"]


class Problem(NamedTuple):
    """One reason to refuse an input. The message reads "what is wrong; how to mend it"."""

    cell: Cell | None
    message: Text

    def line(self, file: str) -> Text:
        """The problem as `file: Sheet!C7: message`."""
        line = self.message
        for place in (self.cell, file):
            if place:
                line = Text("{place}: {message}", place=place, message=line)
        return line


class InputError(ValueError):
    """The input cannot be used. `problems` holds every reason that was found.

    `language` is the input's own, where enough of it was read to tell.
    """

    def __init__(self, problems: Iterable[Problem], file: str = "", language: str = "") -> None:
        super().__init__()
        self.problems = tuple(dict.fromkeys(problems))
        self.file = file
        self.language = language

    def __str__(self) -> str:
        return "\n".join(str(problem.line(self.file)) for problem in self.problems)

    def __repr__(self) -> str:
        return f"InputError({str(self)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems, self.file, self.language)


def refusal(cell: Cell | None, message: Text) -> InputError:
    """An InputError with one problem."""
    return InputError([Problem(cell, message)])


class Finding(Frozen, frozen=True, kw_only=True):
    """Something assumed or doubtful. The message gives the reason and the remedy."""

    code: str
    severity: Severity
    cell: Cell | None
    message: Text
    subject: str = ""
    """The tag or name concerned. It identifies the finding when rows move."""
    other_cells: tuple[Cell, ...] = ()
    """Further cells with the same cause, which raise no finding of their own."""
    accepted: str | None = None
    """The engineer's written reason for accepting it."""


def finding_at(
    code: str, severity: Severity, cells: Iterable[Cell | None], message: Text, subject: str = ""
) -> Finding:
    """One finding for all these cells. It stands at the first, if there is one."""
    found = tuple(cell for cell in dict.fromkeys(cells) if cell)
    return Finding(
        code=code,
        severity=severity,
        cell=found[0] if found else None,
        message=message,
        subject=subject,
        other_cells=found[1:],
    )
