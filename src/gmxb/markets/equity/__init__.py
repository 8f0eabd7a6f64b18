"""Models of one equity index."""
