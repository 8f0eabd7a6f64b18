"""The guaranteed annuity option of Hardy (2003), chapter 12."""

import math
from collections.abc import Iterator

import numpy as np
from pydantic import Field

from gmxb.contracts.gao import GAO
from gmxb.hedging.dynamic.gao_capital import YieldScenarios
from gmxb.lives.annuities import Annuity
from gmxb.lives.mortality import LifeTable
from gmxb.markets.equity.regime_switching import RSAR, RSLN
from gmxb.markets.equity.returns import ReturnModel
from gmxb.papers.inputs import Inputs, size

_CHUNK = 10_000


class AnnuityOption(Inputs):
    """Yields are compounded annually, the models' parameters are monthly, and tables are numbers at mort.soa.org."""

    premium: float = Field(default=100.0, gt=0)
    payout_rate: float = Field(default=1 / 9, gt=0, lt=1)
    term: int = Field(default=15, ge=1, le=60)
    vesting_age: int = Field(default=65, ge=0, le=100)
    # A year, taken monthly.
    management_charge: float = Field(default=0.02, ge=0, le=1)

    # The 1994 GAM Static table for men, paid yearly in arrear, gives Table 12.2: the finding `gao-annuity`.
    annuitant_table: int = 835
    # The CIA 1986-92 table for men, paid continuously, is our reading of the annuity that the text describes.
    canadian_table: int = 428
    # a(55) for men.
    old_table: int = 812
    # Staying in force to vesting: Appendix A at 180 months, and without lapses solved from one cell of Table 12.2.
    survival_with_lapses: float = Field(default=0.26533, ge=0, le=1)
    survival: float = Field(default=0.88576, gt=0, le=1)

    # Equation (12.3), for log(1 + yield) on consols, and the FTSE All-Share total return.
    yields: dict[str, float] = Field(
        default={"mu1": 0.066, "sigma1": 0.0014, "a1": 0.9895, "p12": 0.0279}
        | {"mu2": 0.109, "sigma2": 0.0038, "a2": 0.9895, "p21": 0.0440}
    )
    returns: dict[str, float] = Field(
        default={"mu1": 0.012, "sigma1": 0.043, "p12": 0.012, "mu2": -0.014, "sigma2": 0.133, "p21": 0.165}
    )
    least_yield: float = Field(default=0.005, gt=-1)
    high_yield: float = 0.08
    low_yield: float = 0.05
    # The force that capital in bonds earns is not printed here. This is the one of the book's other chapters.
    rate: float = 0.06

    # Of the annuity's price: in the worked example, and in the hedge of Table 12.3.
    example_volatility: float = Field(default=0.015, ge=0)
    hedge_volatility: float = Field(default=0.025, ge=0)
    transaction_cost: float = Field(default=0.002, ge=0, le=1)

    paths: int = size(50_000, quick=4000)
    source_paths: int = Field(default=10_000, ge=1)

    def continuous_annuity(self, table: int) -> Annuity:
        """Paid in the middle of each month, which is within a thousandth of continuous payment."""
        mortality = LifeTable.from_pymort(table)
        times = (np.arange(12 * (mortality.last_age + 1 - self.vesting_age)) + 0.5) / 12
        return Annuity(times=tuple(times), payments=tuple(mortality.survival(self.vesting_age, times) / 12))

    def gao(self, *, corrected: bool = False) -> GAO:
        """The option with no lapses, on the annuity of the tables or, if `corrected`, on that of the text."""
        yearly = Annuity.life(LifeTable.from_pymort(self.annuitant_table), age=self.vesting_age, in_advance=False)
        return GAO(
            annuity=self.continuous_annuity(self.canadian_table) if corrected else yearly,
            term=self.term,
            payout_rate=self.payout_rate,
            premium=self.premium,
            survival=self.survival,
        )

    def yield_model(self) -> RSAR:
        """The model of log(1 + yield)."""
        return RSAR.from_parameters(self.yields, centre="current")

    def fund_model(self) -> ReturnModel:
        """The separate fund after its charge, which is the asset that the book's hedge and capital hold."""
        return RSLN.from_parameters(self.returns).rescaled(shift=math.log1p(-self.management_charge / 12), scale=1.0)

    def scenarios(self, start_yield: float, rng: np.random.Generator) -> Iterator[YieldScenarios]:
        """All the `paths`, in chunks that spare memory."""
        for done in range(0, self.paths, _CHUNK):
            yield YieldScenarios.simulate(
                self.yield_model(),
                self.fund_model(),
                start_yield=start_yield,
                term=self.term,
                paths=min(_CHUNK, self.paths - done),
                rng=rng,
                least_yield=self.least_yield,
            )
