# %% [markdown]
# # Is the left tail heavy enough, and how sure are the parameters?
#
# *Hardy (2003), chapters 4 and 5.*
#
# Maximum likelihood fits the middle of a distribution, and then treats its estimates as known. A guarantee's cost lies
# in the tail, and both habits make that tail too thin. These chapters mend each in turn.
#
# ## Calibrating the tail
#
# A Canadian task force let insurers use any model, provided that 1 accumulates to less than each of nine factors with
# at least a stated probability, and that the one-year factor has a plausible mean and spread. The lognormal model
# fitted to the TSE 300 fails:

# %%
import numpy as np

from gmxb.data import sp500_total_returns
from gmxb.estimation import calibrate_left_tail, calibration_report, rsln_posterior
from gmxb.markets import Lognormal
from gmxb.replication.display import Exhibits

fitted = Lognormal(mu=0.0081, sigma=0.0451)
print(calibration_report(fitted))

# %% [markdown]
# The remedy keeps the mean and raises the volatility until the hardest point is met. With yearly parameters,
#
# $$e^{\mu + \sigma^2/2} = 1.1161, \qquad \Phi\Big(\frac{\log 0.76 - \mu}{\sigma}\Big) = 0.025.$$

# %%
calibrated = calibrate_left_tail(fitted, mean=1.1161)
print(f"Volatility goes from {fitted.sigma * 12**0.5:.1%} to {calibrated.sigma * 12**0.5:.1%}")
print("Passes:", calibration_report(calibrated).passed)

# %% [markdown]
# ![Before and after calibration](../figures/hardy2003/figure_4_1.png)

# %%
book = Exhibits("hardy2003")
book.legend()

# %%
book.table("text_4_lognormal").T

# %% [markdown]
# RSLN-2 passes as fitted. Its probabilities are exact, through the law of the number of calm months (Table 4.4).

# %%
book.table("table_4_4")

# %%
book.table("text_4_rsln", rows="months*")

# %% [markdown]
# GARCH has no exact law, so it is simulated, and a point passes only if its lower 95% bound does.

# %%
book.table("text_4_garch").T

# %% [markdown]
# Here is every model's probability, in percent, at the three points that need 2.5%.

# %%
reports = book.data("ours_calibration_reports").set_index("model")
(100 * reports.iloc[:, [0, 3, 6]]).round(1).assign(passed=reports["passed"])

# %% [markdown]
# History holds only four separate decades, too few to test the table. The book resamples the TSE 300 in six-month
# blocks instead (Table 4.3), and finds quantiles close to the table's. The same bootstrap of the S&P 500 is far
# milder: the table describes Canada.

# %%
book.data("ours_bootstrap").pivot(index=["series", "years"], columns="level", values="factor").round(2)

# %% [markdown]
# ## Parameter uncertainty
#
# Metropolis-Hastings samples the posterior one parameter at a time. It draws a candidate $\xi$ from $q$, and moves
# there from $\theta$ with probability
#
# $$\min\Big(1,\ \frac{L(\xi)\,\pi(\xi)\,q(\theta \mid \xi)}{L(\theta)\,\pi(\theta)\,q(\xi \mid \theta)}\Big),$$
#
# where $L$ is the likelihood and $\pi$ the prior. Wide candidates are seldom accepted, and narrow ones creep.
#
# ![Three chains](../figures/hardy2003/figure_5_1.png)

# %%
book.table("text_5_ar1_chain")

# %% [markdown]
# Here is a short run for RSLN-2, with the library's weak default priors. An R-hat near 1 says that the chains agree.

# %%
rng = np.random.default_rng(1)
posterior = rsln_posterior(sp500_total_returns()["1956-02":"1999-12"], sweeps=3000, chains=2, rng=rng)
posterior.summary()[["mean", "std", "r_hat"]].round({"mean": 3, "std": 3, "r_hat": 2})

# %% [markdown]
# With the book's priors and candidates (Table 5.1):

# %%
book.table("table_5_1")

# %% [markdown]
# The volatile regime is seen in few months, so its parameters are uncertain, skewed and tied to one another.
#
# ![Marginal posteriors](../figures/hardy2003/figure_5_2.png)
# ![Joint posteriors](../figures/hardy2003/figure_5_3.png)
# ![Sample paths](../figures/hardy2003/figure_5_4.png)
# ![Likelihood contours](../figures/hardy2003/figure_5_5.png)
#
# Giving each simulated path its own draw of the parameters thickens both tails. Here it nearly doubles the chance of a
# loss over ten years.
#
# ![Predictive density](../figures/hardy2003/figure_5_6.png)
#
# ## What differs, and why

# %%
book.findings(
    "sojourn-inputs",
    "sojourn-misprint",
    "rsln-rounded-parameters",
    "rsln-quantile-column",
    "ar1-calibration",
    "garch-first-variance",
    "posterior-means",
)

# %% [markdown]
# ## Something to try
#
# `posterior.predictive()` is a return model like any other. Pass it to `calibration_report` with `rng=rng`: does
# parameter uncertainty alone make the S&P 500 meet the Canadian table? If not, how much does `calibrate_left_tail`
# have to widen it?
