# %% [markdown]
# # How far can a simulated risk measure be trusted?
#
# *Hardy (2003), chapter 11.*
#
# A CTE from a simulation can be wrong in three ways: the sample is finite, the parameters are estimates, and the model
# is a choice. The first is the one that everyone measures, and the easiest to cure. The other two move an unhedged
# guarantee's capital far more. A hedge makes them matter much less.
#
# ## The contract
#
# We size each for the 20-year accumulation benefit of [the last chapter](hardy2003_5_risk_and_capital.ipynb), on a fund
# of 100.

# %%
import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.markets import RSLN
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, claims_table, data, exhibit, use_house_style
from gmxb.risk import controlled_cte, cte, maturity_loss
from gmxb.valuation import project

use_house_style()
contract = gmxb.GMAB(term=20, rollovers=(10,), death_benefit=True, age=50, lapse_force=0.08)
contract = contract.with_monthly_charges(management_charge=0.03, margin_offset=0.005)
plot_cash_flows(contract)
plt.show()

# %% [markdown]
# ## Sampling error
#
# With $Q$ the quantile of the loss $L$ at level $\alpha$, a CTE from $N$ scenarios has the standard error
#
# $$\frac{\mathrm{sd}\big((L - Q)^+\big)}{(1-\alpha)\sqrt{N}}.$$
#
# See how slowly the estimate settles.

# %%
model = RSLN.from_parameters({"mu1": 0.012, "sigma1": 0.035, "p12": 0.037, "mu2": -0.016, "sigma2": 0.078, "p21": 0.21})
basis = {"rate": 0.06, "mortality": gmxb.LifeTable.from_pymort(428)}
npv = project(contract, model, paths=20_000, rng=1, **basis).npv
sizes = np.geomspace(200, npv.size, 40).astype(int)
value, error = np.array([(each.value, each.std_error) for each in (cte(npv[:size], 0.95) for size in sizes)]).T
plt.semilogx(sizes, value)
plt.fill_between(sizes, value - 2 * error, value + 2 * error, alpha=0.2)
plt.gca().set(title="The 95% CTE, with two standard errors", xlabel="Scenarios", ylabel="Per fund of 100")
plt.show()

# %% [markdown]
# ## Reducing it
#
# The benefit at the first rollover has an exact CTE, $E_{\text{control}}$, and it drives most of the tail. So the error
# in its simulated value $\hat E_{\text{control}}$ tells us the error in our estimate $\hat E$. With a fitted slope
# $\beta$, the better estimate is
#
# $$E^* = \hat E + \beta\,(E_{\text{control}} - \hat E_{\text{control}}).$$

# %%
result = project(contract, model, paths=2000, rng=1, monthly=True, **basis)
first_rollover = result.monthly.survival_benefits[:, 120] * np.exp(-0.06 * 10)
exact = maturity_loss(contract, model, **basis).cte(0.95)
print(f"Plain      {cte(result.npv, 0.95):.2f}")
print(f"Controlled {controlled_cte(result.npv, 0.95, control=first_rollover, exact=exact):.2f}")

# %% [markdown]
# The book discusses other methods without results, so we ran each on 96 batches of 1,024 scenarios. The control variate
# is the clear winner in the tail. Methods that tidy the normal shocks help the mean, but leave the regimes random.
# Importance sampling helps the CTE and spoils the mean.

# %%
saved = data("hardy2003", "ours_variance_saved")
ratios = saved.pivot_table(index="method", columns="measure", values="variance_ratio", sort=False)
ratios = ratios.rename(columns=lambda name: name.replace("cte_", "CTE ").replace("_", " ")).rename_axis(index="Method")
note = "A ratio of 2 halves the scenarios needed. Each is itself uncertain by about 20%."
Table.of(ratios, "Our ratios of the plain method's variance to each method's", formats=".1f", note=note)

# %% [markdown]
# ## Parameter uncertainty
#
# Giving each scenario its own draw of [the parameters](hardy2003_3_calibration_mcmc.ipynb) thickens the tail. The
# hedge, which does not depend on the mean return, suffers much less. The TSE 300 cannot ship, so a stand-in with the
# printed moments replaces the book's chain.

# %%
exhibit("hardy2003", "11.2").table()

# %% [markdown]
# [Refitting to recent years](../results/hardy2003/table_11_4.csv) is a simpler test. The unhedged liability fears a low
# mean, and the hedged one a high volatility.
#
# ## Model uncertainty
#
# Models fitted to the same data disagree widely. See that calibrating their left tails brings the unhedged figures
# together.

# %%
exhibit("hardy2003", "11.5").table(columns="*cte_95*")

# %% [markdown]
# ## What differs, and why
#
# - [Table 11.1 and the control variate example are single draws](../results/findings.md#hardy2003-single-draws) (cause
#   suspected).
# - [The values from a million scenarios are about 0.1 low](../results/findings.md#hardy2003-million-scenarios) (cause
#   unknown).
# - [The control variate's exact value disagrees with Table 9.2](../results/findings.md#hardy2003-control-variate-value)
#   (cause demonstrated).
# - [Parameter uncertainty is drawn from the printed moments of the
#   posterior](../results/findings.md#hardy2003-posterior-stand-in) (cause suspected).
# - [Table 11.5's fitted models are those of chapter 3, and its GARCH needs more
#   digits](../results/findings.md#hardy2003-model-comparison-inputs) (cause suspected).
#
# ## Do the conclusions hold?

# %%
claims_table("hardy2003", sections="11")

# %% [markdown]
# ## Exercises
#
# **1.** How many scenarios give the 95% CTE a standard error of 1% of its value?

# %%
tail = cte(npv, 0.95)
print(f"About {round(npv.size * (tail.std_error / (0.01 * tail.value)) ** 2, -4):,.0f}")

# %% [markdown]
# **2.** Raise the chance of entering the turbulent regime from 3.7% to 5%, which is about one standard error. How far
# does the CTE move?

# %%
wilder = RSLN.from_parameters(model.parameters | {"p12": 0.05})
print(f"{tail:.1f} becomes {cte(project(contract, wilder, paths=20_000, rng=1, **basis).npv, 0.95):.1f}")
