# %% [markdown]
# # Is the left tail heavy enough, and how sure are the parameters?
#
# *Hardy (2003), chapters 4 and 5.*
#
# Maximum likelihood fits the middle of a distribution, and then treats its estimates as known. A guarantee's cost lies
# in the tail, and both habits make that tail too thin. To pass Canada's test of the tail, the lognormal model needs a
# volatility of 18.7% in place of the fitted 15.6%. Allowing for uncertain parameters nearly doubles the chance of a
# loss over ten years.
#
# ## The contract
#
# Only paths like the one on the right cost the insurer anything, so only their chance matters.

# %%
import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.data import sp500_total_returns
from gmxb.estimation import calibrate_left_tail, calibration_report, rsln_posterior
from gmxb.markets import Lognormal
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, claims_table, data, exhibit, use_house_style

use_house_style()
plot_cash_flows(gmxb.GMMB(term=10, fee=0.005, other_charges=0.02))
plt.show()

# %% [markdown]
# ## Calibrating the tail
#
# A Canadian task force let insurers use any model, provided that 1 accumulates to less than each of nine factors with
# at least a stated chance. The lognormal model fitted to the TSE 300 fails. The remedy keeps the mean growth and raises
# the volatility until the hardest point is met: a chance of 2.5% that a year ends below 0.76. With $\mu$ and $\sigma$
# the mean and standard deviation of a year's log return, and $\Phi$ the normal distribution function,
#
# $$e^{\mu + \sigma^2/2} = 1.1161, \qquad \Phi\Big(\frac{\log 0.76 - \mu}{\sigma}\Big) = 0.025.$$

# %%
fitted = Lognormal(mu=0.0081, sigma=0.0451)  # a month
calibrated = calibrate_left_tail(fitted, mean=1.1161)
growth = np.linspace(0.6, 0.95, 50)
for name, model in {"As fitted": fitted, "Calibrated": calibrated}.items():
    print(f"{name}: volatility {model.sigma * 12**0.5:.1%}, passes: {calibration_report(model).passed}")
    plt.plot(growth, 100 * model.accumulation_law(12).cdf(growth), label=name)
plt.plot([0.76, 0.82, 0.90], [2.5, 5, 10], "ko", label="The least allowed")
plt.gca().set(title="The left tail after one year", xlabel="What 1 grows to", ylabel="Chance of less (%)")
plt.legend()
plt.show()

# %% [markdown]
# The model with two regimes passes as fitted. See that each chance reaches the 2.5%, 5% or 10% that its point needs.

# %%
exhibit("hardy2003", "text_4_rsln").table(rows="months*")

# %% [markdown]
# History holds only four separate decades, too few to test the table. The book resamples the TSE 300 in six-month
# blocks instead, and finds quantiles close to the table's. Our same bootstrap of the S&P 500 is far milder: the table
# describes Canada.

# %%
factors = data("hardy2003", "ours_bootstrap").pivot(index="years", columns="level", values="factor")
factors = factors.rename(columns="{:.1%} quantile".format).rename_axis(index="Years")
Table.of(
    factors, "What 1 grows to in the resampled S&P 500; the table's first column is 0.76, 0.75 and 0.85", formats=".2f"
)

# %% [markdown]
# ## Parameter uncertainty
#
# Metropolis-Hastings samples the posterior one parameter at a time. It draws a candidate $\xi$ from a law $q$, and
# moves there from the present value $\theta$ with probability
#
# $$\min\Big(1,\ \frac{L(\xi)\,\pi(\xi)\,q(\theta \mid \xi)}{L(\theta)\,\pi(\theta)\,q(\xi \mid \theta)}\Big),$$
#
# where $L$ is the likelihood and $\pi$ the prior. Wide candidates are seldom accepted, and narrow ones creep.
#
# ![Three chains](../figures/hardy2003/figure_5_1.png)
#
# With the book's priors, the posterior means are these.

# %%
exhibit("hardy2003", "5.1").table(rows="*sp500*")

# %% [markdown]
# The turbulent regime is seen in few months, so its parameters are uncertain and skewed.
#
# ![Marginal posteriors](../figures/hardy2003/figure_5_2.png)
#
# Giving each simulated path its own draw of the parameters thickens both tails.
#
# ![The predictive density](../figures/hardy2003/figure_5_6.png)
#
# ## What differs, and why
#
# - [Table 4.4 rests on more digits than the printed transition
#   probabilities](../results/findings.md#hardy2003-sojourn-inputs) (cause demonstrated).
# - [One digit of Table 4.4 is misprinted](../results/findings.md#hardy2003-sojourn-misprint) (cause demonstrated).
# - [The RSLN tail probabilities need more digits than the printed parameters
#   have](../results/findings.md#hardy2003-rsln-rounded-parameters) (cause demonstrated).
# - [The RSLN column of Table 4.2 disagrees with the probabilities later in the
#   chapter](../results/findings.md#hardy2003-rsln-quantile-column) (cause unknown).
# - [The calibrated AR(1) volatility is higher than its own equation
#   gives](../results/findings.md#hardy2003-ar1-calibration) (cause suspected).
# - [The calibrated GARCH run does not seem to start from its own long-run
#   variance](../results/findings.md#hardy2003-garch-first-variance) (cause suspected).
# - [The sampler as described gives other posterior means for three
#   parameters](../results/findings.md#hardy2003-posterior-means) (cause suspected).
#
# ## Do the conclusions hold?

# %%
claims_table("hardy2003", sections="4|5")

# %% [markdown]
# ## Exercises
#
# **1.** Run a short chain on the S&P 500. How uncertain is the mean of each regime?

# %%
posterior = rsln_posterior(sp500_total_returns()["1956-02":"1999-12"], sweeps=1500, chains=2, rng=1)
for name, row in posterior.summary().loc[["mu1", "mu2"]].iterrows():
    print(f"{name}: {row['mean']:.3f} ± {row['std']:.3f} a month")

# %% [markdown]
# **2.** How high would the volatility have to be if the mean growth were 1.10, the lowest that the table allows?

# %%
print(f"{calibrate_left_tail(fitted, mean=1.1001).sigma * 12**0.5:.1%}")
