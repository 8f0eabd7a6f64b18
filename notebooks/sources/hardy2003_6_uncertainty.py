# %% [markdown]
# # How far can a simulated risk measure be trusted?
#
# *Hardy (2003), chapter 11.*
#
# A CTE from a simulation can be wrong in three ways: the sample is finite, the parameters are estimates, and the model
# is a choice. This chapter sizes each for a 20-year accumulation benefit with one rollover, on a fund of 100.
#
# ## Sampling error
#
# With $Q$ the quantile of the loss $L$ at level $\alpha$, a CTE from $N$ scenarios has the standard error
#
# $$\frac{\mathrm{sd}\big((L - Q)^+\big)}{(1-\alpha)\sqrt{N}}.$$
#
# The mean settles quickly. The tail measures do not, and the quantile is the less steady of the two.
#
# ![Mean](../figures/hardy2003/figure_11_1.png)
# ![Its relative error](../figures/hardy2003/figure_11_2.png)
# ![Quantile](../figures/hardy2003/figure_11_3.png)
# ![Its relative error](../figures/hardy2003/figure_11_4.png)
# ![CTE](../figures/hardy2003/figure_11_5.png)
# ![Both relative errors](../figures/hardy2003/figure_11_6.png)

# %%
import numpy as np

from gmxb.contracts import GMAB
from gmxb.lives import LifeTable
from gmxb.markets import RSLN
from gmxb.replication.display import Exhibits
from gmxb.risk import controlled_cte, cte, maturity_loss
from gmxb.valuation import project

book = Exhibits("hardy2003")
book.legend()

# %%
book.table("text_11_sampling")

# %% [markdown]
# ## Reducing it
#
# The benefit at the first rollover has an exact CTE, and it drives most of the tail. So the error in its simulated CTE
# tells us the error in ours:
#
# $$E^* = \hat E + \beta\,(E_{\text{control}} - \hat E_{\text{control}}).$$

# %%
contract = GMAB(term=20, rollovers=(10,), death_benefit=True, age=50, lapse_force=0.08)
contract = contract.with_monthly_charges(management_charge=0.03, margin_offset=0.005)
model = RSLN.from_parameters({"mu1": 0.012, "sigma1": 0.035, "p12": 0.037, "mu2": -0.016, "sigma2": 0.078, "p21": 0.21})
basis = {"rate": 0.06, "mortality": LifeTable.from_pymort(428)}

result = project(contract, model, paths=2000, rng=np.random.default_rng(1), monthly=True, **basis)
first_rollover = result.monthly.survival_benefits[:, 120] * np.exp(-0.06 * 10)
exact = maturity_loss(contract, model, **basis).cte(0.95)
print(f"Plain      {cte(result.npv, 0.95):.2f}")
print(f"Controlled {controlled_cte(result.npv, 0.95, control=first_rollover, exact=exact):.2f}")

# %%
book.table("text_11_control_variate").T

# %% [markdown]
# ![Controlled CTE](../figures/hardy2003/figure_11_7.png)
# ![Controlled quantile](../figures/hardy2003/figure_11_8.png)
#
# The book tries moment matching on single samples (Table 11.1), and discusses three more methods without results. Here
# each runs on 96 independent batches of 1,024 scenarios. A cell is the plain method's variance over the method's, so 2
# halves the scenarios needed. The ratios are themselves uncertain by about 20%.

# %%
saved = book.data("ours_variance_saved")
saved.pivot_table(index="method", columns="measure", values="variance_ratio", sort=False).round(1)

# %% [markdown]
# The control variate is the clear winner in the tail. Methods that tidy the normal shocks help the mean, but they leave
# the regimes random. Importance sampling pushes one of the two terms down on each path, which helps the CTE and spoils
# the mean.
#
# ## Parameter uncertainty
#
# Giving each scenario its own draw from the posterior of chapter 5 thickens the tail (Table 11.2). The hedge, which
# does not depend on the mean return, suffers much less. The TSE 300 cannot ship, so a stand-in with the printed moments
# replaces the book's chain.

# %%
book.table("table_11_2")

# %% [markdown]
# ![Death benefits](../figures/hardy2003/figure_11_9.png)
# ![Addition to their CTE](../figures/hardy2003/figure_11_10.png)
#
# A simpler test refits the model to recent years (Table 11.4). The unhedged liability fears a low mean, as in 1990 to
# 2001, and the hedged one a high volatility, as in 1979 to 2001.

# %%
book.table("table_11_4")

# %% [markdown]
# ## Model uncertainty
#
# Models fitted to the same data disagree widely. Calibrating their left tails, as in chapter 4, brings the unhedged
# figures together (Table 11.5).

# %%
book.table("table_11_5")

# %% [markdown]
# ## What differs, and why

# %%
book.findings(
    "single-draws", "million-scenarios", "control-variate-value", "posterior-stand-in", "model-comparison-inputs"
)

# %% [markdown]
# ## Something to try
#
# `draw_scenarios(model, steps=240, paths=8192, rng=rng, design="sobol")`, from `gmxb.markets.equity.scenario_designs`,
# gives `log_returns` that `project` takes in place of the model, and `scenario_measures` gives their errors. Try it on
# a `Lognormal` model. How much more do Sobol points save when there are no regimes?
