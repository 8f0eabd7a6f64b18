"""Means and standard errors from running sums, so that memory does not grow with the paths."""

import numpy as np

from gmxb._types import Array
from gmxb.estimate import Estimate, sample_estimate
from gmxb.valuation.monte_carlo import SAMPLES_PER_CONTROL


class Moments:
    """The means and co-moments of `rows` quantities. Blocks are merged by their means, which keeps small variances."""

    def __init__(self, rows: int) -> None:
        self.count, self._mean, self._comoment = 0, np.zeros(rows), np.zeros((rows, rows))

    def add(self, block: Array) -> None:
        """Take in samples of shape (rows, paths)."""
        size, mean = block.shape[1], block.mean(axis=1)
        centred, move, total = block - mean[:, None], mean - self._mean, self.count + size
        self._comoment += centred @ centred.T + np.outer(move, move) * (self.count * size / total)
        self._mean += move * (size / total)
        self.count = total

    def estimates(self, *, controls: int = 0, round_off: float = 0.0) -> list[Estimate]:
        """Each row's mean, less its regression on the last `controls` rows, whose true means are zero.

        As in `mean_estimate`, a small sample does without them. So does a control whose spread is below `round_off`.
        """
        rows = self._mean.size - controls
        used = rows + np.flatnonzero(np.diag(self._comoment)[rows:] > self.count * round_off**2)
        used = used[: used.size * (self.count >= SAMPLES_PER_CONTROL * used.size)]
        cross = self._comoment[used, :rows]
        slopes = np.linalg.pinv(self._comoment[np.ix_(used, used)], rcond=1e-12) @ cross
        means = self._mean[:rows] - self._mean[used] @ slopes
        squares = np.diag(self._comoment)[:rows]
        left = squares - (slopes * cross).sum(axis=0)
        variances = np.where(left > 1e-12 * squares, left, 0) / (self.count - 1 - used.size)
        errors = np.sqrt(variances / self.count)
        return [sample_estimate(mean, error, size=self.count) for mean, error in zip(means, errors, strict=True)]
