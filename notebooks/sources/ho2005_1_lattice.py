# %% [markdown]
# # Can 500 paths stand for a whole lattice?
#
# *Ho, Lee and Choi (2005).*
#
# A saver pays 100 into a stock fund that charges 3% a year. After ten years she may keep the account $V$, or take a
# ten-year bond $B$ whose face was fixed at the outset. The insurer owes $\max(B - V, 0)$: a put on the stock whose
# strike moves with interest rates. The paper values it on a few chosen rate paths, and hedges it with ordinary options.
#
# ## The model
#
# Rates follow a binomial lattice with two independent factors, one that steepens the curve and one that shifts it. Each
# is lognormal below 3% and normal above, and the lattice reprices today's curve. In a month,
#
# $$\Delta \log V = \big(r - f - \tfrac12\sigma^2\big)\Delta t
#   + \sigma\Big(\rho_1\varepsilon_1 + \rho_2\varepsilon_2 + \sqrt{1-\rho_1^2-\rho_2^2}\,Z\Big)\sqrt{\Delta t},$$
#
# where $\varepsilon_1, \varepsilon_2 = \pm 1$ are the factors' moves and $Z$ is normal. The library has three ways to
# the value: exact, Monte Carlo, and the paper's *Linear Path Space* (LPS).

# %%
import numpy as np

from gmxb.contracts import GMIB
from gmxb.lives import Annuity
from gmxb.markets import FactorVolatility, HoLeeLattice, LatticeMarket, LinearPathSpace, YieldCurve
from gmxb.replication.display import Exhibits
from gmxb.valuation import LatticeGMIB

curve = YieldCurve(
    maturities=(0, 1, 2, 3, 4, 5, 7, 10, 30),
    yields=(0.0394, 0.0408, 0.0422, 0.043, 0.0436, 0.0441, 0.0449, 0.046, 0.0487),
)
factors = (FactorVolatility(level=0.417, slope=0.061, decay=0.132), FactorVolatility(floor=0.154))
market = LatticeMarket(rates=HoLeeLattice(curve=curve, volatilities=factors), volatility=0.2)
contract = GMIB(
    premium=100,
    payout_rate=float(curve.discount(10) / curve.discount(20)),
    annuity=Annuity(times=(10,), payments=(1,)),
    guarantees=("rollup",),
    rollup=0,
    fee=0.03,
    fee_basis="continuous",
)
gmib = LatticeGMIB(contract, market)

print(f"Exact:          {gmib.value():.3f}")
print(f"Monte Carlo:    {gmib.simulated_value(paths=20_000, rng=np.random.default_rng(1)):.2f}")
print(f"LPS, 500 paths: {gmib.value_on(LinearPathSpace().branched(500)):.2f}")
print(f"Fees:           {gmib.fee_value():.2f}")

# %% [markdown]
# ## The Linear Path Space
#
# The ten years are cut into five segments, and the states at the end of each into *gates*. In each segment a path goes
# down a gate, stays level or goes up one, which makes $3^5$ classes for each factor. One straight path represents each
# class and carries its probability. The paper keeps the 500 likeliest of the 59,049 pairs.
#
# ![Gates](../figures/ho2005/figure_3.png)
# ![Two segments](../figures/ho2005/figure_6.png)
#
# More paths do not bring the value closer to the lattice's. The paper's number is near it partly because its paths make
# the 120th move downward, where `branched` above makes it both ways.
#
# ![Convergence](../figures/ho2005/ours_convergence.png)
#
# ## Correlation (Table 2)
#
# When stocks fall together with rates, the account is low just when the bond is dear.
#
# ![Correlation](../figures/ho2005/figure_1.png)

# %%
paper = Exhibits("ho2005")
paper.legend()

# %%
paper.table("table_2").assign(exact_on_the_lattice=paper.table("table_2", corrected=True).gmib_value)

# %% [markdown]
# The paper estimates a negative correlation for 2000 to 2005. We find a positive one, which reverses its conclusion.

# %%
paper.data("ours_correlation_sign").round(2)

# %% [markdown]
# ## A static hedge (Tables 3 and 4)
#
# Regress the guarantee's value along each path on those of bond calls and stock puts: the coefficients are the
# positions. Zero-coupon bonds then remove what is left of the exposure to each *key rate*. Numbers that involve the
# stock carry the authors' random draws, so they agree only within a wide sampling error.

# %%
paper.table("table_3")

# %% [markdown]
# ![Fit](../figures/ho2005/figure_2.png)

# %%
paper.table("table_4", rows="key_rate*")

# %% [markdown]
# ## What the paper describes without numbers
#
# These figures are ours. A holder who annuitises only for a gain above some cost saves the insurer little, because the
# exercises that she forgoes are the cheap ones. A long bond fund moves with the guaranteed bond, and leaves almost
# nothing to guarantee.
#
# ![Costs and funds](../figures/ho2005/ours_exercise_and_funds.png)
# ![Behaviour](../figures/ho2005/ours_behaviour.png)
#
# A static hedge removes most of the risk with one trade. Delta hedging goes further, for more trading.
#
# ![Programmes](../figures/ho2005/ours_hedging_programmes.png)

# %%
paper.data("ours_programmes").round(1)

# %% [markdown]
# ## Calibrating the lattice (Table 1, appendix A)
#
# The printed volatility functions fit the swaption quotes of Table 1 only loosely. `gmxb.estimation.calibrate_lattice`
# fits the same form much better, yet the guarantee's value moves by only 1%. Everything above keeps the printed
# functions.
#
# ![Calibration](../figures/ho2005/ours_calibration.png)

# %%
paper.data("ours_calibration").set_index("functions").T.round(3)

# %% [markdown]
# ## What differs, and why

# %%
paper.findings("correlation-sign", "path-space-bias", "shared-draws", "singular-regression", "overlay-curve")

# %% [markdown]
# ## Something to try
#
# Give the market `correlations=(0, 0.5)` and compare the three values again. Then cut the path space more finely, with
# `LinearPathSpace(segment_ends=(12, 24, 48, 72, 96, 120))`: do 500 paths come closer?
