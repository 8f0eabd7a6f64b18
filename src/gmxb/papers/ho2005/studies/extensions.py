"""Our numbers for sections D.3 and E."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gmxb._types import Array
from gmxb.contracts.funds import BalancedFund, RandomBehaviour
from gmxb.hedging.pathwise import pathwise_hedge
from gmxb.markets.rates.ho_lee import LatticePaths
from gmxb.numerics.measures import cte
from gmxb.papers.ho2005.common.method import guarantee
from gmxb.papers.ho2005.common.programmes import LONG_BOND, SHORT_BOND, STOCK, Exchange, dynamic_hedge, traded_assets
from gmxb.papers.ho2005.inputs.contract import Contract
from gmxb.papers.ho2005.inputs.extensions import Extensions
from gmxb.papers.ho2005.inputs.hedge import Hedge
from gmxb.papers.ho2005.inputs.market import Market
from gmxb.papers.ho2005.inputs.sampling import Sampling
from gmxb.papers.recipe import Run, Study
from gmxb.valuation.income.lattice_accounts import LatticeAccounts
from gmxb.valuation.income.lattice_gmib import LatticeGMIB
from gmxb.valuation.monte_carlo import mean_estimate

STUDY = Study(
    data=(
        "ours_exercise_costs",
        "ours_funds",
        "ours_behaviour",
        "ours_programmes",
        "ours_hedged_values",
    )
)


def compute(run: Run) -> None:
    contract, market, extensions = run.inputs(Contract), run.inputs(Market), run.inputs(Extensions)
    gmib = guarantee(contract, market)
    costs = [
        (cost, replace(gmib, exercise_cost=cost * contract.premium / 100).value()) for cost in extensions.exercise_costs
    ]
    frame = pd.DataFrame(costs, columns=["exercise_cost", "guarantee"])
    run.save("ours_exercise_costs", frame.assign(fees=gmib.fee_value(), net_value=gmib.fee_value() - frame.guarantee))

    model = market.model(max(contract.horizon, contract.term + max(5, *extensions.bond_terms)))
    paths = LatticePaths.random(
        steps=12 * contract.term, paths=run.inputs(Sampling).simulated_paths // 2, rng=run.rng("rates")
    )
    accounts = LatticeAccounts(model, paths, rng=run.rng("stock"))
    funds = []
    for bond_term in extensions.bond_terms:
        for share in extensions.equity_shares:
            fund = BalancedFund(equity_share=share, bond_term=bond_term)
            value = mean_estimate(accounts.guarantee_values(gmib.contract, fund=fund, rng=run.rng("holders")))
            funds.append((bond_term, share, value.value, value.std_error))
    run.save("ours_funds", pd.DataFrame(funds, columns=["bond_term", "equity_share", "value", "std_error"]))

    assets = traded_assets(accounts, term=contract.term, horizon=contract.horizon)
    options = _options(gmib, run.inputs(Hedge))
    payoffs = {name: _payoff(option, assets) for name, option in options.items()}
    # Calls that are nearly always exercised repeat each other, and would be held in huge offsetting amounts.
    certain = [name for name, values in payoffs.items() if np.mean(values > 0) > 0.99]
    payoffs = {name: values for name, values in payoffs.items() if name not in certain[1:]}
    run.save("ours_behaviour", _behaviour(run, gmib, accounts, payoffs))
    _save_programmes(run, gmib, assets, options, payoffs)


def _options(gmib: LatticeGMIB, hedge: Hedge) -> dict[str, Exchange]:
    """The options of Table 3, at their exact prices."""
    contract, market = gmib.contract, gmib.market
    unit, face, options = contract.premium / 100, contract.payout_rate * contract.premium, {}
    for strike in unit * np.array(hedge.call_strikes):
        price = market.rates.bond_option(
            "call", expiry=contract.term, maturity=market.rates.horizon, strike=strike / face
        )
        options[f"call {strike:g}"] = Exchange(1, face * float(price), (LONG_BOND, face), (SHORT_BOND, strike))
    for strike in unit * np.array(hedge.put_strikes):
        put = market.put(strike, expiry=contract.term, spot=contract.premium)
        options[f"put {strike:g}"] = Exchange(1, put, (SHORT_BOND, strike), (STOCK, contract.premium))
    return options


def _payoff(option: Exchange, assets: Array) -> Array:
    (long, long_units), (short, short_units) = option.receive, option.give
    return np.maximum(long_units * assets[long, :, -1] - short_units * assets[short, :, -1], 0)


def _halves(liability: Array, payoffs: dict[str, Array]) -> tuple[dict[str, float], Array]:
    """Positions fitted on the first half of the scenarios, and their payoff on the second."""
    half = len(liability) // 2
    fit = pathwise_hedge(liability[:half], {name: values[:half] for name, values in payoffs.items()})
    positions = {name: fit.positions[name] for name in payoffs}
    return positions, np.array(list(positions.values())) @ np.array(list(payoffs.values()))[:, half:]


def _behaviour(run: Run, gmib: LatticeGMIB, accounts: LatticeAccounts, payoffs: dict[str, Array]) -> pd.DataFrame:
    everything = run.inputs(Extensions).behaviour
    cases = {
        "none": RandomBehaviour(),
        "lapses at a known rate": RandomBehaviour(lapse_rate=everything.lapse_rate),
        "lapses at a random rate": replace(everything, withdrawal_rate=0, transfer_volatility=0),
        "withdrawals at a random rate": replace(everything, lapse_rate=0, transfer_volatility=0),
        "transfers": replace(everything, lapse_rate=0, withdrawal_rate=0),
        "all three": everything,
    }
    rows = []
    for name, behaviour in cases.items():
        values = accounts.guarantee_values(gmib.contract, behaviour=behaviour, rng=run.rng("holders"))
        value, (_, hedge) = mean_estimate(values), _halves(values, payoffs)
        rows.append((name, value.value, value.std_error, values.std(), np.std(values[-len(hedge) :] - hedge)))
    return pd.DataFrame(rows, columns=["behaviour", "value", "std_error", "sd_unhedged", "sd_hedged"])


def _save_programmes(
    run: Run, gmib: LatticeGMIB, assets: Array, options: dict[str, Exchange], payoffs: dict[str, Array]
) -> None:
    contract = gmib.contract
    account = contract.premium * np.exp(-contract.fee * contract.term)
    owed = Exchange(1, gmib.value(), (LONG_BOND, contract.payout_rate * contract.premium), (STOCK, account))
    positions, static_payoff = _halves(_payoff(owed, assets), payoffs)
    assets = assets[:, -len(static_payoff) :]
    liability = _payoff(owed, assets)
    outlays = np.array([size * options[name].price for name, size in positions.items()])
    static = liability - static_payoff + outlays.sum()
    remainder = [owed, *(options[name]._replace(size=-size) for name, size in positions.items())]
    programmes = {("none", 0): (liability, 0.0), ("static", 0): (static, np.abs(outlays).sum())}
    for months in run.inputs(Extensions).rebalancing_months:
        gains, turnover = dynamic_hedge([owed], assets, every=months)
        programmes["dynamic", months] = (liability - gains, turnover)
        gains, turnover = dynamic_hedge(remainder, assets, every=months)
        programmes["static and dynamic", months] = (static - gains, turnover + np.abs(outlays).sum())
    rows = [
        (*key, turnover, cost.mean(), cost.std(), float(cte(cost, level=0.95)))
        for key, (cost, turnover) in programmes.items()
    ]
    run.save("ours_programmes", pd.DataFrame(rows, columns=["programme", "months", "turnover", "mean", "sd", "cte_95"]))
    levels = np.linspace(0.005, 0.995, 100)
    quantiles = [
        pd.DataFrame({"programme": name, "months": months, "level": levels, "value": np.quantile(cost, levels)})
        for (name, months), (cost, _) in programmes.items()
    ]
    run.save("ours_hedged_values", pd.concat(quantiles))
