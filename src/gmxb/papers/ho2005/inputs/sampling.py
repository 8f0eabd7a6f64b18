"""The Linear Path Space of Ho, Lee and Choi (2005), section C.1, and our own sample sizes."""

from pydantic import Field

from gmxb.markets.rates.linear_path_space import LinearPathSpace
from gmxb.papers.inputs import Inputs, size


class Sampling(Inputs):
    """The paper keeps `paths` rate paths, and makes `draws` of the stock along each."""

    # In months. The last segment always ends at the contract's term.
    segment_ends: tuple[int, ...] = (12, 36, 60, 84)
    paths: int = Field(default=500, ge=50)
    draws: int = Field(default=100, ge=1)
    # Ours: reruns of the paper's whole calculation, and random lattice paths.
    replications: int = size(100, quick=25)
    simulated_paths: int = size(40_000, quick=4_000)

    def space(self, term: int) -> LinearPathSpace:
        """The path space for a contract of `term` years."""
        return LinearPathSpace(segment_ends=(*(end for end in self.segment_ends if end < 12 * term - 1), 12 * term))
