"""Jimenez Sanchez (2009), Variable Annuities: the GMxB guarantees and optimal GMWB surrender."""
