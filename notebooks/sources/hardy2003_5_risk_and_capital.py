# %% [markdown]
# # How much capital does a guarantee need, and what does that capital earn?
#
# *Hardy (2003), chapters 9 and 10.*
#
# A guarantee's mean cost says little, because the loss is usually nothing and sometimes large. The book holds the mean
# of the worst 5% of losses as capital. For its main contract a hedge cuts that to about a quarter. The hedge costs more
# on average, but shareholders who want more than about 10% on their capital prefer it.
#
# ## The contract
#
# The fund is topped up to the guarantee after ten years, when the guarantee renews, and again after twenty or on death.

# %%
import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.hedging import DeltaHedge
from gmxb.markets import RSLN
from gmxb.projection import plot_cash_flows
from gmxb.published import claims_table, exhibit, use_house_style
from gmxb.risk import capital_table, cte, emerging_cost, maturity_loss
from gmxb.valuation import project

use_house_style()
contract = gmxb.GMAB(term=20, rollovers=(10,), death_benefit=True, age=50, lapse_force=0.08)
contract = contract.with_monthly_charges(management_charge=0.03, margin_offset=0.005)
plot_cash_flows(contract)
plt.show()

# %% [markdown]
# ## Two measures of a tail
#
# The quantile $Q_\alpha$ of a loss $L$ is not exceeded with probability $\alpha$. The conditional tail expectation is
# the mean of the worst share $1 - \alpha$ of outcomes:
#
# $$\mathrm{CTE}_\alpha = Q_\alpha + \frac{E[(L - Q_\alpha)^+]}{1 - \alpha}.$$
#
# For a single maturity, under [two regimes](hardy2003_1_return_models.ipynb), both have closed forms.

# %%
model = RSLN.from_parameters({"mu1": 0.012, "sigma1": 0.035, "p12": 0.037, "mu2": -0.016, "sigma2": 0.078, "p21": 0.21})
loss = maturity_loss(gmxb.GMMB(term=10).with_monthly_charges(management_charge=0.03), model, rate=0.06)
print(f"No claim {loss.no_claim_probability:.1%}; 95% quantile {loss.quantile(0.95):.2f}; CTE {loss.cte(0.95):.2f}")

# %% [markdown]
# Table 9.2 has such CTEs for three models. The fitted lognormal model asks for far less than the other two. [Table
# 9.1](../results/hardy2003/table_9_1.csv) has the quantiles.

# %%
exhibit("hardy2003", "9.2").table()

# %% [markdown]
# Fees, deaths and a rollover need simulation. See below that the two 90% quantiles are almost equal while the CTEs are
# far apart: a quantile can hide a tail.

# %%
basis = {"rate": 0.06, "mortality": gmxb.LifeTable.from_pymort(428)}
hedge, levels = DeltaHedge(volatility=0.2, transaction_cost=0.002), np.linspace(0, 0.99, 100)
figure, (left, right) = plt.subplots(1, 2, sharey=True)
for name, each in (("Unhedged", None), ("Hedged", hedge)):
    npv = project(contract, model, hedge=each, paths=5000, rng=1, **basis).npv
    print(f"{name}: mean {npv.mean():.1f}, 95% CTE {cte(npv, 0.95):.1f}")
    left.plot(100 * levels, np.quantile(npv, levels), label=name)
    right.plot(100 * levels, [cte(npv, level).value for level in levels])
left.set(title="Quantile", xlabel="Level (%)", ylabel="Net liability, per fund of 100", ylim=(-10, 25))
right.set(title="CTE", xlabel="Level (%)")
left.legend()
plt.show()

# %% [markdown]
# [Resets](../results/hardy2003/table_9_3.csv) add to the tail, and [death benefits](../results/hardy2003/table_9_4.csv)
# alone carry far less.
#
# ## Capital through the contract's life
#
# Capital changes with the term left and with the ratio of the fund to the guarantee. It is highest just before a
# rollover with the fund low, and negative when future fees outweigh the tail. [Table
# 10.1](../results/hardy2003/table_10_1.csv) has it unhedged, and [Table 10.3](../results/hardy2003/table_10_3.csv)
# hedged.
#
# ![Capital under both strategies](../figures/hardy2003/figure_10_3.png)
#
# ## Emerging costs
#
# Shareholders supply that capital, $V_t$ for each policy in year $t$. It earns only the risk-free rate $i$. With
# ${}_tp$ the share of policies in force, their outgo is
#
# $$\text{net claims}_t + {}_tp\,V_t - {}_{t-1}p\,V_{t-1}(1+i).$$
#
# Reading $V_t$ from a table avoids a simulation within each simulated year.


# %%
def emerging(hedge=None, floor=None):
    factors = capital_table(contract, model, hedge=hedge, paths=500, rng=1, **basis)
    return emerging_cost(
        project(contract, model, hedge=hedge, paths=2000, rng=2, monthly=True, **basis), factors, floor=floor
    )


print(f"Unhedged, the capital earns about {emerging().break_even_rate().value:.1%} a year")

# %% [markdown]
# The curves below cross: the more that shareholders ask of their money, the better the hedge looks, since it ties up
# less of it.
#
# ![The mean loss by risk discount rate](../figures/hardy2003/figure_10_4.png)
#
# ## What differs, and why
#
# - [The calibrated lognormal of Tables 9.1 and 9.2 has a volatility of 0.0540, not
#   0.0542](../results/findings.md#hardy2003-calibrated-sigma) (cause demonstrated).
# - [One CTE of Table 9.2 is too low](../results/findings.md#hardy2003-lognormal-cte) (cause demonstrated).
# - [Table 9.4's increasing guarantee rises monthly, not at each
#   year-end](../results/findings.md#hardy2003-gmdb-monthly-rollup) (cause suspected).
# - [The fixed death benefit's 95% quantile is positive](../results/findings.md#hardy2003-gmdb-quantile-sign) (cause
#   suspected).
# - [The hedged GMAB's risk measures are slightly below the print](../results/findings.md#hardy2003-hedged-tail) (cause
#   unknown).
# - [After the rollover, Table 10.1 is for a holder ten years too young](../results/findings.md#hardy2003-capital-age)
#   (cause demonstrated).
# - [Two cells of Table 10.1 look misprinted](../results/findings.md#hardy2003-capital-misprints) (cause suspected).
# - [Eight rows of Tables 10.3 and 10.4 are averages of their
#   neighbours](../results/findings.md#hardy2003-hedged-capital-averages) (cause demonstrated).
# - [Hedging beats the actuarial approach in more scenarios than the book
#   reports](../results/findings.md#hardy2003-emerging-cost) (cause unknown).
#
# ## Do the conclusions hold?

# %%
claims_table("hardy2003", sections="9|10")

# %% [markdown]
# ## Exercises
#
# **1.** Forbid negative capital, so that future fees cannot count as an asset. What does the unhedged capital earn
# then?

# %%
print(f"About {emerging(floor=0).break_even_rate().value:.1%} a year")

# %% [markdown]
# **2.** How does the 95% CTE of the single maturity change if the guarantee is only 80% of the premium?

# %%
lower = gmxb.GMMB(term=10, guarantee=80).with_monthly_charges(management_charge=0.03)
print(f"{loss.cte(0.95):.1f} becomes {maturity_loss(lower, model, rate=0.06).cte(0.95):.1f}")
