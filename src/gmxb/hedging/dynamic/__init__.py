"""Delta hedges."""
