"""Workbooks in format 1: a study written out, and the blank template."""

from lopa.write.template.book import blank_workbook, write_workbook

__all__ = ["blank_workbook", "write_workbook"]
