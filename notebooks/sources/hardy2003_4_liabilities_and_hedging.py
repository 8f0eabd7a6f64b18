# %% [markdown]
# # What does a guarantee cost, unhedged and hedged?
#
# *Hardy (2003), chapters 6 to 8.*
#
# A policyholder puts 100 in an equity fund, and the insurer promises at least a level $G$ on death or at maturity. In
# return it keeps part of the fund's charges, the *margin offset*. The insurer can hold bonds and wait, which the book
# calls the actuarial approach, or it can replicate the promise by trading.
#
# ## The unhedged liability
#
# Each month the fund $F$ pays a charge $m$ and earns the return of an index $S$. With ${}_tp$ the share of policies
# still in force and ${}_{t-1|}q$ the share that has just died, the insurer's outgo is
#
# $$F_t = F_{t-1}(1-m)\frac{S_t}{S_{t-1}}, \qquad
# C_t = \big({}_{t-1|}q + {}_tp\,1_{t \text{ is a maturity}}\big)(G - F_t)^+ - {}_tp\,m_c F_t.$$
#
# An accumulation benefit (GMAB) has several maturities. At each *rollover* the fund and the guarantee both become the
# greater of the two. Here is the book's example, with rollovers after 2 and 12 years, on regime-switching returns.

# %%
from dataclasses import replace

import numpy as np

from gmxb.contracts import GMAB, Reset
from gmxb.hedging import DeltaHedge
from gmxb.lives import LifeTable
from gmxb.markets import RSLN, HybridMarket
from gmxb.replication.display import Exhibits
from gmxb.valuation import floor_value, margin_offset, mean_estimate, project

contract = GMAB(term=22, rollovers=(2, 12), guarantee=80, death_benefit=True, age=50, lapse_force=0.08)
contract = contract.with_monthly_charges(management_charge=0.03, margin_offset=0.005)
mortality = LifeTable.from_pymort(428)  # the Canadian table behind the book's Appendix A
model = RSLN.from_parameters({"mu1": 0.012, "sigma1": 0.035, "p12": 0.037, "mu2": -0.016, "sigma2": 0.078, "p21": 0.21})
returns = model.log_returns(steps=264, paths=10_000, rng=np.random.default_rng(1))

unhedged = project(contract, returns, rate=0.06, mortality=mortality)
print(f"Mean liability {mean_estimate(unhedged.npv):.2f}; a loss in {np.mean(unhedged.npv > 0):.0%} of scenarios")

# %% [markdown]
# The contract usually makes money, and now and then loses a third of the fund.
#
# ![Distribution](../figures/hardy2003/figure_6_1.png)
# ![Density](../figures/hardy2003/figure_6_2.png)

# %%
book = Exhibits("hardy2003")
book.legend()

# %%
book.table("text_6_gmab_simulation")

# %% [markdown]
# Table 6.1 follows a one-year contract along one printed path.

# %%
book.table("table_6_1")

# %% [markdown]
# Deaths cost little. The risk is in the maturities, and it comes from a flat decade as much as from a crash.
#
# ![Cash flows](../figures/hardy2003/figure_6_3.png)
# ![Paths that lead to a claim](../figures/hardy2003/figure_6_4.png)
#
# ## Voluntary resets
#
# Some contracts let the holder lift the guarantee to the fund, and start a new ten-year term. Claims can then fall in
# any month, and the tail grows (Table 6.5).
#
# ![Resets](../figures/hardy2003/figure_6_5.png)

# %%
resetting = project(replace(contract, reset=Reset(threshold=1.15)), returns, rate=0.06, mortality=mortality)
print(f"With resets at 115%, the mean liability is {mean_estimate(resetting.npv):.2f}")
book.table("table_6_5")

# %% [markdown]
# ## The price of replication
#
# If the stock can only rise or fall by a known amount, some mix of stock and bonds pays exactly what a put pays, and
# its cost is the put's price. Short steps lead to the Black-Scholes formula.
#
# ![One step](../figures/hardy2003/figure_7_1.png)
# ![Two steps](../figures/hardy2003/figure_7_2.png)

# %%
book.table("text_7_binomial")

# %% [markdown]
# A guarantee is a put $P$ for each date of death or maturity, weighted by its probability. At a rollover the topped-up
# fund is worth $A = F(1-m)^{t_1} + P(t_1)$ today, and the next term adds $A$ times its own at-the-money puts. So any
# number of rollovers has a closed form.

# %%
market = HybridMarket.black_scholes(rate=0.06, volatility=0.2)
price = floor_value(contract, market, mortality=mortality, steps_per_year=12).guarantee
offset = margin_offset(contract, market, mortality=mortality)
print(f"The hedge costs {price:.2f}, or {1e4 * offset:.0f} basis points a year")

# %% [markdown]
# The maturity benefit (Table 8.1), a rising death benefit (8.3), the GMAB (8.4) and margin offsets (8.6). The last
# two columns of Table 8.4 keep the first one's final maturity date, which overstates them by up to 0.45.

# %%
book.table("table_8_1")

# %%
book.table("table_8_3")

# %%
book.table("table_8_4")

# %%
book.table("table_8_6")

# %% [markdown]
# ## Hedging in practice
#
# The insurer trades monthly, pays 0.2% on each trade, and lives in a market that is not lognormal. With $H(t)$ the
# hedge that it needs and $H(t^-)$ the one that it has, the *hedging error* is $H(t) + \text{claims} - H(t^-)$.

# %%
hedge = DeltaHedge(volatility=0.2, transaction_cost=0.002)
hedged = project(contract, returns, rate=0.06, mortality=mortality, hedge=hedge)
for name, result in (("Unhedged", unhedged), ("Hedged", hedged)):
    print(f"{name}: mean {result.npv.mean():.1f}, 99th percentile {np.percentile(result.npv, 99):.1f}")

# %%
book.table("table_8_7").head(6)

# %% [markdown]
# A hedge priced at 20% volatility gains a little in calm months and loses in turbulent ones. At a rollover the stock
# holding can swing from long to short.
#
# ![A hedged ten-year guarantee](../figures/hardy2003/figure_8_1.png)
# ![Hedging errors](../figures/hardy2003/figure_8_2.png)
# ![The hedged GMAB](../figures/hardy2003/figure_8_3.png)
# ![Its stock holding](../figures/hardy2003/figure_8_4.png)
#
# The book remarks, without figures, that trading after a move beats trading by the calendar. It does:
#
# ![Rebalancing rules](../figures/hardy2003/ours_rebalancing.png)
#
# ## What differs, and why

# %%
book.findings(
    "appendix-a",
    "worked-example-misprints",
    "chapter-6-means",
    "resets",
    "pricing-rate",
    "death-benefit-conventions",
    "annual-rollup-row",
    "gmab-prices",
)

# %% [markdown]
# ## Something to try
#
# Returns here have a volatility near 16%. Hedge at `volatility=0.16` instead, and compare `hedged.initial_hedge` with
# `hedged.hedging_error.mean()`. Does the total cost change as much as its two parts?
