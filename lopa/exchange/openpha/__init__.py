"""Open-PHA studies (.opha)."""

from lopa.exchange.openpha.openpha_reader import read_openpha

__all__ = ["read_openpha"]
