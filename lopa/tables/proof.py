"""The proof of the reading."""

from lopa.tables.reading_tables import proof_text

__all__ = ["proof_text"]
