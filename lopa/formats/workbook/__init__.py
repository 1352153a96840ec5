"""Workbooks: cells, values, headers and filling."""
