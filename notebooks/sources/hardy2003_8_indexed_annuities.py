# %% [markdown]
# # How much of the stock market can an indexed annuity promise?
#
# *Hardy (2003), chapter 13.*
#
# An equity-indexed annuity guarantees 95% of the premium, grown at 3% for seven years, and pays more if a stock index
# rises. The insurer buys that option with the interest it earns above the guarantee. What share $\alpha$ of the index's
# growth, the *participation*, can it afford?
#
# ## The model
#
# The index $S$ is lognormal and leaves out dividends of 2%; interest is 6%. A year's credit $c_t$ is
# $\alpha\,(S_t / S_{t-1} - 1)$, held between a floor and perhaps a cap. For each 1 of premium the contract pays the
# greater of the guarantee and:
#
# | Design | Indexed amount |
# | --- | --- |
# | Point to point (`ptp`) | $1 + \alpha\,(S_7 / S_0 - 1)$ |
# | Compound annual ratchet (`car`) | $\prod_t (1 + c_t)$ |
# | Simple annual ratchet (`sar`) | $1 + \sum_t c_t$ |
# | High water mark (`hwm`) | $1 + \alpha\,(\max_t S_t / S_0 - 1)$ |
#
# An interest spread $\delta$ leaves $1 - 0.95\,e^{-7\delta}$ for the option. The first design is a call. The book
# simulates the others; we value the indexed amount in closed form and add the guarantee as a put, by convolution.

# %%
from gmxb.contracts import EIA
from gmxb.markets import PriceIndex
from gmxb.replication.display import Exhibits
from gmxb.valuation import eia_participation

market = PriceIndex(rate=0.06, dividend_yield=0.02, volatility=0.2)
for design in ("ptp", "car", "sar", "hwm"):
    print(f"{design}: {eia_participation(EIA(design=design), market, spread=0.02).value:.1%}")

# %% [markdown]
# ## Break-even participation: Table 13.7

# %%
book = Exhibits("hardy2003")
book.legend()

# %%
book.table("table_13_7")

# %% [markdown]
# The last row is far below the rate computed above. It comes back only if every losing year is skipped, which is
# a richer contract than the highest level. As stated, the high water mark is cheaper than either uncapped ratchet.

# %%
book.table("table_13_6", corrected=True)

# %% [markdown]
# ![Option values](../figures/hardy2003/ours_eia_option_values.png)
#
# ## Caps: Tables 13.4 and 13.5
#
# A cap flattens the cost, as the figure shows. Under a cap of 10% no participation can use up a spread of 2%, so the
# book leaves those cells empty and the library raises `NoBreakEvenError`.

# %%
book.table("table_13_4")

# %%
book.table("table_13_5")

# %% [markdown]
# Here is the compound ratchet at 60% participation by every method in the chapter. The control variate cuts the error
# of 100,000 paths at least fourfold. The lattices are quick, but biased.

# %%
book.data("ours_eia_methods").set_index(["cap", "method"]).round(3).astype(object).fillna("")

# %% [markdown]
# ## Hedging in house: Table 13.8
#
# The insurer can hedge the point-to-point call itself each month, at a volatility of 20%, while the index follows a
# regime-switching model of the S&P 500. That model is calmer, so the hedge usually gains. The book reports a mean error
# near zero, which we cannot reproduce.

# %%
book.table("table_13_8")

# %% [markdown]
# ![Hedging costs](../figures/hardy2003/figure_13_1.png)
#
# ## What differs, and why

# %%
book.findings("hwm-payoff", "eia-table-misprints", "capped-ratchet-figures", "ptp-hedging-costs")

# %% [markdown]
# ## Something to try
#
# Lower the `rate` to 4% and the `spread` to 0.5%: which design loses the most participation? Then give the compound
# ratchet `participation=1` and find the `cap` at which `eia_option_value` equals `option_budget(0.02)`.
