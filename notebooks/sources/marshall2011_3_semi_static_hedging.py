# %% [markdown]
# # Does it pay to rebalance the hedge of an income guarantee?
#
# *Marshall (2011), chapter 4.*
#
# A [static hedge](marshall2011_2_static_hedging.ipynb) of the GMIB needs ten-year lookback options, which are hard to
# buy. A *semi-static* hedge uses ordinary instruments, and chooses them afresh once a year or once a quarter. With
# options its tail is smaller than with stock and bonds alone, though larger than the lookback hedge's. Rebalancing more
# than once a year adds cost and removes little risk, and no hedge makes up for too low a fee.
#
# ## The contract
#
# Here the insurer charges the fair fee of 4.5%, so its premium of 1,000 is just the price of what it will owe: the
# account, or an income on the base if that is worth more.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.hedging import GMIBLiability, RollingOptions, SemiStaticHedger, SemiStaticStrategy, TermOptions
from gmxb.projection import plot_cash_flows
from gmxb.published import claims_table, exhibit, use_house_style

use_house_style()
contract = gmxb.GMIB(payout_rate=0.065, fee=0.045)
plot_cash_flows(contract)
plt.show()

# %% [markdown]
# ## The method
#
# At each date, with wealth $b$, draw $N = 200$ *sub-scenarios* of the market at the next date. In each, the target
# $y_n$ is the guarantee's price then, and the instruments are worth $z_n$. With today's prices $\phi$ and transaction
# costs $c$, choose positions $x$ by
#
# $$\min_x\ \frac1N \sum_n (y_n - z_n'x)^2 + c'|x - x_{\text{held}}|
# \quad\text{subject to}\quad \phi'x + c'|x - x_{\text{held}}| \le b.$$
#
# Put what is left in bonds, let the market move, and repeat. The loss is the payoff less the wealth in year 10.
#
# Each price $y_n$ is itself a mean, so the thesis nests three simulations, of 1,000 by 200 by 200 paths, and allows a
# day for each of its 178 runs. The price depends only on the date, the account, its peak and the short rate, so the
# library computes it once on a grid and looks it up.

# %%
curve = gmxb.YieldCurve(
    maturities=(0, 5, 10, 20, 30), yields=(0.02, 0.0348, 0.0412, 0.0479, 0.0488), compounding="annual"
)
market = gmxb.HybridMarket(rates=gmxb.HullWhite(curve=curve, mean_reversion=0.35, volatility=0.015), volatility=0.2)
hedger = SemiStaticHedger(liability=GMIBLiability(contract), market=market, budget=1000, drift=0.09)
strategies = {
    "1: stock and a bond": SemiStaticStrategy(),
    "2: also one-year options": SemiStaticStrategy(options=RollingOptions()),
    "3: also options to year 10": SemiStaticStrategy(options=TermOptions()),
}
for name, result in zip(strategies, hedger.compare(list(strategies.values()), paths=500, rng=1), strict=True):
    print(f"Strategy {name}: standard deviation {result.losses.std():.0f}")
    plt.hist(result.losses, bins=np.arange(-600, 801, 40), histtype="step", linewidth=1.5, label=name)
plt.gca().set(title="Losses after ten years", xlabel="Loss, for a premium of 1,000", ylabel="Paths")
plt.legend()
plt.show()

# %% [markdown]
# Options tighten the losses, and ten-year options most, since their prices also move with interest rates.
#
# ## The benchmark (Tables 4.14 and 4.15)
#
# See that quarterly rebalancing raises the mean loss, and that the static lookback hedge still has the best tail. Most
# matches here are loose, since the thesis has only 1,000 paths.

# %%
shown = "mean|std_dev|cte_95"
rows = "*=annual/costs=benchmark|*=quarterly/costs=benchmark|static=lookback/*2/costs=benchmark"
exhibit("marshall2011", "4.14").table(rows=rows, columns=shown)

# %%
exhibit("marshall2011", "4.15").table(rows=rows, columns=shown)

# %% [markdown]
# One path shows why strategy 2 cannot do better: once the account has fallen, the guarantee is a long bond, and nothing
# on offer moves with it.
#
# ![A path that ends in the roll-up leg](../figures/marshall2011/figure_4_4.png)
#
# ## How much of the result is simulation noise? (Table 4.9)
#
# The thesis's 200 inner paths leave an error of several dollars in each target, and the hedge chases it. Our computed
# column puts that noise back, and the corrected one leaves it out. Without it, and at negligible costs, rebalancing
# more often does help.

# %%
exhibit("marshall2011", "4.9").table(rows="strategy=2/*/costs=negligible", columns="std_dev")

# %% [markdown]
# ## If the model is wrong, or the fee too low (Tables 4.34 and 4.36)
#
# Suppose that the stock really switches between calm and turbulent regimes. Strategy 2 holds up in the two milder sets
# of parameters, but in set c its tail grows by a third or more.

# %%
exhibit("marshall2011", "4.34").table(rows="*=annual*", columns=shown)

# %% [markdown]
# At a fee of 1% the tail is far larger, whatever the hedge.

# %%
exhibit("marshall2011", "4.36").table(rows="*=annual/costs=benchmark", columns="cte_95")

# %% [markdown]
# ## What differs, and why
#
# - [The noise of the inner simulation is part of the printed numbers](../results/findings.md#marshall2011-inner-noise)
#   (cause demonstrated).
# - [The spread of the target error before maturity includes the noise of a plain simulated
#   target](../results/findings.md#marshall2011-realised-target-noise) (cause suspected).
# - ["Negligible" costs seem to be 0.001% on the bond, not
#   0.01%](../results/findings.md#marshall2011-negligible-bond-cost) (cause suspected).
# - [One panel of Table 4.2 seems to use a bond cost of 0.01%, not
#   0.05%](../results/findings.md#marshall2011-call-bond-cost) (cause suspected).
# - [Strategy 1 minimises the CTE at 95%, though it is labelled
#   85%](../results/findings.md#marshall2011-stock-only-cte-level) (cause demonstrated).
# - [Table 4.18 shows strategy 2 with short selling, not strategy
#   3](../results/findings.md#marshall2011-table-4-18-misplaced) (cause demonstrated).
# - [The sampled misses of chapter 4 cluster in the runs with the heaviest
#   tails](../results/findings.md#marshall2011-heavy-tails) (cause suspected).
#
# ## Do the conclusions hold?

# %%
claims_table("marshall2011", ids="options-*|robust-*|semi-*|static-lookback-*|short-*|methods-*")

# %% [markdown]
# ## Exercises
#
# **1.** The sub-scenarios are a sample too, and the hedge overfits it. How much worse is strategy 2 with only 25 of
# them?

# %%
for count in (25, 200):
    (result,) = replace(hedger, sub_scenarios=count).compare([strategies["2: also one-year options"]], paths=250, rng=1)
    print(f"{count} sub-scenarios: standard deviation {result.losses.std():.0f}")

# %% [markdown]
# **2.** Make trading free. What was the cost of strategy 2's trades, in mean loss?

# %%
usual = strategies["2: also one-year options"]
costly, free = hedger.compare(
    [usual, replace(usual, transaction_cost=0, bond_cost=0, closing_cost=0)], paths=250, rng=1
)
print(f"{(costly.losses - free.losses).mean():.0f}")
