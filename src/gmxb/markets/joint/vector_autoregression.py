"""Several economic series projected together by a vector autoregression."""

from dataclasses import dataclass

import numpy as np

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_count
from gmxb._types import Array
from gmxb.markets.equity.returns import ReturnModel, frozen_array
from gmxb.numerics.draws import draw_normals

__all__ = ["VAR"]


@dataclass(frozen=True, kw_only=True, eq=False)
class VAR(ReturnModel):
    """x(t) = mu + sum over j of A[j] (x(t-1-j) - mu) + e(t), with e normal of the given `covariance`.

    `coefficients` holds A, of shape (lags, series, series). `recent` holds the last values before the start, oldest
    first, of shape (lags, series); if None they are mu. The series numbered `return_series` is the log return.
    """

    mu: Array
    coefficients: Array
    covariance: Array
    recent: Array | None = None
    return_series: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        series, lags = np.size(self.mu), max(len(np.atleast_1d(self.coefficients)), 1)
        shapes = {"mu": (series,), "coefficients": (lags, series, series), "covariance": (series, series)}
        for name, shape in (shapes | ({} if self.recent is None else {"recent": (lags, series)})).items():
            values = frozen_array(name, getattr(self, name))
            if values.shape != shape:
                raise ValueError(f"{name} must have shape {shape}, got {values.shape}")
            object.__setattr__(self, name, values)
        check_choice("return_series", self.return_series, range(series))
        if not np.allclose(self.covariance, self.covariance.T) or np.linalg.eigvalsh(self.covariance)[0] <= 0:
            raise ValueError(f"covariance must be symmetric and positive definite, got {self.covariance.tolist()}")
        companion = np.vstack([np.hstack(list(self.coefficients)), np.eye((lags - 1) * series, lags * series)])
        if (radius := np.abs(np.linalg.eigvals(companion)).max()) >= 1:
            raise ValueError(f"the coefficients have a root of size {radius:.4g}, so the series do not revert to mu")

    @checked
    def scenarios(self, *, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """Every series, of shape (series, paths, steps + 1), the start included."""
        check_count("steps", steps)
        check_count("paths", paths)
        lags, series, _ = self.coefficients.shape
        deviations = np.zeros((lags + steps, series, paths))
        if self.recent is not None:
            deviations[:lags] = (self.recent - self.mu)[..., None]
        deviations[lags:] = np.linalg.cholesky(self.covariance) @ draw_normals(rng, (steps, series, paths))
        for step in range(lags, lags + steps):
            for lag, matrix in enumerate(self.coefficients, start=1):
                deviations[step] += matrix @ deviations[step - lag]
        return np.moveaxis(deviations[lags - 1 :] + self.mu[:, None], 0, -1)

    def _draw(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        return self.scenarios(steps=steps, paths=paths, rng=rng)[self.return_series, :, 1:].T.copy()
