"""Splitting a very large report into pages that link to each other."""

import re
from typing import NamedTuple
from urllib.parse import quote

ONE_PAGE = 19_000_000
"""Characters up to which a report is one file: about 2,500 rows."""
EACH_PAGE = 5_000_000

# Users' text has its quotation marks escaped, so only markup can match these.
_ID = re.compile(r' id="([^"]+)"')
_LINK = re.compile(r'href="#([^"]+)"')


class Passage(NamedTuple):
    """A part of a section that is never split."""

    section: str
    html: str
    first: bool


def paginate(blocks: list[Passage]) -> list[list[Passage]]:
    """The blocks of each page."""
    if sum(len(block.html) for block in blocks) <= ONE_PAGE:
        return [blocks]
    pages: list[list[Passage]] = [[]]
    size = 0
    for block in blocks:
        if size > EACH_PAGE:
            pages.append([])
            size = 0
        pages[-1].append(block)
        size += len(block.html)
    return pages


def file_names(stem: str, count: int) -> list[str]:
    """The names of a report's pages.

    >>> file_names("site", 2)
    ['site.report.html', 'site.report.2.html']
    """
    return [f"{stem}.report.html", *(f"{stem}.report.{n}.html" for n in range(2, count + 1))]


def cross_link(pages: dict[str, str]) -> dict[str, str]:
    """The pages, with each link to another page's element naming that page."""
    if len(pages) == 1:
        return pages
    own = {name: _ID.findall(html) for name, html in pages.items()}
    homes: dict[str, str] = {}
    for name, ids in own.items():
        address = quote(name, errors="replace")
        homes |= {id_: f'href="{address}#{id_}"' for id_ in ids}
    linked = {}
    for name, html in pages.items():
        links = homes | {id_: f'href="#{id_}"' for id_ in own[name]}
        pieces = _LINK.split(html)
        pieces[1::2] = [links.get(id_, "") for id_ in pieces[1::2]]
        linked[name] = "".join(pieces)
    return linked
