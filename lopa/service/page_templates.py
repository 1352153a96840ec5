"""The service's templates."""

from functools import cache

import jinja2

from lopa.language import language
from lopa.model.text import some
from lopa.resources import TEMPLATES
from lopa.version import __version__

FOLDER = TEMPLATES / "service"


def render(template: str, code: str, /, **context: object) -> str:
    """A template in the language with this code."""
    return _environment(code).get_template(template).render(context)


@cache
def _environment(code: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    say = language(code)
    environment.globals.update(_=say.translate, say=say, some=some, version=__version__)
    return environment
