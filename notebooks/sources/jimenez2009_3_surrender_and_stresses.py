# %% [markdown]
# # What if the holder can walk away?
#
# *Jimenez (2009), chapters 10 and 11.*
#
# A withdrawal guarantee (GMWB) lets a saver who invests 100 draw $100\,g$ a year for $1/g$ years, whatever her fund
# does. The insurer charges a share of the fund. But when the fund does well the guarantee is worthless and the fee is
# large, so she should surrender and take the account. The insurer then keeps only the bad outcomes. What does that
# cost, and how does the contract stand up to the Solvency II test shocks, known as QIS4?
#
# ## The model
#
# Let $H(W, t)$ be the value to a living holder with account $W$, $\alpha$ the fee and $\mu$ her force of mortality.
# Death pays the account. Between surrender dates
#
# $$H_t + \tfrac12 \sigma^2 W^2 H_{WW} + \big((r_t - \alpha) W - 100\,g\big) H_W - r_t H + 100\,g + \mu_t (W - H) = 0,$$
#
# and on each date $H$ becomes $\max(H, (1 - k) W)$, where $k$ is the surrender charge.

# %%
from dataclasses import replace

from gmxb.contracts import GMWB
from gmxb.lives import LifeTable
from gmxb.markets import HybridMarket
from gmxb.replication.display import Exhibits
from gmxb.risk import withdrawal_nav_changes
from gmxb.valuation import withdrawal_fair_fee

market = HybridMarket.black_scholes(rate=0.04, volatility=0.15)
women = LifeTable.from_pymort(1577, birth_year=1949)  # the French generational table TGF05
stays = GMWB(withdrawal_rate=0.07, age=60)
leaves = replace(stays, behaviour="total", penalty=0.005, surrenders_per_year=12)

for name, contract in (("Never surrenders", stays), ("Surrenders optimally", leaves)):
    fee = withdrawal_fair_fee(contract, market, mortality=women).value
    print(f"{name}: {1e4 * fee:.0f} basis points a year")

# %% [markdown]
# With no charge she leaves as soon as the account is a little above what is still guaranteed. A charge lifts that
# frontier, and removes it in the last months, when the fees left to save are less than the charge.
#
# ![Frontier with no charge](../figures/jimenez2009/figure_10_2_a.png)
# ![Frontier with a charge](../figures/jimenez2009/figure_10_2_c.png)
# ![Fee against the charge](../figures/jimenez2009/figure_10_2_b.png)
#
# With no charge, the number of surrender dates matters a great deal. This table is ours, for the figures' contract.

# %%
memoir = Exhibits("jimenez2009")
memoir.data("ours_fees_by_surrender_dates").round(1)

# %% [markdown]
# ## The printed fees (section 10.2)
#
# The memoir's tables do not solve the equation above. We reproduce them *as run*, with the departures that the
# findings below describe, on a yield curve **fitted to the first table**. So only the second is a test.

# %%
memoir.legend()

# %%
memoir.table("table_10_2_a", rows="*g=0.[01][470]/*")

# %%
memoir.table("table_10_2_b", rows="*g=0.[01][470]/*")

# %% [markdown]
# The stated model, on the same curve, asks for less:

# %%
memoir.table("table_10_2_b", rows="*g=0.[01][470]/*", corrected=True)

# %% [markdown]
# ## The QIS4 stresses (chapter 11)
#
# The insurer's net assets are the account less the contract's value, which is zero at the fair fee. Each stress moves
# the curve, the fund or mortality just after issue. For the contract above, with half of its fund in equities:

# %%
changes = withdrawal_nav_changes(replace(leaves, fee=fee), market, mortality=women, equity_share=0.5)
for name, change in changes.items():
    print(f"{name}: {change:+.2f}")

# %% [markdown]
# Losses are the insurer's in full. Gains are capped at the surrender charge, since the holder leaves when the contract
# turns against her. Here are the printed stresses at $g = 7\%$, as run: rates down, rates up, and a fall in equities.

# %%
memoir.table("table_11_1_a", rows="*g=0.07*").join(
    [memoir.table(name, rows="*g=0.07*") for name in ("table_11_1_b", "table_11_2_b")]
)

# %% [markdown]
# The fund after the rise in rates, and its fall with equities:

# %%
memoir.table("text_11_1").join(memoir.table("table_11_2_a"))

# %% [markdown]
# Longevity, mortality, and longevity together with the fall in equities, first as run and then as stated:

# %%
lives = ("table_11_3_a", "table_11_3_b", "table_11_4_a", "table_11_4_b")
first, *others = (memoir.table(name, rows="*g=0.07*") for name in lives)
first.join(others)

# %%
first, *others = (memoir.table(name, rows="*g=0.07*", corrected=True) for name in lives)
first.join(others)

# %% [markdown]
# ## What differs, and why

# %%
memoir.findings("surrender-inputs", "surrender-as-run", "weak-mortality")

# %% [markdown]
# ## Something to try
#
# Raise `penalty` until the fee is back at that of the holder who never surrenders. Then cross two shocks, with
# `stresses=[QIS4["rates_down"].crossed(QIS4["equity"])]` (`QIS4` is in `gmxb.risk.stresses`): is the loss more or less
# than the sum of the two?
