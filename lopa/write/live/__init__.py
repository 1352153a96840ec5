"""Results that follow the user's edits, or say that they are out of date.

Every cell that the study may rest on is compared with a copy on a hidden sheet (`watch.py`,
`ledger.py`). A few plain numbers are allowed to change (`inputs.py`): the live results are formulas
over those (`working.py`). Any other change puts every result out of date. A result that has no
exact formula is guarded: it shows only while no cell has changed at all.
"""
