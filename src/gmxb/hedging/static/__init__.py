"""Hedges that are bought once and held."""
