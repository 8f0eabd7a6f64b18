# %% [markdown]
# # Reserving for, pricing and hedging a guaranteed annuity option
#
# *Zhou and Gao, sections 4 and 5.*
#
# A premium of 100 goes into a stock fund $S$. After $T$ years the holder, then 65, may buy an income of 1 a year for 9
# whatever its market price $a(r_T)$. If he is alive, with chance $p$, the insurer pays
#
# $$V(T) = p\,S(T)\,\big(a(r_T) / 9 - 1\big)^+.$$
#
# How much should it hold, what is the option worth, and can it be hedged?
#
# ## The model
#
# The short rate $r$ follows Vasicek or CIR, and $a(r) = \sum_n p_n P(r, n)$ is a sum of bonds that all fall as $r$
# rises. So the option pays exactly when $r_T$ is below one critical rate $r^*$, which has two consequences.
#
# - With the reserve held in the fund, $S$ cancels, and a quantile of the cost is the cost at the opposite quantile of
#   $r_T$. The paper simulates 10,000 rates; we need none.
# - The option is a sum of calls $C$ on single bonds, struck at their prices at $r^*$ (Jamshidian):
#   $V(0) = \frac{p\,S(0)}{9\,P(r_0, T)} \sum_n p_n\,C\big(T + n,\ P(r^*, n)\big)$.

# %%
from gmxb.contracts import GAO
from gmxb.lives import Annuity, LifeTable
from gmxb.markets import Vasicek
from gmxb.replication.display import Exhibits
from gmxb.valuation import GAOCost, critical_rate, gao_value

annuity = Annuity.life(LifeTable.from_pymort(1595), age=65, in_advance=False, last_age=110)
option = GAO(annuity=annuity, term=10, payout_rate=1 / 9, survival=0.953)
model = Vasicek(mean_reversion=0.047854, long_run_rate=0.042877, volatility=0.012578, market_price_of_risk=-0.23891)
cost = GAOCost(contract=option, model=model, short_rate=0.05)
print(f"It pays below a short rate of {critical_rate(option, model):.2%}, with chance {cost.probability:.0%}")
print(f"Mean cost {cost.mean:.1f}, 99% quantile {cost.quantile(0.99):.1f}, CTE 99% {cost.cte(0.99):.1f}")
print(f"Jamshidian's price {gao_value(option, model, short_rate=0.05, independence='forward'):.2f}")

# %% [markdown]
# ## The reserve: Tables 4 to 9
#
# Table 4 has lower costs than these. It comes back, within the noise of its 10,000 draws, once two slips are repeated:
# the survival probabilities are in reverse order, and the rate's variance lacks a factor 2 in an exponent.

# %%
paper = Exhibits("zhou_gao")
paper.legend()

# %%
paper.table("table_4")

# %% [markdown]
# The same table for the model as the paper states it:

# %%
paper.table("table_4", corrected=True)

# %% [markdown]
# The CIR tables' highest quantiles exceed the cost at a zero rate, which CIR cannot go below. They come back with the
# reversed survival and another slip: each payment is discounted with a bond that is a year too short.

# %%
paper.table("table_5")

# %% [markdown]
# As stated, the costs are 5% to 22% lower:

# %%
paper.table("table_5", corrected=True)

# %% [markdown]
# ## The price: Tables 10 and 11
#
# With the reversed survival, and $r^*$ rounded up to four decimals, the prices agree to 0.00001.

# %%
paper.table("table_10").T

# %%
paper.table("table_11", rows="*term=[14]0")

# %% [markdown]
# The formula takes the fund's *forward* price to be independent of rates. If instead the fund's own shocks are
# independent, as in the paper's hedging experiment, the fund tends to have grown least when rates have been low and the
# option pays. The price is then lower, and falls with the term. The paper left CIR unpriced; it behaves alike.
#
# ![Two prices](../figures/zhou_gao/ours_prices.png)
#
# ## The hedge: Figures 6 to 10
#
# The hedge holds the option's value in the fund, buys 45 bonds, and sells the bond due at $T$. Points above the line
# are surpluses.
#
# ![Daily](../figures/zhou_gao/figure_6.png)
#
# ![Monthly](../figures/zhou_gao/figure_8.png)
#
# ![A more volatile fund](../figures/zhou_gao/figure_10.png)
#
# Trading more often makes shortfalls rarer. It leaves the mean surplus alone, since that comes from the higher price.

# %%
paper.data("ours_hedge_surplus").drop(columns=["term", "paths"]).set_index("figure").round(2)

# %% [markdown]
# ## What differs, and why

# %%
paper.findings("reversed-survival", "vasicek-variance", "rounded-critical-rate", "cir-lambda", "forward-independence")

# %% [markdown]
# ## Something to try
#
# Set `term=40` and price with `independence="spot"`. Then replace table 1595 by 818, the 1971 table: how much of
# the price is due to longer lives? `gmxb value gao --curve FILE` prices the option on today's curve.
