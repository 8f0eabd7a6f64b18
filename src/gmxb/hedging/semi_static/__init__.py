"""Hedges that are optimised afresh on fixed dates."""
