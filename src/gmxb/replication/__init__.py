"""Runs the studies, grades their results and writes the ledger."""
