"""From a layout and its cells to a study, with no guessing."""
