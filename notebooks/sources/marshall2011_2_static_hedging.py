# %% [markdown]
# # Can an income guarantee be hedged once and left alone?
#
# *Marshall (2011), chapter 3.*
#
# An insurer takes a premium of 1,000 and owes, ten years later, the best of three legs: an income on the highest
# anniversary value of the account (*lookback*), an income on the premium rolled up at 5% (*roll-up*), and the
# *account* itself. It charges 1% a year, well below the [fair fee](marshall2011_1_gmib_pricing.ipynb) of 4.5%. What is
# the best portfolio that it can buy with the premium and never touch again?
#
# ## The problem
#
# Simulate $N$ real-world scenarios, in which the stock grows at 9%. In scenario $n$ the insurer owes $y_n$, the
# instruments pay $z_n$, and positions $x$ leave the loss $e_n = y_n - z_n'x$. With prices $\phi$ and transaction costs
# $c$,
#
# $$\min_x\ \rho(e) + c'|x| \quad\text{subject to}\quad \phi'x + c'|x| \le 1000.$$
#
# The risk $\rho$ is the mean square, or the conditional tail expectation (CTE): the mean of the worst 1% of losses,
#
# $$\mathrm{CTE}_\alpha(e) = \min_\delta\ \delta + \frac{1}{N(1-\alpha)}\sum_n (e_n - \delta)^+,$$
#
# which makes the problem a linear programme.

# %%
from dataclasses import replace

import numpy as np

from gmxb.contracts import GMIB
from gmxb.hedging import (
    InstrumentPricer,
    LookbackCall,
    MaturityScenarios,
    Put,
    StaticHedger,
    Stock,
    ZeroCouponBond,
    gmib_legs,
)
from gmxb.markets import HullWhite, HybridMarket, YieldCurve
from gmxb.replication.display import Exhibits

curve = YieldCurve(maturities=(0, 5, 10, 20, 30), yields=(0.02, 0.0348, 0.0412, 0.0479, 0.0488), compounding="annual")
market = HybridMarket(rates=HullWhite(curve=curve, mean_reversion=0.35, volatility=0.015), volatility=0.2)
contract, rng = GMIB(payout_rate=0.065, fee=0.01), np.random.default_rng(1)

scenarios = MaturityScenarios.from_paths(market.simulate(times=np.arange(11), paths=20_000, rng=rng, drift=0.09))
hedger = StaticHedger(scenarios=scenarios, price=InstrumentPricer(market, term=10, rng=rng).price, budget=1000)
owed = gmib_legs(contract, scenarios)

plain = [Put(strike=0.8), Stock(), ZeroCouponBond(maturity=10), ZeroCouponBond(maturity=29)]
hedge = hedger.optimise(owed, plain)
hedge.statistics().round()

# %% [markdown]
# In its worst 1% the insurer loses more than the premium. Most of that arises when the lookback leg is paid: the stock
# rose and then fell, and nothing in the portfolio remembers the peak.

# %%
hedge.split().cte.groupby("component").sum().round().to_frame()

# %% [markdown]
# A call on the stock's highest anniversary level does remember it. We search for its strike and the put's, ask to
# break even on average, and test the result on scenarios that it has not seen.

# %%
best = hedger.search_strikes(owed, [LookbackCall(strike=1.2), *plain], [1.2, 1.3, 1.4, 1.5, 1.6, 1.7], mean_loss=0).best
best.holdings().round(2)

# %%
fresh = MaturityScenarios.from_paths(market.simulate(times=np.arange(11), paths=20_000, rng=rng, drift=0.09))
replace(hedger, scenarios=fresh).evaluate(gmib_legs(contract, fresh), best.positions).statistics().round()

# %% [markdown]
# ## The thesis's portfolios (Tables 3.1 to 3.14)
#
# Each computed number is the mean of 40 repeats of the thesis's experiment. C portfolios minimise the CTE and M the
# mean square; B adds a mean loss of zero; E hedges a contract with one guarantee only; F charges the fair fee.

# %%
import pandas as pd

thesis = Exhibits("marshall2011")
thesis.legend()

# %%
names = ["Stock", "C1", "C2", "C3", "C4A", "C4B", "M1", "M2A", "M2B", "E1", "E2", "F1", "F2"]
rows = [thesis.table(f"table_3_{number}", rows="loss") for number in [*range(1, 12), 13, 14]]
pd.concat(rows).set_axis(names)[["mean", "median", "root_mshl", "var_99", "cte_99"]]

# %% [markdown]
# ![Stock only](../figures/marshall2011/figure_3_1.png)
# ![Put, stock and bonds](../figures/marshall2011/figure_3_4.png)
# ![With lookback options](../figures/marshall2011/figure_3_6.png)
# ![Least mean square](../figures/marshall2011/figure_3_8.png)
# ![At the fair fee](../figures/marshall2011/figure_3_14.png)
#
# Lookback options cut the tail by two thirds. Interest rates hardly show in what remains:
#
# ![Losses against the short rate](../figures/marshall2011/figure_3_10.png)
#
# C2 and C3 match only within wide errors, because their positions wander from sample to sample. A sharper test keeps
# the thesis's printed positions and runs them on fresh paths:

# %%
tests = thesis.data("ours_printed_positions").pivot(index="portfolio", columns="statistic", values="value")
tests[["portfolio_cost", "mean", "median", "root_mshl", "var_99", "cte_99"]].round()

# %% [markdown]
# ## Dearer options (Tables 3.17 and 3.21)
#
# Nobody sells ten-year lookbacks at cost. Five more points of implied volatility raise C4B's CTE by two thirds.

# %%
thesis.table("table_3_17")

# %%
thesis.table("table_3_21", columns="[rmc]*")

# %% [markdown]
# ## The backtest (Tables 3.15 and 3.16)
#
# ![Yield curves](../figures/marshall2011/figure_3_15.png)
# ![The stock index](../figures/marshall2011/figure_3_16.png)

# %%
thesis.table("table_3_15")

# %% [markdown]
# The realised losses, first as they seem to have been run, and then with the lookback call paid as stated:

# %%
realised = [thesis.table("table_3_16", columns="realised_loss", corrected=stated) for stated in (False, True)]
pd.concat(realised, axis=1).set_axis(["as run", "corrected"], axis=1)

# %% [markdown]
# ## What differs, and why

# %%
thesis.findings(
    "flat-cte-optimum",
    "standard-deviation-split",
    "negative-cte-in-2007",
    "backtest-curves",
    "backtest-realised-losses",
    "backtest-forecast-put",
)

# %% [markdown]
# ## Something to try
#
# The thesis describes an efficient frontier but does not draw it. Call `hedger.optimise(owed, list(best.positions),
# mean_loss=m)` for m from -100 to 200: how much tail does each unit of expected profit cost? Then forbid borrowing
# with `limits={ZeroCouponBond(maturity=10): (0, np.inf)}`.
