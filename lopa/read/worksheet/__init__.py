"""LOPA rows from a sheet in any layout: headers to roles, lines to rows."""
