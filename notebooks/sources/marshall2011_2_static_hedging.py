# %% [markdown]
# # Can an income guarantee be hedged once and left alone?
#
# *Marshall (2011), chapter 3.*
#
# An insurer sells [an income guarantee](marshall2011_1_gmib_pricing.ipynb) for a fee of 1%, well below the fair 4.5%.
# What is the best portfolio that it can buy with the premium of 1,000 and never touch again? With puts, stock and
# bonds, its worst 1% of losses still average more than the premium. Lookback options cut that by two thirds, if anyone
# sells them at a fair price.
#
# ## The contract
#
# After ten years the insurer owes the best of three legs: an income on the highest anniversary value of the account
# (*lookback*), an income on the premium rolled up at 5% (*roll-up*), and the *account* itself. The hard case is a fund
# that rises and then falls.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import gmxb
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
from gmxb.projection import plot_cash_flows
from gmxb.published import claims_table, exhibit, use_house_style

use_house_style()
contract = gmxb.GMIB(payout_rate=0.065, fee=0.01)
plot_cash_flows(contract)
plt.show()

# %% [markdown]
# ## The model
#
# Simulate $N$ real-world scenarios, in which the stock grows at 9%. In scenario $n$ the insurer owes $y_n$, the
# instruments pay $z_n$, and positions $x$ leave the loss $e_n = y_n - z_n'x$. With prices $\phi$ and transaction costs
# $c$,
#
# $$\min_x\ \rho(e) + c'|x| \quad\text{subject to}\quad \phi'x + c'|x| \le 1000.$$
#
# The risk $\rho$ is the mean square, or the conditional tail expectation (CTE) at the level $\alpha = 99\%$: the mean
# of the worst 1% of losses. Written as a minimum over a threshold $\delta$, it makes the problem a linear programme:
#
# $$\mathrm{CTE}_\alpha(e) = \min_\delta\ \delta + \frac{1}{N(1-\alpha)}\sum_n (e_n - \delta)^+.$$
#
# We hedge first with plain instruments, then add a call on the stock's highest anniversary level and ask to break even
# on average. Both are judged on scenarios that they have not seen.

# %%
curve = gmxb.YieldCurve(
    maturities=(0, 5, 10, 20, 30), yields=(0.02, 0.0348, 0.0412, 0.0479, 0.0488), compounding="annual"
)
market = gmxb.HybridMarket(rates=gmxb.HullWhite(curve=curve, mean_reversion=0.35, volatility=0.015), volatility=0.2)
rng = np.random.default_rng(1)
seen, fresh = (
    MaturityScenarios.from_paths(market.simulate(times=np.arange(11), paths=20_000, rng=rng, drift=0.09))
    for _ in range(2)
)
hedger = StaticHedger(scenarios=seen, price=InstrumentPricer(market, term=10, rng=rng).price, budget=1000)
owed = gmib_legs(contract, seen)
plain = [Put(strike=0.8), Stock(), ZeroCouponBond(maturity=10), ZeroCouponBond(maturity=29)]
richer = [LookbackCall(strike=1.6), Put(strike=1.3), *plain[1:]]
hedges = {"Plain": hedger.optimise(owed, plain), "With a lookback": hedger.optimise(owed, richer, mean_loss=0)}

for name, hedge in hedges.items():
    losses = replace(hedger, scenarios=fresh).evaluate(gmib_legs(contract, fresh), hedge.positions).losses
    print(f"{name}: CTE 99% {gmxb.risk.cte(losses, 0.99):.0f}")
    plt.hist(losses, bins=np.arange(-1500, 1501, 40), histtype="step", log=True, linewidth=1.5, label=name)
plt.gca().set(title="Losses after ten years", xlabel="Loss, for a premium of 1,000", ylabel="Scenarios")
plt.legend()
plt.show()

# %% [markdown]
# ## The thesis's portfolios (Tables 3.1 to 3.14)
#
# Each computed number is the mean of 40 repeats of the thesis's experiment. First, a put, stock and two bonds. Only the
# tail is sharp: portfolios with nearly the same CTE differ widely in their other statistics.

# %%
exhibit("marshall2011", "3.4").table(rows="loss", columns="mean|median|std_dev|var_99|cte_99")

# %% [markdown]
# The large losses come when the lookback leg is paid, since nothing in the portfolio remembers the peak.
#
# ![Losses with a put, stock and bonds](../figures/marshall2011/figure_3_4.png)
#
# With lookback options and a mean loss of zero, the tail is a third of that.

# %%
exhibit("marshall2011", "3.6").table(rows="loss", columns="mean|median|std_dev|var_99|cte_99")

# %% [markdown]
# ![Losses with lookback options](../figures/marshall2011/figure_3_6.png)
#
# ## Dearer options (Table 3.21)
#
# Nobody sells ten-year lookbacks at cost. Five more points of implied volatility raise the CTE by two thirds.

# %%
exhibit("marshall2011", "3.21").table(columns="std_dev|var_99|cte_99")

# %% [markdown]
# ## The backtest (Table 3.16)
#
# How did the hedge do on guarantees that matured in 2007 to 2011? The printed losses fit a lookback call that was paid
# as a put; the corrected column pays it as stated. Our yield curves are Treasuries, where the thesis used swaps.

# %%
exhibit("marshall2011", "3.16").table(columns="realised_loss")

# %% [markdown]
# ## What differs, and why
#
# - [The least-CTE portfolios vary far more between samples than the printed intervals
#   suggest](../results/findings.md#marshall2011-flat-cte-optimum) (cause demonstrated).
# - [The tables split the standard deviation by covariances, not by equation
#   3.26](../results/findings.md#marshall2011-standard-deviation-split) (cause demonstrated).
# - [A hedge with a mean loss of zero cannot have a negative
#   CTE](../results/findings.md#marshall2011-negative-cte-in-2007) (cause demonstrated).
# - [The backtest seems to use swap curves, which cannot ship, and Treasury curves stand
#   in](../results/findings.md#marshall2011-backtest-curves) (cause suspected).
# - [The five realised losses fit a lookback call that was paid as a
#   put](../results/findings.md#marshall2011-backtest-realised-losses) (cause suspected).
# - [The backtest's forecasts fit a put that was paid at a strike of 1,500, not
#   1,300](../results/findings.md#marshall2011-backtest-forecast-put) (cause suspected).
#
# ## Do the conclusions hold?

# %%
claims_table("marshall2011", ids="lookback-[dc]*|cte-*|equity-*|static-imperfect-*|fair-fee-*|tail-*|*dear*")

# %% [markdown]
# ## Exercises
#
# **1.** The thesis describes an efficient frontier, but does not draw it. How much tail does a lower mean loss cost?

# %%
for mean in (-100, 0, 100):
    print(
        f"Mean loss {mean}: CTE {gmxb.risk.cte(hedger.optimise(owed, richer, mean_loss=mean).losses, 0.99).value:.0f}"
    )

# %% [markdown]
# **2.** Charge the fair fee of 4.5%. How large is the plain hedge's tail now?

# %%
fair = gmib_legs(replace(contract, fee=0.045), seen)
print(f"CTE {gmxb.risk.cte(hedger.optimise(fair, plain).losses, 0.99).value:.0f}")
