"""Withdrawal benefits, by finite differences."""
