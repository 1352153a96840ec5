"""The page numbers of the printed contents."""

import re
from collections.abc import Iterator, Mapping

_PLACE = re.compile(r'(<span class="page" data-page="([^"]+)">)</span>')
_BRANCH = re.compile(rb"\n(\d+) 0 obj\n<</Type /Pages\n/Count \d+\n/Kids \[([^\]]*)\](\n/Parent)?")
_REFERENCE = re.compile(rb"(\d+) 0 R")
_DESTINATION = re.compile(rb"/([\w-]{1,40}) \[(\d+) 0 R /XYZ")


def pages_of(pdf: bytes) -> dict[str, int]:
    """The page of each id that a link leads to, in a PDF as Chromium writes it; else nothing."""
    branches = _BRANCH.findall(pdf)
    children = {number: _REFERENCE.findall(kids) for number, kids, _ in branches}

    def leaves(node: bytes) -> Iterator[bytes]:
        if node not in children:
            yield node
        for child in children.get(node, ()):
            yield from leaves(child)

    pages = [page for number, _, parent in branches if not parent for page in leaves(number)]
    places = {page: place for place, page in enumerate(pages, 1)}
    return {
        name.decode(): places[page] for name, page in _DESTINATION.findall(pdf) if page in places
    }


def numbered(html: str, pages: Mapping[str, int]) -> str:
    """The report with these numbers in its contents. A blank keeps the room of one not known."""
    return _PLACE.sub(lambda found: f"{found[1]}{pages.get(found[2], '&nbsp;')}</span>", html)
