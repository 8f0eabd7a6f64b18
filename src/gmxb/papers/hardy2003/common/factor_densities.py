"""Densities of accumulation factors, in the form that the figures draw."""

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.markets.equity.accumulation import LognormalMixture


def factor_grid(law: LognormalMixture) -> Array:
    """Factors from zero to far into the right tail of `law`, closer together on the left."""
    return law.quantile(0.99) * np.linspace(0, 1, 121) ** 1.5


def exact_density(law: LognormalMixture, grid: Array, **labels: str) -> pd.DataFrame:
    """The density and distribution function on the grid."""
    return pd.DataFrame({**labels, "factor": grid, "density": law.pdf(grid), "below": law.cdf(grid)})


def sampled_density(factors: Array, grid: Array, **labels: str) -> pd.DataFrame:
    """The same from a sample, by central differences of its distribution function over two steps each way."""
    below = np.searchsorted(np.sort(factors), grid) / factors.size
    left, right = (np.clip(np.arange(grid.size) + reach, 0, grid.size - 1) for reach in (-2, 2))
    density = (below[right] - below[left]) / (grid[right] - grid[left])
    return pd.DataFrame({**labels, "factor": grid, "density": density, "below": below})
