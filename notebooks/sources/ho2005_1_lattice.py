# %% [markdown]
# # Can 500 paths stand for a whole lattice?
#
# *Ho, Lee and Choi (2005).*
#
# A saver pays 100 into a stock fund that charges 3% a year. After ten years she may keep the account, or take a
# ten-year bond whose face was fixed at the outset. The paper values this guarantee on 500 chosen paths of interest
# rates, and hedges it with ordinary options. Its value of 14.69 is near the exact 14.84, but partly by luck: more paths
# do not bring it closer. Its static hedge does remove most of the risk.
#
# ## The contract
#
# The insurer owes $\max(B - V, 0)$, where $V$ is the account and $B$ the bond's price then. That is a put on the stock
# whose strike rises when interest rates fall.

# %%
import matplotlib.pyplot as plt

import gmxb
from gmxb.markets import FactorVolatility, HoLeeLattice, LatticeMarket, LinearPathSpace
from gmxb.projection import plot_cash_flows
from gmxb.published import Table, claims_table, data, exhibit, use_house_style
from gmxb.valuation import LatticeGMIB

use_house_style()
curve = gmxb.YieldCurve(
    maturities=(0, 1, 2, 3, 4, 5, 7, 10, 30),
    yields=(0.0394, 0.0408, 0.0422, 0.043, 0.0436, 0.0441, 0.0449, 0.046, 0.0487),
)
contract = gmxb.GMIB(
    premium=100,
    payout_rate=float(curve.discount(10) / curve.discount(20)),  # the bond's face, for each 1 of premium
    annuity=gmxb.Annuity(times=(10,), payments=(1,)),
    guarantees=("rollup",),
    rollup=0,
    fee=0.03,
    fee_basis="continuous",
)
plot_cash_flows(contract)
plt.show()

# %% [markdown]
# ## The model
#
# Rates follow a binomial lattice with two independent factors, one that steepens the curve and one that shifts it. Each
# is lognormal below 3% and normal above, and the lattice reprices today's curve. In a month $\Delta t$, with $r$ the
# short rate, $f$ the fee and $\sigma$ the stock's volatility,
#
# $$\Delta \log V = \big(r - f - \tfrac12\sigma^2\big)\Delta t
#   + \sigma\Big(\rho_1\varepsilon_1 + \rho_2\varepsilon_2 + \sqrt{1-\rho_1^2-\rho_2^2}\,Z\Big)\sqrt{\Delta t}.$$
#
# Here $\varepsilon_1, \varepsilon_2 = \pm 1$ are the factors' moves, $\rho_1, \rho_2$ their correlations with the
# stock, and $Z$ is normal. The library has the exact value, and the paper's *Linear Path Space* (LPS).

# %%
factors = (FactorVolatility(level=0.417, slope=0.061, decay=0.132), FactorVolatility(floor=0.154))
market = LatticeMarket(rates=HoLeeLattice(curve=curve, volatilities=factors), volatility=0.2)
gmib = LatticeGMIB(contract, market)
exact = gmib.value()
print(f"Exact: {exact:.2f}. LPS on 500 paths: {gmib.value_on(LinearPathSpace().branched(500)):.2f}")

# %% [markdown]
# ## The Linear Path Space
#
# The ten years are cut into five segments, and the states at the end of each into *gates*. In each segment a path goes
# down a gate, stays level or goes up one, which makes $3^5$ classes for each factor. One straight path represents each
# class and carries its probability. The paper keeps the 500 likeliest of the 59,049 pairs.
#
# ![Paths over two segments](../figures/ho2005/figure_6.png)
#
# More paths pass the lattice's value and settle above it: all 59,049 give 15.49. Two errors offset in the paper's
# number. Leaving out the less likely paths lowers it, and making the 120th move downward on every path raises it. Our
# paths make that move both ways.

# %%
counts = [20, 50, 150, 500, 1500, 5000]
plt.semilogx(counts, [gmib.value_on(LinearPathSpace().branched(count)) for count in counts], "o-", label="LPS")
plt.axhline(exact, color="black", linestyle="--", label="Exact")
plt.gca().set(title="The guarantee's value", xlabel="Representative paths", ylabel="Value per premium of 100")
plt.legend()
plt.show()

# %% [markdown]
# ## Correlation (Table 2)
#
# When stocks fall together with rates, the account is low just when the bond is dear. See how the value rises with both
# correlations.

# %%
exhibit("ho2005", "2").table()

# %% [markdown]
# The paper estimates a negative correlation for 2000 to 2005, and concludes that ignoring it overstates the value. We
# find a positive one, which reverses that.

# %%
signs = data("ho2005", "ours_correlation_sign")
signs.columns = ["Case", "Correlation with factor 1", "With factor 2", "Exact value"]
Table.of(signs, "Our value of the guarantee under each estimate, per premium of 100", formats=".2f")

# %% [markdown]
# ## A static hedge (Tables 3 and 4)
#
# Regress the guarantee's value along each path on those of bond calls and stock puts: the coefficients are the
# positions. The bond calls' prices come back to the digit. The positions carry the authors' random draws, so they agree
# only within a wide error. [Table 4](../results/ho2005/table_4.csv) then removes the remaining exposure to each *key
# rate* with zero-coupon bonds.

# %%
exhibit("ho2005", "3").table(rows="bond_call/strike=1?0|equity_put*|gmib", columns="fair_value|coefficient")

# %% [markdown]
# The fitted portfolio follows the guarantee closely along the 500 paths.
#
# ![Fitted against actual values](../figures/ho2005/figure_2.png)
#
# ## What the paper describes without numbers
#
# These figures are ours. A static hedge removes most of the risk with one trade. Delta hedging goes further, for more
# trading.
#
# ![Hedging programmes](../figures/ho2005/ours_hedging_programmes.png)
#
# A holder who annuitises only for a gain above some cost saves the insurer little, because the exercises that she
# forgoes are the cheap ones. A long bond fund moves with the guaranteed bond, and leaves almost nothing to guarantee.
#
# ![Exercise costs and funds](../figures/ho2005/ours_exercise_and_funds.png)
#
# The printed volatility functions fit the swaption quotes of Table 1 only loosely. Our fit of the same form is much
# closer, yet it moves the guarantee's value by only 1%. Everything above keeps the printed functions.
#
# ![The calibration to swaptions](../figures/ho2005/ours_calibration.png)
#
# ## What differs, and why
#
# - [The historical correlation of stocks with rates has the wrong sign](../results/findings.md#ho2005-correlation-sign)
#   (cause demonstrated).
# - [Linear Path Space values do not converge to those of the lattice](../results/findings.md#ho2005-path-space-bias)
#   (cause demonstrated).
# - [The stock draws seem to be shared between paths, which makes the sampling error four to five times
#   larger](../results/findings.md#ho2005-shared-draws) (cause suspected).
# - [The hedge's positions are not identified, and its selection of options does not
#   repeat](../results/findings.md#ho2005-singular-regression) (cause suspected).
# - [The zero-coupon bonds of Table 4 are priced on another date's curve](../results/findings.md#ho2005-overlay-curve)
#   (cause demonstrated).
#
# ## Do the conclusions hold?

# %%
claims_table("ho2005")

# %% [markdown]
# ## Exercises
#
# **1.** Check the exact value by plain simulation of the lattice.

# %%
print(f"{gmib.simulated_value(paths=10_000, rng=1):.2f}")

# %% [markdown]
# **2.** Cut the ten years into six segments in place of five. Do 500 paths come closer?

# %%
finer = LinearPathSpace(segment_ends=(12, 24, 48, 72, 96, 120))
print(f"{gmib.value_on(finer.branched(500)):.2f}, against the exact {exact:.2f}")

# %% [markdown]
# No: they are further off, since 500 paths now carry less of the probability.
