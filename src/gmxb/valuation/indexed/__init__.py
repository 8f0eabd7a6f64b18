"""Equity-indexed annuities."""
