"""Income benefits and annuity options."""
