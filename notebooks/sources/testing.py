# %% [markdown]
# # How do I test my own code against the published numbers?
#
# You have written a pricer, and a book prints numbers for the same model. If yours differ, is the fault yours? It may
# be rounding, either side's sampling error, or a slip in the book. `gmxb.published` holds every table with all three
# worked out, so one line grades your values.
#
# ## The rule
#
# A value $v$ matches a print $P$ when
#
# $$|v - P| \le \max(u,\ 10^{-5}|P|) + 3\sqrt{s^2 + S^2},$$
#
# where $u$ is one unit of the last printed digit, $s$ is your standard error, and $S$ is the work's, as we measure it.
# The match is *sharp* if that tolerance is within 10% of the print, and otherwise *loose*.
#
# ## A table that is right
#
# Marshall's Table 2.1 gives the price of an income of 1 for 20 years, paid in advance, at each interest rate. Suppose
# that our own code pays in arrears by mistake.

# %%
import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.published import exhibit, exhibits, use_house_style

use_house_style()
table = exhibit("marshall2011", "2.1")
rates = {row: float(row.removeprefix("r=")) for row in table.printed.index[4:8]}


def annuity(rate, first_payment):
    return sum((1 + rate) ** -year for year in range(first_payment, first_payment + 20))


wrong = {(row, "annuity_due_20"): annuity(rate, 1) for row, rate in rates.items()}
print(table.summary(table.grade(wrong)))

# %% [markdown]
# Mended, it passes. In your own tests, `assert_matches` raises with the message above.

# %%
right = {(row, "annuity_due_20"): annuity(rate, 0) for row, rate in rates.items()}
table.assert_matches(right)
print(table.summary(table.grade(right)))

# %% [markdown]
# ## A table with a slip
#
# Here a correct implementation fails against the print, and the message says why. We price Zhou and Gao's annuity
# option for a term of ten years, as their paper states it.

# %%
pension = gmxb.Annuity.life(gmxb.LifeTable.from_pymort(1595), age=65, in_advance=False, last_age=110)
alive = float(gmxb.LifeTable.from_pymort(1594).survival(55, 10))
model = gmxb.Vasicek(
    mean_reversion=0.047854, long_run_rate=0.04287734, volatility=0.01257835, market_price_of_risk=-0.23891
)
option = gmxb.GAO(annuity=pension, term=10, survival=alive)
mine = {"term=10": gmxb.valuation.gao_value(option, model, short_rate=0.05, independence="forward")}

prices = exhibit("zhou_gao", "10")
print(prices.summary(prices.grade(mine)))

# %%
print(prices.summary(prices.grade(mine, against="corrected"), "corrected"))

# %% [markdown]
# ## Which tables make good tests?
#
# A table tests little if its cells would also match the *neighbouring row's* value. We call that share its placebo
# rate. Good tests are at the top left: mostly sharp, and hard to pass by accident.

# %%
listed = exhibits().dropna(subset="placebo_rate")
plt.scatter(
    100 * listed["placebo_rate"], 100 * listed["sharp"] / listed["numbers"], s=3 * np.sqrt(listed["numbers"]), alpha=0.5
)
plt.gca().set(title="The tables, by size", xlabel="Placebo rate (%)", ylabel="Sharp matches (% of its numbers)")
plt.show()

# %% [markdown]
# From a shell, `gmxb check marshall2011 2.1 --values mine.csv` does the same for a file from any language. [The
# manual](../docs/published.md) has the formats.
#
# ## Exercises
#
# **1.** Find the five largest tables that are at least 90% sharp, with a placebo rate under 10%.

# %%
good = listed[(listed["sharp"] >= 0.9 * listed["numbers"]) & (listed["placebo_rate"] < 0.1)].nlargest(5, "numbers")
for work, name in zip(good["source"], good["exhibit"], strict=True):
    print(f"{exhibit(work, name).citation}: {exhibit(work, name).title}")

# %% [markdown]
# **2.** A simulation gives a fair fee of 1.30% ± 0.05% where Marshall's Table 2.2 prints 1.19%. Does it match?

# %%
fees = exhibit("marshall2011", "2.2")
print(fees.summary(fees.grade({"g=0.05": gmxb.Estimate(1.30, 0.05)})))

# %% [markdown]
# Only loosely: with so few paths the test could not have caught an error of a tenth.
