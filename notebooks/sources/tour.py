# %% [markdown]
# # A tour of the guarantees
#
# An insurer takes a single premium, invests it in a stock fund, and promises something more than the fund. Each promise
# is an option that the insurer has written, and it is paid for by a yearly fee on the account. The fee $c$ is *fair*
# when all that the holder receives is worth her premium:
#
# $$E^Q\big[\text{discounted benefits, at the fee } c\big] = \text{premium}.$$
#
# This notebook prices each guarantee in one market, with interest at 5% and a volatility of 20%, for a man of 60. In
# the library a contract, a market and a life table are separate objects, and a method joins them.

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

from gmxb import contracts, hedging, lives, markets, risk, valuation

market = markets.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
table = lives.LifeTable.from_pymort(2585)
print(table.name)

# %% [markdown]
# ## Floors: GMDB, GMMB and GMAB
#
# The simplest promise is the premium back: on death (GMDB), at maturity (GMMB), or at each of several dates, after
# which the floor is renewed at the account's level (GMAB). These are puts, weighted by the chance of dying or
# surviving. Few die within ten years, so the death benefit is cheap.

# %%
floors = {
    "GMDB, 10 years": contracts.GMDB(term=10, age=60),
    "GMDB that follows the account's peak": contracts.GMDB(term=10, age=60, lookback=True),
    "GMMB, 10 years": contracts.GMAB(term=10, age=60),
    "GMAB, 20 years, renewed after 10": contracts.GMAB(term=20, rollovers=(10,), age=60),
}
fees = {name: valuation.floor_fair_fee(each, market, mortality=table).value for name, each in floors.items()}
pd.Series(fees, name="fair fee").map("{:.2%}".format).to_frame()

# %% [markdown]
# ## Withdrawals: GMWB and GLWB
#
# Here the holder may draw a fixed income even after the account has run dry: until she has had her premium back (GMWB),
# or for life (GLWB). What it costs depends on how well she plays, so the value solves a control problem.

# %%
gmwb = contracts.GMWB(withdrawal_rate=0.1, age=60)
withdrawals = {
    "GMWB, 10% a year": gmwb,
    "GMWB, best withdrawals, 10% penalty": replace(gmwb, behaviour="partial", penalty=0.1, withdrawals_per_year=2),
    "GMWB, best surrender, 1% charge": replace(gmwb, behaviour="total", penalty=0.01),
    "GLWB, 5% a year": contracts.GLWB(withdrawal_rate=0.05, age=60),
}
fees = {name: valuation.withdrawal_fair_fee(each, market, mortality=table).value for name, each in withdrawals.items()}
pd.Series(fees, name="fair fee").map("{:.2%}".format).to_frame()

# %% [markdown]
# ## Incomes: GMIB and the guaranteed annuity option
#
# A GMIB turns a rolled-up *benefit base* into an income at a guaranteed rate. A guaranteed annuity option (GAO) does
# the same with the account itself. Both gain when interest rates fall, so they need a model of rates.

# %%
rates = markets.HullWhite(curve=markets.YieldCurve.flat(0.05), mean_reversion=0.1, volatility=0.01)
moving = markets.HybridMarket(rates=rates, volatility=0.2)
annuity = lives.Annuity.life(table, age=70)

paths = moving.simulate(times=np.arange(11), paths=2**15, rng=np.random.default_rng(1), sobol=True)
gmib = contracts.GMIB(premium=100, payout_rate=0.06, rollup=0.05, annuity=annuity)
print(f"GMIB, fair fee on the benefit base: {valuation.GMIBPricer(paths).fair_fee(gmib):.2%}")

gao = contracts.GAO(annuity=annuity, term=10, payout_rate=0.09, survival=float(table.survival(60, 10)))
print(f"GAO, price for a premium of 100: {valuation.gao_hull_white_value(gao, moving):.2f}")

# %% [markdown]
# ## Indexed annuities
#
# An equity-indexed annuity charges no fee. It credits a share of the index's growth, and the question is how large a
# share the insurer can afford from a spread of 2% on its bonds.

# %%
index = markets.PriceIndex(rate=0.05, volatility=0.2, dividend_yield=0.02)
for design, name in {"ptp": "Point to point", "hwm": "High water mark", "car": "Compound ratchet"}.items():
    share = valuation.eia_participation(contracts.EIA(design=design), index, spread=0.02)
    print(f"{name}: {float(share):.1%}")

# %% [markdown]
# ## A price is not a reserve
#
# The fair fee pays for a hedge. An insurer that keeps the fees and does not hedge usually profits, and sometimes loses
# a great deal. To see how much, fit a real-world model that has crashes, and project the GMMB under it. The CTE is the
# mean of the worst 5% of losses.

# %%
from gmxb import data, estimation

model = estimation.fit_rsln(data.sp500_total_returns()).model
gmmb = floors["GMMB, 10 years"]
gmmb = replace(gmmb, fee=valuation.floor_fair_fee(gmmb, market, mortality=table).value, other_charges=0.02)
for name, hedge in {"Unhedged": None, "Hedged monthly": hedging.DeltaHedge(volatility=0.2)}.items():
    rng = np.random.default_rng(1)
    losses = valuation.project(gmmb, model, rate=0.05, mortality=table, hedge=hedge, paths=20_000, rng=rng).npv
    print(f"{name}: mean loss {losses.mean():.1f}, worst {losses.max():.0f}, CTE {risk.cte(losses, 0.95):.1f}")

# %% [markdown]
# The [index](README.md) lists the notebooks that take each guarantee further, with a published work's numbers beside
# ours.
#
# ## Something to try
#
# Lower the rate in `market` to 2% and run the cells again. Which fee grows most? At which rate does the GLWB raise
# `NoBreakEvenError`, because its income alone is worth the premium?
