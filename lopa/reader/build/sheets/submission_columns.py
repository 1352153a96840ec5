"""These forms have moved to `columns.py`."""

from lopa.reader.build.sheets.columns import ACTIONS, EXPOSURE, SRS

__all__ = ["ACTIONS", "EXPOSURE", "SRS"]
