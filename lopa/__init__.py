"""Layer of protection analysis: from a worksheet to SIL targets.

The names in `__all__` are the public API; the modules below this one are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lopa.version import __version__

if TYPE_CHECKING:
    from lopa.api import Results, analyze, read
    from lopa.model.problems import InputError
    from lopa.model.study import Study

__all__ = ["InputError", "Results", "Study", "__version__", "analyze", "read"]

_HOMES = {"InputError": "lopa.model.problems", "Study": "lopa.model.study"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'lopa' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "lopa.api")), name)


def __dir__() -> list[str]:
    return __all__
