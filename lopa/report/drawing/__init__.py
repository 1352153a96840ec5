"""Diagrams and charts as SVG, laid out for the text area of a landscape A4 page."""
