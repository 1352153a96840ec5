"""The ways in which scenarios lie on a sheet. Each module turns one of them into a table."""
