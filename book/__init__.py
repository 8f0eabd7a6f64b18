"""Builds the offline site from the notebooks, the docs, the results and the docstrings: `make book`."""
