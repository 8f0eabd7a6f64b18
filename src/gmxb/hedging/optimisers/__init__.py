"""The solvers behind static and semi-static hedges."""
