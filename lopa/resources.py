"""Folders that ship with the program: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DOCS = _ROOT / "docs"
TEMPLATES = _ROOT / "templates"
WORKSHEETS = _ROOT / "worksheets"
