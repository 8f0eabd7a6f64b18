"""Fits the volatility functions of a Ho-Lee lattice to quoted swaptions (Ho, Lee and Choi 2005, appendix A)."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult, least_squares
from scipy.special import ndtri

from gmxb._arguments import checked
from gmxb._checks import check_count, check_range
from gmxb._types import Array
from gmxb.markets.rates.ho_lee import HoLeeLattice

__all__ = ["LatticeCalibration", "calibrate_lattice", "swaption_volatilities"]


@dataclass(frozen=True, kw_only=True, eq=False)
class LatticeCalibration:
    """The fitted `lattice`, with the `quoted` Black volatilities and its own, by expiry and tenor."""

    lattice: HoLeeLattice
    quoted: pd.DataFrame
    fitted: pd.DataFrame
    converged: bool

    @property
    def rms_error(self) -> float:
        """The root mean square of the fitted less the quoted volatilities."""
        return float(np.sqrt(np.nanmean((self.fitted - self.quoted).to_numpy() ** 2)))


@checked
def swaption_volatilities(
    lattice: HoLeeLattice, *, expiries: Sequence[float], tenors: Sequence[float], payments_per_year: int = 2
) -> pd.DataFrame:
    """The Black volatilities of the lattice's at-the-money swaptions: a row for each expiry, a column for each tenor.

    Both are in years. A cell is NaN where no Black volatility gives the price, as when the swap rate is not positive.
    """
    check_count("payments_per_year", payments_per_year)
    starts, lengths = check_range("expiries", expiries, above=0), check_range("tenors", tenors, above=0)
    counts = np.rint(lengths * payments_per_year).astype(int)
    if not np.allclose(counts, lengths * payments_per_year):
        raise ValueError(f"tenors must hold whole numbers of payments, {payments_per_year} a year, got {lengths}")
    if (last := starts.max() + lengths.max()) > lattice.horizon + 1e-9:
        raise ValueError(f"the last swap ends at year {last:g}, beyond the lattice's horizon {lattice.horizon:g}")
    rows = []
    for expiry in starts:
        dates = expiry + np.arange(1, counts.max() + 1) / payments_per_year
        (first, second), prices = lattice.bond_factors(dates, time=expiry), lattice.state_prices(expiry)
        floating = 1 - first[counts - 1, :, None] * second[counts - 1, None]
        fixed = np.array([first[:count].T @ second[:count] for count in counts])
        floating_today, fixed_today = (np.sum(prices * leg, axis=(1, 2)) for leg in (floating, fixed))
        payoffs = np.maximum(floating - (floating_today / fixed_today)[:, None, None] * fixed, 0)
        # At the money, Black's price is the floating leg times 2 N(deviation / 2) - 1.
        shares = np.sum(prices * payoffs, axis=(1, 2)) / np.where(floating_today > 0, floating_today, np.nan)
        rows.append(2 * ndtri((1 + np.where(shares < 1, shares, np.nan)) / 2) / np.sqrt(expiry))
    return pd.DataFrame(rows, index=pd.Index(expiries, name="expiry"), columns=pd.Index(tenors, name="tenor"))


@checked
def calibrate_lattice(start: HoLeeLattice, quotes: pd.DataFrame, *, payments_per_year: int = 2) -> LatticeCalibration:
    """The volatility functions that come closest to at-the-money swaptions, by least squares in Black volatility.

    Parameters
    ----------
    start : gives the curve, the threshold and the first guess. A parameter that is zero in it stays zero, which is how
        to choose the form of each factor's function. The search is local.
    quotes : decimals, with expiries as the index and tenors as the columns, in years. NaN marks an absent quote.
    """
    quoted = ~np.isnan(table := quotes.to_numpy(dtype=float))
    targets = check_range("quotes (Black volatilities, as decimals)", table[quoted], above=0, at_most=5)
    first = [asdict(volatility) for volatility in start.volatilities]
    free = [(factor, name) for factor in (0, 1) for name, value in first[factor].items() if value]
    if not free:
        raise ValueError("every volatility parameter of start is zero, so there is nothing to fit")
    if targets.size < len(free):
        raise ValueError(f"fitting {len(free)} parameters needs at least as many quotes, got {targets.size}")

    def lattice(parameters: Array) -> HoLeeLattice:
        factors = list(start.volatilities)
        for (factor, name), value in zip(free, parameters.tolist(), strict=True):
            factors[factor] = replace(factors[factor], **{name: value})
        return replace(start, volatilities=(factors[0], factors[1]))

    def surface(model: HoLeeLattice) -> pd.DataFrame:
        return swaption_volatilities(
            model, expiries=list(quotes.index), tenors=list(quotes.columns), payments_per_year=payments_per_year
        )

    if (unpriced := np.argwhere(quoted & surface(start).isna().to_numpy())).size:
        raise ValueError(
            f"start gives no Black volatility at expiry {quotes.index[unpriced[0, 0]]:g} and tenor "
            f"{quotes.columns[unpriced[0, 1]]:g}: the swap rate is not positive, or too low for its volatility"
        )

    def search(guess: Array) -> OptimizeResult:
        # Prices have a small kink wherever a node crosses the strike, so a wide step gives the better slope.
        return least_squares(
            lambda parameters: surface(lattice(parameters)).to_numpy()[quoted] - targets,
            guess,
            bounds=(0, np.inf),
            x_scale="jac",
            diff_step=1e-3,
            ftol=1e-5,
        )

    guess = np.array([first[factor][name] for factor, name in free])
    found = search(guess)
    # Variances add, so a factor that has shrunk to nothing has no slope to come back by. Try it again as the main one.
    for factor in (0, 1):
        sizes = np.array([each == factor and name != "decay" for each, name in free])
        if sizes.any() and found.x[sizes].max() < 1e-3:
            others = np.array([name != "decay" for _, name in free]) & ~sizes
            again = search(guess * np.select([sizes, others], [targets.min() / guess[sizes].max(), 0.5], 1))
            found = min(found, again, key=lambda result: result.cost)
    best = lattice(found.x)
    return LatticeCalibration(lattice=best, quoted=quotes, fitted=surface(best), converged=bool(found.success))
