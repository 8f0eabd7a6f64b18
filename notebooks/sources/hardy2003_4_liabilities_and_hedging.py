# %% [markdown]
# # What does a guarantee cost, unhedged and hedged?
#
# *Hardy (2003), chapters 6 to 8.*
#
# A policyholder puts 100 in an equity fund, and the insurer promises at least a given level on death or at maturity. In
# return it keeps part of the fund's charges, the *margin offset*. It can hold bonds and wait, which the book calls the
# actuarial approach, or replicate the promise by trading. Waiting is cheaper on average, but once in a hundred times
# loses a sixth of the fund. Hedging costs a little more, and removes most of that tail.
#
# ## The contract
#
# An accumulation benefit (GMAB) has several maturities. At each *rollover* the fund and the guarantee both become the
# greater of the two. The book's example starts with a guarantee of 80, and rolls over after 2 and 12 years.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.hedging import DeltaHedge
from gmxb.markets import RSLN
from gmxb.projection import plot_cash_flows
from gmxb.published import claims_table, exhibit, use_house_style
from gmxb.valuation import margin_offset, mean_estimate, project

use_house_style()
contract = gmxb.GMAB(term=22, rollovers=(2, 12), guarantee=80, death_benefit=True, age=50, lapse_force=0.08)
contract = contract.with_monthly_charges(management_charge=0.03, margin_offset=0.005)
plot_cash_flows(contract)
plt.show()

# %% [markdown]
# ## The unhedged liability
#
# Each month $t$ the fund $F$ pays a charge $m$, of which $m_c$ is the margin offset, and earns the return of an index
# $S$. With $G$ the guarantee, ${}_tp$ the share of policies still in force and ${}_{t-1|}q$ the share that has just
# died, the insurer's outgo is $C_t$:
#
# $$F_t = F_{t-1}(1-m)\frac{S_t}{S_{t-1}},$$
#
# $$C_t = \big({}_{t-1|}q + {}_tp\,1_{t \text{ is a maturity}}\big)(G - F_t)^+ - {}_tp\,m_c F_t.$$
#
# We project it on returns that [switch between two regimes](hardy2003_1_return_models.ipynb), and discount at 6%.

# %%
model = RSLN.from_parameters({"mu1": 0.012, "sigma1": 0.035, "p12": 0.037, "mu2": -0.016, "sigma2": 0.078, "p21": 0.21})
basis = {"rate": 0.06, "mortality": gmxb.LifeTable.from_pymort(428)}  # the table behind the book's Appendix A
returns = model.log_returns(steps=264, paths=10_000, rng=1)
unhedged = project(contract, returns, **basis)
print(f"Mean liability {mean_estimate(unhedged.npv):.2f}; a loss in {np.mean(unhedged.npv > 0):.0%} of scenarios")

# %% [markdown]
# Deaths cost little. The risk is in the maturities, and it comes from a flat decade as much as from a crash.
#
# ![Paths that lead to a claim](../figures/hardy2003/figure_6_4.png)
#
# Some contracts let the holder lift the guarantee to the fund, and start a new ten-year term. See in Table 6.5 how such
# *resets* raise the tail, and that they cost more as the book describes them than it prints.

# %%
exhibit("hardy2003", "6.5").table()

# %% [markdown]
# ## The price of replication
#
# If the stock can only rise or fall by a known amount, some mix of stock and bonds pays exactly what a put pays, and
# its cost is the put's price. Short steps lead to the Black-Scholes formula.
#
# ![One step of a binomial tree](../figures/hardy2003/figure_7_1.png)
#
# A guarantee is a put $P$ for each date of death or maturity, weighted by its probability. At the first rollover, in
# month $t_1$, the topped-up fund is worth $A = F(1-m)^{t_1} + P(t_1)$ today, and the next term adds $A$ times its own
# at-the-money puts. So any number of rollovers has a closed form.

# %%
market = gmxb.HybridMarket.black_scholes(rate=0.06, volatility=0.2)
price = gmxb.value(contract, market, mortality=basis["mortality"]).guarantee
offset = margin_offset(contract, market, mortality=basis["mortality"])
print(f"The hedge costs {price:.2f}, or {1e4 * offset:.0f} basis points a year")

# %% [markdown]
# In Table 8.4 the last two columns keep the first one's final maturity date, which overstates them by up to 0.45. The
# book also prices [a maturity benefit](../results/hardy2003/table_8_1.csv) and [a rising death
# benefit](../results/hardy2003/table_8_3.csv).

# %%
exhibit("hardy2003", "8.4").table(rows="*=80|*=100")

# %% [markdown]
# ## Hedging in practice
#
# The insurer trades monthly, pays 0.2% on each trade, and lives in a market that is not lognormal. With $H(t)$ the
# hedge that it needs and $H(t^-)$ the one that it has, the *hedging error* is $H(t) + \text{claims} - H(t^-)$.

# %%
hedged = project(contract, returns, **basis, hedge=DeltaHedge(volatility=0.2, transaction_cost=0.002))
for name, result in (("Unhedged", unhedged), ("Hedged", hedged)):
    print(f"{name}: mean {result.npv.mean():.1f}, 99th percentile {np.percentile(result.npv, 99):.1f}")
    plt.hist(result.npv, bins=np.arange(-20, 41), histtype="step", log=True, linewidth=1.5, label=name)
plt.gca().set(title="The net liability", xlabel="Present value, per fund of 100", ylabel="Scenarios")
plt.legend()
plt.show()

# %% [markdown]
# The book remarks, without figures, that trading after a move beats trading by the calendar. Our figure sets the two
# side by side.
#
# ![Rebalancing rules](../figures/hardy2003/ours_rebalancing.png)
#
# ## What differs, and why
#
# - [Appendix A's death probabilities are recovered from its survival
#   columns](../results/findings.md#hardy2003-appendix-a) (cause demonstrated).
# - [A few numbers in chapter 6's worked examples do not follow from their own
#   rows](../results/findings.md#hardy2003-worked-example-misprints) (cause demonstrated).
# - [Chapter 6's simulated liabilities are a little lower than its model
#   gives](../results/findings.md#hardy2003-chapter-6-means) (cause suspected).
# - [Voluntary resets cost more as described than as printed](../results/findings.md#hardy2003-resets) (cause
#   suspected).
# - [Chapter 8's prices use 0.5% effective a month, not a force of 6%](../results/findings.md#hardy2003-pricing-rate)
#   (cause demonstrated).
# - [The death benefit tables count deaths, and credit the roll-up, in their own
#   ways](../results/findings.md#hardy2003-death-benefit-conventions) (cause demonstrated).
# - [One row of Table 8.3 does not fit its neighbours](../results/findings.md#hardy2003-annual-rollup-row) (cause
#   unknown).
# - [Table 8.4 prices the last maturity at month 264 in every column](../results/findings.md#hardy2003-gmab-prices)
#   (cause demonstrated).
#
# ## Do the conclusions hold?

# %%
claims_table("hardy2003", sections="6|7|8")

# %% [markdown]
# ## Exercises
#
# **1.** These returns have a volatility near 16%. Hedge at 16% in place of 20%. Does the total cost change as much as
# its two parts?

# %%
for volatility in (0.2, 0.16):
    result = project(contract, returns[:3000], **basis, hedge=DeltaHedge(volatility=volatility))
    first, errors = result.initial_hedge, result.hedging_error.mean()
    print(f"At {volatility:.0%}: first hedge {first:.2f} + mean error {errors:.2f} = {first + errors:.2f}")

# %% [markdown]
# No: a cheaper first hedge is paid for by larger errors later.
#
# **2.** Let the holder reset whenever the fund is 15% above the guarantee. What happens to the unhedged 95th
# percentile?

# %%
resetting = project(replace(contract, reset=gmxb.Reset(threshold=1.15)), returns, **basis)
print(f"{np.percentile(unhedged.npv, 95):.1f} becomes {np.percentile(resetting.npv, 95):.1f}")
