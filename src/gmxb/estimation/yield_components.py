"""Principal components of the changes in a yield curve."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array

__all__ = ["PrincipalComponents", "principal_components"]


@dataclass(frozen=True, kw_only=True)
class PrincipalComponents:
    """Components numbered from 1, largest first: `loadings` by maturity and `scores` by date.

    An eigenvector's sign is arbitrary. Here each raises the shortest yield, so the first is a rise in rates and the
    second a flattening.
    """

    eigenvalues: Array
    loadings: pd.DataFrame
    scores: pd.DataFrame

    @property
    def cumulative_weights(self) -> Array:
        """The share of the variance that the first components explain."""
        return np.cumsum(self.eigenvalues) / self.eigenvalues.sum()

    def correlations(self, returns: pd.Series) -> pd.Series:
        """Each component's correlation with `returns`, over the dates that both have."""
        shared = self.scores.index.intersection(returns.index)
        if len(shared) < 3:
            raise ValueError(f"the returns share {len(shared)} dates with the yields, too few for a correlation")
        check_range("the standard deviation of the returns", np.std(returns[shared].to_numpy()), above=0)
        varying = self.scores.loc[shared, self.eigenvalues > 1e-12 * self.eigenvalues[0]]
        return varying.corrwith(returns[shared])


@checked
def principal_components(yields: pd.DataFrame, *, standardise: bool = True) -> PrincipalComponents:
    """Decompose the correlation matrix of the changes in `yields` (dates by maturities), or else their covariance."""
    check_range("yields", yields)
    if len(yields) < 4:
        raise ValueError(f"principal components need at least 4 dates, got {len(yields)}")
    changes = yields.sort_index(axis=1).diff().iloc[1:]
    changes = changes - changes.mean()
    if standardise:
        changes = changes / check_range("the standard deviation of each yield's changes", changes.std(), above=0)
    eigenvalues, vectors = np.linalg.eigh(changes.cov())
    vectors = vectors[:, ::-1] * np.where(vectors[0, ::-1] < 0, -1, 1)
    loadings = pd.DataFrame(vectors, index=changes.columns, columns=range(1, len(vectors) + 1))
    return PrincipalComponents(
        eigenvalues=np.maximum(eigenvalues[::-1], 0), loadings=loadings, scores=changes @ loadings
    )
