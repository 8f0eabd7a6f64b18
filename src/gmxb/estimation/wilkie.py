"""Fits the Wilkie cascade to annual series, one stage at a time."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from scipy.optimize import least_squares

from gmxb._arguments import checked
from gmxb._checks import check_choice, check_range
from gmxb._types import Array
from gmxb.estimation._likelihood import normal_log_likelihood, observed_information, recursion
from gmxb.estimation.fit import Fit
from gmxb.markets.joint.wilkie import Wilkie, WilkieState

__all__ = ["WILKIE_COLUMNS", "fit_wilkie"]

WILKIE_COLUMNS = ("cpi", "dividend_yield", "dividend_index", "long_yield")
_LEAST_YEARS = 20
_LEAST_REAL_YIELD = 1e-5
_ANY, _AR = (-np.inf, np.inf), (-0.999, 0.999)
# Each parameter's limits, and then the values from which searches start.
_RANGES: dict[str, tuple[tuple[float, float], tuple[float, ...]]] = {
    **{"mu_q": (_ANY, (0.03,)), "a_q": (_AR, (0.5,))},
    **{"w_y": (_ANY, (0.5,)), "a_y": (_AR, (0.5,)), "mu_y": ((1e-3, 0.5), (0.04,))},
    **{"w_d": ((0, 1), (0.5,)), "d_d": ((0, 1), (0.1, 0.6)), "mu_d": (_ANY, (0.01,)), "d_y": (_ANY, (-0.1,))},
    **{"b_d": (_AR, (0.3,)), "d_c": ((0, 1), (0.005, 0.05, 0.2)), "a_c": (_AR, (0.8,)), "mu_c": ((1e-3, 0.5), (0.03,))},
    **{"y_c": (_ANY, (0.1,)), "cm0": ((-0.05, 0.25), (0.0, 0.02))},
    **{"mu_b": (_ANY, (0.2,)), "a_b": (_AR, (0.5,)), "b_c": (_ANY, (0.1,))},
}
Values = Mapping[str, float]


@checked
def fit_wilkie(series: pd.DataFrame, *, held: Values | None = None, start_at_end: bool = False) -> Fit[Wilkie]:
    """Fit the cascade by conditional maximum likelihood; parameters named in `held` keep the values given.

    `series` has a row a year, and the columns `cpi`, `dividend_yield`, `dividend_index`, `long_yield` and perhaps
    `short_rate`, which may begin later than the rest. Yields are decimals. The first two years start the lags.
    With `start_at_end` the model simulates on from the last year, instead of from the neutral state.

    Each stage takes the shocks of those above it as known, so its standard errors leave out their error. The weight
    w_d is kept within [0, 1]. One more parameter, `cm0`, is the inflation that the long yield expects in the first
    year. The likelihood is that of inflation, the long yield, and the logs of the other three series.
    """
    held = dict(held or {})
    for name, value in held.items():
        check_choice("a held parameter", name, tuple(_RANGES))
        check_range(name, value, at_least=_RANGES[name][0][0], at_most=_RANGES[name][0][1])
    cpi, dividend_yield, dividends, long_yield = _columns(series)
    q, growth, log_yield, c = (
        np.diff(np.log(cpi)),
        np.diff(np.log(dividends)),
        np.log(dividend_yield[1:]),
        long_yield[1:],
    )
    cascade = _Cascade(held)

    def yn(p: Values) -> Array:
        return log_yield - p["w_y"] * q - math.log(p["mu_y"])

    def dm(p: Values) -> Array:
        return _smoothed(q, p["d_d"], p["mu_q"])

    def real_yield(p: Values) -> Array:
        return np.maximum(c - _smoothed(q, p["d_c"], p["cm0"]), _LEAST_REAL_YIELD)

    def dividend_shocks(p: Values) -> Array:
        expected = (p["w_d"] * dm(p) + (1 - p["w_d"]) * q + p["mu_d"])[1:] + p["d_y"] * np.r_[0, e_y[:-1]]
        return recursion(-p["b_d"], growth[1:] - expected)

    def yield_shocks(p: Values) -> Array:
        # The first real yield counts too, at its long-run variance: otherwise cm0 could drive it to zero unchecked.
        cn = np.log(real_yield(p) / p["mu_c"])
        return np.r_[math.sqrt(1 - p["a_c"] ** 2) * cn[0], _innovations(cn, p["a_c"]) - p["y_c"] * e_y]

    def yield_slopes(p: Values) -> Array:
        return np.log(real_yield(p)) - np.r_[math.log(1 - p["a_c"] ** 2) / 2, np.zeros(e_y.size)]

    cascade.add("inflation", "sigma_q", ("mu_q", "a_q"), lambda p: _innovations(q - p["mu_q"], p["a_q"]))
    e_y = cascade.add("dividend_yield", "sigma_y", ("w_y", "a_y", "mu_y"), lambda p: _innovations(yn(p), p["a_y"]))
    e_d = cascade.add("dividend_growth", "sigma_d", ("w_d", "d_d", "mu_d", "d_y", "b_d"), dividend_shocks)
    e_c = cascade.add(
        "long_yield",
        "sigma_c",
        ("d_c", "a_c", "mu_c", "y_c", "cm0"),
        yield_shocks,
        log_slopes=yield_slopes,
        # The likelihood is unbounded as a real yield nears zero, so only a maximum away from there counts.
        degenerate=lambda p: bool(real_yield(p).min() <= _LEAST_REAL_YIELD),
    )
    real = real_yield(cascade.values)
    if real.min() <= _LEAST_REAL_YIELD:
        year = series.index[1 + real.argmin()]
        raise ValueError(
            f"the long yield at {year} is below expected inflation, "
            "which the model forbids; hold d_c and cm0 at lower values"
        )
    bd = np.zeros(1)
    if "short_rate" in series and series["short_rate"].notna().any():
        short = _short_rates(series["short_rate"].iloc[1:])
        bd = np.log(c[-short.size :] / short)
        cascade.add(
            "short_rate",
            "sigma_b",
            ("mu_b", "a_b", "b_c"),
            lambda p: _innovations(bd - p["mu_b"], p["a_b"]) - p["b_c"] * e_c[1 - bd.size :],
        )

    p = cascade.values
    model = Wilkie.from_parameters({name: value for name, value in p.items() if name != "cm0"})
    if start_at_end:
        last = {"inflation": q, "dm": dm(p), "cm": c - real, "yn": yn(p), "cn": np.log(real / p["mu_c"]), "bd": bd}
        last |= {"e_y": e_y, "e_d": e_d}
        model = replace(model, start=WilkieState(**{name: float(values[-1]) for name, values in last.items()}))
    labels = [name for block in cascade.information for name in block]
    blocks = [block.to_numpy() for block in cascade.information if not block.empty]
    return Fit(
        name="wilkie",
        model=model,
        observations=q.size - 1,
        log_likelihood=cascade.log_likelihood,
        parameters=p,
        information=pd.DataFrame(block_diag(*blocks), labels, labels),
        converged=cascade.converged,
        residuals=pd.DataFrame({name: pd.Series(z, series.index[-z.size :]) for name, z in cascade.scores.items()}),
        held=tuple(name for name in held if name in p),
        notes=tuple(cascade.notes),
    )


@dataclass
class _Cascade:
    """The stages fitted so far."""

    held: Values
    values: dict[str, float] = field(default_factory=dict)
    scores: dict[str, Array] = field(default_factory=dict)
    information: list[pd.DataFrame] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    log_likelihood: float = 0.0
    converged: bool = True

    def add(
        self,
        stage: str,
        sigma_name: str,
        names: tuple[str, ...],
        shocks: Callable[[Values], Array],
        log_slopes: Callable[[Values], Array] = lambda _: np.zeros(1),
        degenerate: Callable[[Values], bool] = lambda _: False,
    ) -> Array:
        """Fit a stage and return its shocks. `log_slopes` is log d(observation) / d(shock), unless that is constant."""
        free = [name for name in names if name not in self.held]

        def named(point: Array) -> dict[str, float]:
            return {**self.values, **self.held, **dict(zip(free, map(float, point), strict=True))}

        def weighted(point: Array) -> Array:
            # With sigma at its maximum, the slopes' geometric mean turns the likelihood into least squares.
            return shocks(named(point)) * math.exp(log_slopes(named(point)).mean())

        def log_likelihood(point: Array) -> float:
            p = named(point[:-1])
            return normal_log_likelihood(shocks(p), point[-1] ** 2) - float(log_slopes(p).sum())

        best, lower, upper = np.zeros(0), *np.reshape([_RANGES[name][0] for name in free], (-1, 2)).T
        if free:
            starts = product(*(_RANGES[name][1] for name in free))
            options = {"bounds": (lower, upper), "x_scale": "jac", "ftol": 1e-13, "xtol": 1e-13, "gtol": 1e-14}
            searches = [least_squares(weighted, start, max_nfev=400, **options) for start in starts]
            found = min(searches, key=lambda result: (degenerate(named(result.x)), result.cost))
            best, self.converged = found.x, self.converged and bool(found.success)
        errors = shocks(named(best))
        if (sigma := math.sqrt(np.mean(errors**2))) < 1e-8:
            raise ValueError(f"the series behind {stage} has no random variation, so its likelihood has no maximum")
        reached = np.minimum(best - lower, upper - best) < 1e-4
        information, notes = observed_information(
            log_likelihood,
            np.r_[best, sigma],
            [*free, sigma_name],
            steps=2e-5,
            on_bound=[name for name, at_limit in zip(free, reached, strict=True) if at_limit],
        )
        notes += tuple(f"Held, not estimated: {name}." for name in names if name in self.held)
        self.log_likelihood += log_likelihood(np.r_[best, sigma])
        self.values |= {name: float(named(best)[name]) for name in names} | {sigma_name: sigma}
        self.scores[stage] = errors / sigma
        self.information.append(information)
        self.notes += notes
        return errors


def _innovations(deviations: Array, a: float) -> Array:
    return deviations[1:] - a * deviations[:-1]


def _smoothed(inflation: Array, weight: float, first: float) -> Array:
    return recursion(1 - weight, np.r_[(1 - weight) * first, np.zeros(inflation.size - 1)] + weight * inflation)


def _columns(series: pd.DataFrame) -> list[Array]:
    if absent := [name for name in WILKIE_COLUMNS if name not in getattr(series, "columns", ())]:
        raise ValueError(f"the Wilkie model needs a table of annual series, but these are absent: {', '.join(absent)}")
    if len(series) < _LEAST_YEARS:
        raise ValueError(f"the Wilkie model needs at least {_LEAST_YEARS} years, got {len(series)}")
    if isinstance(series.index, pd.DatetimeIndex) and (skips := np.flatnonzero(np.diff(series.index.year) != 1)).size:
        before, after = series.index[skips[0] : skips[0] + 2]
        raise ValueError(f"the Wilkie model needs one row a year, but {after:%Y-%m-%d} follows {before:%Y-%m-%d}")
    return [
        check_range(f"{name} (a decimal)", series[name], above=0, below=0.5)
        if name.endswith("yield")
        else check_range(name, series[name], above=0)
        for name in WILKIE_COLUMNS
    ]


def _short_rates(column: pd.Series) -> Array:
    known = column.iloc[int(column.notna().to_numpy().argmax()) :]
    if len(known) < _LEAST_YEARS - 1:
        raise ValueError(f"short_rate needs at least {_LEAST_YEARS - 1} years, got {len(known)}; or leave it out")
    return check_range("short_rate (a decimal)", known, above=0, below=0.5)
