"""Mathematics that several layers share, and that knows no market or contract."""
