"""The Open-PSA Model Exchange Format."""

from lopa.formats.openpsa.reader import read_openpsa

__all__ = ["read_openpsa"]
