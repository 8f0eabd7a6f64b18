# %% [markdown]
# # What is a whole book of guarantees worth, and what could it lose?
#
# An insurer has sold 380 variable annuities of 19 kinds. What do their guarantees cost, what moves that cost, and how
# much should the insurer hold against bad markets? In this made-up book the guarantees cost far more than their fees
# bring in, mostly because of bases that roll up at 5%. A fall of one point in interest rates hurts far more than a
# 1% fall in shares. And since all policies share one market, having many of them does little to thin the bad tail.
#
# The method is plain simulation. Each policy $i$ is walked month by month along the same scenarios $s$, and
#
# $$V = \frac1S \sum_{s=1}^S \sum_i \sum_t D_{s,t}\,\big(\text{claims}_{i,s,t} - \text{fees}_{i,s,t}\big),$$
#
# where $D$ is the discount factor, and the flows are weighted by the chance that the holder is alive.
#
# ## The file
#
# We write a made-up book to a CSV file, as if it came from the administration system. A product's first two letters say
# when it pays: on death (DB), at maturity (MB), at renewals (AB), as an income (IB) or as withdrawals (WB). The last
# two say whether its base stays (RP), rolls up (RU) or steps up to the account (SU), or name a second benefit.

# %%
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.portfolio import example_book, value_portfolio
from gmxb.published import Table

book = example_book(380)
folder = tempfile.TemporaryDirectory()
file = Path(folder.name) / "book.csv"
book.to_csv(file, index=False)
columns = ["id", "product", "sex", "age", "term", "account", "base", "fee"]
formats = {"age": ".1f", "term": ".1f", "account": ",.0f", "base": ",.0f", "fee": ".2%"}
Table.of(book[columns].head(), "The first five policies", formats=formats)

# %% [markdown]
# ## Value
#
# Interest is 4% and the fund's volatility is 18%. For capital we also need real-world scenarios, in which the fund is
# expected to grow at 7%. One call does everything.

# %%
market = gmxb.Market(rates=0.04, equity=gmxb.BlackScholes(0.18))
mortality = {"M": gmxb.LifeTable.from_pymort(2585), "F": gmxb.LifeTable.from_pymort(2586)}
result = value_portfolio(file, market, mortality=mortality, greeks=True, real_world=market.real_world(0.07))
print(f"Guarantees {result.guarantee.scaled(1e-6):.2f} million, fees {result.fees.scaled(1e-6):.2f} million")
shown = result.by_product[["account", "guarantee", "fees", "net"]] / 1e6
title = "By product, in millions; a positive net is a loss to the insurer"
Table.of(shown.rename(columns=str.capitalize), title, formats=".2f")

# %% [markdown]
# The roll-ups at maturity (MBRU, ABRU and IBRU) dominate. Their bases grow at 5%, while under the pricing measure the
# account grows at 4% less more than 2% of charges.
#
# ## Greeks
#
# Each Greek revalues the book on the same random numbers, after a small move in one input. A key-rate rho moves only
# the yields near one maturity, which tells a hedger which bonds to buy.

# %%
effects = result.greeks[["net", "net_std_error"]].set_axis(["Change", "Standard error"], axis=1) / 100 / 1e3
Table.of(effects, "Change in the net liability, in thousands, for a rise of 1%", formats=",.1f")

# %% [markdown]
# The rise is 1% of the index for delta, and one percentage point for rho and vega.
#
# ## Capital
#
# On each real-world scenario we ask for the least sum that, invested today, would never be overdrawn at a year's end.
# That is the *greatest present value of accumulated deficiency*. CTE 70 is its mean over the worst 30% of scenarios,
# and CTE 98 over the worst 2%.

# %%
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
flows = result.cash_flows / 1e6
left.plot(flows["net"] + flows["fees"], label="claims")
left.plot(flows["fees"], "--", label="fees")
left.set(title="Fees come first, and claims later", xlabel="Year", ylabel="Risk-neutral mean (millions)")
right.hist(result.deficiencies / 1e6, bins=40, color="0.7")
for (level, capital), style in zip(result.capital.items(), ("-", "--"), strict=True):
    right.axvline(capital.value / 1e6, color="black", linestyle=style, label=f"CTE {100 * level:.0f}")
    print(f"CTE {100 * level:.0f}: {capital.scaled(1e-6):.1f} million")
right.set(title="Greatest deficiency", xlabel="Present value (millions)", ylabel="Real-world scenarios")
left.legend()
right.legend()
plt.show()

# %% [markdown]
# ## Exercises
#
# **1.** If the policies' sampling errors were independent, the total's would be the root of the sum of their squares.
# Compare that with the true error of the total. Why do they differ?

# %%
independent = np.sqrt((result.policies["guarantee_std_error"] ** 2).sum())
print(f"The true error is {result.guarantee.std_error / independent:.0f} times as large")

# %% [markdown]
# *Solution.* A scenario that is bad for one policy is bad for nearly all, so their errors add up instead of cancelling.
# For the same reason market risk, unlike mortality, does not diversify.
#
# **2.** Let 5% of holders lapse each year. Then let fewer lapse when their guarantee is valuable, by the rule of C3
# Phase II. Which assumption is the more prudent?

# %%
rules = {"none": None, "fixed": gmxb.Lapses(rate=0.05), "dynamic": gmxb.DynamicLapses.c3_phase_2(0.05)}
for name, lapses in rules.items():
    net = value_portfolio(file, market, mortality=mortality, lapses=lapses).net
    print(f"{name:8} {net.scaled(1e-6):.1f} million")

# %% [markdown]
# *Solution.* Lapses relieve the insurer of claims. Dynamic ones relieve it less, because holders stay in just those
# scenarios where the claims are large. So a fixed rate flatters the book.
#
# **3.** Does ten times the book need ten times the CTE 98, or much less?

# %%
larger = value_portfolio(example_book(3800), market, mortality=mortality, real_world=market.real_world(0.07))
for each in (result, larger):
    share = each.capital[0.98].value / each.by_product["account"].sum()
    print(f"{len(each.policies):5} policies: {share:.0%} of the accounts")
folder.cleanup()

# %% [markdown]
# *Solution.* About ten times. The capital for each unit of account hardly changes, so it takes a hedge to cut it.
