"""What an account invests in, and the random behaviour of a block of its holders."""

from dataclasses import dataclass, fields

import numpy as np

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array

__all__ = ["BalancedFund", "RandomBehaviour"]


@dataclass(frozen=True, kw_only=True)
class BalancedFund:
    """`equity_share` in the stock and the rest in a `bond_term`-year zero-coupon bond, restored each step."""

    equity_share: float = 1.0
    bond_term: float = 5.0

    def __post_init__(self) -> None:
        check_range("equity_share", self.equity_share, at_least=0, at_most=1)
        check_range("bond_term", self.bond_term, above=0)


@dataclass(frozen=True, kw_only=True)
class RandomBehaviour:
    """What a block of holders does on each anniversary before the term, independently of markets.

    Parameters
    ----------
    lapse_rate : the mean share that leaves.
    withdrawal_rate : the mean share of the account that is taken out. The benefit base falls by the same amount.
    dispersion : the standard deviation of the log of each of these rates. It is drawn once for a scenario, since it
        stands for not knowing the block's rates, which no number of policies averages away.
    transfer_volatility : the standard deviation of the yearly change in the equity share, which stays within 0 and 1.
    """

    lapse_rate: float = 0.0
    withdrawal_rate: float = 0.0
    dispersion: float = 0.0
    transfer_volatility: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            check_range(field.name, getattr(self, field.name), at_least=0, at_most=1)

    @checked
    def draw_rates(self, *, paths: int, rng: np.random.Generator) -> Array:
        """The lapse rate and the withdrawal rate of each scenario, of shape (2, paths), capped at 1."""
        factors = rng.lognormal(-(self.dispersion**2) / 2, self.dispersion, size=(2, paths))
        return np.minimum(factors * [[self.lapse_rate], [self.withdrawal_rate]], 1)

    @checked
    def transfer(self, equity_share: Array, *, rng: np.random.Generator) -> Array:
        """The equity shares after a year's transfers."""
        return np.clip(equity_share + self.transfer_volatility * rng.standard_normal(equity_share.shape), 0, 1)
