# %% [markdown]
# # What does it cost to put a floor under a fund?
#
# *Jimenez (2009), chapters 2 and 4 to 6.*
#
# A saver puts 100 into a fund. A guaranteed minimum death benefit (GMDB) promises her heirs at least a given level if
# she dies within 15 years. An accumulation benefit (GMAB) promises it to her if she lives that long. The insurer is
# paid by a fee $\alpha$ that is taken continuously from the fund. What fee is fair?
#
# ![A fund and its floor](../figures/jimenez2009/figure_2_1.png)
#
# ## The model
#
# The fund is lognormal, and grows at the interest rate less the fee. For a given date of death the guarantee is a put,
# so with $F$ the law of the remaining lifetime and $K$ the term,
#
# $$\text{GMDB} = \int_0^K \text{Put}(t)\,dF(t), \qquad \text{GMAB} = \text{Put}(K)\,\big(1 - F(K)\big).$$
#
# The put's strike is the premium, the premium rolled up at a fixed rate, or the fund's highest value so far (a
# *lookback*). Fees stop at $\tau$, the earlier of death and the term, and are worth $100\,(1 - E[e^{-\alpha\tau}])$.
# The fair fee makes the two sides equal.

# %%
from dataclasses import replace

from gmxb.contracts import GMAB, GMDB
from gmxb.lives import LifeTable
from gmxb.markets import HybridMarket
from gmxb.replication.display import Exhibits
from gmxb.valuation import floor_fair_fee, floor_value

market = HybridMarket.black_scholes(rate=0.05, volatility=0.2)
men = LifeTable.from_pymort(1578, birth_year=1949)  # the French generational table TGH05

for contract in (GMDB(term=15, age=60), GMDB(term=15, age=60, lookback=True), GMAB(term=15, age=60)):
    fee = floor_fair_fee(contract, market, mortality=men).value
    legs = floor_value(replace(contract, fee=fee), market, mortality=men)
    name = type(contract).__name__ + " with lookback" * contract.lookback
    print(f"{name}: {1e4 * fee:.2f} basis points a year, for a guarantee worth {legs.guarantee:.2f}")

# %% [markdown]
# Few men of 60 die within 15 years, so the death benefit is cheap and the accumulation benefit is not.
#
# ## How fine must the time step be? (section 4.3)
#
# The memoir fits a constant force of mortality to each age, because that has closed forms, and then asks how far
# yearly, monthly and weekly steps stray from them.

# %%
memoir = Exhibits("jimenez2009")
memoir.legend()

# %%
memoir.table("table_4_3_a")

# %%
memoir.table("table_4_3_b")

# %% [markdown]
# Every number matches. A step moves each death later, where the put is dearer, so it always overstates the fee.
#
# ## Fees on the real life table (sections 4.3 and 5.4)
#
# Age works in opposite directions on the two guarantees.
#
# ![GMDB fees](../figures/jimenez2009/figure_4_3.png)
# ![GMAB fees](../figures/jimenez2009/figure_5_4.png)
#
# The memoir derives the Greeks but prints none. Here are ours, for the guarantee at age 60 and its fair fee, per unit
# of each input. A lookback's delta is positive: a rise in the fund raises the floor with it.

# %%
memoir.data("ours_floor_greeks").set_index(["guarantee", "design"]).round(3)

# %% [markdown]
# ## An income guarantee, as options on pure endowments (chapter 6)
#
# A GMIB lets a survivor swap the account for a life income that was fixed at the outset. If the account is in bonds,
# the risk is that annuities become dear, because rates fall or lives lengthen. An annuity is a sum of *pure
# endowments*, each paying 1 on survival to one date, so the memoir writes the guarantee as a strip of calls on them:
#
# $$\sum_i E^Q\Big[e^{-\int_0^s (r + h)}\,\big(\Lambda_s(T_i) - K_i\big)^+\Big].$$
#
# The short rate $r$ follows CIR. The force of mortality is $h_0\,e^{gt + \sigma Y_t}$, with $Y$ a mean-reverting
# Brownian motion. The memoir gives no numbers, so **this table is ours**: a premium of 100 at 55, rolled up at 5% for
# ten years, with rates around 5%.

# %%
memoir.data("ours_gmib").round(3)

# %% [markdown]
# `value` is the single option on the whole annuity, and `intrinsic` its worth if the choice were made today. The
# `strip` equals it when only rates are random, since all endowments then move together. Random mortality makes the
# strip an upper bound, as it lets the holder choose payment by payment.
#
# ## What differs, and why

# %%
memoir.findings("gmdb-inputs", "gmdb-formulas")

# %% [markdown]
# ## Something to try
#
# Give the GMAB `rollovers=(5, 10)`, so that the floor locks in gains twice: how much does the fee rise? Then set the
# rate to zero, and read why no fee is enough for a plain GMAB with no mortality.
