# %% [markdown]
# # Can one model project inflation, shares and interest rates together?
#
# *Hardy (2003), chapter 2: the Wilkie model.*
#
# An insurer that guarantees a stock fund and holds its reserves in bonds needs scenarios in which the two move
# consistently. Wilkie's model builds them a year at a time, as a cascade from inflation. Fitted afresh to US data, its
# parameters come back only roughly, since 57 years pin few of them down. It foresaw the inflation and yields of the
# 1990s, but not the share prices.
#
# ## The contract
#
# The claim on a maturity guarantee depends on shares, and the reserve that must meet it grows with interest rates.

# %%
import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.data import us_wilkie_series
from gmxb.estimation import fit_wilkie
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, data, use_house_style

use_house_style()
plot_cash_flows(gmxb.GMMB(term=10, fee=0.005, other_charges=0.02))
plt.show()

# %% [markdown]
# ## The model
#
# ![The cascade](../figures/hardy2003/figure_2_11.png)
#
# Each $e$ is an independent normal shock, and a prime marks last year's value. A $\mu$ is a mean, an $a$ says how long
# a shock lasts, and the other coefficients pass a shock down the cascade. $D$ is the dividend.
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
fit = fit_wilkie(us_wilkie_series()[:"1989"], start_at_end=True)
paths = fit.model.scenarios(steps=10, paths=20_000, rng=1)
real = paths.total_return_index / paths.cpi
print(f"Median real value of 1 in shares after ten years: {np.median(real[:, -1]):.1f}")
print(f"Chance of a real loss: {np.mean(real[:, -1] < 1):.0%}")
for level in (95, 50, 5):
    plt.plot(np.percentile(real, level, axis=0), label=f"{level}th percentile")
plt.gca().set(title="Shares after inflation, from 1989", xlabel="Years", ylabel="Real value of 1")
plt.legend()
plt.show()

# %% [markdown]
# ## The refit beside Table 2.2
#
# Our US series are not Wilkie's. [The ledger](../results/hardy2003/table_2_2.csv) compares digits, so it marks most
# cells as different. The fairer measure is the gap in standard errors, in the last column.

# %%
refit = data("hardy2003", "ours_wilkie_fit").query("country == 'us'").dropna(subset="printed")
series = {"q": "Inflation", "y": "Dividend yield", "d": "Dividends", "c": "Long yield"}
refit["parameter"] = [f"{series[name[-1]]}: {name[:-2]}" for name in refit["parameter"]]
names = {
    "parameter": "Parameter",
    "printed": "Printed",
    "estimate": "Ours",
    "std_error": "Standard error",
    "errors_apart": "Errors apart",
}
Table.of(refit[list(names)].rename(columns=names), "Wilkie's US parameters, printed and refitted", formats=".3f")

# %% [markdown]
# ## Does it fit?
#
# The residuals should be independent standard normals. Those of inflation are not independent, and those of dividend
# growth have heavy tails from the 1930s.
#
# ![Residuals](../figures/hardy2003/ours_wilkie_residuals.png)
#
# The fit ends in 1989, so the years to 2002 test it. Inflation and the long yield stay within their fans. The dividend
# yield falls far below its own: the model cannot foresee the share prices of the late 1990s.
#
# ![Fan charts](../figures/hardy2003/ours_wilkie_fans.png)
#
# ## What differs, and why
#
# - [Two of the Wilkie equations do not work as printed](../results/findings.md#hardy2003-wilkie-equations) (cause
#   demonstrated).
# - [The Wilkie model refitted to other US series agrees with Table 2.2 in most
#   parameters](../results/findings.md#hardy2003-wilkie-us-refit) (cause suspected).
# - [The Canadian series behind the Wilkie parameters cannot
#   ship](../results/findings.md#hardy2003-canadian-wilkie-not-shipped) (cause suspected).
#
# The book only describes this model, and draws its conclusions from [the monthly
# ones](hardy2003_1_return_models.ipynb).
#
# ## Exercises
#
# **1.** Fit all the years to 2002. What is the chance of a real loss from the low dividend yields at that end?

# %%
later = fit_wilkie(us_wilkie_series(), start_at_end=True).model.scenarios(steps=10, paths=20_000, rng=1)
print(f"{np.mean(later.total_return_index[:, -1] < later.cpi[:, -1]):.0%}")

# %% [markdown]
# **2.** From 1989, how often would a ten-year guarantee of the premium pay, after charges of 2.5% a year?

# %%
print(f"{np.mean(paths.total_return_index[:, -1] < np.exp(0.25)):.1%}")
