"""Our worked examples of the models that the memoir derives without computing, and the sketches of chapter 2."""

from dataclasses import asdict, replace
from itertools import product

import numpy as np
import pandas as pd

from gmxb.contracts.glwb import GLWB
from gmxb.contracts.gmib import GMIB
from gmxb.contracts.gmwb import GMWB
from gmxb.lives.annuities import Annuity
from gmxb.lives.stochastic_hazard import BrownianGompertz
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.rates.cir import CIR
from gmxb.markets.rates.vasicek import Vasicek
from gmxb.papers.jimenez2009.common.fees import fee_bp
from gmxb.papers.jimenez2009.inputs.extensions import Extensions
from gmxb.papers.jimenez2009.inputs.illustrations import Illustrations
from gmxb.papers.jimenez2009.inputs.market import Market
from gmxb.papers.jimenez2009.inputs.surrender import Surrender
from gmxb.papers.jimenez2009.inputs.withdrawals import Withdrawals
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.income.endowment_options import income_option
from gmxb.valuation.withdrawals.bounds import asian_fair_fee
from gmxb.valuation.withdrawals.pde import withdrawal_fair_fee

STUDY = Study(data=("ours_gmib", "ours_vasicek_fees", "ours_glwb_fees", "sketches"))


def compute(run: Run) -> None:
    inputs, market = run.inputs(Extensions), run.inputs(Market)
    run.save("ours_gmib", _gmib(inputs, max(market.rate, 0.0)))
    run.save("ours_vasicek_fees", _vasicek(inputs, market, run.inputs(Withdrawals)))
    run.save("ours_glwb_fees", _glwb(inputs, market.model(), run.inputs(Surrender)))
    run.save("sketches", _sketches(run.inputs(Illustrations), market.model(), run.rng("sketches")))


def _gmib(inputs: Extensions, rate: float) -> pd.DataFrame:
    rates = CIR(mean_reversion=inputs.rate_mean_reversion, long_run_rate=rate, volatility=inputs.cir_volatility)
    gompertz = BrownianGompertz(
        force=inputs.hazard, growth=inputs.hazard_growth, mean_reversion=inputs.hazard_mean_reversion
    )
    rows = []
    for payout_rate, volatility in product(inputs.gmib_payout_rates, inputs.hazard_volatilities):
        contract = GMIB(
            payout_rate=payout_rate,
            premium=100.0,
            term=inputs.gmib_term,
            rollup=inputs.gmib_rollup,
            guarantees=("rollup",),
            annuity=Annuity.certain(55),
        )
        option = income_option(contract, rates, replace(gompertz, volatility=volatility), short_rate=rate)
        rows.append({"payout_rate": payout_rate, "hazard_volatility": volatility, **asdict(option)})
    return pd.DataFrame(rows)


def _vasicek(inputs: Extensions, market: Market, withdrawals: Withdrawals) -> pd.DataFrame:
    static = GMWB(withdrawal_rate=inputs.gmwb_withdrawal_rate)
    optimal, rows = withdrawals.partial(inputs.gmwb_withdrawal_rate, inputs.gmwb_penalty), []
    for volatility, correlation in [(0.0, 0.0), *product(inputs.vasicek_volatilities, inputs.correlations)]:
        rates = Vasicek(mean_reversion=inputs.rate_mean_reversion, long_run_rate=market.rate, volatility=volatility)
        model = replace(market.model(), rates=rates.hull_white(short_rate=market.rate), correlation=correlation)
        rows.append(
            {
                "rate_volatility": volatility,
                "correlation": correlation,
                "static_lower_bound_bp": fee_bp(asian_fair_fee, static, model),
                "static_bp": fee_bp(withdrawal_fair_fee, static, model),
                "optimal_bp": fee_bp(withdrawal_fair_fee, optimal, model, grids=inputs.vasicek_grids),
            }
        )
    return pd.DataFrame(rows)


def _glwb(inputs: Extensions, market: HybridMarket, holder: Surrender) -> pd.DataFrame:
    table, rows = holder.table(), []
    for rate in inputs.glwb_withdrawal_rates:
        static = GLWB(withdrawal_rate=rate, age=holder.age, surrenders_per_year=holder.surrenders_per_year)
        leaving = replace(static, behaviour="total", penalty=inputs.glwb_surrender_charge)
        rows.append(
            {
                "withdrawal_rate": rate,
                "lower_bound_bp": fee_bp(asian_fair_fee, static, market, mortality=table),
                "pde_bp": fee_bp(withdrawal_fair_fee, static, market, mortality=table),
                "with_surrender_bp": fee_bp(withdrawal_fair_fee, leaving, market, mortality=table),
            }
        )
    return pd.DataFrame(rows)


def _sketches(inputs: Illustrations, market: HybridMarket, rng: np.random.Generator) -> pd.DataFrame:
    """A premium of 100 left in the fund, and drawn down evenly at each year's end, on three ranked paths."""
    months = np.arange(12 * inputs.years + 1)
    fund = market.simulate(times=months / 12, paths=inputs.paths, rng=rng, drift=inputs.drift).stock
    drawn = 100 / inputs.years * ((months % 12 == 0) & (months > 0))
    units = 100 - np.cumsum(drawn / fund, axis=1)
    ranked, frames = np.argsort(units[:, -1]), []
    for name, level in (("median", 0.5), ("good", inputs.good_quantile), ("poor", inputs.poor_quantile)):
        path = ranked[round(level * (inputs.paths - 1))]
        account = fund[path] * np.maximum(units[path], 0)
        columns = {"fund": 100 * fund[path], "account": account, "balance": np.abs(100 - np.cumsum(drawn)).round(9)}
        frames.append(pd.DataFrame({"path": name, "year": months / 12, **columns}))
    return pd.concat(frames)
