# %% [markdown]
# # What does a withdrawal guarantee cost, if the holder plays it well?
#
# *Jimenez (2009), chapters 7 to 9 and 12.*
#
# Under a guaranteed minimum withdrawal benefit (GMWB), a saver who invests 100 may draw a fixed income until she has
# her 100 back, even if the fund runs dry first. At 10% a year the fair fee is 0.97% if she draws just that income, and
# 1.34% if she draws whatever suits her best. How she behaves matters as much as the market does.
#
# ## The contract
#
# She draws from her own account while it lasts. The insurer pays only after it has run dry, which is also when its fee
# stops.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, claims_table, data, exhibit, use_house_style
from gmxb.valuation import asian_fair_fee, optimal_withdrawals, simulate_withdrawal_value

use_house_style()
plot_cash_flows(gmxb.GMWB(withdrawal_rate=1 / 15, fee=0.01, withdrawals_per_year=1))
plt.show()

# %% [markdown]
# ## A holder who draws just the guaranteed income (chapter 8)
#
# With a withdrawal rate $g$, a fee $\alpha$, an interest rate $r$, a volatility $\sigma$ and a Brownian motion $B$, the
# account $W$ follows
#
# $$dW = \big((r - \alpha) W - 100\,g\big)\,dt + \sigma W\,dB$$
#
# until it reaches zero. The contract is an annuity for $1/g$ years plus the final account, which is an Asian option.
# The fee is fair when the two are worth the premium. The memoir prices the option in three ways, and here they are at
# $g = 10\%$:

# %%
market = gmxb.HybridMarket.black_scholes(rate=0.05, volatility=0.2)
static = gmxb.GMWB(withdrawal_rate=0.1)
print(f"Lognormal approximation: {1e4 * asian_fair_fee(static, market, method='lognormal'):.1f} basis points")
print(f"Lower bound: {1e4 * asian_fair_fee(static, market, method='lower_bound'):.1f} basis points")
print(f"Finite differences: {1e4 * gmxb.fair_fee(static, market).value:.1f} basis points")

# %% [markdown]
# Two columns agree with the print. The printed finite-difference (PDE) fees are too high: converged ones lie within
# about a basis point of the lower bound.

# %%
exhibit("jimenez2009", "8.3").table(rows="*sigma=0.20")

# %% [markdown]
# ## A holder who withdraws optimally (chapter 9)
#
# Twice a year she may draw any amount $\gamma$ up to her guaranteed balance $A$, and loses a share of what exceeds the
# income, so that she receives $f(\gamma)$. On each date $t$ the contract's value $V$ jumps to
#
# $$V(W, A, t^-) = \max_{0 \le \gamma \le A}\ f(\gamma) + V\big((W - \gamma)^+, A - \gamma, t^+\big),$$
#
# and between dates it solves the Black-Scholes equation. As a check, we let simulated holders follow the computed
# policy. At the fair fee they should get back 100.

# %%
optimal = replace(static, behaviour="partial", penalty=0.1, withdrawals_per_year=2)
fair = replace(optimal, fee=gmxb.fair_fee(optimal, market).value)
policy = optimal_withdrawals(fair, market)
value = simulate_withdrawal_value(fair, market, policy=policy, paths=50_000, rng=1)
print(f"Fair fee: {1e4 * fair.fee:.1f} basis points. Simulated value: {value:.2f}")

# %% [markdown]
# After a crash she takes most of the balance at once and accepts the penalty. After a boom she draws extra, to escape
# fees on a guarantee that she will not need. In between she draws the income of 5, or nothing.

# %%
accounts = np.linspace(0, 250, 251)
plt.plot(accounts, policy.withdrawal(1.0, account=accounts, balance=np.full_like(accounts, 95)))
plt.gca().set(title="Her best withdrawal after one year, with a balance of 95", xlabel="Account", ylabel="Withdrawal")
plt.show()

# %% [markdown]
# In the memoir's table, see how a lower penalty and a higher volatility each raise the fee. [The whole
# table](../results/jimenez2009/table_9_3.csv) has seven withdrawal rates.

# %%
exhibit("jimenez2009", "9.3").table(rows="g=0.07/*|g=0.10/*")

# %% [markdown]
# ## Random interest rates (sections 8.2 and 9.2)
#
# The memoir derives both models under a Vasicek short rate, and prints no results. These are ours, for $g = 10\%$ and a
# rate that reverts to 5%. A positive correlation raises the fee, since the fund then falls just when low rates make the
# guaranteed income dear.
#
# ![Fair fees under Vasicek rates](../figures/jimenez2009/ours_vasicek_fees.png)
#
# ## Withdrawals for life (chapter 12)
#
# A GLWB pays the income until death, and the account then. The memoir expects one PDE for each date of death to be too
# slow, but one PDE that carries the survival curve does them all. In our table, see how much the right to surrender
# adds.

# %%
names = ["Withdrawal rate", "Lower bound", "Finite differences", "With monthly surrender at a charge of 2%"]
fees = data("jimenez2009", "ours_glwb_fees").set_axis(names, axis=1)
formats = dict.fromkeys(names, ".1f") | {"Withdrawal rate": ".1%"}
Table.of(fees, "Our fair fees of a GLWB for a woman of 60, in basis points a year", formats=formats)

# %% [markdown]
# ## What differs, and why
#
# - [The PDE column of the static fees seems not to have converged](../results/findings.md#jimenez2009-static-pde)
#   (cause suspected).
# - [The fees under optimal withdrawal seem to carry grid error, most at long
#   terms](../results/findings.md#jimenez2009-partial-withdrawal-grid) (cause suspected).
# - [The lower bound's formula has a misprint that its table does not
#   share](../results/findings.md#jimenez2009-lower-bound-drift) (cause demonstrated).
# - [Three lognormal fees differ in the last digit](../results/findings.md#jimenez2009-lognormal-last-digit) (cause
#   suspected).
#
# ## Do the conclusions hold?

# %%
claims_table("jimenez2009", ids="lognormal-*|lower-bound-*|volatility-raises-*|charge-lowers-*")

# %% [markdown]
# ## Exercises
#
# **1.** Lower the interest rate to 3%, and find both holders' fees again.

# %%
low = gmxb.HybridMarket.black_scholes(rate=0.03, volatility=0.2)
for holder in (static, optimal):
    print(f"{holder.behaviour}: {gmxb.fair_fee(holder, low).value:.2%}")

# %% [markdown]
# Both rise, since the guaranteed income is worth more and the fund grows less. The gap between them narrows, because
# there is less to gain by drawing early.
#
# **2.** What share of the static guarantee's value goes if 5% of holders lapse each year?

# %%
stays = replace(static, fee=0.0097).as_policy()
leaves = replace(stays, lapses=gmxb.Lapses(rate=0.05))
kept = gmxb.value(leaves, market, paths=20_000).guarantee / gmxb.value(stays, market).guarantee
print(f"{1 - kept:.0%}")

# %% [markdown]
# Claims come late, so by then many have left. Real holders lapse less when the guarantee is valuable: see [the general
# policy](policies.ipynb).
