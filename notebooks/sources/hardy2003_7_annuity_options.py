# %% [markdown]
# # How much capital does a guaranteed annuity option need?
#
# *Hardy (2003), chapter 12.*
#
# UK insurers promised to turn each 9 of a pension fund into an income of 1 a year, at a time when such an income cost
# far less. They held little or nothing against the promise. Would a simple stochastic model have warned them, and would
# hedging have helped?
#
# The book's UK series cannot ship, so the histories here are American. The option pays when long yields are
# below 7% or 8%, as they had been only a few years before the policies were sold.
#
# ![Annuity prices](../figures/hardy2003/figure_12_1.png)
#
# ![Yields](../figures/hardy2003/figure_12_2.png)
#
# ## The model
#
# After 15 years the insurer pays $F\,(a / 9 - 1)^+$, where $F$ is the fund and $a$ the annuity's price at a flat yield
# $i$. Each month $y = \log(1 + i)$ moves towards the mean of a calm or a volatile regime $\rho$:
#
# $$y_t = \mu_\rho + \phi\,(y_{t-1} - \mu_\rho) + \sigma_\rho\,\varepsilon_t.$$
#
# The fund has two regimes of its own. The tables use the book's UK parameters; these figures refit both models.
#
# ![Regimes of the yield](../figures/hardy2003/figure_12_3.png)
#
# ![Regimes of stocks](../figures/hardy2003/figure_12_4.png)
#
# The *actuarial* method holds the mean of the worst outcomes, a CTE. The *hedging* method pretends that $a$ is
# lognormal, so that the option is worth $F\,(a N(d_1) / 9 - N(d_2))$. It follows that hedge monthly, and holds a CTE of
# its total cost.

# %%
import numpy as np

from gmxb.hedging import YieldScenarios, gao_actuarial_losses, gao_hedged_losses, replicating_swaptions
from gmxb.markets import YieldCurve
from gmxb.papers.hardy2003.inputs.gao import AnnuityOption
from gmxb.replication.display import Exhibits
from gmxb.risk import cte

inputs, rng = AnnuityOption(), np.random.default_rng(1)
option = inputs.gao()
paths = YieldScenarios.simulate(
    inputs.yield_model(), inputs.fund_model(), start_yield=0.08, term=15, paths=4000, rng=rng
)
unhedged = gao_actuarial_losses(option, paths, rate=0.06).in_fund
hedged = gao_hedged_losses(option, paths, rate=0.06, volatility=0.025, transaction_cost=0.002).in_fund
for level in (0.0, 0.99):
    print(f"CTE {level:.0%}: {cte(unhedged, level):.1f} unhedged, {cte(hedged, level):.1f} hedged")

# %% [markdown]
# ## Without a hedge: Table 12.1
#
# The payoff grows with the fund, so capital held in the fund needs to be about a third of capital held in bonds.
# Even from a yield of 8%, when the option is out of the money, the tail is a fifth of the premium.

# %%
book = Exhibits("hardy2003")
book.legend()

# %%
book.table("table_12_1")

# %% [markdown]
# ## With a hedge: Tables 12.2 and 12.3
#
# The hedge is a small net value on top of large opposite holdings of annuities and bonds.

# %%
book.table("table_12_2")

# %%
book.table("table_12_3")

# %% [markdown]
# Hedging costs more on average and less in the far tail. It helps least when the option is already in the money.
#
# ![Both methods](../figures/hardy2003/figure_12_5.png)
#
# ## Buying swaptions instead
#
# The book describes, without results, a hedge that is bought once. A receiver swaption is a call on a coupon bond.
# Give every bond the coupon $i^*$ at which $a = 9$, and mix their terms so that coupons and redemptions add up to the
# annuity's expected payments. The swaptions then pay $(a / 9 - 1)^+$ on each 1 of a *fixed* sum insured.

# %%
swaptions = replicating_swaptions(option, YieldCurve.flat(np.log(1.08)), growth=1.08**15)
print(
    f"{swaptions.tenors.size} swaptions struck at {swaptions.strikes[0]:.2%}, on {swaptions.notionals.sum():.0f} in all"
)

# %% [markdown]
# We put the premium either in the bond due at vesting, which fixes the sum, or in the fund, and buy the same swaptions
# for both. The book's formula prices them at its first hedge. That formula's volatility is lower than its own model of
# yields implies, so we also price them by Black's formula at the model's. The error is all that is paid after the first
# `cost`. This is from a yield of 8%, with capital held in the policy's own asset:

# %%
static = book.data("ours_gao_static").query("start_yield == 0.08 and capital == 'own asset'")
static.set_index(["benefit", "method"])[["cost", "mean_error", "std_of_error", "cte_95", "cte_99"]].round(1)

# %% [markdown]
# On a fixed sum the swaptions leave no error, while the dynamic hedge leaves a large one. On a fund they cover the
# wrong amount. From 8% they still need less capital than the dynamic hedge if it is held in the fund. From 5%, or with
# capital in bonds, their 99% CTE is the higher of the two. None of this counts the risk that their writer defaults.
#
# ![Swaptions](../figures/hardy2003/ours_gao_static.png)
#
# ## What differs, and why

# %%
book.findings(
    "gao-annuity", "gao-unprinted-inputs", "gao-deferred-annuity", "gao-hedged-capital", "gao-chance-of-paying"
)

# %% [markdown]
# ## Something to try
#
# The book hedges at a `volatility` of 2.5%, yet the hedge loses money on average. Raise it until the mean of `hedged`
# equals the first hedge's cost: what does the model say the annuity's volatility is? Then start from a yield of 3%.
