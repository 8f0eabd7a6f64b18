# %% [markdown]
# # Which model of stock returns should back a ten-year guarantee?
#
# *Hardy (2003), chapters 2 and 3.*
#
# A maturity guarantee costs nothing unless the market ends lower than it began, so its cost lies wholly in the left
# tail of a long-term return. The usual lognormal model makes that tail too thin. A model that switches between a calm
# and a turbulent regime fits the data better for few parameters, and gives a loss over ten years a markedly higher
# chance.
#
# ## The contract
#
# The insurer takes a small fee each year, and pays once, in the rare case on the right.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import gmxb
from gmxb.data import sp500_total_returns, us_market_returns
from gmxb.estimation import fit_model
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, claims_table, data, exhibit, use_house_style

use_house_style()
plot_cash_flows(gmxb.GMMB(term=10, fee=0.005, other_charges=0.02))
plt.show()

# %% [markdown]
# That case is not empty: after fees, several ten-year deposits in US stocks lost money.
#
# ![Ten-year proceeds](../figures/hardy2003/figure_2_5.png)
#
# Bad months also come in bunches, which a model with constant volatility cannot show. The book studies the S&P 500 and
# Canada's TSE 300. Our S&P 500 is rebuilt from public prices and dividends, so last digits differ, and the TSE 300
# [cannot ship](../docs/data.md).
#
# ![Monthly returns and volatility](../figures/hardy2003/figure_2_2.png)
#
# ## The models
#
# $Y_t$ is the log return in month $t$, $\mu$ its mean, $\sigma$ its standard deviation, and $Z_t$ a standard normal
# shock. The other letters are parameters to fit.
#
# | Model | Equation | What it adds |
# | --- | --- | --- |
# | Lognormal | $Y_t = \mu + \sigma Z_t$ | |
# | AR(1) | $Y_t = \mu + a(Y_{t-1} - \mu) + \sigma Z_t$ | momentum |
# | GARCH, ARCH | $\sigma_t^2 = \alpha_0 + \alpha_1 (Y_{t-1} - \mu)^2 + \beta \sigma_{t-1}^2$ | bunching |
# | Stable | independent, with tails like $x^{-\alpha}$ | crashes |
# | RSLN | $Y_t = \mu_{\rho_t} + \sigma_{\rho_t} Z_t$, in the regime $\rho_t$ | bunched, volatile falls |
#
# In the regime-switching lognormal model (RSLN), $p_{12}$ is the monthly chance of leaving the calm regime 1, and
# $p_{21}$ that of returning. Every model is fitted by the same call.

# %%
returns = sp500_total_returns()["1956-02":"1999-12"]
fits = {"Lognormal": fit_model(returns, "lognormal"), "Two regimes": fit_model(returns, "rsln2")}
words = {"mu1": "Calm mean", "sigma1": "Calm volatility", "p12": "Chance of leaving the calm regime"}
words |= {"mu2": "Turbulent mean", "sigma2": "Turbulent volatility", "p21": "Chance of returning"}
found = pd.DataFrame({"Estimate": fits["Two regimes"].parameters, "Standard error": fits["Two regimes"].std_errors})
Table.of(found.rename(words), "Two regimes on the S&P 500, 1956 to 1999, in decimals a month", formats=".3f")

# %% [markdown]
# The market is calm about nine months in ten. The turbulent regime is short, twice as wild, and loses money. Given the
# months spent in each regime, the growth over ten years is lognormal, so its law is exact. See how the left tails part.

# %%
growth, hurdle = np.linspace(0.4, 2, 60), np.exp(0.025 * 10)
for name, fit in fits.items():
    law = fit.model.accumulation_law(120)
    print(f"{name}: {law.cdf(hurdle):.1%} chance that ten years do not cover charges of 2.5% a year")
    plt.plot(growth, 100 * law.cdf(growth), label=name)
plt.gca().set(title="The left tail after ten years", xlabel="What 1 grows to", ylabel="Chance of less (%)")
plt.legend()
plt.show()

# %% [markdown]
# ## The fit beside the book's (Table 3.5)
#
# The book's sample for this table runs to 2001. The estimates agree as far as our rebuilt series allows. Its standard
# errors treat the other parameters as known, and are too narrow.

# %%
exhibit("hardy2003", "3.5").table(rows="*sp500*")

# %% [markdown]
# ## Choosing among the models (Table 3.6)
#
# With log-likelihood $l$, $k$ parameters and $n$ months, AIC is $l - k$ and SBC is $l - \frac{k}{2} \log n$. Larger is
# better. See that the models with regimes lead, and that SBC, which is harsher on parameters, is content with two. The
# stable law ties with them on SBC once it is fitted to its true maximum.

# %%
exhibit("hardy2003", "3.6").table(rows="series=sp500*", columns="aic|sbc")

# %% [markdown]
# A likelihood ranks models but does not say that any of them fits. Checks of the residuals do: a small p-value counts
# against the model. GARCH explains the bunching but not the crashes. The stable law and RSLN explain the crashes, and
# leave some bunching.

# %%
checks = data("hardy2003", "ours_fit_residuals").query("series == 'sp500'")
checks["model"] = (
    checks["model"].str.upper().str.replace("_", "-").replace({"LOGNORMAL": "Lognormal", "STABLE": "Stable"})
)
names = {"model": "Model", "normality_p": "Normal?", "independence_p": "Independent?", "clustering_p": "No bunching?"}
Table.of(checks[list(names)].rename(columns=names), "Our p-values of tests on the residuals", formats=".2f")

# %% [markdown]
# ## What differs, and why
#
# - [Our S&P 500 total returns are rebuilt from public prices and
#   dividends](../results/findings.md#hardy2003-sp500-rebuilt) (cause suspected).
# - [The stable fit seems to have stopped short of its maximum](../results/findings.md#hardy2003-stable-not-at-maximum)
#   (cause suspected).
# - [The standard errors of Tables 3.3 to 3.5 treat the other parameters as
#   known](../results/findings.md#hardy2003-errors-one-at-a-time) (cause demonstrated).
# - [The three-regime likelihood has two maxima of almost equal
#   height](../results/findings.md#hardy2003-three-regime-maxima) (cause suspected).
# - [The S&P 500 row of Table 3.1 does not seem to run to 2001](../results/findings.md#hardy2003-sp500-lognormal-period)
#   (cause suspected).
# - [A few entries of Table 3.6 do not follow from its own
#   log-likelihoods](../results/findings.md#hardy2003-selection-arithmetic) (cause demonstrated).
#
# ## Do the conclusions hold?

# %%
claims_table("hardy2003", sections="2|3")

# %% [markdown]
# Both failures are narrow, and on our rebuilt series. The lognormal model is firmly rejected for its tails, but its
# test for bunching has a p-value of 0.0505, and the stable law leads by under one point of SBC.
#
# ## Exercises
#
# **1.** The book leaves out the Depression. Fit two regimes to the US market since 1926, and find the chance of missing
# the hurdle again.

# %%
print(f"{fit_model(us_market_returns(), 'rsln2').model.accumulation_law(120).cdf(hurdle):.1%}")

# %% [markdown]
# **2.** Check the exact chance for 1956 to 1999 by simulation.

# %%
factors = fits["Two regimes"].model.accumulation_factors(steps=120, paths=20_000, rng=1)
print(f"{np.mean(factors < hurdle):.1%}")
