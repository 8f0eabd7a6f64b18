# %% [markdown]
# # What is a fair fee for an income guarantee?
#
# *Marshall (2011), chapters 1 and 2.*
#
# A saver puts 1,000 into a stock fund. Under a guaranteed minimum income benefit (GMIB), after ten years she may keep
# the account or swap it for an income that was fixed at the outset. Insurers charged about 1% a year for this. Is
# that enough?
#
# ## The contract and the market
#
# The *benefit base* is the greater of the premium rolled up at 5% and the best anniversary value of the account:
#
# $$B(n) = \max\Big(A(0)\,1.05^n,\ \max_{k \le n} A(k^-)\Big).$$
#
# Each anniversary takes a fee $\min(c\,B(n), A(n^-))$ from the account. At $T = 10$ the holder takes the best of an
# income $g\,B(T)$ for 20 years, worth $\ddot a(T)$ per unit, and the account. The price is
#
# $$V(c) = E^Q\Big[e^{-\int_0^T r}\,\max\big(g\,B(T)\,\ddot a(T),\ A(T)\big)\Big],$$
#
# and the fee is fair when $V(c)$ equals the premium. The stock is lognormal with 20% volatility, and the short rate
# follows Hull-White on the US curve of mid-2008.

# %%
from dataclasses import replace

import numpy as np

from gmxb.contracts import GMIB
from gmxb.markets import HullWhite, HybridMarket, YieldCurve
from gmxb.replication.display import Exhibits
from gmxb.valuation import GMIBPricer, NoBreakEvenError

curve = YieldCurve(maturities=(0, 5, 10, 20, 30), yields=(0.02, 0.0348, 0.0412, 0.0479, 0.0488), compounding="annual")
market = HybridMarket(rates=HullWhite(curve=curve, mean_reversion=0.35, volatility=0.015), volatility=0.2)
pricer = GMIBPricer(market.simulate(times=np.arange(11), paths=2**15, rng=np.random.default_rng(1), sobol=True))

contract = GMIB(payout_rate=0.065, fee=0.01)
print(f"Price at a fee of 1%: {pricer.value(contract):.1f}")
print(f"Fair fee: {pricer.fair_fee(contract):.2%}")

# %% [markdown]
# At 1% the insurer gives away about 15% of the premium. With a slightly better income no fee is enough, because the
# rolled-up income alone is worth more than the premium, however fast fees drain the account:

# %%
try:
    pricer.fair_fee(replace(contract, payout_rate=0.075))
except NoBreakEvenError as reason:
    print(str(reason).split(":")[0])

# %% [markdown]
# ## Five ways to reach maturity (Table 1.3), and what income is fair (Table 2.1)
#
# ![Five account paths](../figures/marshall2011/figure_1_2.png)

# %%
thesis = Exhibits("marshall2011")
thesis.legend()

# %%
thesis.table("table_1_3")

# %%
thesis.table("table_2_1")

# %% [markdown]
# ## Fair fees (Tables 2.2 and 2.3)
#
# ![Price against the fee](../figures/marshall2011/figure_2_1.png)

# %%
thesis.table("table_2_2").T

# %% [markdown]
# A single fee at the outset always exists, since it shrinks the guarantee along with the account.

# %%
thesis.table("table_2_3")

# %% [markdown]
# ## Where the value comes from
#
# A higher fee empties the account but leaves the rolled-up base alone, so it also makes the guarantee more valuable.
# That is why the price flattens out. At the fair fee, the roll-up leg carries 70% of the price.
#
# ![Guarantee and fees](../figures/marshall2011/figure_2_2.png)
# ![Contribution of each leg](../figures/marshall2011/figure_2_13.png)
# ![One guarantee only](../figures/marshall2011/figure_2_15.png)

# %%
thesis.table("text_2_5")

# %% [markdown]
# ## What moves the price
#
# Stock volatility and the level of long rates matter most; rate volatility hardly does.
#
# ![Stock volatility](../figures/marshall2011/figure_2_3.png)
# ![Rate volatility](../figures/marshall2011/figure_2_4.png)
# ![Yield curves](../figures/marshall2011/figure_2_8.png)
# ![Term](../figures/marshall2011/figure_2_12.png)

# %%
thesis.table("text_2_4")

# %% [markdown]
# Lapses and the contract's other charges bring the fair fee down towards what the market asked.
#
# ![Lapses](../figures/marshall2011/figure_2_16.png)

# %%
thesis.table("text_2_8")

# %% [markdown]
# ## What differs, and why

# %%
thesis.findings(
    "benchmark-curve", "upfront-fee-errors", "fees-in-the-text", "flat-rate-sensitivity", "price-against-term"
)

# %% [markdown]
# ## Something to try
#
# Real contracts pay for life. Give the contract `annuity=Annuity.life(LifeTable.from_pymort(833), age=65)` (both are in
# `gmxb.lives`) and find the fair fee again. Then add `step_up_years=(5,)`: how much does one reset cost?
