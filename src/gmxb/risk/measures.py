"""The measures of a sample. They live lower down, since fits and hedges need them too."""

from gmxb.numerics.measures import cte, quantile, quantile_interval, root_mean_square, standard_deviation

__all__ = ["cte", "quantile", "quantile_interval", "root_mean_square", "standard_deviation"]
