# %% [markdown]
# # How much of the stock market can an indexed annuity promise?
#
# *Hardy (2003), chapter 13.*
#
# An equity-indexed annuity guarantees 95% of the premium, grown at 3% for seven years, and pays more if a stock index
# rises. The insurer buys that option with the interest that it earns above the guarantee. What share of the index's
# growth, the *participation*, can it afford? With a spread of 2%, about 80% of the growth over the whole term, but only
# about half if each year's gain is locked in.
#
# ## The contract
#
# There is one premium, and one payment after seven years. The designs differ in which of the index's moves they count.
# On a path that rises and then falls, that decides everything.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.published import claims_table, exhibit, use_house_style
from gmxb.valuation import eia_option_value, eia_participation

use_house_style()
designs = {"ptp": "Point to point", "car": "Compound ratchet", "sar": "Simple ratchet", "hwm": "High water mark"}
index = np.array([1, 1.2, 1.1, 1.45, 1.7, 1.4, 1.15, 1.25])
figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2))
left.plot(100 * index, "o-")
left.set(title="The index", xlabel="Years", ylabel="Level")
right.barh(list(designs.values()), [gmxb.EIA(design=design).payoff(index) for design in designs])
right.axvline(gmxb.EIA(design="ptp").guarantee, color="black", linestyle="--")
right.set(title="Paid in year 7 (dashes: the guarantee)", xlabel="Per premium of 100, at a participation of 60%")
plt.show()

# %% [markdown]
# ## The model
#
# The index $S$ is lognormal and leaves out dividends of 2%; interest is 6%. With a participation $\alpha$, a year's
# credit $c_t$ is $\alpha\,(S_t / S_{t-1} - 1)$, held between a floor and perhaps a cap. For each 1 of premium the
# contract pays the greater of the guarantee and:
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
market = gmxb.PriceIndex(rate=0.06, dividend_yield=0.02, volatility=0.2)
shares = np.linspace(0.2, 1, 9)
for design, name in designs.items():
    print(f"{name}: {eia_participation(gmxb.EIA(design=design), market, spread=0.02).value:.1%}")
    costs = [eia_option_value(gmxb.EIA(design=design, participation=share), market).value for share in shares]
    plt.plot(100 * shares, costs, label=name)
plt.axhline(gmxb.EIA(design="ptp").option_budget(0.02), color="black", linewidth=0.8, label="The budget")
plt.gca().set(title="The option's cost", xlabel="Participation (%)", ylabel="Per premium of 100")
plt.legend()
plt.show()

# %% [markdown]
# ## Break-even participation (Table 13.7)
#
# The printed high water mark is far below the rate above. It comes back only if every losing year is skipped, which is
# a richer contract than the highest level. As stated, that design is cheaper than either uncapped ratchet.

# %%
exhibit("hardy2003", "13.7").table()

# %% [markdown]
# ## Caps (Table 13.5)
#
# A cap flattens the cost. Under a cap of 10% no participation can use up a spread of 2%, so the book leaves those cells
# empty, and the library says that none exists.

# %%
exhibit("hardy2003", "13.5").table()

# %% [markdown]
# ## Hedging in house (Table 13.8)
#
# The insurer can hedge the point-to-point call itself each month, at a volatility of 20%, while the index follows a
# regime-switching model of the S&P 500. That model is calmer, so the hedge usually gains. The book reports a mean error
# near zero, which we cannot reproduce.

# %%
exhibit("hardy2003", "13.8").table()

# %% [markdown]
# ![Hedging costs](../figures/hardy2003/figure_13_1.png)
#
# ## What differs, and why
#
# - [The high water mark tables price another payoff](../results/findings.md#hardy2003-hwm-payoff) (cause demonstrated).
# - [Five cells of chapter 13's tables break their own patterns](../results/findings.md#hardy2003-eia-table-misprints)
#   (cause demonstrated).
# - [Three figures in the text on capped ratchets differ from their
#   formulas](../results/findings.md#hardy2003-capped-ratchet-figures) (cause suspected).
# - [The hedging costs of Table 13.8 do not come from the stated
#   model](../results/findings.md#hardy2003-ptp-hedging-costs) (cause unknown).
#
# ## Do the conclusions hold?

# %%
claims_table("hardy2003", sections="13")

# %% [markdown]
# ## Exercises
#
# **1.** Lower the interest rate to 4% and the spread to 0.5%. What participation is left?

# %%
for design, name in designs.items():
    print(f"{name}: {eia_participation(gmxb.EIA(design=design), replace(market, rate=0.04), spread=0.005).value:.0%}")

# %% [markdown]
# **2.** A compound ratchet is advertised at 100% participation. What cap does a spread of 2% pay for?


# %%
def left_over(cap):
    contract = gmxb.EIA(design="car", participation=1, cap=cap)
    return contract.option_budget(0.02) - eia_option_value(contract, market).value


print(f"{gmxb.valuation.break_even(left_over, guess=0.1):.1%}")
