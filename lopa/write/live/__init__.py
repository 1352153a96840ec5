"""Results that follow the user's edits, or say that they are out of date.

Every cell that the study may rest on is compared with a copy on a hidden sheet (`watch.py`,
`ledger.py`). A few plain numbers are allowed to change (`followed_numbers.py`), and the *live*
results are formulas over those (`row_formulas.py`, `working_sheet.py`). Any other change puts every
result out of date. A result that has no exact formula is *guarded*: it is a constant that shows
only while no cell has changed at all.
"""
