"""Open-PHA studies (.opha)."""

from lopa.formats.openpha.reader import read_openpha

__all__ = ["read_openpha"]
