# %% [markdown]
# # How much capital does a guarantee need, and what does that capital earn?
#
# *Hardy (2003), chapters 9 and 10.*
#
# A guarantee's mean cost says little, because the loss is usually nothing and sometimes large. Two measures of the tail
# of a loss $L$ are its quantile $Q_\alpha$ and its conditional tail expectation, the mean of the worst outcomes:
#
# $$\mathrm{CTE}_\alpha = Q_\alpha + \frac{E[(L - Q_\alpha)^+]}{1 - \alpha}.$$
#
# ## Exact measures
#
# A maturity guarantee loses $e^{-rn}(G - F_n)^+$. Under regime switching the fund is a mixture of lognormals, so both
# measures have closed forms.

# %%
import numpy as np

from gmxb.contracts import GMAB
from gmxb.hedging import DeltaHedge
from gmxb.lives import LifeTable
from gmxb.markets import RSLN
from gmxb.replication.display import Exhibits
from gmxb.risk import capital_table, cte, emerging_cost, maturity_loss
from gmxb.valuation import project

model = RSLN.from_parameters({"mu1": 0.012, "sigma1": 0.035, "p12": 0.037, "mu2": -0.016, "sigma2": 0.078, "p21": 0.21})
loss = maturity_loss(GMAB(term=10).with_monthly_charges(management_charge=0.03), model, rate=0.06)
print(f"No claim {loss.no_claim_probability:.1%}; quantile {loss.quantile(0.95):.2f}; CTE {loss.cte(0.95):.2f}")

# %%
book = Exhibits("hardy2003")
book.legend()

# %%
book.table("table_9_1")

# %%
book.table("table_9_2")

# %% [markdown]
# ## Simulated measures
#
# Income, deaths and a rollover need simulation. The book's main contract runs for 20 years, and tops the fund up after
# ten. Its net liability is the claims and any hedging costs, less the income.

# %%
contract = GMAB(term=20, rollovers=(10,), death_benefit=True, age=50, lapse_force=0.08)
contract = contract.with_monthly_charges(management_charge=0.03, margin_offset=0.005)
basis = {"rate": 0.06, "mortality": LifeTable.from_pymort(428), "rng": np.random.default_rng(1)}
for name, hedge in (("Unhedged", None), ("Hedged", DeltaHedge(volatility=0.2, transaction_cost=0.002))):
    npv = project(contract, model, hedge=hedge, paths=5000, **basis).npv
    print(f"{name}: mean {npv.mean():.1f}, 95% CTE {cte(npv, 0.95):.1f}")

# %% [markdown]
# Hedging costs more on average and cuts the tail to a quarter. The two 90% quantiles are almost equal, which shows how
# a quantile can hide a tail.
#
# ![Unhedged](../figures/hardy2003/figure_9_1.png)
# ![Unhedged and hedged](../figures/hardy2003/figure_9_2.png)

# %%
book.table("text_9_gmab")

# %% [markdown]
# Resets add to the tail (Table 9.3). Death benefits alone carry far less (Table 9.4).

# %%
book.table("table_9_3")

# %%
book.table("table_9_4")

# %% [markdown]
# ![Death benefits](../figures/hardy2003/figure_9_3.png)
#
# ## Capital through the contract's life
#
# Capital is the 95% CTE, and it changes with the term left and with the ratio of the fund to the guarantee. Table 10.1
# gives it for the unhedged contract, in percent of the fund.

# %%
book.table("table_10_1").rename(columns=lambda name: name.replace("fund_to_guarantee", "F/G"))

# %% [markdown]
# ![By years since a rollover](../figures/hardy2003/figure_10_1.png)
# ![Standard errors](../figures/hardy2003/figure_10_2.png)
#
# With a hedge, the total (Table 10.3) is the hedge's price plus a provision for its errors and costs, net of income.

# %%
book.table("table_10_3").rename(columns=lambda name: name.replace("fund_to_guarantee", "F/G"))

# %% [markdown]
# ![Both strategies](../figures/hardy2003/figure_10_3.png)
#
# ## Emerging costs
#
# Shareholders supply that capital $V$. It earns only the risk-free rate $i$, so their outgo in year $t$ is
#
# $$\text{net claims}_t + {}_tp\,V_t - {}_{t-1}p\,V_{t-1}(1+i).$$
#
# Reading $V_t$ from the table avoids a simulation within each simulated year.

# %%
factors = capital_table(contract, model, paths=1000, **basis)
cost = emerging_cost(project(contract, model, paths=2000, monthly=True, **basis), factors)
print(f"Unhedged, the capital earns about {cost.break_even_rate().value:.0%} a year")

# %%
book.table("text_10_emerging_cost").T

# %% [markdown]
# Shareholders who want more than about 10% prefer the hedge, which ties up less of their money and steadies the flows.
#
# ![Mean loss](../figures/hardy2003/figure_10_4.png)
# ![Its density](../figures/hardy2003/figure_10_5.png)
# ![Scenario by scenario](../figures/hardy2003/figure_10_6.png)
# ![Sample flows](../figures/hardy2003/figure_10_7.png)
# ![Percentiles](../figures/hardy2003/figure_10_8.png)
#
# ## What differs, and why

# %%
book.findings(
    "calibrated-sigma",
    "lognormal-cte",
    "gmdb-monthly-rollup",
    "gmdb-quantile-sign",
    "hedged-tail",
    "capital-age",
    "capital-misprints",
    "capital-before-rollover",
    "hedged-capital-averages",
    "emerging-cost",
)

# %% [markdown]
# ## Something to try
#
# Pass `hedge=hedge` to both `capital_table` and `project`, and find the hedged break-even rate. Then give
# `emerging_cost` the argument `floor=0`, so that future income cannot count as an asset. Which strategy earns more now?
