# %% [markdown]
# # How much capital does a guaranteed annuity option need?
#
# *Hardy (2003), chapter 12.*
#
# UK insurers promised to turn each 9 of a pension fund into an income of 1 a year, at a time when such an income cost
# far less. They held little or nothing against the promise. A simple stochastic model would have warned them: even from
# a yield of 8%, the worst outcomes cost a fifth of the premium. Hedging helps most if it starts while the option is
# still out of the money.
#
# ## The contract
#
# The insurer pays when interest rates are low at retirement, in proportion to the fund.

# %%
import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.hedging import YieldScenarios, gao_actuarial_losses, gao_hedged_losses, replicating_swaptions
from gmxb.markets import RSAR, RSLN
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, claims_table, data, exhibit, use_house_style
from gmxb.risk import cte

use_house_style()
annuity = gmxb.Annuity.life(gmxb.LifeTable.from_pymort(835), age=65, in_advance=False)
option = gmxb.GAO(annuity=annuity, term=15, survival=0.88576)
plot_cash_flows(option, rates=(0.04, 0.09))
plt.show()

# %% [markdown]
# The book's UK series cannot ship, so the history here is American. The option pays when long yields are below 7% or
# 8%, as they had been only a few years before the policies were sold.
#
# ![Long yields](../figures/hardy2003/figure_12_2.png)
#
# ## The model
#
# After 15 years the insurer pays $F\,(a / 9 - 1)^+$, where $F$ is the fund and $a$ the annuity's price at a flat yield
# $i$. Each month $y = \log(1 + i)$ moves towards the mean $\mu_\rho$ of a calm or a volatile regime $\rho$, keeping the
# share $\phi$ of its distance, with a normal shock $\varepsilon_t$ of size $\sigma_\rho$:
#
# $$y_t = \mu_\rho + \phi\,(y_{t-1} - \mu_\rho) + \sigma_\rho\,\varepsilon_t.$$
#
# The fund has two regimes of its own. The *actuarial* method holds the mean of the worst outcomes, a CTE. The *hedging*
# method pretends that $a$ is lognormal, so that Black's formula prices the option. It follows that hedge monthly, and
# holds a CTE of its total cost. With the book's UK parameters:

# %%
calm, volatile = (
    {"mu1": 0.066, "sigma1": 0.0014, "a1": 0.9895, "p12": 0.0279},
    {"mu2": 0.109, "sigma2": 0.0038, "a2": 0.9895, "p21": 0.044},
)
yields = RSAR.from_parameters(calm | volatile, centre="current")
fund = RSLN.from_parameters({"mu1": 0.012, "sigma1": 0.043, "p12": 0.012, "mu2": -0.014, "sigma2": 0.133, "p21": 0.165})
fund = fund.rescaled(shift=np.log1p(-0.02 / 12), scale=1.0)  # less charges of 2% a year
paths = YieldScenarios.simulate(yields, fund, start_yield=0.08, term=15, paths=4000, rng=1)
losses = {
    "Unhedged": gao_actuarial_losses(option, paths, rate=0.06).in_fund,
    "Hedged": gao_hedged_losses(option, paths, rate=0.06, volatility=0.025, transaction_cost=0.002).in_fund,
}
levels = np.linspace(0, 0.99, 100)
for name, each in losses.items():
    print(f"{name}: mean {cte(each, 0):.1f}, 99% CTE {cte(each, 0.99):.1f}")
    plt.plot(100 * levels, [cte(each, level).value for level in levels], label=name)
plt.gca().set(title="Capital, from a yield of 8%", xlabel="Level of the CTE (%)", ylabel="Per premium of 100")
plt.legend()
plt.show()

# %% [markdown]
# ## Without a hedge (Table 12.1)
#
# The payoff grows with the fund, so capital held in the fund needs to be about a third of capital held in bonds.

# %%
exhibit("hardy2003", "12.1").table(columns="*9[59]*")

# %% [markdown]
# ## With a hedge (Table 12.3)
#
# [The hedge](../results/hardy2003/table_12_2.csv) is a small net value on top of large opposite holdings of annuities
# and bonds. It costs more on average and less in the far tail, and it helps least when the option is already in the
# money.

# %%
exhibit("hardy2003", "12.3").table(columns="*9[59]*")

# %% [markdown]
# ## Buying swaptions instead
#
# The book describes, without results, a hedge that is bought once. A receiver swaption is a call on a coupon bond. Give
# every bond the coupon $i^*$ at which $a = 9$, and mix their terms so that coupons and redemptions add up to the
# annuity's expected payments. The swaptions then pay $(a / 9 - 1)^+$ on each 1 of a *fixed* sum insured.
#
# We put the premium either in the bond due at vesting, which fixes the sum, or in the fund, and buy the same swaptions
# for both. The book's formula has a lower volatility than its own model of yields implies, so we price the swaptions
# both ways. On a fixed sum they leave no error, while the dynamic hedge leaves a large one. On a fund they cover the
# wrong amount. None of this counts the risk that their writer defaults.

# %%
static = data("hardy2003", "ours_gao_static").query("start_yield == 0.08 and capital == 'own asset'")
names = {
    "benefit": "Benefit",
    "method": "Hedge",
    "cost": "First cost",
    "std_of_error": "Spread of what follows",
    "cte_99": "99% CTE",
}
title = "Our hedges from a yield of 8%, per premium of 100, with capital in the policy's own asset"
Table.of(static[list(names)].rename(columns=names), title, formats=".1f")

# %% [markdown]
# From a yield of 5%, or with capital in bonds, the swaptions on a fund need more capital than the dynamic hedge.
#
# ![Swaptions beside the dynamic hedge](../figures/hardy2003/ours_gao_static.png)
#
# ## What differs, and why
#
# - [Chapter 12's tables use another annuity than its text describes](../results/findings.md#hardy2003-gao-annuity)
#   (cause demonstrated).
# - [Survival without lapses, and the return on capital in bonds, are not
#   printed](../results/findings.md#hardy2003-gao-unprinted-inputs) (cause suspected).
# - [Equation 12.11 lacks the bond factor that equation 12.12
#   has](../results/findings.md#hardy2003-gao-deferred-annuity) (cause demonstrated).
# - [Two CTEs of Table 12.3, and one crossing of Figure 12.5, are lower than
#   ours](../results/findings.md#hardy2003-gao-hedged-capital) (cause unknown).
# - [The option pays on far fewer paths than the text says](../results/findings.md#hardy2003-gao-chance-of-paying)
#   (cause unknown).
#
# ## Do the conclusions hold?

# %%
claims_table("hardy2003", sections="12")

# %% [markdown]
# ## Exercises
#
# **1.** At what rate are the replicating swaptions struck?

# %%
print(f"{replicating_swaptions(option, gmxb.YieldCurve.flat(np.log(1.08))).strikes[0]:.2%}")

# %% [markdown]
# That is the yield at which the income costs exactly 9.
#
# **2.** Start from a yield of 4%. What is the unhedged 99% CTE then?

# %%
low = YieldScenarios.simulate(yields, fund, start_yield=0.04, term=15, paths=4000, rng=1)
print(f"{cte(gao_actuarial_losses(option, low, rate=0.06).in_fund, 0.99):.0f}")
