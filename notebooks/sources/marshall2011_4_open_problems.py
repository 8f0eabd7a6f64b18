# %% [markdown]
# # Do the answers on income guarantees survive in richer models?
#
# *Five problems that Marshall (2011) leaves open in section 5.3. Every result here is ours, not the thesis's.*
#
# The thesis [prices](marshall2011_1_gmib_pricing.ipynb) and [hedges](marshall2011_3_semi_static_hedging.ipynb) a
# guaranteed minimum income benefit (GMIB) with one exercise date, constant volatility and no deaths, and its hedges
# allow for no lapses. What if we relax each of these?
#
# A choice of dates adds 0.2 to 0.4 points to the fair fee. Under stochastic volatility the best hedge still holds
# lookback options, and a yearly one finds a longer option worth holding. A hedge that is bought once suffers badly if
# it counts on lapses that do not come. A lifetime withdrawal guarantee can be hedged well once a year, if the hedge has
# a long bond. And longer lives move the fair fee by more than a choice of dates does.
#
# ## The setting
#
# A premium of 1,000 goes into a stock account $A$. The *benefit base* $B$ is the greater of the premium rolled up at 5%
# and the account's best anniversary value, and each year's fee is a share of $B$. In year 10 the holder takes
#
# $$\max(B\,g\,a,\ A),$$
#
# where $g$ is the guaranteed payout rate, 6.5% unless we say otherwise, and $a$ is the market price then of 1 a year
# for 20 years. The *fair fee* makes the contract worth its premium, and is 4.5%. The stock has a volatility of 20% and
# grows at 9% in the real world; interest rates are random, and near 5%. In the tables, ± is a standard error.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import gmxb
from gmxb.estimation import death_probabilities_by_year, fit_lee_carter
from gmxb.hedging import PolicyHedger, PolicyStrategy, Put
from gmxb.published import Table, claims, data, use_house_style
from gmxb.valuation import EarlyExercisePricer

use_house_style()


def show(name, title, labels, digits=0, rows=None, note=""):
    """One of our tables, with each number beside its error."""
    frame = data("marshall2011", name)
    frame = frame.query(rows).reset_index(drop=True) if rows else frame
    for column in labels:
        error = "_error_".join(column.rsplit("_", 1))
        if error in frame and error != column:
            frame[column] = [
                f"{x:.{digits}f} ± {e:.{digits or 1}f}" for x, e in zip(frame[column], frame[error], strict=True)
            ]
    return Table.of(frame[list(labels)].rename(columns=labels), title, formats=".1f", note=note)


# %% [markdown]
# ## 1. A choice of dates
#
# Let the holder exercise on any anniversary $n$ from year 10 to year 30. The contract's value $V_n$ then obeys
#
# $$V_n = \max\big(B_n\,g\,a_n,\ A_n,\ E_n[D_n V_{n+1}]\big),$$
#
# where $D_n$ discounts for a year and $E_n$ is the risk-neutral mean given what is known. We estimate the last term,
# the value of waiting, by regression. Following that rule on fresh paths gives a *lower bound*, as no rule beats the
# best. An *upper bound* lets the holder see the future, and charges for that with a fair game built from the same
# regression.

# %%
fees = {
    "last_exercise_year": "Last exercise year",
    "payout_rate_pct": "Payout rate (%)",
    "one_date_fee_pct": "Fee with one date (%)",
    "lower_fee_pct": "Lower bound (%)",
    "upper_fee_pct": "Upper bound (%)",
}
note = "The first four rows are the check: with no later date, the bounds must return the thesis's fees."
show("ours_early_exercise", "Our fair fees with a choice of dates", fees, digits=3, note=note)

# %% [markdown]
# ![Where the holder takes the income, waits, or takes the account](../figures/marshall2011/ours_early_exercise.png)
#
# Take the income when the account is under about half of the base and rates are above about 5%. At lower rates it pays
# to let the base roll up, and with a larger account to keep both chances open. The ripples in the edge are noise: near
# it, the choice hardly matters.
#
# The same live, for a payout rate of 5% and five extra years:

# %%
curve = gmxb.YieldCurve(
    maturities=(0, 5, 10, 20, 30, 50), yields=(0.02, 0.0348, 0.0412, 0.0479, 0.0488, 0.05), compounding="annual"
)
market = gmxb.HybridMarket(rates=gmxb.HullWhite(curve=curve, mean_reversion=0.35, volatility=0.015), volatility=0.2)
pricer = EarlyExercisePricer(market, last_year=15, paths=4096, rng=1)
bounds = pricer.fair_fee(gmxb.GMIB(payout_rate=0.05))
print(f"Fair fee from {bounds.lower.value:.2%} to {bounds.upper.value:.2%}, each ± {bounds.upper.std_error:.2%}")

# %% [markdown]
# ## 2. Stochastic volatility
#
# The insurer holds the premium and owes all that the policy pays. A *static* hedge is bought once, to minimise the mean
# of the worst 1% of losses (the 99% CTE). It has the stock, bonds and a ten-year put, and perhaps *lookback* options on
# the stock's highest level. A *yearly* hedge is rebuilt each year, with positions $x$ that solve
#
# $$\min_x\ \text{mean of } (y - z'x)^2 + \text{trading costs}$$
#
# within the wealth in hand. Here $y$ is what the insurer will owe in a year and $z$ what the instruments will be worth:
# the stock, a bond and perhaps eight one-year options. The loss is what is missing in year 10.
#
# Our hedger takes any policy and market, so first compare it with the thesis's own method in the thesis's own model.

# %%
losses = {
    "hedge": "Hedge",
    "mean_loss_dollars": "Mean loss ($)",
    "std_dev_dollars": "Standard deviation ($)",
    "cte_95_dollars": "95% CTE ($)",
    "cte_99_dollars": "99% CTE ($)",
}
note = "Errors leave out the fitting of each hedge. A static hedge's mean and spread depend much on that."
show("ours_hedger_check", "The check: two methods in the thesis's model", {"method": "Method"} | losses, note=note)

# %% [markdown]
# The static hedges' tails agree, as does the yearly hedge with stock. With options ours is worse, by a fifth in the 95%
# CTE (the mean of the worst 5%) and more further out. Its $y$ is fitted where the thesis's is exact, and the fit is
# poorest on the rare paths where the stock soars. So compare the rows below with each other, and not with the thesis.
#
# Now let the stock's variance $v$ move, as in Heston's model:
#
# $$dv = \kappa\,(\theta - v)\,dt + \xi \sqrt{v}\,dZ.$$
#
# It returns at the speed $\kappa = 1.5$ to $\theta = 0.2^2$, with a volatility of its own of $\xi = 0.5$. Its shocks
# $dZ$ have a correlation of $-0.7$ with the stock's. The *longer put* is sold at the next date with two years left to
# run.

# %%
note = "The fee stays at 4.5%. Under Heston that is about $34 more than the guarantee costs, which lowers every loss."
show("ours_stochastic_volatility", "Our hedging losses in year 10", {"model": "Stock"} | losses, note=note)

# %% [markdown]
# ![Spread and tail of each hedge's loss in both models](../figures/marshall2011/ours_stochastic_volatility.png)
#
# Lookbacks still give the smallest tail, and options still beat the stock alone. The longer put narrows the yearly
# hedge's spread in both models, but clearly cuts its tail only under Heston. It does nothing clear for the static
# hedge, whose debt is settled by the time it is sold. Our parameters are fitted to no prices and volatility earns no
# premium here, so these runs cannot say what such options would cost in a real market.
#
# ## 3. Lapses, right and wrong
#
# Each year a share $q$ of holders leave with their account. *Constant* lapses have $q = 5\%$. *Dynamic* ones fall as
# the guarantee gains value, by the rule of the US capital standard C3 Phase II:
#
# $$q = 5\% \times \min\big(1,\ \max(0.5,\ 1 - 1.25\,(B/A - 1.1))\big).$$

# %%
lapses = {"assumed_lapses": "Assumed lapses", "actual_lapses": "Actual lapses"}
rows = "hedge in ('static, lookbacks', 'yearly, options')"
note = "The fee stays at 4.5%. The first two rows are the thesis's case, to set beside the check above."
show("ours_lapse_hedges", "Our hedging losses in year 10, with lapses", lapses | losses, rows=rows, note=note)

# %% [markdown]
# ![The tail loss by assumed and actual lapses](../figures/marshall2011/ours_lapse_hedges.png)
#
# Read each group of three bars. The static hedge is best when its assumption is right, and its tail doubles if it
# counts on constant lapses and nobody leaves. The yearly hedge sees who has stayed, so that mistake hardly changes its
# tail. We have no data on real holders, and cannot say which rule they follow.
#
# ## 4. A lifetime withdrawal guarantee
#
# Under a GLWB a man of 65 draws $w = 5\%$ of the base each year for life (here to 105), even from an empty account:
#
# $$A_{n+1} = \max\big(A_n R_n - f B_n - w B_{n+1},\ 0\big).$$
#
# $R_n$ is the stock's growth factor and $f$ the fee. The base $B$ does not roll up, but rises to the account just
# before each withdrawal, if that is higher. We charge the fair fee, and hedge for 40 years.

# %%
names = {"quantity": "Quantity", "value": "Value", "error": "Its error"}
note = "The last two rows are the check: a contract with no step-up, at a flat rate, by two methods."
Table.of(data("marshall2011", "ours_glwb_values").rename(columns=names), "Our GLWB's values", formats=".2f", note=note)

# %%
show("ours_glwb_hedges", "Our GLWB's hedging losses, as present values", losses)

# %% [markdown]
# ![Quantiles of the GLWB's loss under each hedge](../figures/marshall2011/ours_glwb_hedges.png)
#
# Each instrument flattens the curve. The long bond halves the spread that options leave, because an empty account turns
# the guarantee into a life annuity. The far tail rests on a dozen paths, so its size is not well known.
#
# ## 5. Longer lives
#
# In Lee and Carter's model, the force of mortality $\mu$ at age $x$ in year $t$ is
#
# $$\log \mu_{x,t} = \alpha_x + \beta_x k_t, \qquad k_{t+1} = k_t + d + s\,\varepsilon_t.$$
#
# $\alpha$ is the usual level at each age, $k$ an index of the year, and $\beta$ each age's response to it. The index
# has a drift $d$, a volatility $s$ and standard normal shocks $\varepsilon$. We fit US rates at ages 55 to 110 from
# 1950 to 2007, by singular values (svd) and, as a check, by sums over ages. A third fit stops in 1987, and must
# forecast 2007.

# %%
fits = {
    "sex": "Sex",
    "method": "Method",
    "fitted_to_year": "Data to",
    "drift_a_year": "Drift",
    "drift_error_a_year": "Its error",
    "volatility_a_year": "Volatility",
    "observed_expectancy_years": "Observed (years)",
    "model_expectancy_years": "Model (years)",
    "low_expectancy_years": "95% from",
    "high_expectancy_years": "95% to",
}
fitted = data("marshall2011", "ours_lee_carter")[list(fits)].rename(columns=fits)
fitted.loc[fitted["Data to"] == 2007, ["95% from", "95% to"]] = np.nan  # only a forecast has a range
Table.of(fitted, "Our fits, and life expectancy at 65 on the rates of 2007", formats=".2f")

# %% [markdown]
# The methods agree on the drift but not on men's volatility, and the forecast from 1987 was nearly two years short for
# men. So the ranges below may well be too narrow. They are also for the whole population, which annuitants outlive.
#
# Now pay the GMIB for life from 65, and sell both contracts in 2008.

# %%
labels = {"contract": "Contract", "sex": "Sex", "mortality": "Mortality"}
labels |= {"life_expectancy_years": "Life expectancy at 65 (years)", "fair_fee_pct": "Fair fee (%)"}
show("ours_longevity", "Our fair fees by mortality", labels, digits=2, note="The first row is the thesis's contract.")

# %%
labels = {
    "contract": "Contract",
    "sex": "Sex",
    "guarantee_dollars": "Guarantee ($)",
    "longevity_std_dev_dollars": "Spread from longevity ($)",
    "market_std_dev_dollars": "Spread from markets ($)",
    "range_over_mean_pct": "95% longevity range (% of value)",
}
show(
    "ours_longevity_risk",
    "Our guarantees' risks at the central fair fee",
    labels,
    digits=2,
    note="A spread is a standard deviation.",
)

# %% [markdown]
# ![The mortality index, and the guarantees across its futures](../figures/marshall2011/ours_longevity.png)
#
# Markets move the cost ten to twenty times as much as longevity does. But a hedge removes most of the first, and none
# of our instruments touches the second. Here are 50 futures for a woman of 65, live:

# %%
women = fit_lee_carter(death_probabilities_by_year(1502).loc[55:110, 1950:]).model
futures = women.simulate_survival(age=65, year=2008, paths=50, rng=1)
years = np.arange(futures.shape[1])
figure, axes = plt.subplots()
axes.plot(65 + years, futures.T, color="C0", alpha=0.2, linestyle="-")[0].set_label("Simulated futures")
axes.plot(65 + years, women.period_table().survival(65, years), color="C1", linestyle="--", label="Rates of 2007")
axes.set(xlabel="Age", ylabel="Chance of being alive", title="A US woman aged 65 in 2008")
axes.legend()
plt.show()

# %% [markdown]
# ## Do the thesis's conclusions hold here?
#
# Each criterion was fixed before these results. A verdict needs two standard errors.

# %%
settings = ["early_exercise", "stochastic_volatility", "lapses", "glwb", "lee_carter"]
tests = claims("marshall2011").query("setting in @settings").reset_index(drop=True)
tests["setting"] = tests["setting"].str.replace("_", " ")
names = {"statement": "Conclusion", "setting": "Model", "measure": "Test", "value": "Result", "verdict": "Verdict"}
Table.of(tests[list(names)].rename(columns=names), "Our tests of Marshall's conclusions", formats=".3g")

# %% [markdown]
# ## Exercises
#
# **1.** In year 10 the base is 1,629 and the account 400. Should the holder of the thesis's contract take the income at
# a short rate of 2%? At 8%?

# %%
contract = gmxb.GMIB(payout_rate=0.065, fee=0.045)
print(*pricer.decision(contract, year=10, account=400, base=1629, short_rate=[0.02, 0.08]), sep=", then ")

# %% [markdown]
# **2.** What does ignoring future improvement do to the price, at 4%, of a life annuity for a woman who is 65 in 2018?

# %%
tables = (women.period_table(), women.cohort_table(age=65, year=2018))
frozen, improving = (gmxb.Annuity.life(table, age=65).value_at_yield(0.04) for table in tables)
print(f"{frozen:.1f} in place of {improving:.1f}")

# %% [markdown]
# **3.** How much of the eight options' work can one put do? Hedge yearly with a put at the money, and without it.

# %%
hedger = PolicyHedger(contract, market, drift=0.09, fit_paths=10_000, rng=1)
plain = PolicyStrategy()
without, with_put = hedger.compare([plain, replace(plain, instruments=(Put(strike=1.0),))], paths=500, rng=2)
print(
    f"Standard deviation about {round(without.losses.std(), -1):.0f} without, and "
    f"{round(with_put.losses.std(), -1):.0f} with"
)
