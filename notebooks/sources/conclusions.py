# %% [markdown]
# # Do the works' conclusions hold?
#
# *All five works, with their slips corrected and on the data that came after them.*
#
# A table can be reproduced and its lesson still be wrong. So we restated each work's conclusions, and gave each a test
# that could fail. Most hold. The years after 2007 then tested the works harder than any referee: hedging passed, while
# capital held without a hedge, and the fees that insurers charged, did not.
#
# ## How a conclusion is judged
#
# Each test is a measure and a criterion. A conclusion *holds* or *fails* when the measure lies more than two standard
# errors to that side of the criterion, and is *inconclusive* otherwise. Where a work says only "much" or "small", the
# number that we read into the word is ours, and several verdicts turn on it. [The method](../docs/grading.md#claims)
# has the rest.

# %%
import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.data import treasury_curves, us_market_returns
from gmxb.estimation import C3_PHASE_2_TABLE, calibration_report, fit_model
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, claims, use_house_style

use_house_style()
tests = claims()
own = tests[tests["setting"].isin(["as_run", "corrected"])]
failed = own[own["verdict"] == "fails"].drop_duplicates(["source", "claim"], keep="last")
names = {"statement": "Conclusion, in our words", "measure": "Our test", "value": "Found"}
Table.of(
    failed[list(names)].rename(columns=names),
    "The conclusions that fail a test in the works' own settings, as run or corrected",
    formats=".3g",
)

# %% [markdown]
# Some miss by a hair, such as a p-value of 0.0505. Two fail only once a slip is corrected: the high water mark is not
# the dearest indexed annuity, and the stable law ties with two regimes. Each work's own notebook lists the conclusions
# that hold.
#
# ## The contract that later history tested
#
# Take a ten-year money-back guarantee, sold in 1999 or 2000. The market rose and then fell, much as in the right-hand
# panel.

# %%
plot_cash_flows(gmxb.GMMB(term=10, fee=0.005, other_charges=0.025))
plt.show()

# %% [markdown]
# ## Would Hardy's capital have covered 2008?
#
# With $L$ the present value of claims less fees, her capital is the mean of its worst 5%, $\mathrm{CTE}_{95\%}(L)$,
# under a model with two regimes. We fit that model only to data from before each sale. See that the unhedged loss
# overran capital fitted to US history, though not capital from her own Canadian parameters. The hedged loss stayed
# within both. The windows overlap, so they are one episode, and one episode cannot reject a model.
#
# ![Losses and capital on guarantees that matured in 2008 to 2012](../figures/hardy2003/ours_later_guarantees.png)
#
# Her model still ranks first on the data to 2018. As a forecast it beats the lognormal model, and cannot be told from
# GARCH.
#
# ![The lead of the two-regime model](../figures/hardy2003/ours_later_models.png)
#
# In 2005 US regulators set a stiffer test of both tails, known as C3 Phase II. None of the 25 fitted models that we
# tried passes it. Here is the two-regime model, fitted to the US market that Hardy could see. A point is passed if its
# bar reaches 1, and none does.

# %%
model = fit_model(us_market_returns()["1956":"1999"], "rsln2").model
points = calibration_report(model, C3_PHASE_2_TABLE).points
ratio = points["probability"] / np.minimum(points["level"], 1 - points["level"])
left = points["level"] < 0.5
labels = [
    f"{years:g} y\n{level:.1%}" for years, level in zip(points["years"][left], points["level"][left], strict=True)
]
plt.bar(labels, ratio[left])
plt.axhline(1, color="black", linewidth=0.8)
plt.gca().set(
    title="The left tail against C3 Phase II",
    xlabel="Term and level of the point",
    ylabel="The model's chance, over the least allowed",
)
plt.show()

# %% [markdown]
# ## What low interest rates did to the fees
#
# The other four works price at the interest rates of their day. We keep each contract and its volatilities, and change
# only the yield curve. Marshall found that insurers' fee of about 1% was too low for an income guarantee. On the curve
# of 2007 we get:

# %%
quotes = treasury_curves()


def market_at(year):
    curve = gmxb.YieldCurve.from_par_yields(maturities=quotes.columns, yields=quotes.loc[f"{year}-12-31"])
    return gmxb.HybridMarket(rates=gmxb.HullWhite(curve=curve, mean_reversion=0.35, volatility=0.015), volatility=0.2)


income = gmxb.GMIB(payout_rate=0.065, fee=0.01)
print(f"Fair fee: {gmxb.fair_fee(income, market_at(2007), rng=1):.2%}")

# %% [markdown]
# From 2011 on, no fee would have been high enough for that contract: the promised income alone was worth more than the
# premium.
#
# ![The income guarantee on each year-end curve](../figures/marshall2011/ours_later_fees.png)
#
# Ho, Lee and Choi's guarantee, worth about 16 per 100 in 2005, came to cost all of its ten years' fees. Had the income
# not been reset to the new rates, it would have cost far more.
#
# ![Ho, Lee and Choi's guarantee on each year-end curve](../figures/ho2005/ours_later_values.png)
#
# Jimenez's withdrawal guarantee would have lost money at the memoir's fee in every later year.
#
# ![The withdrawal guarantee on each year-end curve](../figures/jimenez2009/ours_later_fees.png)
#
# Zhou and Gao's models, fitted in 2006, gave the rates of 2008 almost no chance. The annuity option then cost several
# times its price. Vasicek's model, which allows negative rates, at least kept the later costs within its 99% quantile.
#
# ![Forecasts from 2006, and what happened](../figures/zhou_gao/ours_later_rates.png)
#
# ## The verdicts on later data
#
# [The table of claims](../results/claims.csv) has the measure and the criterion behind each.

# %%
later = tests[tests["setting"] == "later_data"]
names = {"statement": "Conclusion, in our words", "verdict": "Verdicts of our tests"}
found = later.groupby("statement", sort=False, as_index=False)["verdict"].agg(", ".join)
Table.of(found.rename(columns=names), "The conclusions that we tested on data from after each work")

# %% [markdown]
# ## Exercises
#
# **1.** Ask for the fair fee on the curve of 2012. What does the library answer?

# %%
try:
    gmxb.fair_fee(income, market_at(2012), rng=1)
except gmxb.valuation.NoBreakEvenError as error:
    print(error)

# %% [markdown]
# **2.** Add the crash of 2008 to the data. How many of the 11 left-tail points does the two-regime model pass then?

# %%
for end in ("1999", "2018"):
    refitted = fit_model(us_market_returns()["1956":end], "rsln2").model
    print(f"To {end}: {calibration_report(refitted, C3_PHASE_2_TABLE).points['passed'][left].sum()}")
