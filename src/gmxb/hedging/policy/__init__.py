"""Static and semi-static hedges of any policy, in any market of one index."""
