"""The report's Jinja templates, and its one script and one style sheet."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from lopa.language import language
from lopa.report.drawing.svg import drawing_style
from lopa.report.markup import anchor, selectable, visible
from lopa.resources import TEMPLATES
from lopa.tables.question_table import choice_text
from lopa.tables.table import standing
from lopa.tables.verdict import HOW_TO_ANSWER
from lopa.version import __version__

_FOLDER = TEMPLATES / "report"


@cache
def views_style() -> str:
    """The style sheet of the views and drawings. It touches nothing outside them."""
    return (_FOLDER / "views.css").read_text(encoding="utf-8") + drawing_style()


@cache
def inline_sources() -> dict[str, str]:
    """The `script` and the `style` of every page, exactly as they stand in it."""
    return {
        "script": (_FOLDER / "report.js").read_text(encoding="utf-8"),
        "style": (_FOLDER / "report.css").read_text(encoding="utf-8") + views_style(),
    }


def content_policy() -> str:
    """A content security policy that allows those two, and nothing else."""
    allowed = [
        f"{kind}-src 'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
        for kind, source in inline_sources().items()
    ]
    return "; ".join(["default-src 'none'", *allowed, "img-src data:", "base-uri 'none'"])


@cache
def environment(code: str) -> Environment:
    """Templates in one language. They show any value as that language does, and escape it."""
    speak = language(code)

    def shown(value: Any) -> str:
        if isinstance(value, Markup):
            return value
        return "" if value is None else visible(value if isinstance(value, str) else speak(value))

    found = Environment(
        loader=FileSystemLoader(_FOLDER),
        autoescape=True,
        finalize=shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        optimized=False,
    )
    found.globals.update(_=speak.translate, language=speak, anchor=anchor, version=__version__)
    found.globals.update(choice_text=choice_text, how_to_answer=HOW_TO_ANSWER, standing=standing)
    found.globals.update(selectable=selectable)
    return found


@cache
def macros(name: str, code: str) -> Any:
    """The macros of a template, as attributes."""
    return environment(code).get_template(f"{name}.html").module
