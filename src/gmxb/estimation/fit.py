"""What every fit returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from gmxb.estimate import Estimate

__all__ = ["Fit"]

Model = TypeVar("Model", covariant=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit(Generic[Model]):
    """A model fitted by maximum likelihood.

    Attributes
    ----------
    model : the fitted model, ready to simulate.
    parameters : the estimates by name: per period for a model of returns, and a year for one of the short rate.
    information : minus the Hessian of the log-likelihood, over the parameters that are neither held nor on a bound.
    held : parameters that the caller fixed. They do not count in `aic` or `sbc`.
    converged : whether the search ended at a maximum that is not degenerate.
    residuals : independent standard normals if the model is right; a column for each series if there are several.
    notes : what a reader of the estimates must know, such as why a standard error is NaN.
    """

    name: str
    model: Model
    observations: int
    log_likelihood: float
    parameters: dict[str, float]
    information: pd.DataFrame
    converged: bool
    residuals: pd.Series | pd.DataFrame
    held: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def parameter_count(self) -> int:
        """k, the number of estimated parameters."""
        return len(self.parameters) - len(self.held)

    @property
    def aic(self) -> float:
        """log-likelihood - k. Larger is better; multiply by -2 for the other common convention."""
        return self.log_likelihood - self.parameter_count

    @property
    def sbc(self) -> float:
        """log-likelihood - k log(n) / 2. Larger is better; multiply by -2 for the usual BIC."""
        return self.log_likelihood - self.parameter_count * math.log(self.observations) / 2

    @property
    def covariance(self) -> pd.DataFrame:
        """The estimates' large-sample covariance: the inverse of `information`."""
        matrix = self.information.to_numpy()
        units = np.outer(*[np.sqrt(np.diag(matrix))] * 2)
        return pd.DataFrame(np.linalg.inv(matrix / units) / units, self.information.index, self.information.columns)

    @property
    def std_errors(self) -> dict[str, float]:
        """By parameter; NaN where there is none, for the reason given in `notes`."""
        covariance = self.covariance
        return {
            name: math.sqrt(covariance.loc[name, name]) if name in covariance else math.nan for name in self.parameters
        }

    def delta_method(self, function: Callable[[dict[str, float]], float]) -> Estimate:
        """A function of the parameters, with its large-sample error. Parameters without an error count as known."""
        if self.information.empty:
            raise ValueError(f"the fit has no standard errors: {' '.join(self.notes)}")
        slopes = []
        for name in self.information:
            value, step = self.parameters[name], 1e-4 / math.sqrt(self.information.loc[name, name])
            up, down = (function(self.parameters | {name: value + move}) for move in (step, -step))
            slopes.append((up - down) / (2 * step))
        return Estimate(float(function(self.parameters)), math.sqrt(slopes @ self.covariance.to_numpy() @ slopes))

    def table(self) -> pd.DataFrame:
        """Each parameter's estimate and standard error."""
        return pd.DataFrame({"estimate": self.parameters, "std_error": self.std_errors}).rename_axis("parameter")

    def __str__(self) -> str:
        head = f"{self.name} on {self.observations} observations{'' if self.converged else ' (NOT converged)'}"
        scores = f"log-likelihood {self.log_likelihood:.2f}, AIC {self.aic:.2f}, SBC {self.sbc:.2f} (larger is better)"
        body = self.table().to_string(float_format="{:.3g}".format, na_rep="none", index_names=False)
        return "\n".join([head, scores, body, *self.notes])
