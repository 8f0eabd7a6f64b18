# %% [markdown]
# # What is an annuity option worth, and can it be hedged?
#
# *Zhou and Gao, sections 4 and 5.*
#
# A premium of 100 goes into a stock fund. After ten years the holder, then 65, may buy an income of 1 a year for 9,
# whatever its market price. The option is worth about 7. An insurer that does not hedge needs ten times that to be 99%
# safe, and more than the paper's Vasicek tables say. A hedge with bonds works well in the model.
#
# ## The contract
#
# Let $S$ be the fund, $T$ the term, $a(r_T)$ the income's price at the short rate then, and $p$ the chance that the
# holder is alive. The insurer pays
#
# $$V(T) = p\,S(T)\,\big(a(r_T) / 9 - 1\big)^+.$$

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, claims_table, data, exhibit, use_house_style
from gmxb.valuation import GAOCost, critical_rate, gao_value

use_house_style()
annuity = gmxb.Annuity.life(gmxb.LifeTable.from_pymort(1595), age=65, in_advance=False, last_age=110)
option = gmxb.GAO(annuity=annuity, term=10, payout_rate=1 / 9, survival=0.953)
plot_cash_flows(option, rates=(0.04, 0.08))
plt.show()

# %% [markdown]
# ## The model
#
# The short rate $r$ follows [Vasicek or CIR](zhou_gao_1_rates_and_lives.ipynb). With $P(r, n)$ the price of 1 due in
# $n$ years and $p_n$ the chance of living that long, $a(r) = \sum_n p_n P(r, n)$ is a sum of bonds that all fall as $r$
# rises. So the option pays exactly when $r_T$ is below one critical rate $r^*$, which has two consequences.
#
# - With the reserve held in the fund, $S$ cancels, and a quantile of the cost is the cost at the opposite quantile of
#   $r_T$. The paper simulates 10,000 rates; we need none.
# - The option is a sum of calls $C$ on single bonds, each struck at its price at $r^*$ (Jamshidian's trick):
#
# $$V(0) = \frac{p\,S(0)}{9\,P(r_0, T)} \sum_n p_n\,C\big(T + n,\ P(r^*, n)\big).$$

# %%
model = gmxb.Vasicek(
    mean_reversion=0.047854, long_run_rate=0.042877, volatility=0.012578, market_price_of_risk=-0.23891
)
cost = GAOCost(contract=option, model=model, short_rate=0.05)
print(f"It pays below a short rate of {critical_rate(option, model):.2%}, with chance {cost.probability:.0%}")
print(f"Mean cost {cost.mean:.1f}, 99% quantile {cost.quantile(0.99):.1f}, CTE 99% {cost.cte(0.99):.1f}")
print(f"Jamshidian's price {gao_value(option, model, short_rate=0.05, independence='forward'):.2f}")

# %% [markdown]
# The CTE is the mean of the costs beyond the quantile. Both grow quickly with the safety that is asked for.

# %%
levels = np.linspace(0, 0.995, 60)
plt.plot(100 * levels, [cost.quantile(level) for level in levels], label="Quantile")
plt.plot(100 * levels, [cost.cte(level) for level in levels], label="CTE")
plt.gca().set(title="The reserve", xlabel="Level of safety (%)", ylabel="Cost per premium of 100")
plt.legend()
plt.show()

# %% [markdown]
# ## The reserve (Tables 4 to 9)
#
# The printed costs are lower than those above. They come back, within the noise of 10,000 draws, once we repeat two
# slips: the chances of survival are in reverse order, and the rate's variance lacks a factor 2 in an exponent. Compare
# each printed row with the corrected one.

# %%
exhibit("zhou_gao", "4").table(rows="term=[14]0", columns="mean|quantile_9[59]|quantile_99.9")

# %% [markdown]
# The CIR tables err the other way. Their highest quantiles exceed the cost at a zero rate, which CIR cannot go below,
# because each payment was discounted with a bond that is a year too short.

# %%
exhibit("zhou_gao", "5").table(rows="term=[14]0", columns="mean|quantile_9[59]|quantile_99.9")

# %% [markdown]
# ## The price (Tables 10 and 11)
#
# With the reversed survival, and $r^*$ rounded up to four decimals, the prices agree to 0.00001. Corrected, they rise
# half as much with the term.

# %%
exhibit("zhou_gao", "10").table()

# %% [markdown]
# The formula takes the fund's *forward* price to be independent of rates. If instead the fund's own shocks are
# independent, as in the paper's hedging experiment, the fund tends to have grown least when rates have been low and the
# option pays. The price is then lower, and falls with the term. The paper left CIR unpriced; it behaves alike.
#
# ![Two prices of the option](../figures/zhou_gao/ours_prices.png)
#
# ## The hedge (Figures 6 to 10)
#
# The hedge holds the option's value in the fund, buys 45 bonds, and sells the bond due at $T$. Points above the line
# are surpluses.
#
# ![The hedge, rebalanced daily](../figures/zhou_gao/figure_6.png)
#
# Trading more often makes shortfalls rarer. It leaves the mean surplus alone, since that comes from the higher price.

# %%
names = {
    "rebalancing": "Rebalanced",
    "volatility": "Fund's volatility",
    "mean_surplus": "Mean surplus",
    "std_error": "Its standard error",
    "chance_of_shortfall": "Chance of a shortfall",
}
surplus = data("zhou_gao", "ours_hedge_surplus")[list(names)].rename(columns=names)
Table.of(surplus, "Our hedging surpluses after ten years, per premium of 100", formats=".2f")

# %% [markdown]
# ## What differs, and why
#
# - [The chances of surviving to 65 are in reverse order](../results/findings.md#zhou_gao-reversed-survival) (cause
#   demonstrated).
# - [The Vasicek rates were drawn with too little variance](../results/findings.md#zhou_gao-vasicek-variance) (cause
#   demonstrated).
# - [Jamshidian's critical rate is rounded up to four decimals](../results/findings.md#zhou_gao-rounded-critical-rate)
#   (cause demonstrated).
# - [The CIR annuity is discounted with bonds that are a year too short](../results/findings.md#zhou_gao-cir-lambda)
#   (cause demonstrated).
# - [The price assumes another independence than the hedging experiment
#   simulates](../results/findings.md#zhou_gao-forward-independence) (cause demonstrated).
#
# ## Do the conclusions hold?

# %%
claims_table("zhou_gao", ids="models-give-*|cost-*|price-*|low-*|*hedge*")

# %% [markdown]
# ## Exercises
#
# **1.** Price the option when the fund's own shocks are independent of rates, for terms of 10 and 40 years.

# %%
for term in (10, 40):
    print(f"{term} years: {gmxb.value(replace(option, term=term), model, short_rate=0.05).value:.2f}")

# %% [markdown]
# **2.** How much of that price is due to longer lives? Use table 818, from 1971.

# %%
earlier = gmxb.Annuity.life(gmxb.LifeTable.from_pymort(818), age=65, in_advance=False, last_age=110)
now, then = (gmxb.value(replace(option, annuity=each), model, short_rate=0.05).value for each in (annuity, earlier))
print(f"{1 - then / now:.0%}")
