"""Replacement parts, where the work ran something other than it states."""
