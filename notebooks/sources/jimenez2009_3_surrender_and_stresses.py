# %% [markdown]
# # What if the holder can walk away?
#
# *Jimenez (2009), chapters 10 and 11.*
#
# A withdrawal guarantee (GMWB) charges a share of the fund. When the fund does well the guarantee is worthless and the
# fee is large, so the holder should surrender and take the account. The insurer then keeps only the bad outcomes. With
# a surrender charge of only 0.5%, that triples the fair fee in the example below. It also makes the Solvency II test
# shocks, known as QIS4, one-sided: the insurer bears losses in full, and keeps gains only up to the charge.
#
# ## The contract
#
# On the left, a holder who stays pays ever more for a guarantee that she will never use.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.projection import plot_cash_flows
from gmxb.published import claims_table, exhibit, use_house_style
from gmxb.risk import withdrawal_nav_changes

use_house_style()
plot_cash_flows(gmxb.GMWB(withdrawal_rate=1 / 15, fee=0.01, withdrawals_per_year=1))
plt.show()

# %% [markdown]
# ## The model
#
# Let $H(W, t)$ be the value at time $t$ to a living holder with account $W$. She draws $100\,g$ a year and pays the fee
# $\alpha$; $r_t$ is the interest rate, $\sigma$ the volatility and $\mu_t$ her force of mortality. Death pays the
# account. With subscripts on $H$ for derivatives, between surrender dates
#
# $$H_t + \tfrac12 \sigma^2 W^2 H_{WW} + \big((r_t - \alpha) W - 100\,g\big) H_W - r_t H + 100\,g + \mu_t (W - H) = 0,$$
#
# and on each date $H$ becomes $\max(H, (1 - k) W)$, where $k$ is the surrender charge.

# %%
market = gmxb.HybridMarket.black_scholes(rate=0.04, volatility=0.15)
women = gmxb.LifeTable.from_pymort(1577, birth_year=1949)  # the French generational table TGF05
stays = gmxb.GMWB(withdrawal_rate=0.07, age=60)
leaves = replace(stays, behaviour="total", penalty=0.005, surrenders_per_year=12)
fees = [gmxb.fair_fee(holder, market, mortality=women).value for holder in (stays, leaves)]
print("Never surrenders: {:.0f} basis points a year. Surrenders optimally: {:.0f}".format(*(1e4 * np.array(fees))))

# %% [markdown]
# With no charge she leaves as soon as the account is a little above what is still guaranteed. A charge lifts that
# frontier, and removes it in the last months, when the fees left to save are less than the charge.
#
# ![The surrender frontier with a charge](../figures/jimenez2009/figure_10_2_c.png)
#
# A modest charge takes away most of the extra cost.
#
# ![The fair fee against the charge](../figures/jimenez2009/figure_10_2_b.png)
#
# ## The printed fees (section 10.2)
#
# The memoir's tables do not solve the equation above. We follow them as they seem to have been run, on a yield curve
# that we fitted to [the table with no charge](../results/jimenez2009/table_10_2_a.csv), so only this second table is a
# test. See that the stated model, on the same curve, asks for less.

# %%
exhibit("jimenez2009", "table_10_2_b").table(rows="*g=0.07/*|*g=0.10/*")

# %% [markdown]
# ## The QIS4 stresses (chapter 11)
#
# The insurer's net assets are the account less the contract's value, which is zero at the fair fee. Each stress moves
# the curve, the fund or mortality just after issue. For the contract above, with half of its fund in equities, markets
# matter far more than lives:

# %%
changes = withdrawal_nav_changes(replace(leaves, fee=fees[1]), market, mortality=women, equity_share=0.5)
plt.barh([name.replace("_", " ").capitalize() for name in changes], list(changes.values()))
plt.gca().set(title="What each stress does to the insurer", xlabel="Change in net assets, per premium of 100")
plt.show()

# %% [markdown]
# The memoir's fall in rates costs most where the fund is all in equities. Our values are close to the print, and not
# closer because its curve is unknown.

# %%
exhibit("jimenez2009", "table_11_1_a").table(rows="*g=0.07*")

# %% [markdown]
# Its longevity stress is far smaller than the stated model gives, though small either way.

# %%
exhibit("jimenez2009", "table_11_3_a").table(rows="*g=0.07*")

# %% [markdown]
# The other stresses are [rates up](../results/jimenez2009/table_11_1_b.csv), [equities
# down](../results/jimenez2009/table_11_2_b.csv), [mortality](../results/jimenez2009/table_11_3_b.csv), and [equities
# with longevity](../results/jimenez2009/table_11_4_a.csv).
#
# ## What differs, and why
#
# - [The swap curve and the volatility of chapters 10 and 11 are not printed, and our curve is
#   fitted](../results/findings.md#jimenez2009-surrender-inputs) (cause suspected).
# - [The tables of chapters 10 and 11 do not solve the model that they
#   state](../results/findings.md#jimenez2009-surrender-as-run) (cause suspected).
# - [Mortality acts far too weakly in the stresses](../results/findings.md#jimenez2009-weak-mortality) (cause
#   suspected).
#
# ## Do the conclusions hold?

# %%
claims_table("jimenez2009", ids="high-charge-*|three-*|gain-*|*amplifies*|longevity-*")

# %% [markdown]
# ## Exercises
#
# **1.** How high must the surrender charge be to bring the fee back near that of a holder who never surrenders?

# %%
for charge in (0.01, 0.02, 0.04):
    fee = gmxb.fair_fee(replace(leaves, penalty=charge), market, mortality=women).value
    print(f"A charge of {charge:.0%}: {1e4 * fee:.0f} basis points")

# %% [markdown]
# **2.** What does it save the insurer to allow surrender only once a year?

# %%
yearly = gmxb.fair_fee(replace(leaves, surrenders_per_year=1), market, mortality=women).value
print(f"{1e4 * (fees[1] - yearly):.0f} basis points")
