# %% [markdown]
# # Projecting inflation, shares and interest rates together
#
# *Hardy (2003), chapter 2: the Wilkie model.*
#
# An insurer that guarantees a stock fund and holds its reserves in bonds needs scenarios in which the two move
# consistently. Wilkie's model builds them a year at a time, as a cascade from inflation. The book quotes its
# parameters. Do they come back when the model is fitted afresh, and does it fit?
#
# ![The cascade](../figures/hardy2003/figure_2_11.png)
#
# ## The model
#
# Each $e$ is an independent normal shock, and a prime marks last year's value.
#
# | Series | Equation |
# | --- | --- |
# | Force of inflation | $q = \mu_q + a_q (q' - \mu_q) + e_q$ |
# | Dividend yield | $y = \mu_y \exp(w_y q + yn)$, with $yn = a_y\,yn' + e_y$ |
# | Dividend growth | $\log(D / D') = w_d\,dm + (1 - w_d)\,q + \mu_d + d_y e_y' + b_d e_d' + e_d$ |
# | Long-term yield | $c = cm + \mu_c \exp(cn)$, with $cn = a_c\,cn' + y_c e_y + e_c$ |
# | Short-term rate | $b = c \exp(-bd)$, with $bd = \mu_b + a_b (bd' - \mu_b) + b_c e_c + e_b$ |
#
# $dm$ and $cm$ are moving averages of inflation, which give the latest year the weights $d_d$ and $d_c$. The share
# price is $D / y$.

# %%
import numpy as np

from gmxb.data import us_wilkie_series
from gmxb.estimation import fit_wilkie
from gmxb.replication.display import Exhibits

fit = fit_wilkie(us_wilkie_series()[:"1989"], start_at_end=True)
paths = fit.model.scenarios(steps=10, paths=20_000, rng=np.random.default_rng(1))
real_value = paths.total_return_index[:, -1] / paths.cpi[:, -1]
print(f"Median real value of 1 in shares after ten years: {np.median(real_value):.1f}")
print(f"Chance of a real loss: {np.mean(real_value < 1):.0%}")

# %% [markdown]
# ## The refit beside Table 2.2
#
# Our US series are not Wilkie's, and 57 years pin few parameters down. The ledger compares digits, so it marks most
# cells as different.

# %%
book = Exhibits("hardy2003")
book.legend()

# %%
book.table("table_2_2", rows="country=us").T

# %% [markdown]
# The fairer measure is the gap in standard errors. The book has no US short rate, and `cm0` is the inflation that
# bond holders expect in the first year.

# %%
refit = book.data("ours_wilkie_fit").query("country == 'us'").set_index("parameter")
refit[["printed", "estimate", "std_error", "errors_apart"]].round(3).astype(object).fillna("")

# %% [markdown]
# Parameters that differ can still give similar projections. These are the means and standard deviations in the 30th
# year from a neutral start.

# %%
book.data("ours_wilkie_long_run").pivot(index="variable", columns="model").round(3).astype(object).fillna("")

# %% [markdown]
# ## Does it fit?
#
# The residuals should be independent standard normals. Those of inflation are not independent, and those of dividend
# growth have heavy tails from the 1930s.
#
# ![Residuals](../figures/hardy2003/ours_wilkie_residuals.png)

# %%
book.data("ours_wilkie_checks").query("country == 'us'").drop(columns="country").set_index("series").round(2)

# %% [markdown]
# The fit ends in 1989, so the years to 2002 test it. Inflation and the long yield stay within their fans. The dividend
# yield falls far below its own: the model cannot foresee the share prices of the late 1990s.
#
# ![Fan charts](../figures/hardy2003/ours_wilkie_fans.png)
#
# ## What differs, and why

# %%
book.findings("wilkie-equations", "wilkie-us-refit", "canadian-wilkie-not-shipped")

# %% [markdown]
# ## Something to try
#
# Hold the weakly identified weights at the book's values, with `held={"w_d": 1, "d_c": 0.058, "cm0": 0}`, and compare
# `a_c` and `sigma_c` with the print again. Then fit all the years to 2002: what happens to `a_y`, and to the chance
# of a real loss from the low yields at the end?
