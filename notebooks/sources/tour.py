# %% [markdown]
# # A tour of the guarantees
#
# An insurer takes a single premium, invests it in a stock fund, and promises something more than the fund. What should
# it charge? For a man of 60, with interest at 5% and a volatility of 20%, the answer runs from a few hundredths of a
# percent a year for a death benefit to several percent for an income guarantee. And that price is not what the insurer
# must hold in reserve.
#
# ## The contract
#
# Each promise is an option that the insurer has written, and a yearly fee on the account pays for it. The simplest is
# the premium back at maturity, a GMMB.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import gmxb
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, use_house_style

use_house_style()
plot_cash_flows(gmxb.GMMB(term=10, fee=0.01))
plt.show()

# %% [markdown]
# ## The model
#
# With $E^Q$ the mean over scenarios in which every asset earns the interest rate, a fee $c$ is *fair* when
#
# $$E^Q\big[\text{all that the holder receives, discounted, at the fee } c\big] = \text{premium}.$$
#
# In the library a contract, a market and a life table are separate objects, and one call joins them.

# %%
market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
men = gmxb.LifeTable.from_pymort(2585)  # US annuitants of 2012
gmxb.value(gmxb.GMMB(term=10, fee=0.01, age=60), market, mortality=men)

# %% [markdown]
# ## Every guarantee, in one market
#
# | Family | Promise |
# | --- | --- |
# | GMDB, GMMB, GMAB | A floor under the account: on death, at maturity, or renewed on several dates |
# | GMWB, GLWB | A fixed income even from an empty account: until the premium is returned, or for life |
# | GMIB, GAO | A life income at a guaranteed rate: on a base that only grows, or on the account itself |
#
# See how cheap a death benefit is, since few die within ten years, and how much the holder's own choices add.

# %%
gmwb = gmxb.GMWB(withdrawal_rate=0.1, age=60)
pension = gmxb.Annuity.life(men, age=70)
contracts = {
    "GMDB, 10 years": gmxb.GMDB(term=10, age=60),
    "GMMB, 10 years": gmxb.GMMB(term=10, age=60),
    "GMAB, 20 years, renewed after 10": gmxb.GMAB(term=20, rollovers=(10,), age=60),
    "GMWB, 10% a year": gmwb,
    "GMWB, if he surrenders when that pays": replace(gmwb, behaviour="total", penalty=0.01),
    "GLWB, 5% a year": gmxb.GLWB(withdrawal_rate=0.05, age=60),
    "GMIB, 7% of the base from 70": gmxb.GMIB(payout_rate=0.07, annuity=pension, age=60),
}
fair = {name: gmxb.fair_fee(contract, market, mortality=men) for name, contract in contracts.items()}
fees = pd.DataFrame(
    {"Method": [each.method for each in fair.values()], "Fair fee": map(float, fair.values())}, index=fair
)
Table.of(fees, "Fair fees a year for a man of 60", formats=".2%")

# %% [markdown]
# All of them are dearer when interest rates are low.

# %%
rates = np.linspace(0.03, 0.07, 9)
for name in ("GMMB, 10 years", "GMWB, 10% a year", "GMDB, 10 years"):
    markets = (gmxb.HybridMarket.black_scholes(rate=rate, volatility=0.2) for rate in rates)
    plt.plot(
        100 * rates, [100 * gmxb.fair_fee(contracts[name], each, mortality=men).value for each in markets], label=name
    )
plt.gca().set(title="Fair fees", xlabel="Interest rate (%)", ylabel="Fee (% a year)")
plt.legend()
plt.show()

# %% [markdown]
# A guaranteed annuity option (GAO) pays only if rates fall, so it needs a model of them. An equity-indexed annuity
# (EIA) charges no fee; it credits a share of the index's growth, and the question is how large a share the premium
# buys.

# %%
moving = replace(market, rates=gmxb.HullWhite(curve=gmxb.YieldCurve.flat(0.05), mean_reversion=0.1, volatility=0.01))
gao = gmxb.GAO(annuity=pension, term=10, payout_rate=0.09, survival=float(men.survival(60, 10)))
print(f"GAO, price for a premium of 100: {gmxb.value(gao, moving).value:.2f}")
index = gmxb.PriceIndex(rate=0.05, volatility=0.2, dividend_yield=0.02)
print(f"EIA, participation that 100 buys: {gmxb.fair_fee(gmxb.EIA(design='ptp'), index).value:.0%}")

# %% [markdown]
# ## A price is not a reserve
#
# The fair fee pays for a hedge. An insurer that keeps the fees and does not hedge usually profits, and sometimes loses
# a great deal. To see how much, fit a real-world model that has crashes, and project the GMMB under it. The CTE is the
# mean of the worst 5% of losses.

# %%
crashes = gmxb.estimation.fit_rsln(gmxb.data.sp500_total_returns()).model
gmmb = replace(contracts["GMMB, 10 years"], fee=fair["GMMB, 10 years"].value, other_charges=0.02)
for name, hedge in {"Unhedged": None, "Hedged monthly": gmxb.hedging.DeltaHedge(volatility=0.2)}.items():
    losses = gmxb.valuation.project(gmmb, crashes, rate=0.05, mortality=men, hedge=hedge, paths=20_000, rng=1).npv
    print(f"{name}: mean loss {losses.mean():.1f}, worst {losses.max():.0f}, CTE {gmxb.risk.cte(losses, 0.95):.1f}")

# %% [markdown]
# The other chapters take each guarantee further, with a published work's numbers beside ours. In their tables, ● marks
# a *sharp* match, whose tolerance is within 10% of the print, and ○ a *loose* one, which only fails to contradict it.
#
# ## Exercises
#
# **1.** Which costs more: lowering the interest rate by one point, or raising the volatility by one point?

# %%
greeks = gmxb.greeks(gmxb.GMMB(term=10, fee=0.01), market)
print(f"Rate: {-greeks.rho / 100:.2f}. Volatility: {greeks.vega / 100:.2f}")

# %% [markdown]
# **2.** At an interest rate of 1%, why has the GLWB no fair fee?

# %%
try:
    gmxb.fair_fee(
        contracts["GLWB, 5% a year"], gmxb.HybridMarket.black_scholes(rate=0.01, volatility=0.2), mortality=men
    )
except gmxb.NoBreakEvenError as reason:
    print(reason)
