# %% [markdown]
# # What is a fair fee for an income guarantee?
#
# *Marshall (2011), chapters 1 and 2.*
#
# A saver puts 1,000 into a stock fund. Under a guaranteed minimum income benefit (GMIB), after ten years she may keep
# the account or swap it for an income that was fixed at the outset. Insurers charged about 1% a year for this. If
# holders stay and choose well, the fair fee is 4.5%, and for a slightly better income no fee is enough.
#
# ## The contract
#
# The income is a share of the *benefit base*, which never falls. The fee is charged on that base too.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.projection import plot_cash_flows
from gmxb.published import claims_table, exhibit, use_house_style
from gmxb.valuation import GMIBPricer

use_house_style()
contract = gmxb.GMIB(payout_rate=0.065, fee=0.01)
plot_cash_flows(contract)
plt.show()

# %% [markdown]
# ## The model
#
# Let $A(n^-)$ be the account just before anniversary $n$. The base $B$ is the greater of the premium rolled up at 5%
# (the *roll-up*) and the best anniversary value (the *lookback*):
#
# $$B(n) = \max\Big(A(0)\,1.05^n,\ \max_{k \le n} A(k^-)\Big).$$
#
# Each anniversary takes a fee $\min(c\,B(n), A(n^-))$ from the account. At $T = 10$ the holder takes the better of the
# account and an income $g\,B(T)$ for 20 years, each unit of which is worth $\ddot a(T)$. With $r$ the short rate and
# $E^Q$ the risk-neutral mean, the price is
#
# $$V(c) = E^Q\Big[e^{-\int_0^T r}\,\max\big(g\,B(T)\,\ddot a(T),\ A(T)\big)\Big],$$
#
# and the fee rate $c$ is fair when $V(c)$ equals the premium. The stock is lognormal with 20% volatility, and the short
# rate follows Hull-White on the US curve of mid-2008.

# %%
curve = gmxb.YieldCurve(
    maturities=(0, 5, 10, 20, 30), yields=(0.02, 0.0348, 0.0412, 0.0479, 0.0488), compounding="annual"
)
market = gmxb.HybridMarket(rates=gmxb.HullWhite(curve=curve, mean_reversion=0.35, volatility=0.015), volatility=0.2)
pricer = GMIBPricer(market.simulate(times=np.arange(11), paths=2**15, rng=1, sobol=True))
print(f"Price at a fee of 1%: {pricer.value(contract):.1f}")
print(f"Fair fee: {pricer.fair_fee(contract):.2%}")

# %% [markdown]
# At 1% the insurer gives away about 15% of the premium. A higher fee empties the account but leaves the rolled-up base
# alone, so the price flattens out. At a payout rate $g$ of 7.5% it never comes down to the premium.

# %%
fees = np.linspace(0, 0.1, 11)
for payout in (0.055, 0.065, 0.075):
    prices = [pricer.value(replace(contract, payout_rate=payout, fee=fee)).value for fee in fees]
    plt.plot(100 * fees, prices, label=f"Payout rate {payout:.1%}")
plt.axhline(1000, color="black", linewidth=0.8, linestyle=":")
plt.gca().set(title="The GMIB's price", xlabel="Fee (% of the base a year)", ylabel="Price, for a premium of 1,000")
plt.legend()
plt.show()

# %% [markdown]
# ## Fair fees (Table 2.2)
#
# See how steeply the fee rises with the payout rate. The thesis does not print its yield curve, so we recover it from
# other numbers; the highest fees are the most sensitive to that.

# %%
exhibit("marshall2011", "2.2").table()

# %% [markdown]
# [A single fee at the outset](../results/marshall2011/table_2_3.csv) always exists, since it shrinks the guarantee
# along with the account.
#
# ## Where the value comes from
#
# At the fair fee, the roll-up leg carries about 70% of the price. The lookback adds little to the price, though it will
# dominate [the hedging risk](marshall2011_2_static_hedging.ipynb).
#
# ![The contribution of each leg](../figures/marshall2011/figure_2_13.png)
#
# ## What moves the price
#
# The stock's volatility and the level of long rates matter most.
#
# ![The price against stock volatility](../figures/marshall2011/figure_2_3.png)
#
# ![The price on other yield curves](../figures/marshall2011/figure_2_8.png)
#
# Lapses bring the fair fee down towards what the market asked, since a holder who leaves has paid for nothing.
#
# ![The price with lapses](../figures/marshall2011/figure_2_16.png)
#
# So do the contract's other charges, if the fee need only bring the holder's value back to her premium.

# %%
exhibit("marshall2011", "text_2_8").table()

# %% [markdown]
# [Later data](conclusions.ipynb) give the fair fee on the yield curves that followed.
#
# ## What differs, and why
#
# - [The benchmark yield curve is not printed, and ours is recovered from other
#   numbers](../results/findings.md#marshall2011-benchmark-curve) (cause suspected).
# - [The upfront fees seem to rest on fewer runs than the yearly
#   fees](../results/findings.md#marshall2011-upfront-fee-errors) (cause suspected).
# - [Two fair fees in the text contradict Table 2.2](../results/findings.md#marshall2011-fees-in-the-text) (cause
#   demonstrated).
# - [The price responds to flat rates over a wider range than
#   stated](../results/findings.md#marshall2011-flat-rate-sensitivity) (cause unknown).
# - [A longer term raises the price only at low fees](../results/findings.md#marshall2011-price-against-term) (cause
#   demonstrated).
#
# ## Do the conclusions hold?

# %%
claims_table(
    "marshall2011", ids="underpriced|fee-gap-*|lapses-*|rollup-*|lookback-adds-*|fee-feeds-*|fewer-*|longevity-*"
)

# %% [markdown]
# ## Exercises
#
# **1.** Real contracts pay for life. Find the fair fee for a man who will be 65, on table 833.

# %%
for_life = gmxb.Annuity.life(gmxb.LifeTable.from_pymort(833), age=65)
print(f"{pricer.fair_fee(replace(contract, annuity=for_life)):.2%}")

# %% [markdown]
# **2.** What is the fair fee with only the roll-up, and with only the lookback?

# %%
for leg in ("rollup", "lookback"):
    print(f"{leg}: {pricer.fair_fee(replace(contract, guarantees=(leg,))):.2%}")
