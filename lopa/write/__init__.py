"""Workbooks and other files that lopa writes."""
