"""The working of a row."""

from lopa.tables.bowtie_tables import row_working

__all__ = ["row_working"]
