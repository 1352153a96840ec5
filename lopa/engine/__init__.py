"""Mathematics that knows no worksheet."""
