# %% [markdown]
# # What does a withdrawal guarantee cost, if the holder plays it well?
#
# *Jimenez (2009), chapters 7 to 9 and 12.*
#
# Under a guaranteed minimum withdrawal benefit (GMWB), a saver who invests 100 may draw $100\,g$ a year until she has
# her 100 back, even if the fund runs dry first. She keeps whatever is left at the end, $T = 1/g$.
#
# ![The two accounts](../figures/jimenez2009/figure_2_4_a.png)
# ![A good fund](../figures/jimenez2009/figure_2_4_b.png)
# ![A poor fund](../figures/jimenez2009/figure_2_4_c.png)
#
# ## A holder who draws just the guaranteed income (chapter 8)
#
# With a fee $\alpha$, the account follows $dW = ((r - \alpha) W - 100\,g)\,dt + \sigma W\,dB$ until it reaches zero.
# The contract is an annuity plus the final account, which is an Asian option. The fee is fair when the two are worth
# the premium. The memoir prices the option in three ways: a lognormal approximation, a lower bound, and a PDE.

# %%
from dataclasses import replace

import numpy as np

from gmxb.contracts import GMWB
from gmxb.markets import HybridMarket
from gmxb.replication.display import Exhibits
from gmxb.valuation import asian_fair_fee, optimal_withdrawals, simulate_withdrawal_value, withdrawal_fair_fee

market = HybridMarket.black_scholes(rate=0.05, volatility=0.2)
static = GMWB(withdrawal_rate=0.1)
for method in ("lognormal", "lower_bound", "upper_bound"):
    print(f"{method}: {1e4 * asian_fair_fee(static, market, method=method):.2f} basis points")
print(f"PDE: {1e4 * withdrawal_fair_fee(static, market).value:.2f} basis points")

# %%
memoir = Exhibits("jimenez2009")
memoir.legend()

# %%
memoir.table("table_8_3")

# %% [markdown]
# Two columns agree with the print. The printed PDE fees are too high: the converged ones lie within a basis point of
# the lower bound.
#
# ## A holder who withdraws optimally (chapter 9)
#
# Twice a year she may draw any amount $\gamma$ up to her guaranteed balance $A$, and loses a share $k$ of what exceeds
# the income. If she receives $f(\gamma)$, then on each date
#
# $$V(W, A, t^-) = \max_{0 \le \gamma \le A}\ f(\gamma) + V\big((W - \gamma)^+, A - \gamma, t^+\big),$$
#
# and between dates $V$ solves the Black-Scholes equation. As a check, we let simulated holders follow the computed
# policy. At the fair fee they should get back 100.

# %%
optimal = replace(static, behaviour="partial", penalty=0.1, withdrawals_per_year=2)
fair = replace(optimal, fee=withdrawal_fair_fee(optimal, market).value)
policy = optimal_withdrawals(fair, market)
value = simulate_withdrawal_value(fair, market, policy=policy, paths=50_000, rng=np.random.default_rng(1))
print(f"Fair fee: {1e4 * fair.fee:.1f} basis points. Simulated value: {value:.2f}")

# %% [markdown]
# The policy has three parts. When the account is far below the balance, she takes most of the balance at once and
# accepts the penalty. When it is far above, early on, she draws extra to escape fees on a guarantee that she will not
# need. Otherwise she draws the income, or in a narrow band nothing.
#
# ![The optimal policy](../figures/jimenez2009/ours_withdrawal_policy.png)

# %%
memoir.table("table_9_3")

# %% [markdown]
# ![Fee against the penalty](../figures/jimenez2009/figure_9_4.png)
#
# ## Random interest rates (sections 8.2 and 9.2)
#
# The memoir derives both models under a Vasicek short rate, and prints no results. **These are ours**, for $g = 10\%$
# and a rate that reverts to 5%. A positive correlation raises the fee, since the fund then falls just when low rates
# make the guaranteed income dear.
#
# ![Vasicek fees](../figures/jimenez2009/ours_vasicek_fees.png)

# %%
memoir.data("ours_vasicek_fees").round({"static_lower_bound_bp": 1, "static_bp": 1, "optimal_bp": 1})

# %% [markdown]
# ## Withdrawals for life (chapter 12)
#
# A GLWB pays the income until death, and the account then. It is a mixture of GMWBs over the date of death, and the
# memoir expects a PDE for each date to be too slow. One PDE that carries the survival curve does the whole mixture.
# **This table is ours**, for a woman of 60; the last column lets her surrender monthly for a charge of 2%.
#
# ![GLWB fees](../figures/jimenez2009/ours_glwb_fees.png)

# %%
memoir.data("ours_glwb_fees").set_index("withdrawal_rate").round(1)

# %% [markdown]
# ## What differs, and why

# %%
memoir.findings("static-pde", "partial-withdrawal-grid", "lower-bound-drift", "lognormal-last-digit")

# %% [markdown]
# ## Something to try
#
# Lower the rate to 2% and find both fees again. Which holder's fee rises more? Then ask
# `policy.withdrawal(1.0, account=40, balance=95)` what she does after a crash.
