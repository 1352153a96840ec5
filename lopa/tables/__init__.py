"""Each result table, defined once for the terminal, workbook, report, JSON and pandas."""
