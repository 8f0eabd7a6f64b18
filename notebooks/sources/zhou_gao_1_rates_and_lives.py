# %% [markdown]
# # Why did annuity options become expensive?
#
# *Zhou and Gao, sections 2 to 4.*
#
# A guaranteed annuity option lets a man of 65 turn each 9 of his pension fund into an income of 1 a year. Insurers gave
# it away when such an income cost less than 9 on the market. Then interest rates fell and lives lengthened, and by 2003
# it cost up to 40% of the fund. A model of the short rate explains that, but 25 years of data say little about the one
# parameter that matters most for the future: how fast rates revert.
#
# ## The contract
#
# The insurer pays the excess of the income's market price $a$ over 9, which is $a/9 - 1$ of the fund. So it pays when
# rates are low, and most when the fund has also done well.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import gmxb
from gmxb.data import treasury_curves
from gmxb.estimation import fit_short_rate
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, claims_table, exhibit, use_house_style

use_house_style()
annuity = gmxb.Annuity.life(gmxb.LifeTable.from_pymort(1595), age=65, in_advance=False, last_age=110)
option = gmxb.GAO(annuity=annuity, term=10, payout_rate=1 / 9, survival=0.953)
plot_cash_flows(option, rates=(0.04, 0.08))
plt.show()

# %% [markdown]
# ## The model
#
# The short rate $r$ reverts at speed $\kappa$ to a mean $\mu$, with volatility $\sigma$ and a Brownian motion $W$:
#
# $$dr = \kappa(\mu - r)\,dt + \sigma r^\gamma dW,$$
#
# where $\gamma = 0$ for Vasicek, and $\gamma = 1/2$ for Cox, Ingersoll and Ross (CIR). A market price of risk $\lambda$
# then gives the price $P(r, n)$ of 1 due in $n$ years. With $p_n$ the chance of living that long, $a(r) = \sum_n p_n
# P(r, n)$. Both things that raise $a$ have happened:

# %%
yields = np.linspace(0.03, 0.11, 41)
for number, name in ((818, "Lives of 1971"), (1595, "Lives of 2000")):
    income = gmxb.Annuity.life(gmxb.LifeTable.from_pymort(number), age=65, in_advance=False, last_age=110)
    plt.plot(100 * yields, 100 * np.maximum(income.value_at_yield(yields) / 9 - 1, 0), label=name)
plt.gca().set(title="What the option costs at 65", xlabel="Interest rate (%)", ylabel="Cost (% of the fund)")
plt.legend()
plt.show()

# %% [markdown]
# ## Fitting the short rate (Tables 1 to 3)
#
# The paper fits both models to the 3-month Treasury yield, which fell for most of the period.
#
# ![The short rate](../figures/zhou_gao/figure_1.png)
#
# Its daily series cannot ship, so we use the month ends. See in the standard errors that 25 years fix the volatility
# well, but not the mean reversion.

# %%
rates = 4 * np.log1p(treasury_curves()[0.25]["1982":"2006"] / 4)
fit = fit_short_rate(rates, "vasicek", periods_per_year=12)


def estimates(fit, title):
    frame = pd.DataFrame({"Estimate": fit.parameters, "Standard error": fit.std_errors})
    return Table.of(frame.rename(lambda name: name.replace("_", " ").capitalize()), title, formats=".4f")


estimates(fit, "Vasicek on month ends, 1982 to 2006, in decimals a year")

# %% [markdown]
# Against those errors the gaps to the print are small, though the ledger marks them as different. With the daily series
# in [its slot](../docs/data.md), the prices of risk agree to every digit.

# %%
exhibit("zhou_gao", "3").table()

# %% [markdown]
# ## The mean reversion is overstated
#
# The paper reports, without numbers, that its estimators overstate $\kappa$. They do, by an amount that depends on the
# years of data and not on how often they are sampled.
#
# ![The bias of the estimators](../figures/zhou_gao/ours_estimator_bias.png)
#
# The authors therefore lower $\kappa$, to a fifth for Vasicek and three quarters for CIR, and refit $\lambda$. Long
# yields then move more like the real ones.
#
# ![Long yields, real and modelled](../figures/zhou_gao/ours_long_yields.png)
#
# ## What the option would have cost
#
# With the adjusted model, the option is worthless in the early 1980s and dear by 2003. The choice of life table matters
# far more than that of the rate model.
#
# ![Past costs under Vasicek](../figures/zhou_gao/figure_4.png)
#
# [Later data](conclusions.ipynb) show where rates went after 2006.
#
# ## What differs, and why
#
# - [The daily Treasury yields cannot ship, so the estimates rest on month
#   ends](../results/findings.md#zhou_gao-monthly-stand-in) (cause suspected).
# - [The estimators need conventions that the paper does not
#   print](../results/findings.md#zhou_gao-estimator-conventions) (cause suspected).
# - [Lambda was fitted to the price of the 30-year bond alone](../results/findings.md#zhou_gao-lambda-cross-section)
#   (cause demonstrated).
# - [We find the upward bias in kappa, but no gain from the time change](../results/findings.md#zhou_gao-estimator-bias)
#   (cause unknown).
#
# ## Do the conclusions hold?

# %%
claims_table("zhou_gao", ids="reversion-*|other-estimates-*|models-reasonable")

# %% [markdown]
# ## Exercises
#
# **1.** Start the sample in 1953, so that it has the rise in rates as well as the fall. What happens to the estimates?

# %%
longer = 4 * np.log1p(treasury_curves()[0.25]["1953":"2006"] / 4)
estimates(fit_short_rate(longer, "vasicek", periods_per_year=12), "Vasicek on month ends, 1953 to 2006")

# %% [markdown]
# **2.** Below which flat yield does the option pay, for the lives of 2000?

# %%
print(f"{np.interp(9, annuity.value_at_yield(yields)[::-1], yields[::-1]):.1%}")
