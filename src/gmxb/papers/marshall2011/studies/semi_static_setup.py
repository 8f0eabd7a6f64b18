"""Chapter 4's strikes, stock distributions and prices (Tables 4.1, 4.8 and 4.32), and its four example paths."""

from math import sqrt

import numpy as np
import pandas as pd

from gmxb.hedging.semi_static.gmib_liability import GMIBLiability
from gmxb.hedging.semi_static.hedger import Fit
from gmxb.hedging.semi_static.strategies import RollingOptions
from gmxb.markets.equity.accumulation import LognormalMixture
from gmxb.papers.marshall2011.common.pricing import fee_if_any, sobol_pricer
from gmxb.papers.marshall2011.common.simulations import (
    FREQUENCIES,
    World,
    realised_law,
    strategies,
    world_hedger,
    world_market,
)
from gmxb.papers.marshall2011.inputs.contract import Contract
from gmxb.papers.marshall2011.inputs.market import Market
from gmxb.papers.marshall2011.inputs.semi_static import SemiStatic
from gmxb.papers.recipe import Run, Study

STUDY = Study(
    exhibits=("table_4_1", "table_4_8", "table_4_32", "text_4_6", "text_4_7", "text_4_8"),
    data=("example_lookback", "example_rollup", "example_account", "example_flat_rate"),
)
_QUANTILES = {"quantile_01": 0.01, "quantile_05": 0.05, "median": 0.5, "quantile_95": 0.95, "quantile_99": 0.99}
_FEE_PATHS = 2**15
_CANDIDATE_PATHS = 30


def compute(run: Run) -> None:
    setup, market, terms = run.inputs(SemiStatic), run.inputs(Market), run.inputs(Contract)
    for table, call in (("table_4_1", True), ("table_4_8", False)):
        options = strategies(setup, call=call)[2].options
        assert isinstance(options, RollingOptions)
        for per_year in (1, 2, 4, 12)[: 3 + call]:
            both = options.strikes(drift=market.drift, volatility=market.volatility, horizon=1 / per_year)
            for kind, strikes in zip(("put", "call"), both, strict=True):
                for number, strike in enumerate(strikes, start=1):
                    run.record(table, f"rebalance={FREQUENCIES[per_year]}", f"{kind}_strike_{number}", strike)

    def lognormal(years: int) -> LognormalMixture:
        mean = (market.drift - market.volatility**2 / 2) * years
        return LognormalMixture.single(mu=mean, sigma=market.volatility * sqrt(years))

    for years in (5, 10):
        laws = {name: realised_law(setup, name).accumulation_law(12 * years) for name in "abc"}
        for name, law in (laws | {"benchmark": lognormal(years)}).items():
            _record_law(run, f"year={years}/set={name}", law)
    low, high = lognormal(terms.term).cdf([0.8, 6.4])
    run.record("text_4_7", "stock_at_maturity_between_0.8_and_6.4", "probability_pct", 100 * (high - low))
    for name, rate in (("constant", setup.call_flat_rate), ("hull_white", None)):
        run.record("text_4_6", f"rates={name}", "call_price", world_hedger(run, World(None, rate)).budget)

    flat = World(setup.flat_rate_fee, setup.flat_rate)
    fee = fee_if_any(sobol_pricer(run, world_market(run, flat), term=terms.term, paths=_FEE_PATHS), terms.gmib())
    run.record("text_4_8", "flat_rate=0.05", "fair_fee_pct", fee.scaled(100) if fee else None)
    _save_examples(run, World(terms.fair_fee), {"example_lookback": 0, "example_rollup": 1, "example_account": 2})
    _save_examples(run, flat, {"example_flat_rate": 2})


def _record_law(run: Run, row: str, law: LognormalMixture) -> None:
    """Exact values, with the errors of the thesis's simulation."""
    premium, root_paths = run.inputs(Contract).premium, sqrt(run.inputs(SemiStatic).distribution_paths)
    first, second, third, fourth = (law.moment(order) for order in (1, 2, 3, 4))
    variance, central = second - first**2, fourth - 4 * first * third + 6 * first**2 * second - 3 * first**4
    cells = {"mean": (first, sqrt(variance)), "std_dev": (sqrt(variance), sqrt((central / variance - variance) / 4))}
    for column, level in _QUANTILES.items():
        value = law.quantile(level)
        cells[column] = (value, sqrt(level * (1 - level)) / float(law.pdf(value)))
    for column, (value, spread) in cells.items():
        run.record("table_4_32", row, column, premium * value, source_error=premium * spread / root_paths)


def _save_examples(run: Run, world: World, wanted: dict[str, int]) -> None:
    """Strategy 2's sub-scenarios along the path on which each wanted leg wins by the widest margin."""
    hedger, rng = world_hedger(run, world), run.rng("examples", world.flat_rate)
    fits: list[Fit] = []
    realised = hedger.realise(paths=_CANDIDATE_PATHS, rng=rng)
    (history,) = hedger.follow([strategies(run.inputs(SemiStatic))[2]], realised, rng=rng, watch=fits.append)
    assert isinstance(hedger.liability, GMIBLiability)
    legs = hedger.liability.legs(history.states[-1], hedger.market)
    for name, leg in wanted.items():
        # Paths that end at their peak tie, and round-off must not choose among them.
        path = int(np.argmax(np.round(legs[leg] / np.delete(legs, leg, axis=0).max(axis=0), 6)))
        frames = []
        for k, (fit, end) in enumerate(zip(fits, history.states, strict=True)):
            # The last row of each horizon is what happened.
            drawn = fit.state.map(np.asarray)
            rates = hedger.market.rates.short_rate(end.time, np.r_[drawn.rate_state[path], end.rate_state[path]])
            columns = {
                "stock": hedger.notional * np.r_[drawn.stock[path], end.stock[path]],
                "short_rate_bp": 1e4 * rates,
                "target": np.r_[fit.targets[path], history.targets[path, k]],
                "portfolio": np.r_[fit.portfolio[path], history.wealth[path, k]],
            }
            frames.append(pd.DataFrame({"horizon": k + 1, **columns}).round().astype(int))
        run.save(name, pd.concat(frames))
