"""Sizes past which an input is refused. Each is far above real use; see docs/limits.md."""

FILE_BYTES = 100 * 2**20
UNPACKED_BYTES = 500 * 2**20
MARKUP_NODES = 2_000_000
"""XML tags and attributes in one part of a workbook, besides its cells."""
SHEETS = 5_000
ROWS = 200_000
"""Rows that hold something, in one sheet."""
CELLS = 4_000_000
"""Cells that hold something, in one file."""
CELL_CHARACTERS = 32_767
TREE_DEPTH = 50_000
"""Gates from the top of a fault tree to its deepest event."""
AVERAGING_POINTS = 250_000
"""Times at which a tree of tested components is evaluated for its average."""
COMMON_CAUSE_EVENTS = 5_000
"""Events that one common-cause group makes."""
MARKOV_STATES = 500_000
"""States of one dynamic module."""
MARKOV_PARTS = 500
"""Gates and events of one dynamic module."""
COLUMNS = 1_000
"""Columns that hold something, in one table of LOPA rows."""
