"""Editing the zip of an .xlsx file without losing anything in it."""
