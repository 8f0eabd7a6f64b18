"""Models of interest rates: short rates and lattices."""
