"""Findings that the engineer has accepted, with a written reason."""

from collections.abc import Iterable

from lopa.model.cells import Cell
from lopa.model.problems import Finding, finding_at
from lopa.model.study import Acceptance, Study
from lopa.model.text import Text, folded

_OF_A_VALUE = ("bpcs-credit", "operator-credit", "implausible")


def accept(findings: Iterable[Finding], study: Study) -> list[Finding]:
    """Mark the findings that are accepted, and add a warning for each acceptance that has no
    effect.

    An acceptance names a code, and a finding's subject or one of its cells. It may leave the
    subject out if only one finding has that code.
    """
    listed = list(findings)
    places = _places(listed) if study.acceptances else {}
    for acceptance in study.acceptances:
        code, cell = folded(acceptance.code), Cell.parse(acceptance.subject)
        subject = folded(acceptance.subject)
        matches = places.get((code, subject)) or places.get((code, folded(str(cell or "-"))), [])
        if not subject and len(places.get((code, None), ())) == 1:
            matches = places[code, None]
        reason = acceptance.reason.strip()
        if not (matches and reason):
            listed.append(_unused(acceptance, bool(matches)))
            continue
        signed = f"{reason} ({acceptance.by})" if acceptance.by else reason
        for place in matches:
            if not is_of_a_what_if(listed[place], study):
                listed[place] = listed[place].replace(accepted=signed)
    return listed


def is_of_a_what_if(finding: Finding, study: Study) -> bool:
    """Whether a finding objects to a PFD that a what-if has set. An acceptance was written for
    the file's own value, and does not cover that."""
    names = (name for key in study.what_if for name in (key, key.rpartition("/")[2]))
    cells = map(str, (finding.cell, *finding.other_cells))
    changed = finding.subject in names or any(cell in study.what_if for cell in cells)
    return finding.code in _OF_A_VALUE and changed


def _places(findings: list[Finding]) -> dict[tuple[str, str | None], list[int]]:
    """The places of the findings in the list, by code and subject and by code and cell. Under a
    code and None are all the findings with that code."""
    places: dict[tuple[str, str | None], list[int]] = {}
    for place, finding in enumerate(findings):
        names = [finding.subject, *(str(c) for c in (finding.cell, *finding.other_cells) if c)]
        for name in (None, *set(map(folded, names))):
            places.setdefault((finding.code, name), []).append(place)
    return places


def _unused(acceptance: Acceptance, matches: bool) -> Finding:
    message = Text(
        'No {code} finding concerns "{subject}", so this acceptance has no effect. Delete it, or '
        "copy the code and the subject from the list of findings",
        code=acceptance.code,
        subject=acceptance.subject,
    )
    if matches:
        message = Text("An acceptance with no reason has no effect. Write why it is acceptable")
    return finding_at(
        "unused-acceptance", "warning", [acceptance.cell], message, acceptance.subject
    )
