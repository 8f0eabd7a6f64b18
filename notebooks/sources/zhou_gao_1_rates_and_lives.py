# %% [markdown]
# # Why annuity options became expensive, and how well a short-rate model can be fitted
#
# *Zhou and Gao, sections 2 to 4.*
#
# A guaranteed annuity option lets a man of 65 turn each 9 of his pension fund into an income of 1 a year. It costs
# the insurer nothing while the market price $a$ of such an income is under 9, and $a / 9 - 1$ of the fund otherwise.
# Two things raise $a$: lower interest rates, and longer lives. Both came.
#
# ![The short rate](../figures/zhou_gao/figure_1.png)
#
# ![Mortality](../figures/zhou_gao/figure_3.png)
#
# ## The model
#
# The short rate reverts to a mean, $dr = \kappa(\mu - r)\,dt + \sigma r^\gamma dW$, with $\gamma = 0$ for Vasicek and
# $\gamma = 1/2$ for Cox, Ingersoll and Ross (CIR). A market price of risk $\lambda$ then gives every bond's price
# $P(r, n)$, and with the chances $p_n$ of living $n$ more years, $a(r) = \sum_n p_n P(r, n)$.
#
# | Estimator | Idea |
# | --- | --- |
# | Nowman | Hold the volatility fixed within each step, and regress each rate on the last. Exact for Vasicek |
# | Yu and Phillips | Keep only dates between which CIR gathers a set variance, so that the errors are Gaussian |
# | Exact (ours) | Maximise the likelihood of CIR's noncentral chi-square law |

# %%
import numpy as np

from gmxb.data import treasury_curves
from gmxb.estimation import fit_short_rate
from gmxb.replication.display import Exhibits

rates = 4 * np.log1p(treasury_curves()[0.25]["1982":"2006"] / 4)
print(fit_short_rate(rates, "vasicek", periods_per_year=12))

# %% [markdown]
# ## The estimates beside Tables 1 to 3
#
# The paper's daily series cannot ship, so these come from its month ends, and the ledger marks nearly all as different.
# Read the gaps against the standard errors above: 25 years fix the volatility well, but not the mean reversion.

# %%
paper = Exhibits("zhou_gao")
paper.legend()

# %%
paper.table("table_3")

# %% [markdown]
# Table 2 varies the variance $a$ between kept dates. It is a few weeks' worth at most, so monthly data lose few dates.

# %%
paper.table("table_2")

# %% [markdown]
# ![The time change](../figures/zhou_gao/figure_2.png)
#
# ## The mean reversion is overstated
#
# The paper reports, without numbers, that its estimators overstate $\kappa$. They do, by an amount that depends on
# the years of data and not on how often they are sampled. Each case here has 2,000 steps.
#
# ![Bias](../figures/zhou_gao/ours_estimator_bias.png)
#
# The authors therefore lower $\kappa$, to a fifth for Vasicek and three quarters for CIR, and refit $\lambda$, which
# rests on the price of the 30-year bond alone. Long yields then move more like the real ones.
#
# ![Long yields](../figures/zhou_gao/ours_long_yields.png)
#
# ## What the option would have cost
#
# With the adjusted models, the option is worthless in the early 1980s and costs up to 40% of the fund by 2003.
# The choice of life table matters far more than the choice of rate model.
#
# ![Vasicek](../figures/zhou_gao/figure_4.png)
#
# ![CIR](../figures/zhou_gao/figure_5.png)

# %%
paper.table("text_4")

# %% [markdown]
# ## What differs, and why

# %%
paper.findings("monthly-stand-in", "estimator-conventions", "lambda-cross-section", "estimator-bias")

# %% [markdown]
# ## Something to try
#
# Fit `"cir"` with each `estimator`, and compare the log-likelihoods. Then start the sample in 1953: what happens to the
# mean reversion once the rise in rates is included as well as the fall? With FRED's daily series DGS3MO in the slot
# `estimation.daily_treasury`, a rebuild grades Tables 1 to 3 on the paper's own data. With DGS3MO and DGS30 in
# `estimation.treasury_yields`, the four values of $\lambda$ agree to every digit.
