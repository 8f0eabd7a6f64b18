"""Equity and rates together."""
