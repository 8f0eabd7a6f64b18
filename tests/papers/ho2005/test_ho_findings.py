import numpy as np
import pytest

from gmxb.data.frozen import sp500_month_ends, treasury_curves
from gmxb.data.readers import read_yield_history
from gmxb.estimation.yield_components import principal_components
from gmxb.markets.black import black_price
from gmxb.markets.rates.ho_lee import LatticePaths
from gmxb.papers.ho2005.common.method import authors_paths, guarantee, shared_normals
from gmxb.papers.ho2005.common.programmes import LONG_BOND, STOCK, Exchange, dynamic_hedge, traded_assets
from gmxb.papers.ho2005.inputs.contract import Contract
from gmxb.papers.ho2005.inputs.hedge import Hedge
from gmxb.papers.ho2005.inputs.market import Market
from gmxb.papers.ho2005.inputs.sampling import Sampling
from gmxb.papers.ho2005.inputs.swaptions import Swaptions
from gmxb.replication.display import Exhibits
from gmxb.valuation.income.lattice_accounts import LatticeAccounts
from gmxb.valuation.monte_carlo import mean_estimate

GMIB = guarantee(Contract(), Market())
SPACE = Sampling().space(10)
PATHS = authors_paths(SPACE, 500)
RETURNS = np.log(sp500_month_ends()).diff().dropna().to_period("M")


def test_the_appendix_s_formulas_give_the_same_calls_on_the_500_paths():
    """Equations A.1-A.4 as printed, which share nothing with the library's forward induction."""
    prices, dt = Market().curve.discount(np.arange(241) / 12), 1 / 12
    discount, bond = prices[120], 100.0
    for sigma, chosen in zip((Market().steepening, Market().parallel), PATHS.pairs.T, strict=True):
        # ratios[T][n] holds the printed delta(T) at step n, by state; step n first needs the diagonal n + T.
        ratios, rates = {(n, 0): np.ones(n + 1) for n in range(241)}, []
        for n in range(240):
            drift = sum(
                np.log((1 + ratios[k - 1, n - k][0]) / (1 + ratios[k - 1, n - k + 1][0])) for k in range(1, n + 1)
            )
            steps = np.append(0, np.cumsum(np.log(ratios[n - 1, 1]))) if n else np.zeros(1)
            rates.append(-(drift + steps) / dt)
            forward = -np.log(prices[n + 1] / prices[n]) / dt
            ratios[n, 1] = np.exp(-2 * sigma(n * dt) * np.clip(forward + rates[n], 0, 0.03) * dt**1.5)
            for m in range(n - 1, -1, -1):
                later = ratios[m + 1, n - m]
                ratios[m, n - m + 1] = ratios[m, 1] * later[:-1] * (1 + later[1:]) / (1 + later[:-1])
        legs = PATHS.legs[chosen]
        discount = discount * np.exp(-dt * sum(rates[n][legs[:, n]] for n in range(120)))
        level = np.prod([(1 + ratios[k - 1, 120 - k][0]) / (1 + ratios[k - 1, 240 - k][0]) for k in range(1, 121)])
        bond = bond * level * np.append(1, np.cumprod(ratios[119, 120]))[legs[:, 120]]
    np.testing.assert_allclose(GMIB.market.scenarios(PATHS).discount, discount, rtol=1e-9)
    np.testing.assert_allclose(GMIB.income_values[PATHS.states(120)], bond, rtol=1e-9)
    calls = [PATHS.weights @ (discount * np.maximum(bond - strike, 0)) for strike in (10, 100, 120)]
    np.testing.assert_allclose(calls, [57.20, 5.42, 1.53], atol=0.005)


def test_simulation_confirms_the_exact_value_and_not_the_limit_of_the_paths(rng):
    simulated = GMIB.simulated_value(paths=60_000, rng=rng)
    assert GMIB.value() == pytest.approx(14.837, abs=5e-4)
    assert simulated.value == pytest.approx(GMIB.value(), abs=3.5 * simulated.std_error)
    for paths in (authors_paths(SPACE, None), SPACE.branched()):
        assert GMIB.value_on(paths) > simulated.value + 6 * simulated.std_error


def test_fresh_draws_on_each_path_could_not_give_the_printed_put(rng):
    exact = PATHS.weights @ GMIB.market.scenarios(PATHS).put(40, spot=100)
    schemes = rng.standard_normal((60, 500, 100)), shared_normals(PATHS, replications=60, draws=100, rng=rng)
    fresh, shared = (
        np.std(GMIB.market.scenarios(PATHS, normals=each).put(40, spot=100) @ PATHS.weights) for each in schemes
    )
    assert (exact - 0.145) / fresh > 5
    assert (exact - 0.145) / shared < 2.5


def test_the_overlay_s_bonds_are_not_on_the_valuation_curve():
    printed = {1: 0.980, 5: 0.812, 10: 0.598, 30: 0.172}
    for maturity, price in printed.items():
        assert Hedge().overlay_curve.discount(maturity) == pytest.approx(price, abs=6e-4)
        assert abs(GMIB.market.rates.curve.discount(maturity) - price) > 0.009


def test_stocks_rose_with_yields_without_any_eigenvector():
    changes = treasury_curves().to_period("M").diff()["2000-08":"2005-07"]
    assert all(changes[maturity].corr(RETURNS) > 0.2 for maturity in (1.0, 2.0, 3.0, 5.0, 7.0, 10.0))


def test_swap_rates_give_the_printed_components_but_the_opposite_sign(outside_data):
    components = principal_components(
        read_yield_history(outside_data("usd_swap_monthly_h15.csv")).values.to_period("M")
    )
    np.testing.assert_allclose(components.eigenvalues[:3], [7.17, 0.74, 0.07], atol=0.01)
    assert components.correlations(RETURNS)[1] == pytest.approx(0.287, abs=0.005)


def test_dynamic_hedging_keeps_the_mean_and_cuts_the_spread(rng):
    accounts = LatticeAccounts(GMIB.market, LatticePaths.random(steps=120, paths=2000, rng=rng), rng=rng)
    assets, face = traded_assets(accounts, term=10, horizon=20), 100 * GMIB.contract.payout_rate
    owed = accounts.guarantee_values(GMIB.contract, rng=rng)
    option = Exchange(1, GMIB.value(), (LONG_BOND, face), (STOCK, 100 * np.exp(-0.3)))
    yearly, monthly = (owed - dynamic_hedge([option], assets, every=every)[0] for every in (12, 1))
    assert monthly.mean() == pytest.approx(GMIB.value(), abs=4 * mean_estimate(monthly).std_error)
    assert monthly.std() < yearly.std() / 2 < owed.std() / 6


def test_the_stored_calibration_fits_table_1_better_than_the_printed_functions(root):
    """Reprices the stored parameters one swaption at a time, with Black's formula forwards."""
    fits = Exhibits("ho2005", out=root).data("ours_calibration").set_index("functions")
    surface = Exhibits("ho2005", out=root).data("ours_swaptions").set_index(["expiry", "tenor"])
    curve = Market().curve
    annuity = curve.discount([1.5, 2]).sum() / 2
    rate = float(curve.discount(1) - curve.discount(2)) / annuity
    for name, column in (("printed", "lattice"), ("refitted", "refitted")):
        factors = {
            factor: {key: fits.loc[name, f"{factor}_{key}"] for key in ("level", "slope", "decay", "floor")}
            for factor in ("steepening", "parallel")
        }
        price = Market(**factors).model(2).rates.swaption(expiry=1, tenor=1, strike=rate)
        black = annuity * black_price("call", forward=rate, strike=rate, deviation=surface.loc[(1, 1), column])
        assert price == pytest.approx(black, rel=1e-3)
    assert len(surface) == 70
    assert fits.rms_error["refitted"] < fits.rms_error["printed"] / 2


def test_four_quotes_a_row_mean_four_tenors():
    assert Swaptions(volatilities={1: [0.4, 0.3, 0.3, 0.2]}).tenors == (1, 2, 5, 10)
