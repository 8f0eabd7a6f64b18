# %% [markdown]
# # Which model of stock returns should back a ten-year guarantee?
#
# *Hardy (2003), chapters 2 and 3.*
#
# A maturity guarantee costs nothing unless the market ends lower than it began, so its cost lies wholly in the left
# tail of a long-term return. That tail is not empty: after fees, several ten-year deposits in US stocks lost money.
#
# ![Ten-year proceeds](../figures/hardy2003/figure_2_5.png)
#
# Bad months also come in bunches, which a model with constant volatility cannot show.
#
# ![Monthly returns and volatility](../figures/hardy2003/figure_2_2.png)
#
# The book studies the S&P 500 and Canada's TSE 300. Our S&P 500 is rebuilt from public prices and dividends, so last
# digits differ. The TSE 300 cannot ship; its numbers appear once a file fills the slot `data.tse300`.

# %%
import numpy as np

from gmxb.data import sp500_total_returns
from gmxb.estimation import fit_model
from gmxb.replication.display import Exhibits

book = Exhibits("hardy2003")
book.legend()

# %%
book.table("table_2_1")

# %% [markdown]
# ## The models
#
# $Y_t$ is the log return in month $t$, and $Z_t$ is standard normal.
#
# | Model | Equation | What it adds |
# | --- | --- | --- |
# | Lognormal | $Y_t = \mu + \sigma Z_t$ | |
# | AR(1) | $Y_t = \mu + a(Y_{t-1} - \mu) + \sigma Z_t$ | momentum |
# | GARCH, ARCH | $\sigma_t^2 = \alpha_0 + \alpha_1 (Y_{t-1} - \mu)^2 + \beta \sigma_{t-1}^2$ | bunching |
# | Stable | independent, with tails like $x^{-\alpha}$ | crashes |
# | RSLN | $Y_t = \mu_{\rho_t} + \sigma_{\rho_t} Z_t$, with a Markov regime $\rho_t$ | bunched, volatile falls |
#
# ![Two regimes](../figures/hardy2003/figure_2_9.png)
#
# Every model is fitted by the same call.

# %%
returns = sp500_total_returns()["1956-02":"1999-12"]
fit = fit_model(returns, "rsln2")
fit.table().round(3)

# %% [markdown]
# The market is calm about nine months in ten. The volatile regime is short, twice as wild, and loses money. The fit
# also says when it was in force.
#
# ![Regime probabilities](../figures/hardy2003/ours_regime_probabilities.png)
#
# Given the months spent in each regime, the accumulation is lognormal, so RSLN has an exact law. Any model can be
# simulated. Here is the chance that ten years fail to cover a fee of 2.5% a year:

# %%
hurdle = np.exp(0.025 * 10)
for name in ("lognormal", "rsln2"):
    model = fit_model(returns, name).model
    factors = model.accumulation_factors(steps=120, paths=50_000, rng=np.random.default_rng(1))
    print(f"{name}: {model.accumulation_law(120).cdf(hurdle):.1%} exactly, {np.mean(factors < hurdle):.1%} simulated")

# %% [markdown]
# ![RSLN against lognormal](../figures/hardy2003/figure_2_10.png)
#
# ARCH and GARCH, as fitted, do not thicken the long-term left tail.
#
# ![ARCH and GARCH](../figures/hardy2003/figure_2_8.png)
#
# ## The fits (Tables 3.1 to 3.5)

# %%
book.table("table_3_1")

# %%
book.table("table_3_2")

# %%
book.table("table_3_3")

# %%
book.table("table_3_4")

# %%
book.table("table_3_5")

# %% [markdown]
# The book's standard errors are those of each parameter with the others known. Allowing for their correlation widens
# them, for GARCH severalfold.

# %%
errors = book.data("ours_fit_errors").query("series == 'sp500' and model in ('garch', 'rsln2')")
errors.set_index(["model", "parameter"])[["estimate", "std_error", "others_known"]].round(4)

# %% [markdown]
# ## Choosing among them (Tables 3.6 and 3.7)
#
# With log-likelihood $l$, $k$ parameters and $n$ months, AIC is $l - k$ and SBC is $l - \frac{k}{2} \log n$. Larger is
# better. The p-value tests each model against RSLN-2.

# %%
book.table("table_3_6", rows="series=sp500*")

# %%
book.table("table_3_7").T

# %% [markdown]
# A likelihood ranks models but does not say that any of them fits. Residual checks do: a small p-value counts against
# the model. GARCH explains the bunching but not the crashes, the stable law the reverse, and RSLN the crashes and part
# of the bunching.

# %%
checks = book.data("ours_fit_residuals").query("series == 'sp500'").set_index("model")
checks[["skewness", "kurtosis", "normality_p", "independence_p", "clustering_p"]].round(2)

# %% [markdown]
# ## What differs, and why

# %%
book.findings(
    "sp500-rebuilt",
    "stable-not-at-maximum",
    "errors-one-at-a-time",
    "three-regime-maxima",
    "sp500-lognormal-period",
    "selection-arithmetic",
)

# %% [markdown]
# ## Something to try
#
# The book leaves out the Depression. Fit `"rsln2"` to `us_market_returns()`, which begins in 1926, and find the chance
# of missing the hurdle again. Then call `rank_models` on that series: do two regimes still suffice?
