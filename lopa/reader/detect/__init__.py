"""From a workbook's cells to its layout.

Evidence counts in this order: the user's mapping, the template's own headers, formulas, the
arithmetic of pasted values, and last the words, units and contents. `detector.py` runs the steps.
"""
