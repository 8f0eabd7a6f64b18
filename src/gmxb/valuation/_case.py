"""A contract in a market, as every method sees it: checked, in its simplest form, and perhaps bumped."""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from gmxb._arguments import WrongKindError, check_kind
from gmxb._checks import check_rate, warn_of_input
from gmxb._types import Array
from gmxb.contracts.cover import Cover, Span
from gmxb.contracts.eia import EIA
from gmxb.contracts.gao import GAO
from gmxb.contracts.gmab import GMAB
from gmxb.contracts.gmib import GMIB
from gmxb.contracts.gmwb import WithdrawalContract
from gmxb.contracts.policy import Policy
from gmxb.lives.lifetime import Lifetime
from gmxb.lives.mortality import ConstantForce, Mortality
from gmxb.markets.curves import YieldCurve
from gmxb.markets.equity.price_index import PriceIndex
from gmxb.markets.equity.returns import ReturnModel
from gmxb.markets.joint.hybrid import HybridMarket
from gmxb.markets.joint.lattice_market import LatticeMarket
from gmxb.markets.joint.market import Market, MeasuredMarket
from gmxb.markets.joint.return_market import ReturnMarket
from gmxb.markets.pricing.model import EquityModel
from gmxb.markets.rates.hull_white import HullWhite
from gmxb.markets.rates.short_rates import ShortRateModel
from gmxb.markets.scenarios import ScenarioSource


class YieldShift(NamedTuple):
    """A move of the yields that is linear between `maturities`, and flat beyond them."""

    maturities: tuple[float, ...]
    sizes: tuple[float, ...]

    def at(self, maturity: ArrayLike) -> Array:
        """The move at each maturity."""
        return np.interp(np.asarray(maturity), self.maturities, self.sizes)


@dataclass(frozen=True, kw_only=True)
class _ShiftedCurve(YieldCurve):
    """A curve with `shift` added to its yields after they have been interpolated."""

    shift: YieldShift

    def zero_rate(self, maturity: ArrayLike) -> Array:
        rate, move = super().zero_rate(maturity), self.shift.at(maturity)
        return np.log(np.exp(rate) + move) if self.compounding == "annual" else rate + move


@dataclass(frozen=True, kw_only=True)
class Case:
    """What is to be valued. The last three fields are the bumps of the Greeks; `growth` multiplies the account."""

    contract: Any
    market: Any
    mortality: Mortality | None = None
    short_rate: float = 0.0
    dividend_yield: float = 0.0
    growth: float = 1.0
    volatility_shift: float = 0.0
    yield_shift: YieldShift | None = None

    @property
    def account(self) -> float:
        """The account today, before any bump."""
        return float(self.contract.premium * (1 + getattr(self.contract, "bonus", 0.0)))

    @property
    def price_name(self) -> str:
        """The term of the contract that `fair_fee` solves for."""
        return "participation" if isinstance(self.contract, EIA) else "fee"

    def priced(self, level: float) -> Self:
        """The same case at another fee or participation."""
        return replace(self, contract=replace(self.contract, **{self.price_name: float(level)}))

    def excess(self, legs: Any) -> Any:
        """What a fair price makes zero. It falls as the price rises."""
        if isinstance(self.contract, EIA):
            return self.contract.premium - legs["value"]
        if isinstance(self.contract, GMIB):
            return legs["value"] - self.contract.premium
        return legs["guarantee"] - legs["fees"]

    @property
    def hybrid(self) -> bool:
        """Whether the market is lognormal with Gaussian rates, as most exact methods need."""
        return isinstance(self.market, HybridMarket)

    @property
    def curve(self) -> YieldCurve | None:
        """Today's curve, if the market states one."""
        return getattr(getattr(self.market, "rates", None), "curve", None)

    def drawn_market(self) -> Any:
        """The market with its volatility bumped. A shift of the yields can be laid on its paths afterwards."""
        if not self.volatility_shift or isinstance(self.market, ShortRateModel):
            return self.market
        if isinstance(self.market, HybridMarket | LatticeMarket):
            return replace(self.market, volatility=self.market.volatility + self.volatility_shift)
        return self.market.with_volatility_shift(self.volatility_shift)

    def bumped_market(self) -> Any:
        """The market with every bump."""
        market = self.drawn_market()
        if self.yield_shift is None or self.curve is None:
            return market
        return replace(market, rates=replace(market.rates, curve=_shifted(self.curve, self.yield_shift)))

    def extra_interest(self, times: ArrayLike) -> Array:
        """What the shift of the yields adds to the integral of the short rate up to `times`."""
        if self.yield_shift is None:
            return np.zeros(np.shape(times))
        curve = self.curve or YieldCurve.flat(0.0)
        return (_shifted(curve, self.yield_shift).zero_rate(times) - curve.zero_rate(times)) * np.asarray(times)

    def horizon(self, survival: float = 0.0) -> float:
        """The years that the contract runs, or until fewer than the share `survival` of its holders are alive."""
        life = Lifetime(self.mortality, getattr(self.contract, "age", None))
        term = getattr(self.contract, "term", None) or life.horizon()
        years = np.arange(1.0, term)
        return float(years[life.survival(years) < survival].min(initial=term))

    def annuity_dates(self) -> Array:
        """The years from today of the payments of any annuity that the holder may buy."""
        if isinstance(self.contract, GAO | GMIB):
            return self.contract.term + np.asarray(self.contract.annuity.times)
        covers = self._covers() if isinstance(self.contract, Policy) else []
        return np.unique([cover.top_ups[0] + time for cover in covers if cover.annuity for time in cover.annuity.times])

    def locks_in_gains(self) -> bool:
        """Whether what is guaranteed can rise with the account."""
        if isinstance(self.contract, EIA):
            return self.contract.design != "ptp"
        riders = zip(self.contract.as_policy().riders, self._covers(), strict=True)
        bases = [rider.base for rider, cover in riders if cover != Cover()]
        stepping = any(base.step_up or base.lookback or base.restart_years for base in bases)
        return stepping or any(cover.renewals or cover.reset for cover in self._covers())

    def _covers(self) -> list[Cover]:
        policy = self.contract.as_policy()
        return [
            rider.cover(Span(policy.duration, self.horizon(), policy.age, self.mortality)) for rider in policy.riders
        ]


def _shifted(curve: YieldCurve, shift: YieldShift) -> YieldCurve:
    if len(shift.sizes) == 1:
        return curve.shifted(shift.sizes[0])
    return _ShiftedCurve(**{each.name: getattr(curve, each.name) for each in fields(YieldCurve)}, shift=shift)


def case_of(contract: Any, market: Any, mortality: Mortality | None, short_rate: float | None) -> Case:
    """Refuse a mix with no meaning, and warn of each input that will be ignored."""
    if isinstance(contract, type) or not (isinstance(contract, EIA) or hasattr(contract, "as_policy")):
        got = f"the class {contract.__name__} itself" if isinstance(contract, type) else f"a {type(contract).__name__}"
        raise WrongKindError(f"contract must be a Policy, GMMB, GMDB, GMAB, GMIB, GMWB, GLWB, GAO or EIA, got {got}")
    check_kind("mortality", mortality, Mortality, type(None))
    _check_market(contract, market, short_rate)
    if type(contract).__module__.partition(".")[0] != "gmxb" and not isinstance(contract, EIA):
        contract = contract.as_policy()
    if isinstance(market, MeasuredMarket):  # every pricing measure gives the same price, and the method picks its own
        market = market.market
    dividends = float(getattr(market, "dividend_yield", 0.0))
    if dividends and not isinstance(contract, EIA):
        _ignored("dividend_yield", "a fund earns the total return; give what it loses as other_charges")
    if isinstance(market, PriceIndex):
        market = HybridMarket.black_scholes(rate=market.rate, volatility=market.volatility)
    elif isinstance(market, Market) and not any(fund.mix for fund in getattr(contract, "funds", ())):
        market = market.as_hybrid() or market
    contract, mortality = _without_idle_inputs(contract, mortality)
    return Case(
        contract=contract, market=market, mortality=mortality, short_rate=short_rate or 0.0, dividend_yield=dividends
    )


def _check_market(contract: Any, market: Any, short_rate: float | None) -> None:
    name = type(market).__name__
    if isinstance(market, ReturnModel | ReturnMarket) or (isinstance(market, MeasuredMarket) and market.drifts):
        raise ValueError(
            f"this {name} holds real-world returns, which give no price: use `gmxb.valuation.project` for its cash "
            "flows, or value the contract in a Market"
        )
    if isinstance(market, ShortRateModel):
        if not isinstance(contract, GAO):
            raise ValueError(
                f"a {name} model has no fund, and only a GAO can do without one: give a Market or a HybridMarket, "
                "whose rates may be `Vasicek.hull_white(short_rate=...)`"
            )
        if short_rate is None:
            raise ValueError(f"a {name} model needs today's rate: give short_rate=")
        check_rate("short_rate", short_rate)
        return
    if isinstance(market, EquityModel | HullWhite | YieldCurve):
        raise WrongKindError(f"a {name} is only part of a market: give Market(rates=..., equity=...)")
    if isinstance(market, LatticeMarket):
        if not isinstance(contract, GMIB):
            raise ValueError(
                f"the lattice market values a GMIB only, got a {type(contract).__name__}; give a Market with "
                "Hull-White rates, which are Ho and Lee's when they have no mean reversion"
            )
    elif isinstance(market, type) or not isinstance(market, PriceIndex):
        try:
            check_kind("market", market, ScenarioSource)
        except WrongKindError:
            raise WrongKindError(
                "market must be a Market, HybridMarket, PriceIndex, LatticeMarket or set of scenarios, as in "
                f"HybridMarket.black_scholes(rate=0.04, volatility=0.2), got a {name}"
            ) from None
        if isinstance(market, type):
            raise WrongKindError(f"market must be a market with its parameters, got the class {market.__name__} itself")
    if short_rate is not None:
        _ignored("short_rate", "this market has its own rates")


def _without_idle_inputs(contract: Any, mortality: Mortality | None) -> tuple[Any, Mortality | None]:
    if mortality is not None and isinstance(contract, GAO | EIA):
        reason = "a GAO has it in its annuity and survival" if isinstance(contract, GAO) else "an EIA has no deaths"
        _ignored("mortality", reason)
        mortality = None
    if isinstance(contract, GMAB) and contract.death_benefit and mortality is None:
        _ignored("death_benefit", "without mortality nobody dies")
        contract = replace(contract, death_benefit=False)
    if isinstance(contract, WithdrawalContract) and contract.behaviour == "static" and contract.penalty:
        _ignored("penalty", "a static holder never pays it")
    if isinstance(contract, Policy) and any(contract.surrender_charges) and contract.lapses is None:
        _ignored("surrender_charges", "without lapses nobody pays them")
    if isinstance(contract, GMIB):
        if mortality is None:
            contract._warn_if_age_is_idle()
    elif getattr(contract, "age", None) is not None:
        bases = [rider.base for rider in getattr(contract, "riders", ())]
        if not any(base.rollup_until_age or base.step_up_until_age for base in bases):
            if mortality is None and getattr(contract, "term", None):
                _ignored("age", "no mortality was given")
            elif isinstance(mortality, ConstantForce):
                _ignored("age", "a constant force is the same at every age")
    return contract, mortality


def _ignored(name: str, reason: str) -> None:
    warn_of_input(f"{name} has no effect: {reason}", even_if_derived=True)
