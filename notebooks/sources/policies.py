# %% [markdown]
# # What does the policy that insurers really sell cost?
#
# The five works each study one guarantee on a lognormal fund. A real policy has several riders, a base that grows,
# surrender charges, and holders who lapse less when the guarantee is valuable. This chapter builds one and prices it.
# Its lapses matter more than its model of the stock: holders who act optimally cost the insurer several percent of the
# premium.
#
# ## The contract
#
# A man of 60 invests 100. From 65 he draws 5% of the base a year for life. The base rolls up at 4% until then, and
# steps up to the account on anniversaries. If he dies, his heirs get at least the premium, reduced in step with his
# withdrawals. Here he lives to 90.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt

import gmxb
from gmxb.projection import plot_cash_flows
from gmxb.published import use_house_style

use_house_style()
base = gmxb.BenefitBase(rollup=0.04, rollup_years=5, step_up=True)
policy = gmxb.Policy(
    age=60,
    riders=(gmxb.WithdrawalBenefit(rate=0.05, for_life=True, deferral=5, base=base), gmxb.DeathBenefit()),
    fee=0.01,
    fee_on="base",
    surrender_charges=(0.05, 0.04, 0.03, 0.02, 0.01),
    lapses=gmxb.DynamicLapses.c3_phase_2(0.05),
)
plot_cash_flows(policy, death=30)
plt.show()

# %% [markdown]
# ## The model
#
# Each month the account $A$ earns the fund's return and pays the fee, the base $B$ grows, the holder draws his income
# $w$, and some holders die or lapse. With $D_t$ the discount factor, $p_t$ the share still in force, $q_t$ the share
# that dies and $G_t$ the death benefit's base, the guarantee is worth
#
# $$E^Q \sum_t D_t \Big[p_t\,(w_t - A_t)^+ + q_t\,(G_t - A_t)^+\Big].$$
#
# Lapses follow the US rule of C3 Phase II: the base rate times $\min\big(1, \max\big(0.5,\ 1 - 1.25\,(B/A -
# 1.1)\big)\big)$. No formula gives the mean, so the library simulates it, and says how well.

# %%
men = gmxb.LifeTable.from_pymort(2585)
market = gmxb.Market(rates=0.04, equity=gmxb.BlackScholes(0.18))
basis = {"mortality": men, "paths": 10_000}
gmxb.value(policy, market, **basis)

# %% [markdown]
# ## Which assumption matters?
#
# We change one thing at a time, and compare the insurer's net cost: the guarantee less the fees. In Heston's model the
# volatility is itself random, around the same 18%.

# %%
heston = gmxb.Heston(v0=0.18**2, kappa=1.5, theta=0.18**2, xi=0.5, rho=-0.7)
moving = gmxb.HullWhite(curve=gmxb.YieldCurve.flat(0.04), mean_reversion=0.1, volatility=0.01)
cases = {
    "As above": (policy, market),
    "Random volatility": (policy, replace(market, equity=heston)),
    "Random interest rates": (policy, replace(market, rates=moving)),
    "Lapses always 5%": (replace(policy, lapses=gmxb.Lapses(rate=0.05)), market),
    "No lapses": (replace(policy, lapses=None, surrender_charges=()), market),
    "Optimal surrender": (replace(policy, lapses=gmxb.OptimalLapses()), market),
}
values = {name: gmxb.value(*case, **basis) for name, case in cases.items()}
costs = [each.value - policy.premium for each in values.values()]
plt.barh(list(values), costs, xerr=[2 * each.std_error for each in values.values()])
plt.gca().invert_yaxis()
plt.gca().set(title="The insurer's net cost, with two standard errors", xlabel="Per premium of 100")
plt.show()

# %% [markdown]
# The optimal holder's rule is fitted by regression and then followed on fresh paths, so his bar is a lower bound.
#
# ## What to hedge
#
# Each Greek is the change in value for one unit of an input. See that the fees add to the insurer's delta, since they
# too fall with the account, and that the interest risk lies at long maturities.

# %%
gmxb.greeks(policy, market, mortality=men, paths=4_000, key_rates=(5, 15, 30))

# %% [markdown]
# [The manual](../docs/policies.md) has every rider and rule, and [the next chapter](portfolio.ipynb) values a whole
# book.
#
# ## Exercises
#
# **1.** What is the fair fee? And without the step-up?

# %%
income, death = policy.riders
plain = replace(policy, riders=(replace(income, base=replace(base, step_up=False)), death))
for name, each in {"With the step-up": policy, "Without": plain}.items():
    print(f"{name}: {gmxb.fair_fee(each, market, **basis).value:.2%}")

# %% [markdown]
# **2.** Three years on, the account has fallen to 70 and the base has rolled up to 112.5. What does the insurer owe?

# %%
riders = (replace(income, base=replace(base, level=112.5)), gmxb.DeathBenefit(base=gmxb.BenefitBase(level=100)))
later = gmxb.value(replace(policy, premium=70, age=63, duration=3, riders=riders), market, **basis)
print(f"Guarantee {later.guarantee:.1f}, less fees {later.fees:.1f}")
