# %% [markdown]
# # Does it pay to rebalance the hedge of an income guarantee?
#
# *Marshall (2011), chapter 4.*
#
# A [static hedge](marshall2011_2_static_hedging.ipynb) of the GMIB needs ten-year lookback options, which are hard to
# buy. A *semi-static* hedge uses ordinary instruments, and chooses them afresh once a year or once a quarter. Here the
# insurer charges the fair fee, so its 1,000 of premium is just the price of what it owes.
#
# ## The method
#
# At each date $t$, with wealth $b$, draw $N = 200$ *sub-scenarios* of the market at the next date. In each, the target
# $y_n$ is the guarantee's price then, and the instruments are worth $z_n$. Choose positions
#
# $$\min_x\ \frac1N \sum_n (y_n - z_n'x)^2 + c'|x - x_{\text{held}}|
# \quad\text{subject to}\quad \phi'x + c'|x - x_{\text{held}}| \le b,$$
#
# put what is left in bonds, let the market move, and repeat. The loss is the payoff less the wealth in year 10.
#
# Each price $y_n$ is itself an expectation, so the thesis nests three simulations, of 1,000 by 200 by 200 paths, and
# allows a day for each of its 178 runs. The price depends only on the date, the account, its peak and the short rate,
# so the library computes it once on a grid and looks it up.
#
# The strategies hold (1) the stock and a bond, (2) also options that expire at the next date, or (3) also options that
# expire in year 10.

# %%
import numpy as np
import pandas as pd

from gmxb.contracts import GMIB
from gmxb.hedging import GMIBLiability, RollingOptions, SemiStaticHedger, SemiStaticStrategy, TermOptions
from gmxb.markets import HullWhite, HybridMarket, YieldCurve
from gmxb.replication.display import Exhibits

curve = YieldCurve(maturities=(0, 5, 10, 20, 30), yields=(0.02, 0.0348, 0.0412, 0.0479, 0.0488), compounding="annual")
market = HybridMarket(rates=HullWhite(curve=curve, mean_reversion=0.35, volatility=0.015), volatility=0.2)
liability = GMIBLiability(GMIB(payout_rate=0.065, fee=0.045))

hedger = SemiStaticHedger(liability=liability, market=market, budget=1000, drift=0.09)
strategies = [SemiStaticStrategy(options=options) for options in (None, RollingOptions(), TermOptions())]
results = hedger.compare(strategies, paths=1000, rng=np.random.default_rng(1))
pd.DataFrame({f"Strategy {k}": result.statistics().value for k, result in enumerate(results, start=1)}).round()

# %% [markdown]
# Options tighten the losses, and ten-year options most, since their prices also move with interest rates. Year by
# year, strategy 2 drifts from its target like this:

# %%
results[1].behaviour()[["target_error", "transaction_costs", "excess_funds"]].round()

# %% [markdown]
# ## The benchmark (Tables 4.14 and 4.15)
#
# ![Loss distributions](../figures/marshall2011/figure_4_1.png)
# ![Losses against the stock](../figures/marshall2011/figure_4_2.png)

# %%
thesis = Exhibits("marshall2011")
thesis.legend()

# %%
shown = ["mean", "std_dev", "var_95", "cte_95", "cte_99"]
pd.concat([thesis.table(table, rows="*benchmark") for table in ("table_4_14", "table_4_15")])[shown]

# %% [markdown]
# With options, rebalancing more often adds costs and removes little risk. The static lookback portfolio still has the
# best tail. One path shows why strategy 2 cannot do better: once the account has fallen, the guarantee is a long bond,
# and nothing on offer moves with it.
#
# ![A path that ends in the roll-up leg](../figures/marshall2011/figure_4_4.png)
#
# At a constant rate the same options follow the target almost exactly:
#
# ![A path at a constant rate](../figures/marshall2011/figure_4_6.png)
#
# ## How much of the result is simulation noise? (Tables 4.9 and 4.40)
#
# The thesis's 200 inner paths leave an error of several dollars in each target, and the hedge chases it. The
# replication puts that noise back. Without it, and at negligible costs, rebalancing more often does help. (The second
# column also has the stated bond cost.)

# %%
rows = "strategy=2/*/costs=negligible"
both = [thesis.table("table_4_9", rows=rows, columns="std_dev", corrected=exact) for exact in (False, True)]
pd.concat(both, axis=1).set_axis(["with inner noise", "exact targets"], axis=1)

# %% [markdown]
# The 200 sub-scenarios are a sample too, so two runs along the same path end differently.
#
# ![Repeated runs](../figures/marshall2011/figure_4_7.png)

# %%
thesis.table("table_4_40")[shown]

# %% [markdown]
# ## If the model is wrong, or the fee too low (Tables 4.34 and 4.36)
#
# Strategy 2 holds up when the stock really switches between calm and turbulent regimes (set C is the harshest):

# %%
thesis.table("table_4_34", rows="*annual*")[shown]

# %% [markdown]
# No hedge makes up for charging 1% in place of 4.5%:

# %%
thesis.table("table_4_36", rows="*annual*")[shown]

# %% [markdown]
# ## What differs, and why

# %%
thesis.findings(
    "inner-noise",
    "realised-target-noise",
    "negligible-bond-cost",
    "call-bond-cost",
    "stock-only-cte-level",
    "table-4-18-misplaced",
    "heavy-tails",
)

# %% [markdown]
# ## Something to try
#
# Give the hedger `sub_scenarios=1000`, and a strategy `short_options=True`: how much of short selling's heavy tail was
# only overfitting? Or hedge a liability of your own: subclass `Liability` of `gmxb.hedging.semi_static.liabilities`
# with a `term` and a `payoff`, and the hedger values it by nested simulation.
