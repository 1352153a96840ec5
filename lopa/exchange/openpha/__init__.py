"""Open-PHA studies (.opha)."""

from lopa.exchange.openpha.reader import read_openpha

__all__ = ["read_openpha"]
