"""From a workbook to its study: cells, shapes, a layout, and the study built from it."""
