"""Fits the Lee-Carter model to death probabilities by age and year."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_count, check_range
from gmxb.lives._soa import numbered_table
from gmxb.lives.lee_carter import LeeCarter

__all__ = ["LeeCarterFit", "death_probabilities_by_year", "fit_lee_carter"]

Method = Literal["svd", "sums"]


@dataclass(frozen=True, kw_only=True, eq=False)
class LeeCarterFit:
    """The `model`, its `index` k by year, and the share of the log rates' variance over time that it `explains`."""

    model: LeeCarter
    index: pd.Series
    explains: float


@checked
def death_probabilities_by_year(table_id: int) -> pd.DataFrame:
    """A Society of Actuaries table of q, with a row for each age and a column for each calendar year.

    Tables 1501 and 1502 are the Social Security Administration's for US men and women, from 1900 to 2007.
    """
    check_count("table_id", table_id)
    table = numbered_table(table_id)
    if not table.is_generational or len(table.blocks) != 1:
        raise ValueError(f"{table.name} does not hold one population's rates by age and calendar year")
    frame = pd.DataFrame.from_dict(table.blocks[0].cells, orient="index").sort_index().sort_index(axis=1)
    if frame.max(axis=None) > 1:
        raise ValueError(f"{table.name} holds numbers of survivors, not death probabilities")
    return frame.rename_axis(index="age", columns="year")


@checked
def fit_lee_carter(death_probabilities: pd.DataFrame, *, method: Method = "svd") -> LeeCarterFit:
    """Fit to q at consecutive ages (rows) and years (columns), with b summing to 1 and k to 0.

    a is the mean log force at each age. "svd" takes b and k by least squares, from the first singular vectors of the
    rest; "sums" takes k as the sum of the rest over ages, and b by regression on it. All ages count alike, and k is not
    refitted to numbers of deaths, which such tables lack. The random walk has the moments of k's yearly changes.

    Examples
    --------
    >>> fit = fit_lee_carter(death_probabilities_by_year(1501).loc[55:99, 1950:])
    >>> fit.model.year, fit.model.drift < 0
    (2007, True)
    """
    check_choice("method", method, get_args(Method))
    ages, years = death_probabilities.index, death_probabilities.columns
    for name, labels, least in (("rows must be ages", ages, 1), ("columns must be years", years, 3)):
        if len(labels) < least or not pd.api.types.is_integer_dtype(labels) or np.any(np.diff(labels) != 1):
            raise ValueError(f"the {name}: at least {least}, whole and consecutive; got {labels.tolist()[:8]}")
    logs = np.log(-np.log1p(-check_range("death_probabilities", death_probabilities.to_numpy(), above=0, below=1)))
    level = logs.mean(axis=1)
    rest = logs - level[:, None]
    if np.abs(index := rest.sum(axis=0)).max() < 1e-9:
        raise ValueError("mortality does not change over these years, so there is no index to fit")
    if method == "svd":
        left, sizes, right = np.linalg.svd(rest, full_matrices=False)
        index = sizes[0] * right[0] * left[:, 0].sum()
    sensitivity, changes = rest @ index / (index @ index), np.diff(index)
    volatility = float(changes.std(ddof=1))
    model = LeeCarter(
        first_age=int(ages[0]),
        level=tuple(level),
        sensitivity=tuple(sensitivity),
        year=int(years[-1]),
        index=float(index[-1]),
        drift=float(changes.mean()),
        volatility=volatility,
        drift_error=volatility / changes.size**0.5,
    )
    explains = 1 - np.sum((rest - np.outer(sensitivity, index)) ** 2) / np.sum(rest**2)
    return LeeCarterFit(model=model, index=pd.Series(index, index=years, name="index"), explains=float(explains))
