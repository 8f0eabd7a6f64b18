"""Exact risk measures of a maturity guarantee under lognormal or RSLN returns (Hardy 2003, chapter 9)."""

import math
from dataclasses import dataclass

import numpy as np

from gmxb._arguments import check_fields, checked
from gmxb._checks import check_range
from gmxb.contracts.gmab import GMAB
from gmxb.lives.decrements import Decrements
from gmxb.lives.mortality import Mortality
from gmxb.markets.black import black_price
from gmxb.markets.equity.accumulation import LognormalMixture
from gmxb.markets.equity.returns import ReturnModel

__all__ = ["MaturityLoss", "maturity_loss"]


@dataclass(frozen=True, kw_only=True)
class MaturityLoss:
    """The law of L = `weight` (`guarantee` - `fund` S)+, where S has the law `accumulation`."""

    accumulation: LognormalMixture
    fund: float
    guarantee: float
    weight: float

    def __post_init__(self) -> None:
        check_fields(self)
        check_range("fund", self.fund, above=0)
        for name in ("guarantee", "weight"):
            check_range(name, getattr(self, name), at_least=0)

    @property
    def no_claim_probability(self) -> float:
        """Pr[L = 0], the book's xi."""
        return 1 - float(self.accumulation.cdf(self.guarantee / self.fund))

    @property
    def mean(self) -> float:
        """E[L]."""
        return self.cte(0.0)

    def quantile(self, level: float) -> float:
        """The least amount that covers the loss with probability `level`."""
        return self.weight * self._shortfall(level)

    def cte(self, level: float) -> float:
        """Q + E[(L - Q)+] / (1 - level), which also holds where the quantile Q falls in the mass at zero."""
        law, shortfall = self.accumulation, self._shortfall(level)
        forward = self.fund * np.exp(law.mu + law.sigma**2 / 2)
        puts = black_price("put", forward=forward, strike=self.guarantee - shortfall, deviation=law.sigma)
        return self.weight * (shortfall + float(law.weights @ puts) / (1 - level))

    def _shortfall(self, level: float) -> float:
        check_range("level", level, at_least=0, below=1)
        if level <= max(self.no_claim_probability, 0):
            return 0.0
        return max(self.guarantee - self.fund * self.accumulation.quantile(1 - level), 0.0)


@checked
def maturity_loss(
    contract: GMAB, model: ReturnModel, *, rate: float, mortality: Mortality | None = None
) -> MaturityLoss:
    """The present value, at the force `rate`, of the contract's first survival benefit, before any income.

    That is the benefit at the first rollover, or at expiry if there is none. Death benefits are left out.
    """
    if not isinstance(contract, GMAB) or contract.reset or contract.lookback:
        raise ValueError("an exact law needs a GMAB with no reset and no lookback")
    if not hasattr(model, "accumulation_law"):
        raise ValueError(f"{type(model).__name__} has no exact accumulation law; simulate it with `project`")
    check_range("rate", rate, above=-1, below=1)
    term = (*contract.rollovers, contract.term)[0]
    if abs((steps := term * model.periods_per_year) - round(steps)) > 1e-4:
        raise ValueError(
            f"the benefit falls due after {term:g} years, which is not a whole number of the model's steps"
        )
    exits = Decrements(mortality=mortality, age=contract.age, lapse_force=contract.lapse_force)
    return MaturityLoss(
        accumulation=model.accumulation_law(round(steps)),
        fund=contract.premium * math.exp(-(contract.fee + contract.other_charges) * term),
        guarantee=contract.initial_guarantee * float(contract.rollup_factor(term, duration=contract.duration)),
        weight=float(exits.in_force(term)) * math.exp(-rate * term),
    )
