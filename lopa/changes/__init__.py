"""Changes to a workbook's cells: tried in memory, or saved as a new revision."""
