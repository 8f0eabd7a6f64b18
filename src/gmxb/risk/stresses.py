"""Instantaneous shocks to rates, equity and mortality, and the standard set of Solvency II's fourth impact study."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import checked
from gmxb._checks import check_range
from gmxb._types import Array
from gmxb.contracts.glwb import GLWB
from gmxb.contracts.gmwb import GMWB
from gmxb.lives.mortality import ConstantForce, LifeTable, Mortality
from gmxb.markets.curves import YieldCurve
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.valuation.withdrawals.pde import VALUE_TOLERANCE, GridLadder

__all__ = ["QIS4", "Stress", "withdrawal_nav_changes"]


@dataclass(frozen=True, kw_only=True)
class Stress:
    """One scenario.

    Parameters
    ----------
    rate_changes : relative changes in the quoted zero yields at 1, 2, ... years, linear between them; the first and
        last hold beyond. Being relative, a rise lowers a negative yield.
    equity_fall : the share of their value that equities lose.
    mortality_factor : multiplies every death probability, or a constant force.
    """

    name: str
    rate_changes: tuple[float, ...] = ()
    equity_fall: float = 0.0
    mortality_factor: float = 1.0

    def __post_init__(self) -> None:
        changes = check_range("rate_changes", self.rate_changes, at_least=-1)
        check_range("equity_fall", self.equity_fall, at_most=1)
        check_range("mortality_factor", self.mortality_factor, at_least=0)
        object.__setattr__(self, "rate_changes", tuple(changes.tolist()))

    def crossed(self, other: "Stress") -> "Stress":
        """Both shocks at once."""
        years = np.arange(max(len(self.rate_changes), len(other.rate_changes))) + 1
        return Stress(
            name=f"{self.name}_and_{other.name}",
            rate_changes=tuple(self._rate_factor(years) * other._rate_factor(years) - 1),
            equity_fall=1 - (1 - self.equity_fall) * (1 - other.equity_fall),
            mortality_factor=self.mortality_factor * other.mortality_factor,
        )

    @checked
    def curve(self, curve: YieldCurve) -> YieldCurve:
        """The shocked curve, quoted at every whole year as well as at its own maturities."""
        if not self.rate_changes:
            return curve
        years = np.arange(1, max(len(self.rate_changes), curve.maturities[-1]) + 1e-9)
        maturities = np.union1d(curve.maturities, years)
        rates = curve.zero_rate(maturities)
        quoted = np.expm1(rates) if curve.compounding == "annual" else rates
        return replace(curve, maturities=tuple(maturities), yields=tuple(quoted * self._rate_factor(maturities)))

    @checked
    def mortality(self, mortality: Mortality | None) -> Mortality | None:
        """The shocked life table or constant force."""
        if mortality is None or self.mortality_factor == 1:
            return mortality
        if isinstance(mortality, ConstantForce):
            return ConstantForce(force=mortality.force * self.mortality_factor)
        if isinstance(mortality, LifeTable):
            return mortality.scaled(self.mortality_factor)
        raise ValueError(f"cannot stress a {type(mortality).__name__}: give a LifeTable or a ConstantForce")

    @checked
    def fund_factor(self, curve: YieldCurve, *, equity_share: float, bond_duration: float) -> float:
        """What is left of each unit of a fund of equities and bonds.

        The bonds lose their modified duration times the rise in the annually compounded zero yield of that maturity.
        """
        check_range("equity_share", equity_share, at_least=0, at_most=1)
        check_range("bond_duration", bond_duration, at_least=0)
        rise = np.exp(self.curve(curve).zero_rate(bond_duration)) - np.exp(curve.zero_rate(bond_duration))
        return float(equity_share * (1 - self.equity_fall) + (1 - equity_share) * max(1 - bond_duration * rise, 0))

    def _rate_factor(self, maturity: ArrayLike) -> Array:
        changes = self.rate_changes or (0.0,)
        return 1 + np.interp(np.asarray(maturity, dtype=float), np.arange(len(changes)) + 1, changes)


_RISES = (94, 77, 69, 62, 56, 52, 49, 46, 44, 42, 42, 42, 42, 42, 42, 41, 40, 39, 38, 37)
_FALLS = (51, 47, 44, 42, 40, 38, 37, 35, 34, 34, 34, 34, 34, 34, 34, 33, 33, 32, 31, 31)
_EQUITY, _LONGEVITY = Stress(name="equity", equity_fall=0.32), Stress(name="longevity", mortality_factor=0.75)

# The shocks as Jimenez (2009, chapter 11) gives them. The crossed scenario is the memoir's addition to the standard.
QIS4 = MappingProxyType(
    {
        stress.name: stress
        for stress in (
            Stress(name="rates_down", rate_changes=tuple(-percent / 100 for percent in _FALLS)),
            Stress(name="rates_up", rate_changes=tuple(percent / 100 for percent in _RISES)),
            _EQUITY,
            _LONGEVITY,
            Stress(name="mortality", mortality_factor=1.1),
            _EQUITY.crossed(_LONGEVITY),
        )
    }
)


@checked
def withdrawal_nav_changes(
    contract: GMWB | GLWB,
    market: HybridMarket,
    *,
    mortality: Mortality | None = None,
    stresses: Iterable[Stress] = QIS4.values(),
    equity_share: float = 1.0,
    bond_duration: float = 3.0,
    grids: int = 3,
) -> dict[str, float]:
    """The change in the insurer's net asset value, the account less the contract's value, under each stress.

    The shock comes just after issue, and the fee and the guaranteed income stay. A "total" holder may answer it by
    surrendering at once. Every value uses the same number of `grids`, so that most of their error cancels.
    """
    curve, stresses = market.rates.curve, [Stress(name="base"), *stresses]
    fund = {"equity_share": equity_share, "bond_duration": bond_duration}
    accounts = [contract.premium * stress.fund_factor(curve, **fund) for stress in stresses]
    # Stresses that differ only in how far the account falls share their solves.
    groups: dict[tuple[Stress, float], list[int]] = {}
    for place, (stress, account) in enumerate(zip(stresses, accounts, strict=True)):
        groups.setdefault((replace(stress, name="", equity_fall=0.0), max(account, contract.premium)), []).append(place)
    net_assets, surrendered = np.array(accounts), (1 - contract.penalty) * (contract.behaviour == "total")
    for (stress, reach), places in groups.items():
        shocked = replace(market, rates=replace(market.rates, curve=stress.curve(curve)))
        ladder = GridLadder(contract, shocked, stress.mortality(mortality), account=reach, grids=grids)
        for place in places:
            kept = ladder.refine(contract.fee, VALUE_TOLERANCE * contract.premium, accounts[place])
            net_assets[place] -= max(kept.value, surrendered * accounts[place])
    return {stress.name: float(net - net_assets[0]) for stress, net in zip(stresses[1:], net_assets[1:], strict=True)}
