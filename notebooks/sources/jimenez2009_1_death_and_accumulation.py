# %% [markdown]
# # What does it cost to put a floor under a fund?
#
# *Jimenez (2009), chapters 2 and 4 to 6.*
#
# A saver puts 100 into a fund. A guaranteed minimum death benefit (GMDB) promises her heirs at least that much if she
# dies within 15 years. An accumulation benefit (GMAB) promises it to her if she lives that long. What yearly fee pays
# for each? For a man of 60, 4.5 basis points for the death benefit and 31 for the accumulation benefit, because few die
# in those years. A basis point is 0.01%.
#
# ## The contract
#
# The insurer takes a small fee from the account every day, and pays only if the holder dies while the account is below
# the floor. Here the floor grows by 3% a year, and she dies after 12.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, data, exhibit, use_house_style

use_house_style()
plot_cash_flows(gmxb.GMDB(term=15, fee=0.01, rollup=0.03), death=12)
plt.show()

# %% [markdown]
# ## The model
#
# The fund is lognormal with volatility $\sigma$, and grows at the interest rate $r$ less the fee $\alpha$. For a given
# date of death $t$ the guarantee is a put, $\text{Put}(t)$. With $F(t)$ the chance of dying by then, and $K$ the term,
#
# $$\text{GMDB} = \int_0^K \text{Put}(t)\,dF(t), \qquad \text{GMAB} = \text{Put}(K)\,\big(1 - F(K)\big).$$
#
# The put's strike is the premium, the premium rolled up at a fixed rate, or the fund's highest value so far (a
# *lookback*). Fees stop at $\tau$, the earlier of death and the term, and are worth $100\,(1 - E[e^{-\alpha\tau}])$.
# The fair fee makes the two sides equal.

# %%
market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
men = gmxb.LifeTable.from_pymort(1578, birth_year=1949)  # the French generational table TGH05
contracts = {
    "GMDB": gmxb.GMDB(term=15, age=60),
    "GMDB with a lookback": gmxb.GMDB(term=15, age=60, lookback=True),
    "GMAB": gmxb.GMAB(term=15, age=60),
}
for name, contract in contracts.items():
    fair = gmxb.fair_fee(contract, market, mortality=men)
    print(f"{name}: {1e4 * fair.value:.1f} basis points a year, for a guarantee worth {fair.guarantee:.2f}")

# %% [markdown]
# A higher fee drains the account, so it makes the guarantee dearer too. The fair fee is where the two curves cross.

# %%
fees = np.linspace(0, 0.01, 21)
values = [gmxb.value(replace(contracts["GMAB"], fee=fee), market, mortality=men) for fee in fees]
plt.plot(1e4 * fees, [each.guarantee for each in values], label="The guarantee")
plt.plot(1e4 * fees, [each.fees for each in values], label="The fees")
plt.gca().set(title="The two sides of the GMAB", xlabel="Fee (basis points a year)", ylabel="Value per premium of 100")
plt.legend()
plt.show()

# %% [markdown]
# ## How fine must the time step be? (section 4.3)
#
# The memoir replaces the life table by a constant force of mortality, which has closed forms, and asks how far yearly,
# monthly and weekly steps stray from them. A step moves each death later, so it overstates the fee; a month is fine
# enough. [The whole table](../results/jimenez2009/table_4_3_b.csv) has four ages.

# %%
exhibit("jimenez2009", "table_4_3_b").table(rows="age=60/*", columns="fee_*")

# %% [markdown]
# ## Fees on the real life table (sections 4.3 and 5.4)
#
# Age works in opposite directions: an older holder is likelier to claim the death benefit, and less likely to live to
# the other.
#
# ![GMDB fees by age](../figures/jimenez2009/figure_4_3.png)
#
# ![GMAB fees by age](../figures/jimenez2009/figure_5_4.png)
#
# The memoir derives the Greeks but prints none. In ours, see that a lookback's delta is positive: a rise in the fund
# raises the floor with it.

# %%
greeks = data("jimenez2009", "ours_floor_greeks")
greeks["design"] = greeks["design"].str.replace("rollup=", "rolled up at ")
greeks = greeks[["guarantee", "design", "volatility", "fee_bp", "delta", "vega", "rho"]].rename(
    columns={"fee_bp": "fee (bp)"}
)
title = "Our Greeks of the guarantee at age 60 and its fair fee, per unit of each input"
Table.of(greeks.rename(columns=str.capitalize), title, formats=".3f")

# %% [markdown]
# ## An income guarantee, as options on pure endowments (chapter 6)
#
# A GMIB lets a survivor swap the account for a life income that was fixed at the outset. If the account is in bonds,
# the risk is that annuities become dear, because rates fall or lives lengthen. An annuity is a sum of *pure
# endowments*, each paying 1 on survival to a date $T_i$. With $\Lambda_s(T_i)$ its price at the exercise date $s$,
# $K_i$ a strike, $r$ the short rate and $h$ the force of mortality, the memoir writes the guarantee as a strip of
# calls:
#
# $$\sum_i E^Q\Big[e^{-\int_0^s (r + h)}\,\big(\Lambda_s(T_i) - K_i\big)^+\Big].$$
#
# It gives no numbers, so the table is ours. The strip equals the true option when only rates are random, since all
# endowments then move together. Random mortality makes it an upper bound, as it lets the holder choose payment by
# payment.

# %%
names = ["Payout rate", "Volatility of mortality", "The option", "The strip of calls", "If chosen today"]
title = "An income guarantee for a premium of 100 at 55, rolled up at 5% for ten years, with rates around 5%"
Table.of(data("jimenez2009", "ours_gmib").set_axis(names, axis=1), title, formats=".3f")

# %% [markdown]
# ## What differs, and why
#
# - [The GMDB tables do not name their life table or their market](../results/findings.md#jimenez2009-gmdb-inputs)
#   (cause demonstrated).
# - [Two formulas of section 4.2 have slips of sign](../results/findings.md#jimenez2009-gmdb-formulas) (cause
#   demonstrated).
#
# The memoir draws its conclusions from the withdrawal guarantees, so [those chapters](jimenez2009_2_withdrawals.ipynb)
# test them.
#
# ## Exercises
#
# **1.** Let the GMAB's floor lock in gains after 5 and 10 years. How much does the fair fee rise?

# %%
renewed = replace(contracts["GMAB"], rollovers=(5, 10))
print(f"{1e4 * gmxb.fair_fee(renewed, market, mortality=men).value:.0f} basis points")

# %% [markdown]
# Each renewal starts a new put at the money, while a single floor is usually left far behind.
#
# **2.** Why is no fee enough for a plain GMAB when the interest rate is zero?

# %%
try:
    gmxb.fair_fee(gmxb.GMAB(term=15), gmxb.HybridMarket.black_scholes(rate=0, volatility=0.2))
except gmxb.NoBreakEvenError as reason:
    print(str(reason).split(":")[0])

# %% [markdown]
# The floor alone is then worth the whole premium, so any chance of a gain on top is a gift.
